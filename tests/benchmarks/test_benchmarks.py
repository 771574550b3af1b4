"""The benchmark runner starts, and reports a process that fails or overruns as that."""

import subprocess
import sys

from tests.support.paths import ROOT


def python(*arguments):
    return subprocess.run(
        [sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True, check=True
    ).stdout


def test_every_benchmark_is_listed():
    listed = {line.partition(":")[0] for line in python("-m", "benchmarks").splitlines()}
    assert listed >= {path.stem for path in (ROOT / "benchmarks").glob("[a-z]*.py")}


def test_a_part_prints_its_table():
    assert "| `optc check` |" in python("-m", "benchmarks", "latency:startup", "--quick")


def test_a_run_that_goes_wrong_has_no_figures():
    script = """
from benchmarks.harness import Bench, ratio
runs = Bench(None).run(["sleep", "60"], timeout=0.2), Bench(None).run(["false"])
print(*runs, ratio(1, runs[0].seconds) == ratio(runs[1].seconds, 1) == ratio(1, 0), sep="; ")"""
    assert python("-c", script) == "over 0.2 s; failed (exit 1); True\n"


def test_compared_commands_take_equal_turns(tmp_path):
    script = f"""
from pathlib import Path
from tests.support.paths import ROOT
from benchmarks.harness import Bench
log = Path({str(tmp_path)!r}) / "log"
commands = [["sh", "-c", f"printf {{name}} >> {{log}}; test {{name}} != c"] for name in "abc"]
runs = Bench(log.parent, repeats=3).in_turn(*commands)
print(log.read_text(), [bool(run.failure) for run in runs])"""
    assert python("-c", script) == "abcabab [False, False, True]\n"
