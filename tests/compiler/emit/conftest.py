import pytest

from optc.compiler.emit.formats import FORMATS, write
from tests.support.programs_by_hand import Draft
from tests.support.targets import optimum


@pytest.fixture
def draft():
    return Draft()


@pytest.fixture
def written(tmp_path):
    def written(program, format_name):
        path = tmp_path / f"model{FORMATS[format_name].suffix}"
        write(program, format_name, path)
        return path

    return written


@pytest.fixture
def solved(written):
    return lambda program, format_name: optimum(format_name, written(program, format_name))
