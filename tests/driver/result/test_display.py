import math

import numpy as np
import pytest

from optc.driver.result.display import aligned, counted, number
from optc.driver.result.values import nonzero


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1 / 3, "0.33333333"),
        (-0.0, "0"),
        (123456789012.4, "123456789012"),
        (1e15, "1e+15"),
        (-math.inf, "-inf"),
        (math.nan, "undefined"),
        (True, "true"),
        ("007", "007"),
    ],
)
def test_a_number_has_eight_digits_or_its_whole_part(value, text):
    assert number(value) == text


def test_counts_thousands_and_missing_values():
    assert (counted(1, "row"), counted(1200, "row")) == ("1 row", "1,200 rows")
    assert (number(1234.5, thousands=","), number(None, missing="-")) == ("1,234.5", "-")


def test_columns_are_aligned_and_braces_are_just_text():
    assert aligned([("a", "1", "{x}"), ("long", "100", "")], "<><") == ["a       1  {x}", "long  100"]
    assert aligned([], "<>") == []


def test_dust_is_small_beside_the_largest_value():
    assert nonzero(np.array([5, 1e-8, np.nan, 0])).tolist() == [True, False, True, False]
    assert nonzero(np.array([2e-8, 1e-11, 1e-16])).tolist() == [True, True, False]
    assert nonzero(np.array([[0, -2], [1e-9, 0]])).tolist() == [True, False]
