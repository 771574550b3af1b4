"""The numeric built-ins, or atoms: all that the checker and the editor tools know about each.

A new atom needs one entry here. Its mathematics is in `compiler/atoms/`. Its name is not reserved: a model's
own `def` comes first, and any other name of the model is never followed by `(`.
"""

from __future__ import annotations

from optc.dsl.records import record


@record
class Signature:
    """How an atom is called, described and typeset. Only `name` and `arity` are needed.

    `arity` is None for an aggregate, which takes a generator, a list or any number of arguments. These are
    numbers, or with `of_conditions` conditions. On variables, hover gives its `description`, unless it is
    `linear`. One that is `data_only` may hold variables only in reports; elsewhere the error gives `remedy`.

    LaTeX shows the first of these that it has and that fits: a `big_operator` over a domain, an `infix` sign
    between items that are written out, `fences` and their `subscript`, or a call of `operator` or `name`.
    """

    name: str
    arity: int | None
    description: str = ""
    linear: bool = False
    of_conditions: bool = False
    data_only: bool = False
    remedy: str = "approximate it with `piecewise`"
    big_operator: str = ""
    infix: str = ""
    fences: tuple[str, str] | None = None
    subscript: str = ""
    operator: str = ""


INTEGER_REMEDY = "use an `integer` variable, with constraints"

SIGNATURES = {
    signature.name: signature
    for signature in (
        Signature("abs", 1, "absolute value", fences=(r"\lvert", r"\rvert")),
        Signature("sqrt", 1, "square root"),
        Signature("exp", 1, "exponential"),
        Signature("log", 1, "logarithm"),
        Signature("floor", 1, data_only=True, remedy=INTEGER_REMEDY, fences=(r"\lfloor", r"\rfloor")),
        Signature("ceil", 1, data_only=True, remedy=INTEGER_REMEDY, fences=(r"\lceil", r"\rceil")),
        Signature("round", 1, data_only=True, remedy=INTEGER_REMEDY),
        Signature("sin", 1, data_only=True),
        Signature("cos", 1, data_only=True),
        Signature("tan", 1, data_only=True),
        Signature("asin", 1, data_only=True, operator="arcsin"),
        Signature("acos", 1, data_only=True, operator="arccos"),
        Signature("atan2", 2, data_only=True),
        Signature("sum", None, linear=True, big_operator=r"\sum", infix="+"),
        Signature("prod", None, "product of variables", big_operator=r"\prod", infix=r"\cdot"),
        Signature("min", None, "minimum", big_operator=r"\min"),
        Signature("max", None, "maximum", big_operator=r"\max"),
        Signature("norm", None, "norm (second-order cone)", fences=(r"\lVert", r"\rVert"), subscript="_2"),
        Signature("count", None, "count of conditions", of_conditions=True),
    )
}
