import json
from dataclasses import dataclass

import pytest
from click.testing import CliRunner

from optc.cli.main import main

PLAN = """set Goods
param profit[Goods]
param hours default 10
var make[Goods] >= 0, <= 6
maximize total: sum(profit[g] * make[g] for g in Goods)
constraint shift: sum(make[g] for g in Goods) <= hours
report busy = sum(make[g] for g in Goods)
"""


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that lacks a browser or a program")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("no_skips"):
        report.outcome, report.longrepr = "failed", report.longrepr[-1]
    return report


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """The working folder, with plan.opt and data.json, whose optimum is 6 × 5 + 4 × 3 = 42."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.opt").write_text(PLAN)
    (tmp_path / "data.json").write_text('{"profit": {"desk": 5, "chair": 3, "stool": 1}}')
    return tmp_path


@pytest.fixture
def cli(desk):
    """Runs a command line in this process; `model` is first written to model.opt."""

    def run(line, model=None, **settings):
        if model is not None:
            (desk / "model.opt").write_text(model, encoding="utf-8")
        done = CliRunner().invoke(main, line, prog_name="optc", catch_exceptions=False, **settings)
        return Run(done.exit_code, done.stdout, done.stderr)

    return run
