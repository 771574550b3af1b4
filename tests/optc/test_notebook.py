import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

import optc

CELL = """%%opt plan -d prices
set Foods
param price[Foods]
var buy[Foods] >= 0
minimize cost: sum(price[f] * buy[f] for f in Foods)
constraint enough: sum(buy[f] for f in Foods) >= 3
"""


@pytest.fixture
def shell(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = InteractiveShell(config=Config(HistoryManager={"enabled": False}))
    shell.run_line_magic("load_ext", "optc")
    yield shell
    shell.cleanup()


def test_a_cell_becomes_a_problem_shown_as_mathematics(shell):
    shell.user_ns["prices"] = {"price": {"<i>$rice$": 2, "beans": 5}}
    problem = shell.run_cell(CELL).result
    assert problem is shell.user_ns["plan"]
    assert r"\sum_{f \in \mathrm{Foods}}" in shell.display_formatter.format(problem)[0]["text/latex"]
    result = problem.solve()
    assert "<td>beans</td><td>0</td>" in shell.display_formatter.format(result["buy"])[0]["text/html"]
    page = shell.display_formatter.format(result)[0]["text/html"]
    assert "<td>cost</td><td>6</td>" in page
    assert "<td>&lt;i&gt;<span>$</span>rice<span>$</span></td><td>3</td>" in page
    assert "beans" not in page


@pytest.mark.parametrize(
    ("cell", "words"), [("%%opt\nminimize m: y", "not declared"), ("%%opt a b\nvar x", "NAME")]
)
def test_a_mistake_is_shown_without_a_traceback(shell, capsys, cell, words):
    assert isinstance(shell.run_cell(cell).error_in_exec, optc.ModelError)
    shown = capsys.readouterr().out
    assert words in shown
    assert "Traceback" not in shown
