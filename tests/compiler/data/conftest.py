from pathlib import Path

import pytest

from optc.compiler.data import delimited
from optc.compiler.data.reading import read
from optc.dsl.ast.expressions import Kind
from optc.dsl.ast.model import Parameter
from optc.dsl.diagnostics import ModelError
from optc.dsl.loading import loads

MODEL = """
set Plants
set Markets
set Weeks = 1..3
set Lanes within Plants * Markets
set Near[Plants] within Markets
# How many to open.
param n
param home: Plants
param capacity[Plants]
param fixed[Plants]
param region[Plants]: text
param running[Plants]: binary
param load[Weeks]
param miles[Plants, Markets]
param toll[Lanes]
param sales[Plants, Markets, Weeks]
param twice = 2 * n
var ship[Lanes]
"""


class Desk:
    """Reads data for a model, and gives it back as lists and dictionaries."""

    def __init__(self):
        self.model = loads(MODEL)

    def use(self, text):
        self.model = loads(text)

    def write(self, name, contents):
        path = Path(name)
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    def read(self, *sources, settings=(), **options):
        self.data = read(self.model, sources, settings, **options)
        self.warnings = "\n".join(map(str, self.data.warnings))
        result = {name: self._keys(table) for name, table in self.data.sets.items()}
        for parameter in self.model.all(Parameter):
            for table in self.data.parameters.get(parameter.name, []):
                result.setdefault(parameter.name, {}).update(self._entries(parameter, table))
        return result

    def file(self, name, contents, **options):
        return self.read(self.write(name, contents), **options)

    def fault(self, *sources, **options):
        with pytest.raises(ModelError) as raised:
            self.read(*sources, **options)
        return str(raised.value)

    def file_fault(self, name, contents, **options):
        return self.fault(self.write(name, contents), **options)

    def place(self, name, row):
        return (self.data.sets.get(name) or self.data.parameters[name][-1]).place(row)

    def _keys(self, table):
        columns = [self.data.labels.keys(column) for column in table.keys]
        if len(columns) == 1:
            return columns[0]
        return list(zip(*columns, strict=True)) if columns else [()] * table.size

    def _entries(self, parameter, table):
        values = self.data.labels.keys(table.values) if parameter.kind is Kind.KEY else table.values.tolist()
        rows = zip(self._keys(table), values, table.blank, strict=True)
        return {key: None if blank else value for key, value, blank in rows}


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Desk()


@pytest.fixture(params=["small", "large"])
def either_size(request, monkeypatch):
    """Runs a test through the standard library and through NumPy."""
    if request.param == "large":
        monkeypatch.setattr(delimited, "LARGE", 0)
