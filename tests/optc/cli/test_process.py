"""What only a real process shows: terminals, pipes, signals and what is imported."""

import json
import os
import signal
import subprocess
import sys

import pytest

from tests.support.models import ENDLESS

OPTC = [sys.executable, "-m", "optc"]

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX terminals and signals")


def on_terminal(arguments, **environment):
    import pty

    ours, theirs = pty.openpty()
    inherited = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    environment = inherited | {"TERM": "xterm"} | environment
    with subprocess.Popen([*OPTC, *arguments], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        with os.fdopen(ours, "rb", buffering=0) as screen:
            chunks = []
            try:
                while chunk := screen.read(4096):
                    chunks.append(chunk)
            except OSError:
                # Linux reports the other side's exit so.
                pass
    return b"".join(chunks).decode()


def test_colour_is_for_terminals_and_can_be_turned_off(desk):
    assert "\x1b[33m" in on_terminal(["check", "plan.opt", "--set", "hours=1", "-d", typo(desk)])
    assert "\x1b[" not in on_terminal(
        ["check", "plan.opt", "-d", "data.json", "-d", typo(desk)], NO_COLOR="1"
    )


def typo(desk):
    (desk / "typo.json").write_text('{"huors": 3}')
    return "typo.json"


def test_a_terminal_shows_live_progress(desk):
    (desk / "model.opt").write_text(ENDLESS)
    screen = on_terminal(["solve", "model.opt", "--time-limit", "2.5", "--threads", "1"])
    assert "solving: " in screen
    assert "the time limit was reached" in screen


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_ctrl_c_returns_the_best_solution_so_far(desk, solver):
    (desk / "model.opt").write_text(ENDLESS)
    line = [*OPTC, "solve", "model.opt", "--solver", solver, "--progress", "--json", "--time-limit", "120"]
    with subprocess.Popen(
        line,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A test run started in the background would otherwise pass on that it ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert any("best" in progress for progress in process.stderr)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert (process.returncode, result["status"], result["stop"]) == (0, "feasible", "interrupted")
    assert result["verified"]


def test_a_closed_pipe_is_no_error_to_report(desk):
    (desk / "model.opt").write_text("var x[1..50000] >= 1 minimize goal: sum(x[i] for i in 1..50000)")
    line = [*OPTC, "compile", "model.opt", "--to", "lp"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_key_that_the_terminal_cannot_encode_is_escaped(desk):
    line = [*OPTC, "solve", "plan.opt", "--set", "profit[机]=1"]
    done = subprocess.run(line, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "latin-1"})
    assert (done.returncode, b"\\u673a" in done.stdout) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "spared"),
    [
        ("--help", {"numpy", "rich", "jinja2"}),
        ("solve plan.opt -d data.json", {"scipy", "sympy", "pyscipopt", "pyomo", "pandas", "rich", "numba"}),
    ],
)
def test_a_command_imports_only_what_it_needs(desk, arguments, spared):
    line = [sys.executable, "-X", "importtime", "-m", "optc", *arguments.split()]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    imported = {entry.rpartition("|")[2].strip() for entry in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & spared


def test_an_installed_solver_is_offered_and_used(desk):
    (desk / "mine.py").write_text(
        "from dataclasses import replace\n"
        "from optc.solvers.catalogue import HIGHS\n"
        "MINE = replace(HIGHS, name='mine', target=replace(HIGHS.target, name='Mine'), rank=99)\n"
    )
    (desk / "mine-1.dist-info").mkdir()
    (desk / "mine-1.dist-info" / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (desk / "mine-1.dist-info" / "entry_points.txt").write_text("[optc.solvers]\nmine = mine:MINE\n")

    def run(line, **environment):
        return subprocess.run(
            [*OPTC, *line.split()], capture_output=True, text=True, env=os.environ | environment
        )

    assert "|mine]" in run("solve --help").stdout
    offered = run("", _OPTC_COMPLETE="bash_complete", COMP_WORDS="optc solve --solver mi", COMP_CWORD="3")
    assert offered.stdout.split() == ["plain,mine"]
    result = json.loads(run("solve plan.opt -d data.json --solver mine --json").stdout)
    assert (result["solver"], result["objective"], result["duals"]["shift"]) == ("mine", 42, 3)
    # The name is refused before the data, which is missing, is looked for.
    refused = run("solve plan.opt -d absent.json --solver mien")
    assert (refused.returncode, "did you mean `mine`" in refused.stderr) == (2, True)


def test_the_package_gives_the_command_and_imports_nothing_slow():
    script = """
import sys
from click.testing import CliRunner
from optc.cli import main
assert "solve" in CliRunner().invoke(main, ["--help"]).output
assert "numpy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
