"""The COLUMNS section of an MPS file, with its names: compiler/emit/strings.py and text.py."""

import io
from pathlib import Path

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.emit.strings import words
from optc.compiler.emit.text import encode, lines, numerals

LIBRARY = "polars.DataFrame.write_csv"

_SITES = [f"serve(s{site}," for site in range(1000)]
_TOWNS = [f"t{town})" for town in range(1000)]
_ROWS = [f"row({row})" for row in range(1000)]
# The column, the row and the coefficient of each term.
Terms = tuple[Ints, Ints, Floats]


def prepare(folder: Path) -> Terms:
    """Two million terms. No coefficient is whole, since Polars would write `2.0` for `2`."""
    chance, columns = np.random.default_rng(1), np.arange(2 * len(_SITES) * len(_TOWNS)) // 2
    coefficients = (2 * chance.integers(50_000, size=len(columns)) + 1) / 1000
    return columns, chance.integers(len(_ROWS), size=len(columns)), coefficients


def ours(given: Terms) -> bytes:
    columns, rows, coefficients = given
    names, row_names = words(_SITES).product(words(_TOWNS)).compact(), words([f" {row}" for row in _ROWS])
    passages = lines(
        np.arange(len(rows)),
        lambda at: [names.take(columns[at]), row_names.take(rows[at]), numerals(coefficients[at], " ", "\n")],
    )
    return b"".join(encode(passages))


def library(given: Terms) -> bytes:
    import polars as pl

    columns, rows, coefficients = given
    site, town = np.divmod(np.arange(len(_SITES) * len(_TOWNS)), len(_TOWNS))
    names = pl.Series(_SITES).gather(site) + pl.Series(_TOWNS).gather(town)
    terms = {"column": names.gather(columns), "row": pl.Series(_ROWS).gather(rows), "value": coefficients}
    stream = io.BytesIO()
    pl.DataFrame(terms).write_csv(stream, include_header=False, separator=" ", quote_style="never")
    return stream.getvalue()


def agree(ours: bytes, theirs: bytes) -> bool:
    return ours == theirs
