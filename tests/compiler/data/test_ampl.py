import random
import re

import pytest

import optc
from optc.dsl.diagnostics import ModelError

LANES = {"Lanes": [("a", "x"), ("a", "y"), ("b", "y")]}
TOLL = {"toll": {("a", "x"): 1, ("a", "y"): 2, ("b", "y"): 3}}
SALES = {"sales": {("a", "x", 1): 5, ("a", "x", 2): 6}}
STATEMENTS = [
    (
        'data; # so far\nset Plants := a, \'b c\' /* d */ "it""s" 7; end; rest',
        {"Plants": ["a", "b c", 'it"s', 7]},
    ),
    ("set Plants := ;", {"Plants": []}),
    ("set Lanes := (a,x) (a,y) (b,y);", LANES),
    ("set Lanes := a x a y b y;", LANES),
    ("set Lanes := (a,*) x y (*,y) b;", LANES),
    ("set Lanes : x y := a + + b - +;", LANES),
    ("set Lanes (tr) : a b := x + - y + +;", LANES),
    ("set Near[a] := x y; set Near[b] := y;", {"Near": LANES["Lanes"]}),
    ("param n := -1.5e1; param home 'a';", {"n": {(): -15}, "home": {(): "a"}}),
    ("param load := 1 Infinity, 2 . [3] .5;", {"load": {1: float("inf"), 2: None, 3: 0.5}}),
    ("param toll := a x 1 a y 2 b y 3;", TOLL),
    ("param toll := [a,*] x 1 y 2 [b,y] 3;", TOLL),
    ("param toll : x y := a 1 2 b . 3;", TOLL),
    ("param toll : x := a 1 : y := a 2 b 3;", TOLL),
    ("param toll (tr) : a b := x 1 . : a b := y 2 3;", TOLL),
    ("param sales := [*,x,*] : 1 2 := a 5 6;", SALES),
    ("param sales := [*,x,*] (tr) a := 1 5 2 6;", SALES),
    ("param sales : 1 2 := a x 5 6;", SALES),
    ("param : Lanes : toll := a x 1 a y 2 b y 3;", LANES | TOLL),
    (
        "param: capacity, region := a 1 '.' b . n;",
        {"capacity": {"a": 1, "b": None}, "region": {"a": ".", "b": "n"}},
    ),
]


@pytest.mark.parametrize(("text", "expected"), STATEMENTS)
def test_statement(desk, text, expected):
    assert desk.file("a.dat", text) == expected
    assert not desk.warnings


def test_defaults(desk):
    desk.file("a.dat", "param load default 9 := 1 5; param default 4 : capacity fixed := a 1 2;")
    defaults = {name: table.values[0] for name, table in desk.data.defaults.items()}
    assert defaults == {"load": 9, "capacity": 4, "fixed": 4}


def test_an_unknown_column_is_passed_over(desk):
    assert desk.file("a.dat", "param: fixd capacity := a 1 2;") == {"capacity": {"a": 2}}
    assert "did you mean `fixed`" in desk.warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("set Plants := a b\nparam n := 1;", "does not end with `;`\n --> a.dat, line 1"),
        ("set Plants := a b\nparam n 1;", "does not end with `;`"),
        ("set Plants := 1..5;", "no ranges"),
        ("set Near[a] := x; set Near[a] := y;", "given twice"),
        ("param load := 1 5 2;", "a value of `load`"),
        ("param load :=\n1 5\n2 x;", "not a number\n --> a.dat, line 3, column 3"),
        ("param n := 1 2;", "given twice"),
        ("param toll : x y := a 1 2 b 3;", "2 values in each row"),
        ("param toll := [a] 1;", "expected 2 keys"),
        ("param: capacity toll := a 1 2;", "different numbers of keys"),
        ("param Plants := a;", "is a `set`"),
        ("param twice := 1;", "defined in the model"),
        ("let n := 1;", "expected `set` or `param`"),
        ("/* set Plants := a;", "never closed"),
    ],
)
def test_fault(desk, text, words):
    assert words in desk.file_fault("a.dat", text)


def test_any_mutation_gives_a_result_or_a_located_error(desk):
    chance = random.Random(1)
    samples = [re.findall(r"\w+|:=|\S", text) for text, _ in STATEMENTS]
    words = [word for sample in samples for word in sample] + ["default", "\n", "{", "="]
    refused = 0
    for _ in range(1500):
        tokens = list(chance.choice(samples))
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(tokens) + 1)
            tokens[at : at + chance.randint(0, 2)] = chance.choices(words, k=chance.randint(0, 2))
        try:
            desk.file("a.dat", " ".join(tokens))
        except ModelError as fault:
            assert all(each.place.startswith("a.dat, line") for each in fault.diagnostics)
            refused += 1
    assert 0 < refused < 1500


@pytest.mark.parametrize("default", ["", "default 100", "default [100, 100, 100]"])
def test_a_default_in_the_data_comes_before_the_models(desk, default):
    model = (
        f"set S = 1..3\nparam p[S] {default}\nvar x\nminimize z: x\nconstraint c: x >= sum(p[i] for i in S)"
    )
    assert optc.loads(model, desk.write("d.dat", "param p default 5 := 1 2  2 .;")).solve().objective == 12
