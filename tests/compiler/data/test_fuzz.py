"""Whatever a file holds, reading it ends in data or a located error. FUZZ_RUNS sets a longer run."""

import os
import re
from random import Random

import pytest

from optc.compiler.data import delimited
from optc.compiler.data.mapping import DataMapping
from optc.dsl.diagnostics import ModelError

RUNS = int(os.environ.get("FUZZ_RUNS", 300))

SAMPLES = {
    "d.dat": """data; /* all forms */
        set Plants := a 'b c' 3;  set Lanes := (a, x) (3, *) x y;  set Near[a] := x y;
        set Markets := x y;  param n := 2;  param home := a;
        param : capacity fixed := a 1 2  3 . 4e2;
        param miles default 9 (tr) : a 3 := x 1 2  y . 4;
        param sales := [a, *, *] : 1 2 := x 5 6  [*, y, 3] a 7;  # the end
        param toll := a x 1; end;""",
    "d.json": """{"Plants": ["a", 3], "Lanes": [["a", "x"]], "Near": {"a": ["x"]}, "n": 2, "home": "a",
        "miles": {"a": {"x": 1.5, "y": null}}, "load": [[1, 5]], "t": [{"id": "a", "capacity": 1}]}""",
    "d.yaml": "Plants: [a, 3]\nn: 2\nmiles:\n  a: &row {x: 1.5, y: ~}\n  3: *row\nload:\n  - [1, 5]\n",
    "d.toml": 'Plants = ["a", 3]\nn = 2\nload = [[1, 5]]\n[miles.a]\nx = 1.5\ny = inf\n',
    "Plants.csv": 'Our plants\n\nplant,capacity,region\na,"1,5",north\n"b ""c""",2,\n',
    "miles.csv": "sep=;\n;x;y;z\na;1,5;2;\nb;3;;1.000\n",
}
PIECES = [
    *"set param default : := = ; , . * ( ) [ ] { } (tr) + - ' \" /* */ # .. end null true inf nan".split(),  # noqa: SIM905
    *["Plants", "Lanes", "Near", "Weeks", "n", "miles", "sales", "twice", "ship", "a", "x", "1", "1e999"],
    *[
        "\n",
        "\t",
        " ",
        "\0",
        "\ufeff",
        "é",
        "²",
        "٣",
        "\\ud800",
        "9" * 5000,
        "[" * 2000,
        "&a",
        "*a",
        "!!x",
        "<<",
    ],
]


def mutated(text, random):
    words = re.findall(r"\w+|:=|.", text, re.DOTALL)
    for _ in range(random.randint(1, 4)):
        at, other = random.randrange(len(words) + 1), random.randrange(len(words) + 1)
        inserted = random.choice([[], [random.choice(PIECES)], words[other : other + random.randint(1, 9)]])
        words[at : at + random.choice([0, 1, 1, 5])] = inserted
    return "".join(words)


def statement(random):
    """One from the grammar of data sections, with no regard for how many keys the name takes."""

    def some(*words):
        return " ".join(random.choices(words, k=random.randint(0, 4)))

    def cells():
        return some("a", "x", "1", "2.5", ".", "+", "-", "'q r'")

    def keys():
        return some("a", "*", "*", "1")

    def record():
        return random.choice(
            [cells(), f"[{keys()}]", f"({keys()})", "(tr)", ":=", f": {cells()} := {cells()}"]
        )

    sets, parameters = (
        ["Plants", "Lanes", "Near", "Weeks"],
        ["n", "home", "capacity", "miles", "toll", "sales"],
    )
    default = random.choice(["", "", "default 0", "default ."])
    head = random.choice(
        [
            f"set {random.choice(sets)} {random.choice(['', f'[{keys()}]'])}",
            f"param {random.choice(parameters)} {default}",
            f"param {default} : {random.choice(['', f'{random.choice(sets)} :'])} {some(*parameters)}",
        ]
    )
    return f"{head} := {' '.join(record() for _ in range(random.randint(0, 3)))};\n"


def is_read(desk, name, text):
    try:
        desk.file(name, text)
    except ModelError as fault:
        assert all(name in found.place for found in fault.diagnostics), text
        return False
    except Exception as crash:
        raise AssertionError(repr(text)) from crash
    return True


@pytest.mark.parametrize("name", SAMPLES)
def test_mutated_files(desk, monkeypatch, name):
    monkeypatch.setattr(delimited, "LARGE", len(SAMPLES[name]))
    assert is_read(desk, name, SAMPLES[name])
    random = Random(name)
    assert {is_read(desk, name, mutated(SAMPLES[name], random)) for _ in range(RUNS)} == {True, False}


def test_statements_from_the_grammar(desk):
    random = Random(1)
    texts = ("".join(statement(random) for _ in range(random.randint(1, 2))) for _ in range(2 * RUNS))
    assert {is_read(desk, "d.dat", text) for text in texts} == {True, False}


CELLS = [
    *["", "", "", "", "1", "2", "3", "2.5", "2025", "a", "b", "x", "Jan", "Feb", "id", "value", "to", "from"],
    *[
        "Total",
        "a total",
        "Source: us",
        "Plant",
        "Markets",
        "Plants",
        "capacity",
        "miles",
        "sales",
        "n",
        "running",
    ],
]
ENTRIES = [
    *[
        {},
        {"keys": "A"},
        {"value": "B"},
        {"across": "B.."},
        {"keys": ["A", "*"]},
        {"header": 0},
        {"header": 2},
    ],
    *[{"range": "A2:C4"}, {"range": "B2"}, {"skip": "a"}, {"where": {"A": "a"}}, {"keys": ["A", "*", "*"]}],
]


def test_grids_at_random(desk):
    random, outcomes = Random(1), set()
    names = ["Plants", "Lanes", "Near", "capacity", "miles", "sales", "toll", "n", "region", "running"]
    for _ in range(3 * RUNS):
        width, cells = random.randint(1, 6), random.sample(CELLS, 12)
        rows = [
            random.choices(cells, k=random.choice([0, 1, width, width, width]))
            for _ in range(random.randint(1, 7))
        ]
        text = "\n".join(map(",".join, rows))
        path = desk.write(f"{random.choice([*names, 'other'])}.csv", text)
        mapping = [DataMapping({random.choice(names): random.choice(ENTRIES)})] * (random.random() < 0.3)
        try:
            outcomes.add(bool(desk.read(path, *mapping)))
        except ModelError as fault:
            assert all(found.place for found in fault.diagnostics), text
        except Exception as crash:
            raise AssertionError(f"{path} {mapping} {text!r}") from crash
    assert outcomes == {True, False}
