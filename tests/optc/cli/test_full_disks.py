"""Outputs that cannot be written, or that stand in each other's way."""

import csv
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import optc

resource = pytest.importorskip("resource")
LONG = "set S = 1..3000\nvar x[i in S] >= i\nminimize o: sum(x[i] for i in S)"


def on_a_full_disk(line, room=2000, unbuffered="1", **streams):
    return subprocess.run(
        [sys.executable, "-B", "-m", "optc", *line.split()],
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams},
        text=True,
        env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )


@pytest.mark.parametrize("unbuffered", ["1", ""])
@pytest.mark.parametrize("line", ["solve m.opt --json", "solve m.opt", "compile m.opt --to lp", "--help"])
def test_standard_output(desk, line, unbuffered):
    (desk / "m.opt").write_text(LONG)
    with (desk / "out").open("wb") as out:
        done = on_a_full_disk(line, 50, unbuffered, stdout=out)
    assert (done.returncode, done.stderr.strip()) == (
        1,
        "error: cannot write to standard output: File too large",
    )


def test_a_full_standard_error_costs_no_result(desk):
    (desk / "typo.json").write_text('{"huors": 3}')
    with (desk / "log").open("wb") as log:
        done = on_a_full_disk("solve plan.opt -d data.json -d typo.json", 0, stderr=log)
    assert (done.returncode, "total = 42" in done.stdout) == (0, True)


@pytest.mark.parametrize(
    "line",
    [
        "solve m.opt -o out/r.json -o out/r.xlsx -o out/tables/ --report out/r.html",
        "compile m.opt -o out/m.lp",
        "compile m.opt -o out/m.py",
        "template plan.opt -o out/data.xlsx --force",
    ],
)
def test_files_keep_what_they_held(cli, desk, line):
    (desk / "m.opt").write_text(LONG.replace("3000", "2"))
    assert cli(line).status == 0
    before = {path: path.read_bytes() for path in (desk / "out").rglob("*") if path.is_file()}
    (desk / "m.opt").write_text(LONG)
    done = on_a_full_disk(line)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert done.stderr.count("error: cannot write") == line.count("out/")
    assert {path: path.read_bytes() for path in (desk / "out").rglob("*") if path.is_file()} == before


def test_writers_to_one_place_take_turns(desk):
    text = (
        "param v\n"
        + "".join(f"var {name}[1..50] >= v, <= v\n" for name in "abcdef")
        + "minimize o: a[1] + 0 * (b[1] + c[1] + d[1] + e[1] + f[1])"
    )
    results = [optc.loads(text, {"v": v}).solve() for v in (1, 2, 3)]
    with ThreadPoolExecutor(3) as pool:
        for _ in range(15):
            list(pool.map(lambda result: (result.write("both/"), result.write("one.json")), results))
            tables = [(desk / "both" / f"{name}.csv").read_text().splitlines() for name in "abcdef"]
            assert len({row[1] for table in tables for row in csv.reader(table[1:])}) == 1
            assert optc.Result.read("one.json").objective in (1, 2, 3)
    assert not list(desk.rglob(".*"))


@pytest.mark.parametrize(
    "flags",
    [
        "-o r.json --report r.json",
        "-o r.json --report sub/../r.json",
        "-o out/ --report out",
        "-o out/ --report out/summary.csv",
        "-o r.json --report link.json",
        "--report data.json",
        "--report other.opt",
        "-d tables --report tables/profit.csv",
        "--start old.json --report old.json",
    ],
)
def test_an_output_over_another_or_over_an_input_is_refused(cli, desk, flags):
    (desk / "link.json").symlink_to("r.json")
    (desk / "other.opt").write_text("param shared = 1")
    (desk / "tables").mkdir()
    (desk / "tables/profit.csv").write_text("Goods,profit\ndesk,5\n")
    cli("solve plan.opt -d data.json -o old.json")
    before = sorted(desk.rglob("*"))
    run = cli(f"solve plan.opt -d data.json {flags}")
    assert (run.status, "would overwrite" in run.err, sorted(desk.rglob("*"))) == (2, True, before)


def test_a_result_may_replace_its_start_and_lie_in_its_folder(cli):
    assert cli("solve plan.opt -d data.json -o out/r.json").status == 0
    assert (
        cli("solve plan.opt -d data.json --start out/r.json -o out/r.json -o out/ --report out/r.html").status
        == 0
    )
