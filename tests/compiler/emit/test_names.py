"""Awkward names and labels stay distinct, and stay text."""

import ast
import re

import pyomo.environ as pyo
import pytest

from optc.compiler.arrays.keys import product
from optc.compiler.emit.formats import FORMATS, build
from optc.compiler.emit.outline import PYOMO_RESERVED
from tests.support.mosek_tasks import task_optimum
from tests.support.programs_by_hand import origin
from tests.support.targets import read_by_highs, read_by_mosek

LABELS = [
    *(
        "x+",
        "x-",
        "x_",
        "x +",
        "x~",
        "x%2B",
        "x",
        "X",
        "città",
        "citta",
        "東京",
        "ﬁ",
        "fi",
        "",
        " ",
        "a,b",
        "a",
    ),
    *(
        '"',
        "'",
        "'\"",
        "\\",
        "a\nb",
        "a\rb",
        "\0",
        "\ud800",
        '"""',
        "{{ 1 }}",
        "#1",
        ")",
        "None",
        "1a",
        "007",
    ),
    *(1, -1, "~1", 0, 2**70, -(2**70), "long" * 100 + "a", "long" * 100 + "b", '"); raise SystemExit #'),
]
PAIRS = [(1, "a"), ("1a", ""), ("", "1a"), ("a,b", "c"), ("a", "b,c"), (1, 11), (11, 1), (-1, "a")]
NAMES = [
    *(
        "end",
        "End",
        "free",
        "inf",
        "inflow",
        "nan",
        "nancy",
        "Infinity",
        "st",
        "e1",
        "E",
        "e",
        "_e",
        "λ",
        "bounds",
        "subjectto",
    ),
    *(
        "min",
        "max",
        "bin",
        "gen",
        "int",
        "sos",
        "subject",
        "to",
        "such",
        "that",
        "RHS",
        "BND",
        "MARKER",
        "ROWS",
    ),
    *("NAME", "RANGES", "ENDATA", "OBJSENSE", "N", "x", "X", "few.cap", "few_cap", "ﬁ", "fi", "n" * 300),
    *("class", "class_", "yield", "None", "lambda", "name", "name_", "index", "load", "write", "dual", "rc"),
    *("slack", "model", "DATA", "linear", "build", "solve", "variables", "_data", "__class__", "__debug__"),
]


def fix_each(draft, families):
    """Rows that hold each variable at a value of its own. Returns the objective that follows."""
    columns = []
    for name, keys in families:
        made = draft.var(name, keys)
        made = [made] if keys is None else made
        draft.rows(name, keys, [{j: 1} for j in made], "==", [j + 1 for j in made])
        columns += made
    draft.goal({j: j + 1 for j in columns})
    return sum((j + 1) ** 2 for j in columns)


def awkward(draft):
    wide = [tuple(label * 70 for label in ("a", "b", "c", "d", last)) for last in "xy"]
    grid = product([draft.keys(PAIRS), draft.keys(LABELS[:5])])
    indexed = [
        ("label", LABELS),
        ("pair", PAIRS),
        ("wide", wide),
        ("grid", grid),
        ("end", [1]),
        ("info", [1]),
    ]
    return fix_each(draft, indexed + [(name, None) for name in NAMES])


@pytest.mark.parametrize("format_name", FORMATS)
def test_nothing_merges(draft, solved, format_name):
    expected = awkward(draft)
    assert solved(draft.program(), format_name) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("format_name", ["lp", "mps"])
def test_names_in_files_are_legal(draft, written, format_name):
    expected = awkward(draft)
    path = written(draft.program(), format_name)
    assert max(map(len, path.read_text(encoding="ascii").splitlines())) <= 510
    read = read_by_highs(path).getLp()
    for names in read.col_names_, read.row_names_:
        assert len(set(names)) == len(draft.lower)
        assert all(re.fullmatch(r"[A-DF-Za-df-z_][\w.,()%~#@]{0,254}", name) for name in names)
    recognisable = {"label(x%2B)", "label(citt%C3%A0)", "label(~1)", "pair(1,a)", "_free", "few.cap"}
    assert recognisable <= set(read.col_names_)
    assert task_optimum(read_by_mosek(path)) == pytest.approx(expected, abs=1e-6)


def test_large_families_are_named_as_small_ones_are(draft, written):
    last = list(range(-100, 100))
    fix_each(draft, [("x", product([draft.keys(PAIRS), draft.keys(LABELS), draft.keys(last)]))])
    large = read_by_highs(written(draft.program(), "mps")).getLp().col_names_
    small = type(draft)()
    small.labels = draft.labels
    fix_each(small, [("x", [(*pair, label, -100) for pair in PAIRS for label in LABELS])])
    assert large[:: len(last)] == read_by_highs(written(small.program(), "mps")).getLp().col_names_


def test_keys_are_kept_in_the_live_models(draft):
    awkward(draft)
    model, scip, task = (build(draft.program(), name) for name in ("pyomo", "scip", "mosek"))
    assert list(model.label) == list(scip.data["label"]) == list(task.data["label"]) == LABELS
    assert model.pair[1, "a"].name == "pair[1,a]"
    assert scip.data["pair"][1, "a"].name == task.getvarname(task.data["pair"][1, "a"]) == "pair[1, 'a']"
    assert all(
        model.component(name).ctype is pyo.Var for name in ("λ", "few_cap", "yield_", "index_", "slack")
    )


def test_every_attribute_of_a_pyomo_model_is_avoided():
    assert {name for name in dir(pyo.ConcreteModel()) if not name.startswith("_")} <= PYOMO_RESERVED


@pytest.mark.parametrize("format_name", ["pyomo", "scip", "mosek"])
def test_comments_stay_comments(draft, written, solved, format_name):
    breaks = ["\n", "\r", "\r\n", "\x0c", "\x00", "\x85", "\u2028", "\\\n", '"""', "\u202e", "\ud800"]
    text = "".join(f"{each}planted()" for each in breaks)
    x = draft.var("x", lower=2, origin=origin("x", text, description=text), note=text)
    draft.goal({x: 1})
    source = written(draft.program(), format_name).read_text(encoding="utf-8")
    assert source.count("planted()") == 3 * len(breaks)
    assert "planted" not in ast.dump(ast.parse(source))
    assert solved(draft.program(), format_name) == 2
