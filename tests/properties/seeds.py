"""The seeds of a property test. `OPTC_SEEDS=1000..3000` runs those in place of the first few."""

import os

import pytest


def seeded(count):
    first, last = map(int, os.environ.get("OPTC_SEEDS", f"1..{count}").split(".."))
    return pytest.mark.parametrize("seed", range(first, last + 1))
