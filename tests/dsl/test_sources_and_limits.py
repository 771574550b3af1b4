"""Files as people save them, imports, and the limits on size."""

import unicodedata

import pytest

from optc.dsl.diagnostics import ModelError
from optc.dsl.loading import load, loads

MODEL = '# Größe\nset Städte = {"Köln"}\nvar größe[Städte]\nminimize m: größe[“Köln”]\n'


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, ending):
    (tmp_path / "m.opt").write_bytes(MODEL.replace("\n", ending).encode(encoding))
    cities, _, objective = load(tmp_path / "m.opt").declarations
    assert (cities.name, cities.description) == ("Städte", "Größe")
    assert (objective.span.line, objective.body.subscripts[0].value) == (4, "Köln")


def test_decomposed_accents_are_the_same_letters():
    head, _, tail = MODEL.partition("minimize")
    objective = loads(f"{head}minimize{unicodedata.normalize('NFD', tail)}").declarations[-1]
    assert (objective.body.declaration.name, objective.body.subscripts[0].value) == ("größe", "Köln")


@pytest.mark.parametrize(
    ("name", "words"), [("modle.opt", "model.opt"), (".", "cannot read"), ("book.opt", "not a text file")]
)
def test_what_is_not_a_model_file(tmp_path, name, words):
    (tmp_path / "model.opt").write_text("")
    (tmp_path / "book.opt").write_bytes(b"PK\x03\x04\x14\0\0\0\x08\0\0")
    with pytest.raises(ModelError, match=words):
        load(tmp_path / name)


def write(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.opt").write_text(text)


def test_a_file_joins_once_and_is_found_from_its_importer(tmp_path):
    (tmp_path / "sub").mkdir()
    write(tmp_path / "sub", a='import "base.opt"\nvar x[S]\noption gap = 1', base="set S")
    write(tmp_path, main='option gap = 0.5\nimport "sub/a.opt"\nimport "sub/../sub/base.opt"\nvar y[S]')
    model = load(tmp_path / "main.opt")
    assert [found.name for found in model.declarations] == ["S", "x", "y"]
    assert model.options["gap"].values == (0.5,)


def test_a_library_module_keeps_its_names_to_itself():
    model = loads("import distances\nimport distances\nparam manhattan = distances.manhattan(0, 0, 1, 2)")
    assert model.declarations[0].value.span.file.endswith("distances.opt")


def test_a_cycle_is_named(tmp_path):
    write(tmp_path, main='import "a.opt"', a='import "b.opt"', b='import "a.opt"')
    with pytest.raises(ModelError, match=r"a\.opt → b\.opt → a\.opt"):
        load(tmp_path / "main.opt")


def test_the_depth_of_imports_is_limited_and_adjustable(tmp_path, monkeypatch):
    write(tmp_path, f60="var x", **{f"f{n}": f'import "f{n + 1}.opt"' for n in range(60)})
    with pytest.raises(ModelError, match="OPTC_MAX_IMPORTS"):
        load(tmp_path / "f0.opt")
    monkeypatch.setenv("OPTC_MAX_IMPORTS", "60")
    assert len(load(tmp_path / "f0.opt").declarations) == 1


def test_a_sum_of_ten_thousand_terms(monkeypatch):
    monkeypatch.setenv("OPTC_MAX_EXPANSION", "10")
    text = "var x[1..10000]\nminimize m: " + " + ".join(f"2 * x[{n + 1}]" for n in range(10_000))
    assert len(loads(text).declarations[-1].body.terms) == 10_000


def chain(first, step, count):
    return "\n".join([first, *(step.format(this=n + 1, last=n) for n in range(count))])


DEEP = {
    "brackets": lambda n: f"let a = {'(' * n}1{')' * n}",
    "signs": lambda n: f"let a = {'-' * n}1",
    "calls": lambda n: f"let a = {'abs(' * n}1{')' * n}",
    "branches": lambda n: f"let a = {'if true then 1 else ' * n}1",
    "unions": lambda n: "set A = " + " | ".join(["{1}"] * n),
    "lists": lambda n: f"param a[1..1] = {'[' * n}1{']' * n}",
    "lets": lambda n: chain("var a0", "let a{this} = a{last}", n),
    "defs": lambda n: chain("def f0() = 1", "def f{this}() = f{last}()", n) + f"\nlet a = f{n}()",
    "templates": lambda n: (
        chain("template t0() {}", "template t{this}() {{ apply a = t{last}() }}", n) + f"\napply a = t{n}()"
    ),
}


@pytest.mark.parametrize("kind", DEEP)
def test_nesting_is_limited_and_adjustable(kind, monkeypatch):
    loads(DEEP[kind](280))
    with pytest.raises(ModelError, match="OPTC_MAX_NESTING") as caught:
        loads(DEEP[kind](400))
    assert caught.value.line
    monkeypatch.setenv("OPTC_MAX_NESTING", "500")
    loads(DEEP[kind](400))


def test_nesting_far_past_the_limit():
    with pytest.raises(ModelError, match="OPTC_MAX_NESTING"):
        loads(DEEP["brackets"](30_000))


@pytest.mark.parametrize(
    "text",
    [
        "def f(a) = a + a\nlet b = " + "f(" * 40 + "1" + ")" * 40,
        chain("var a0", "let a{this} = a{last} + a{last}", 40),
        chain("template t0() {}", "template t{this}() {{ apply a = t{last}() apply b = t{last}() }}", 40)
        + "\napply a = t40()",
    ],
    ids=["def", "let", "template"],
)
def test_doubling_is_refused(text, monkeypatch):
    monkeypatch.setenv("OPTC_MAX_EXPANSION", "5000")
    with pytest.raises(ModelError, match="OPTC_MAX_EXPANSION"):
        loads(text)


def test_a_limit_that_is_no_number(monkeypatch):
    monkeypatch.setenv("OPTC_MAX_NESTING", "lots")
    with pytest.raises(ModelError, match="OPTC_MAX_NESTING must be a positive number"):
        loads("")
