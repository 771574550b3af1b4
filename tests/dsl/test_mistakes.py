"""Each mistake gets one message, at its place, in the user's words."""

import pytest

from optc.dsl.diagnostics import ModelError
from optc.dsl.loading import loads

PRELUDE = "set S\nset T\nparam price[S, T]\nvar x[S]\nvar y\n"

# A statement, the text that the error points at, and words of the message or its hint.
SYNTAX = [
    ("constraint c: y = 3", "=", "`==`"),
    ("constraint c: y => 3", "=>", "`>=`"),
    ("constraint c: y <= 3;", ";", "leave it out"),
    ("constraint c: 3y <= 3", "y", "`*`"),
    ("constraint y <= 3", "<=", "a name, then `:`"),
    ("constraint c[i in S: x[i] <= 3", "[", "never closed"),
    ("constraint c: sum(x[i] for i in S <= 3", "(", "never closed"),
    ("constraint c: sum(x[i) for i in S) <= 3", ")", "expected `]`"),
    ("constraint c: (y)) <= 3", ")", "closes nothing"),
    ("constraint c: x[i] <= 3 for i in S", "for", "name[i in S]"),
    ("constraint c: sum{i in S} x[i] <= 3", "{", "sum(x[i] for i in S)"),
    ("constraint c: y <=\nvar z", "<=", "expected a value"),
    ("constraint c: y <= if true then 1 else 2", "if", "brackets"),
    ("constraint c: y <= (if true then 1)", ")", "`else`"),
    ("constraint c: y <= (1 if true else 2)", "if", "if c then a else b"),
    ("constraint c: x['a'] <= 1", "'", "double quotes"),
    ('constraint c: x["a] <= 1', '"', "closing quote"),
    ("constraint c: y**2 <= 1", "**", "`^`"),
    ("constraint c: y <= 1 €", "€", "euro sign"),
    ("subject to c: y <= 1", "subject", "`constraint`"),
    ("maximise m: y", "maximise", "`maximize`"),
    ("var in", "in", "reserved"),
    ("var set >= 0", "set", "reserved"),
    ("var z binary", "binary", ": integer"),
    ("var z > 0", ">", "`>=`"),
    ("set U = 1...3", "...", "two dots"),
    ("template t(a) { var z", "{", "never closed"),
]
MEANING = [
    ("minimize m: prise[1, 1]", "prise", "did you mean `price`"),
    ("minimize m: z\nvar z", "z", "before it is declared"),
    ("minimize m: y²", "y²", "`y^2`"),
    ("set U = {north}", "north", '"north"'),
    ("var x", "x", "already declared, on line 4"),
    ("minimize m: x", "x", "takes 1 subscript"),
    ("minimize m: x(1)", "x", "square brackets"),
    ("minimize m: len(S)", "len", "size(S)"),
    ("minimize m: sqrt(y, 2)", "sqrt(y, 2)", "takes 1 argument"),
    ("minimize m: x[y]", "y", "`y` is a variable"),
    ("minimize m: sum(y > i for i in S)", "y > i", "count"),
    ("minimize m: sum(x[i] for i in S if x[i] > 0)", "x[i]", "a filter"),
    ("minimize m: sum(x[y] for y in S)", "y", "cannot be an index"),
    ("minimize m: sum(x[i] for i in S, i in S)", "i", "already an index"),
    ("minimize m: sum(1 for (i, j) in S)", "(i, j)", "has 1 key"),
    ("minimize m: sum(price[t, s] for s in S, t in T)", "t", "swapped"),
    ("param n\nminimize m: sum(1 for (n, j) in S * T)", "n", "a set as its type"),
    ("constraint c: y", "y", "a condition is needed"),
    ("constraint c: 0 <= y >= 1", "0 <= y >= 1", "one direction"),
    ("constraint c: y <= 1\nminimize m: c", "c", "is a constraint"),
    ("let r = floor(y)\nreport fine = r\nconstraint c: r <= 1", "floor(y)", "in reports"),
    ("constraint c: y % 2 == 0", "y % 2", "in reports"),
    ("constraint c: psd([[y, 1], [1]])", "[1]", "square"),
    ("check c: y >= 0", "y", "`constraint`"),
    ("var z <= y", "y", "`constraint`"),
    ("var z: int", "int", "`integer`"),
    ('param q = "a"', '"a"', ": text"),
    ("param q = 1e999", "1e999", "too large"),
    ("param q = [1, 2]", "[1, 2]", "no subscripts"),
    ("param q[S, T] = {1: 2}", "1", "takes 2 subscripts"),
    ("set U = S | S * T", "S * T", "has 1 key"),
    ("set U = {1, (2, 3)}", "(2, 3)", "the first has 1"),
    ("def f(a) = f(a)", "f", "does not recurse"),
    ("def never_called(a) = a + missing", "missing", "not declared"),
    ("def f(a) = 1\nminimize m: f(missing + 1)", "missing", "not declared"),
    ("def f(a) = a\nminimize m: f(1, 2)", "f(1, 2)", "takes 1 argument"),
    ("template t() { var z }\napply u = t()\nminimize m: u.zz", "zz", "did you mean `z`"),
    ("template t() { option gap = 1 }", "option gap = 1", "inside a template"),
    ("import routng", "routng", "`routing`"),
    ("option solvr = highs", "solvr", "`solver`"),
    ("option strict_margin = 0", "0", "positive"),
    ("var z stage 2", "z", "no scenarios"),
    ("scenarios s in S\nscenarios t in T", "t", "one `scenarios`"),
    ("scenarios s in S\nminimize m: x[s]", "s", "only in `random`"),
    ("scenarios s in S\nrandom r\nminimize m: r * y", "m", "expect"),
    ("scenarios s in S\nrandom r\nconstraint c[t in T if r > 0]: y <= 1", "r", "every scenario"),
    ("random r\nscenarios s in S: r", "r", "cannot depend"),
    ("scenarios s in S\nrandom r ~ normal(0, 1)", "r", "both"),
    ("random r ~ uniform(0, 1)", "uniform", "normal"),
    ("uncertain z\nassume a: z <= y", "y", "is a variable"),
]


