"""Work on whole columns, which only large models reach, against a plain loop over each item."""

from collections import defaultdict
from random import Random

import numpy as np
import pytest

from optc.compiler.arrays import labels
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.data import fields
from optc.compiler.emit import text
from optc.compiler.ir import affine
from optc.compiler.ir.affine import Affine
from tests.properties.seeds import seeded


@seeded(20)
def test_rows_are_grouped_and_found_as_in_a_dictionary(seed):
    rng = Random(seed)
    reaches = rng.choices([3, 50, 60_000, 2**61], k=rng.randint(1, 6))
    choices = [[rng.randint(-reach, reach) for _ in range(rng.choice([2, 40, 3000]))] for reach in reaches]
    rows, others = ([tuple(map(rng.choice, choices)) for _ in range(2000)] for _ in range(2))
    probes, firsts = [*others, *rows[::7]], {}
    leaders = [firsts.setdefault(row, at) for at, row in enumerate(rows)]
    grouping = Grouping(list(np.array(rows).T), len(rows))
    assert grouping.leaders.tolist() == leaders
    found = grouping.find(list(np.array(probes).T), len(probes))
    assert found.tolist() == [firsts.get(probe, -1) for probe in probes]


@seeded(10)
@pytest.mark.parametrize("hashed", [hash, len], ids=["hashes differ", "hashes collide"])
def test_keys_keep_one_code_however_they_arrive(seed, hashed, monkeypatch):
    monkeypatch.setattr(labels, "MANY", 30)
    monkeypatch.setattr(labels, "hash", hashed, raising=False)
    rng, book, codes = Random(seed), labels.Labels(), {}
    meanings = {"12": 12, "12.0": 12, 12: 12, "e\u0301": "é", "é": "é", "007": "007", "a\n1\nb": "a\n1\nb"}
    for _ in range(30):
        keys = [f"k{rng.randrange(500)}" for _ in range(rng.choice([1, 10, 80]))]
        keys += rng.sample(list(meanings), rng.choice([0, 0, 0, 1]))
        found, meant = book.codes(keys), [meanings.get(key, key) for key in keys]
        assert book.keys(found) == meant
        assert found.tolist() == list(map(codes.setdefault, meant, found.tolist()))


@seeded(20)
@pytest.mark.parametrize("mark", ".,")
def test_cells_are_read_as_float_reads_them(seed, mark):
    rng = Random(seed)
    most_digits, exponents = rng.choice([3, 7, 12]), rng.choice([[""], ["", "e-7", "E+12"]])

    def numeral():
        whole, part = (rng.randrange(10 ** rng.randint(1, most_digits)) for _ in range(2))
        return rng.choice(["", "-"]) + rng.choice([f"{whole}", f"{whole}.{part:02}"]) + rng.choice(exponents)

    cells = [numeral() if rng.random() < 0.9 else "" for _ in range(500)]
    _, column = fields.split("".join(f"key;{cell.replace('.', mark)}\n" for cell in cells), ";")
    np.testing.assert_array_equal(column.numbers(mark), [float(cell or "nan") for cell in cells])


@seeded(20)
def test_numerals_read_back_whether_or_not_they_repeat(seed):
    rng = np.random.default_rng(seed)
    choices = rng.normal(size=rng.choice([5, 10**5])) * 10.0 ** rng.integers(-20, 20)
    values = rng.choice([*(np.rint(choices) if seed % 2 else choices), *[np.inf] * (seed % 3)], 2000)
    spelt = bytes(text.numerals(values, "(", ");").joined()).decode().split(";")[:-1]
    assert [float(each[1:-1]) for each in spelt] == values.tolist()


@seeded(20)
def test_repeated_terms_add_up_where_they_first_come(seed, monkeypatch):
    monkeypatch.setattr(affine, "_IN_CACHE", [7, 100, 10**6][seed % 3])
    rng = np.random.default_rng(seed)
    starts = np.cumsum([0, *rng.integers(0, rng.choice([3, 12, 60]), 100)])
    columns = rng.integers(0, rng.choice([4, 200]), starts[-1])
    coefficients = rng.integers(-2, 3, starts[-1]).astype(float)
    sums = defaultdict(float)
    for row, column, value in zip(np.repeat(range(100), np.diff(starts)), columns, coefficients, strict=True):
        sums[row, column] += value
    merged = Affine(starts, columns, coefficients, np.zeros(100)).merged()
    terms = zip(merged.rows, merged.columns, merged.coefficients, strict=True)
    assert list(terms) == [(*place, value) for place, value in sums.items() if value]
