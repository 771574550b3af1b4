"""The numeric built-ins, or atoms: all that the checker and the editor tools know about each.

A new atom needs one entry here. Its mathematics is in `compiler/atoms/`. Its name is not reserved: a model's
own `def` comes first, and any other name of the model is never followed by `(`.
"""

from __future__ import annotations

from optc.dsl.records import record


@record
class Signature:
    """How an atom is called, described and typeset. By default LaTeX shows it as `name(arguments)`."""

    name: str
    # None for an aggregate, which takes a generator, a list or any number of arguments.
    arity: int | None
    # What hover calls a use of it on variables.
    description: str = ""
    # It applies to data and in reports. For its use on variables anywhere else, the error gives `remedy`.
    data_only: bool = False
    remedy: str = "approximate it with `piecewise`"
    # Its arguments are conditions, not numbers.
    of_conditions: bool = False
    # LaTeX, in order of preference: a big operator over a domain, the sign between items that are written
    # out, the fences around its arguments with their subscript, and the name of a plain operator.
    big_operator: str = ""
    infix: str = ""
    fences: tuple[str, str] | None = None
    subscript: str = ""
    operator: str = ""


INTEGER_REMEDY = "use an `integer` variable, with constraints"

SIGNATURES: dict[str, Signature] = {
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
        Signature("sum", None, big_operator=r"\sum", infix="+"),
        Signature("prod", None, "product of variables", big_operator=r"\prod", infix=r"\cdot"),
        Signature("min", None, "minimum", big_operator=r"\min"),
        Signature("max", None, "maximum", big_operator=r"\max"),
        Signature("norm", None, "norm (second-order cone)", fences=(r"\lVert", r"\rVert"), subscript="_2"),
        Signature("count", None, "count of conditions", of_conditions=True),
    )
}