def errors(text):
    with pytest.raises(ModelError) as caught:
        loads(text)
    return caught.value.diagnostics


@pytest.mark.parametrize(("statement", "place", "words"), SYNTAX + MEANING)
def test_mistake(statement, place, words):
    (found,) = errors(PRELUDE + statement)
    assert found.span.text == place
    assert words in f"{found.message} {found.hint}"


def test_one_run_reports_every_mistake_and_no_echo_of_one():
    text = """var a >=
    var b
    variable c
    var d: whole
    minimize m: one + two
    constraint fine: a + b + c + d <= 1
    constraint wrong: three = 1
    """
    assert [found.span.line for found in errors(text)] == [1, 3, 4, 5, 5, 7]


def test_a_missing_import_does_not_make_its_names_errors():
    (found,) = errors('import "absent.opt"\nminimize m: from_there')
    assert "absent.opt" in found.message


def test_a_flood_of_errors_is_cut_off():
    found = errors("minimize m: " + " + ".join(f"v{n}" for n in range(500)))
    assert len(found) == 51
    assert "too many" in found[-1].message


def test_an_error_in_a_template_points_at_each_apply_too():
    text = "template a(v) { constraint c: v[1, 2] <= 1 }\ntemplate b(v) { apply i = a(v) }\n"
    (found,) = errors(text + "var x[1..2]\napply o = b(x)")
    assert [line for line in str(found).splitlines() if "-->" in line] == [
        " --> <model>:1:31",
        " --> <model>:2:27",
        " --> <model>:4:11",
    ]


def test_unused_declarations_are_warnings():
    model = loads(PRELUDE + "param _spare\ndef f(a) = a\nminimize m: y")
    assert [found.message for found in model.warnings] == [
        "the parameter `price` is never used",
        "the variable `x` is never used",
        "the function `f` is never used",
    ]


@pytest.mark.parametrize(
    ("other", "warned"),
    [("set U", True), ("set U within S", False), ("set U = {i for i in T}", True), ("set U = 1..3", False)],
)
def test_an_index_of_an_unrelated_set_is_a_warning(other, warned):
    model = loads(PRELUDE + f"{other}\nminimize m: sum(x[u] for u in U)")
    assert any("takes a member of `S`" in found.message for found in model.warnings) == warned
