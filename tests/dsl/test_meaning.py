"""The checked tree that a text stands for."""

from dataclasses import fields

import pytest

from optc.dsl.ast import expressions as e
from optc.dsl.ast import model as m
from optc.dsl.check.kinds import walk
from optc.dsl.loading import loads

PRELUDE = """
set S
set A within S * S
param p[S]
param home: S
param on: binary
var x[S]
var f[A]
var y
var b: binary
"""


def shape(value):
    """A tree as text. A binding index is marked with `?`."""
    match value:
        case e.Number():
            return f"{value.value:g}"
        case e.Text():
            return repr(value.value)
        case e.IndexValue():
            return value.index.name
        case e.Index():
            return f"?{value.name}"
        case e.Use():
            return value.declaration.name + (f"[{shape(value.subscripts)}]" if value.subscripts else "")
        case e.Binding():
            test = f" if {shape(value.filter)}" if value.filter else ""
            return f"<{shape(value.pattern)} in {shape(value.members)}{test}>"
        case e.Expr():
            inner = tuple(getattr(value, field.name) for field in fields(value) if field.name != "span")
            return f"{type(value).__name__}({shape(inner)})"
        case tuple():
            return " ".join(filter(None, map(shape, value)))
    return "" if value is None else str(value)


def body(text):
    return loads(PRELUDE + text).declarations[-1].body


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("-y^2", "Sum(Power(y 2) -1)"),
        ("2^3^2", "Power(2 Power(3 2))"),
        ("1 - y + 2 * y / 3 % 4", "Sum(1 y Product(2 y 3 4 * / %) 1 -1 1)"),
        ("1_000.5e-1", "100.05"),
        ("0 <= y < 1", "Compare(0 y 1 <= <)"),
        ("not b or on and b", "Junction(any Not(IsOne(b)) Junction(all IsOne(on) IsOne(b)))"),
        ("b implies on implies b", "Implies(IsOne(b) Implies(IsOne(on) IsOne(b)))"),
        ("if on then b else y > 1", "Choice(IsOne(on) IsOne(b) Compare(y 1 >))"),
        ("S - S | S & S", "SetOperation(| SetOperation(- S S) SetOperation(& S S))"),
        ("1..5 by 2", "Range(1 5 2)"),
        ("sum(f[home, j] for (home, j) in A)", "Aggregate(<home ?j in A> sum f[home j])"),
        ('sum(1 for i in S for (i, "a") in A)', "Aggregate(<?i in S> <i 'a' in A> sum 1)"),
        ("sum(f[a] for a in A)", "Aggregate(<?a_1 ?a_2 in A> sum f[a_1 a_2])"),
        ("max([y, 1])", "Aggregate(max y 1)"),
        ("f[first(A)]", "f[SetQuery(first A 0) SetQuery(first A 1)]"),
        ("(home, 1) not in A", "Not(Member(home 1 A))"),
        ("(home, 1) != (2, 3)", "Junction(any Compare(home 2 !=) Compare(1 3 !=))"),
        ("y in {1, 3}", "Junction(<? in SetOf(1 3)> any Compare(y ==))"),
        ("psd([[y, 1], [2, 3]])", "Arrangement(psd y 1 2 3)"),
        ("piecewise(y, [(0, 1), (2, 3)])", "Piecewise(y 0 1 2 3)"),
        ("x[12345678901234567891]", "x['12345678901234567891']"),
        ("y <= 100000000000000000000", "Compare(y 1e+20 <=)"),
        (r'x["a\"b\\c\d\u00e9"]', "x[" + repr('a"b\\c\\dé') + "]"),
        ("2 × y − 1 ≤ ∞", "Compare(Sum(Product(2 y *) 1 1 -1) inf <=)"),
        ("x[“a b”]", "x['a b']"),
        (
            "sum(1 for (i, i + 1) in A)",
            "Aggregate(<?i in SetOf(<?i ? in A if Junction(all Compare(Sum(i 1 1 1) ==))> i)> sum 1)",
        ),
    ],
)
def test_expression(written, meant):
    assert shape(body(f"let it = {written}")) == meant


