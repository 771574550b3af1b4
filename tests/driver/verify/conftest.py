import warnings

import pytest

import optc


@pytest.fixture
def judge():
    """The verdict on values that are planted, not solved for. A list is indexed from 1."""

    def verdict(text, **values):
        with warnings.catch_warnings(action="ignore"):
            problem = optc.loads(text)
        rows = {
            name: dict(enumerate(value, 1)) if isinstance(value, list) else value
            for name, value in values.items()
        }
        return problem.verify({"variables": rows})

    return verdict
