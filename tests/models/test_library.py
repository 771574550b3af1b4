"""What every library model offers, and what happens to a copy."""

import json
import subprocess
import sys
from importlib.metadata import EntryPoint
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner
from pytest import approx

import optc
from optc.cli.main import main
from optc.dsl.loading import load
from optc.models.picture import Picture
from optc.models.support import catalogue
from optc.models.support.equivalence import first_difference
from optc.models.support.generating import generate
from tests.support.paths import ROOT

every_model = pytest.mark.parametrize("entry", catalogue.entries(), ids=lambda entry: entry.name)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, status=0):
    done = CliRunner().invoke(main, line, catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done.stderr if status else done.stdout


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))


@every_model
def test_a_copy_solves_its_example_and_draws_it(entry):
    model, example, *_ = json.loads(run(f"models {entry.name} --copy mine --json"))["files"]
    assert first_difference(load(Path(model)), load(entry.file)) is None
    plot = " --plot picture.svg" if entry.picture else ""
    result = json.loads(run(f"solve {model} -d {example} --threads 1 --gap 0.5 --json{plot}"))
    assert (result["status"], result["verified"], result["method"]) == ("optimal", True, entry.default_method)
    assert not plot or ElementTree.parse("picture.svg").getroot().tag.endswith("svg")


@every_model
def test_a_generator_is_seeded_and_fits_its_model(entry):
    first, again, other = (run(f"generate {entry.name} --seed {seed}") for seed in (1, 1, 2))
    assert first == again != other
    assert optc.check(entry.name, json.loads(first)) == []


@every_model
def test_a_model_is_listed_shown_and_documented(entry):
    index = ROOT / "docs/library/index.md"
    assert entry.summary in run("models")
    assert entry.file.read_text(encoding="utf-8") in run(f"models {entry.name}")
    assert f"`{entry.name}`" in index.read_text(encoding="utf-8")


def test_showing_a_model_shows_what_it_imports():
    assert "constraint sail_together" in run("models cvtsp")


def test_a_file_comes_before_a_library_model_of_its_name():
    Path("cvtsp").write_text("var x <= 7 maximize z: x")
    assert optc.load("cvtsp").solve().objective == 7


def test_a_file_that_only_shares_the_name_gets_no_method():
    Path("cvtsp.opt").write_text("var x <= 7 maximize z: x")
    assert optc.load("cvtsp.opt").solve().method == "direct"


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("cvtsp.opt", "report flight", "constraint first_stop: visit[1, 1] == 1\nreport flight"),
        ("cvtsp.opt", "vehicle_speed * out[i]", "0.5 * vehicle_speed * out[i]"),
        ("cvtsp.opt", "]: binary", "] >= 0"),
        ("carrier.opt", "<= autonomy", "<= 2 * autonomy"),
        ("carrier.opt", "landing[i - 1, a]", "takeoff[i - 1, a]"),
        ("carrier.opt", "constraint round_trip[i in Flights]: out[i] + back[i] <= away[i]", ""),
        ("carrier.opt", "check carrier_moves: carrier_speed > 0", ""),
    ],
)
def test_an_edited_copy_is_solved_as_written(file, old, new):
    run("models cvtsp --copy .")
    edit(file, old, new)
    problem = optc.load("cvtsp.opt", generate(catalogue.model_named("cvtsp"), ["n=2"]))
    assert problem.solve(threads=1).method == "direct"
    for method in ("ranking", "branch-and-bound"):
        with pytest.raises(optc.ModelError, match="solves only the library's `cvtsp`"):
            problem.solve(method=method)


def test_comments_reports_and_checks_keep_the_methods():
    run("models cvtsp --copy mine.opt")
    edit("mine.opt", "[j in Targets]: sum(visit[i, j]", "[t in Targets]: # Mine\n sum(visit[i,t]")
    edit("mine.opt", "report", "check few: n < 9\nreport aloft = sum(away[i] for i in Flights)\nreport")
    result = optc.load("mine.opt", "example").solve()
    assert result.method == "branch-and-bound"
    assert float(result["aloft"]) == approx(result["away"].values.sum())


def test_naming_a_solver_solves_directly():
    result = optc.load("cvtsp", generate(catalogue.model_named("cvtsp"), ["n=2"])).solve(solver="scip")
    assert (result.method, result.solver) == ("direct", "scip")


def test_a_picture_of_a_renamed_variable_is_an_error_at_the_edit():
    run("models cvp --copy .")
    for file in ("cvp.opt", "carrier.opt"):
        edit(file, "takeoff", "launch")
    assert "differs too much" in run("solve cvp.opt -d example --plot picture.svg", 1)


def test_copying_never_overwrites_an_edit():
    run("models cvtsp --copy .")
    run("models cvp --copy .")
    edit("carrier.opt", "autonomy", "endurance")
    assert "exists already" in run("models cvtsp --copy other.opt", 1)
    assert "endurance" in Path("carrier.opt").read_text()
    assert not Path("other.opt").exists()


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("models cvtps", 1, "did you mean `cvtsp`"),
        ("models --copy here", 2, "name the model"),
        ("models cvtsp --copy carrier.opt", 1, "another name"),
        ("generate cvtsp --set famly=LD", 2, "did you mean `family`"),
        ("generate cvtsp --set n=2.5", 2, "a whole number"),
        ("generate cvtsp --set n", 2, "no value"),
        ("generate cvtsp --set n=-1", 2, "between 0 and"),
        ("generate cvtsp -o data.doc", 2, ".json"),
        ("solve cvtsp -d example --method rankng", 2, "did you mean `ranking`"),
    ],
)
def test_mistakes(line, status, words):
    assert words in run(line, status)


@pytest.mark.parametrize("name", ["data.yaml", "data.xlsx", "tables/"])
def test_every_written_form_is_the_same_instance(name):
    for each in ("data.json", name):
        run(f"generate cvp --set n=4 -o {each}")
    assert optc.load("cvp", name).solve().objective == approx(optc.load("cvp", "data.json").solve().objective)


def test_another_distribution_adds_a_family(tmp_path, monkeypatch):
    Path("guest").mkdir()
    Path("guest/seven.opt").write_text("var x <= 7 maximize z: x")
    Path("guest/__init__.py").write_text(
        "from optc.models.family import LibraryModel\n"
        "MODELS = [LibraryModel(package=__name__, name='seven', summary='Always seven')]"
    )
    monkeypatch.syspath_prepend(tmp_path)
    entries = [EntryPoint("guest", "guest", catalogue.GROUP)]
    monkeypatch.setattr("importlib.metadata.entry_points", lambda group: entries)
    monkeypatch.setattr(catalogue, "_installed", catalogue._installed.__wrapped__)
    assert "Always seven" in run("models")
    assert optc.load("seven").solve().objective == 7


def test_checking_a_model_does_not_import_numba():
    script = "import sys, optc; optc.check('cvtsp', 'example'); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_text_in_a_picture_stays_text():
    nasty = '</text><script>"&\x01'
    picture = Picture(nasty)
    picture.mark((0, 0), label=nasty, legend=nasty, tip=nasty)
    drawing = ElementTree.fromstring(picture.svg())
    assert {each.text for each in drawing.iter() if (each.text or "").strip()} == {nasty[:-1] + "\ufffd"}