def test_only_reserved_words_are_reserved():
    text = """
    set by = 1..9 by 2
    param default[within in by] default within
    param count = 2
    var stage[by] >= count
    var λ
    constraint from[yield in by]: count(stage[yield] >= default[yield]) <= λ
    """
    model = loads(text)
    assert [found.name for found in model.declarations] == ["by", "default", "count", "stage", "λ", "from"]
    assert shape(model.declarations[1].default) == "within"


def test_each_expansion_has_indices_of_its_own():
    expr = body("def total(a) = sum(a for i in S)\nlet it[i in S] = total(total(x[i]))")
    outer, inner = (part.domain[0].pattern[0] for part in walk(expr) if isinstance(part, e.Aggregate))
    (free,) = expr.free
    assert len({outer, inner, free}) == 3
    assert expr.span.via.text == "total(total(x[i]))"


def test_a_def_takes_sets_names_functions_and_points():
    text = """
    def twice(a) = 2 * a
    def over(T, g, w, points) = sum(piecewise(g(w[p]), points) for p in T)
    let it = over(S, twice, x, [(0, 1)])
    """
    assert shape(body(text)) == "Aggregate(<?p in S> sum Piecewise(Product(2 x[p] *) 0 1))"


def test_an_importer_cannot_turn_the_index_of_a_def_into_a_selection(tmp_path):
    (tmp_path / "parts.opt").write_text("def arcs(A) = sum(1 for (home, j) in A)")
    text = PRELUDE + 'import "parts.opt"\ndef mine() = sum(1 for (home, j) in A)\nlet it = arcs(A) + mine()'
    theirs, mine = loads(text, folder=tmp_path).declarations[-1].body.terms
    assert (shape(theirs.domain), shape(mine.domain)) == ("<?home ?j in A>", "<home ?j in A>")


def test_templates_nest_and_prefix_their_names():
    text = """
    template inner(v) { var y <= 1  constraint cap: y <= v }
    template outer(v) { apply part = inner(v + 1)  let both = part.y + y }
    apply top = outer(y)
    report it = top.both + top.part.y
    """
    *_, cap, both, report = loads(PRELUDE + text).declarations
    assert (cap.name, shape(cap.body)) == ("top.part.cap", "Compare(top.part.y Sum(y 1 1 1) <=)")
    assert shape(both.body) == "Sum(top.part.y y 1 1)"
    assert shape(report.body) == "Sum(top.both top.part.y 1 1)"


def test_what_is_per_scenario():
    model = loads("""
    random demand
    var late stage 2
    set W
    scenarios w in W
    random price = w
    param double = 2 * price
    param mean = expect(price)
    var early <= demand stage 1
    constraint each: late >= double
    constraint once: expect(late) >= mean + sum(w for w in W)
    """)
    assert [found.name for found in model.declarations][:4] == ["W", "w", "demand", "late"]
    per_scenario = {found.name for found in model.declarations if found.scenario}
    assert per_scenario == {"demand", "late", "price", "double", "each"}
    assert [found.name for found in model.all(m.Let)] == ["double"]


def test_values_written_in_the_model():
    text = 'param c[S, S] = {"a": {1: 2}, ("b", 3): 4}\nparam d[i in S]: binary default (i == home)'
    table, flag = loads(PRELUDE + text).declarations[-2:]
    assert shape(table.value) == "ValueTable('a' 1 2 'b' 3 4)"
    assert shape(flag.default) == "Choice(Compare(i home ==) 1 0)"


def test_descriptions_and_options():
    model = loads("""
    # Not this.

    # Tons made,
    # per week.
    var a  # Nor this.
    var c
    option master = a, "c"
    option strict_margin = 0.5
    """)
    assert [found.description for found in model.declarations] == ["Tons made, per week.", ""]
    assert (model.options["master"].values, model.strict_margin) == (("a", "c"), 0.5)
