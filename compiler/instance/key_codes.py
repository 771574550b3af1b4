"""The codes of keys that a model computes or writes out, where the data has a say in what they mean."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.arrays.labels import FIRST_TEXT, Labels, quoted
from optc.compiler.arrays.moments import readings
from optc.compiler.arrays.numerics import nearly_equal
from optc.compiler.instance.state import Instance, KeyDoubt
from optc.dsl.ast.expressions import Expr, Text
from optc.dsl.diagnostics import error

_WRITE_ISO = "write a date with its year first, as in 2025-01-31"


def of_fractions(labels: Labels, values: Floats) -> Ints:
    """The code of each value that the data has as a key such as `2.5`, and else one that nothing has."""
    codes = np.full(len(values), -FIRST_TEXT // 2)
    spelt = labels.numbers(FIRST_TEXT + np.arange(len(labels.texts)))
    if len(known := np.flatnonzero(spelt % 1 > 0)):
        known = known[np.argsort(spelt[known], kind="stable")]
        nearest = known[np.searchsorted((spelt[known[1:]] + spelt[known[:-1]]) / 2, values)]
        codes = np.where(nearly_equal(spelt[nearest], values), FIRST_TEXT + nearest, codes)
    return codes


def of_text(labels: Labels, text: Text) -> int:
    """The code of a text in the model. A date that can be read in two ways is refused if the data has one."""
    code = labels.meant(text.value)
    if code not in labels.aliases and labels.unsettled(np.array([code])):
        dates = list(readings(text.value, labels.years).values())
        if any(map(labels.known, dates)):
            raise error(f"{text.span.quoted()} may be {' or '.join(dates)}", text.span, hint=_WRITE_ISO)
    return code


def ranks(instance: Instance, codes: Ints, expr: Expr) -> Ints:
    """Numbers that compare as the keys do. A date that can be read in two ways gets a warning."""
    for code in instance.labels.unsettled(codes)[:1]:
        date = quoted(instance.labels.key(code))
        message = f"{date} is compared as a text, since nothing shows whether its day or its month is first"
        instance.warn_once(KeyDoubt(message, expr.span, hint=_WRITE_ISO, severity="warning"))
    return instance.labels.ranks(codes)
