"""The pages, as Chromium shows them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from click.testing import CliRunner

import optc as api
from optc.analysis.report.pages import solve_page
from optc.analysis.report.pictures import Chart
from optc.cli.main import main
from optc.solvers.base import Progress
from tests.support.examples import example

MARKUP = ["<b>bold</b> &amp;", "</script><script>window.ran = 1</script>", '<img src=x onerror="ran=1"><!--']


def grid(page, title):
    holder = page.locator(".grid").filter(has=page.locator("summary b").get_by_text(title, exact=True))
    holder.locator("thead th").first.wait_for()
    return holder


def rows(holder):
    return holder.locator("tbody tr").evaluate_all(
        "rows => rows.map(r => [...r.cells].map(c => c.textContent))"
    )


def test_a_solution_can_be_searched_and_sorted(optc, visit):
    optc("solve", "--report", "page.html")
    page = visit("page.html")
    assert "Verified" in page.inner_text(".banner.good")
    assert page.inner_text(".main dd") == "4,950"
    send = grid(page, "send")
    assert "Tonnes sent to each plant." in send.inner_text()
    assert rows(send) == [["north", "60"], ["south", "30"], ["landfill", "10"]]
    send.get_by_label("Show zeros").check()
    send.get_by_role("button", name="Plants").click()
    assert [key for key, _ in rows(send)] == ["far", "landfill", "north", "south"]
    send.get_by_role("searchbox").fill("TH")
    send.get_by_role("button", name="send").dblclick()
    assert rows(send) == [["south", "30"], ["north", "60"]]

    # A tonne more of room saves the difference from the landfill's fee.
    room = grid(page, "room")
    assert rows(room) == [["north", "0", "-50"], ["south", "0", "-35"]]
    room.get_by_role("checkbox").check()
    assert rows(room)[2] == ["landfill", "490", "0"]
    assert rows(grid(page, "placed")) == [["90"]]


def test_an_integer_model_has_slacks_and_no_prices(optc, visit):
    Path("plan.opt").write_text(Path("plan.opt").read_text().replace("send[Plants]", "send[Plants]: integer"))
    optc("solve", "--report", "page.html")
    assert rows(grid(visit("page.html"), "room")) == [["north", "0"], ["south", "0"]]


def test_a_conflict_is_shown(optc, visit):
    optc("solve", "--set", "tonnes=9999", "--report", "page.html", status=3)
    page = visit("page.html")
    assert "Infeasible" in page.inner_text(".banner.bad")
    assert {row[0] for row in rows(page.locator(".conflict"))} > {"placed", 'room["far"]'}


def test_labels_stay_text_in_a_comparison(optc, visit):
    plants = [*MARKUP, "landfill"]
    base = {
        "fee": dict(zip(plants, [1, 2, 3, 4], strict=True)),
        "capacity": dict.fromkeys(plants, 10),
        "tonnes": 0,
    }
    Path("plan.opt").write_text(Path("plan.opt").read_text().replace("Tonnes sent", MARKUP[2]))
    cases = ["--case", f"{MARKUP[0]}=tonnes=27", "--case", f"{MARKUP[1].replace('=', '')}=tonnes=99"]
    optc("compare", *cases, "--report", "page.html", base=base)
    page = visit("page.html")
    assert [row[:4] for row in rows(grid(page, "send"))] == [
        [label, "0", tonnes, tonnes] for label, tonnes in zip(MARKUP, ["10", "10", "7"], strict=True)
    ]
    assert set(page.locator(".chart .ytick text").all_text_contents()) > {"base", MARKUP[0]}
    assert page.locator("img").count() == 0
    assert page.evaluate("window.ran") is None


def test_charts_and_an_unverified_answer(optc, visit):
    problem = api.load("plan.opt", "base.json")
    history = (Progress(0, -np.inf, None), Progress(1, 4000, 6000), Progress(2, 4950, 4950))
    result = replace(problem.solve(), history=history, verified=False)
    views = {label: {"data": [{"type": "bar", "x": [label], "y": np.ones(1)}]} for label in MARKUP}
    pictures = [Chart("Use", views=views), "<svg><text y='20'>a map</text></svg>"]
    Path("page.html").write_text(solve_page(problem.formulation, result, pictures), "utf-8")
    page = visit("page.html")
    assert "NOT VERIFIED" in page.inner_text(".banner.bad")
    assert page.text_content(".drawing text") == "a map"
    use, search = page.locator(".picture").all()
    assert search.locator(".legendtext").all_text_contents() == ["best solution", "bound"]
    for label in MARKUP:
        use.get_by_role("combobox").select_option(label=label)
        assert use.locator(".xtick").all_text_contents() == [label]
    assert page.evaluate("window.ran") is None


def test_a_large_table_is_shown_a_page_at_a_time(tmp_path, visit):
    problem = api.loads(
        "set S = 1..300\nvar x[i in S, j in S] >= 1000 * i + j\nminimize z: sum(x[i, j] for i in S, j in S)"
    )
    (tmp_path / "page.html").write_text(solve_page(problem.formulation, problem.solve()), "utf-8")
    assert (tmp_path / "page.html").stat().st_size < 10 * 90_000
    x = grid(visit(tmp_path / "page.html"), "x")
    x.get_by_role("button", name="x", exact=True).click()
    x.get_by_label("Next rows").click()
    assert x.locator(".count").inner_text() == "21–40 of 90,000"
    assert rows(x)[0] == ["300", "280", "300,280"]


def test_the_measures_are_shown(tmp_path, visit):
    """The figures are Birge and Louveaux's."""
    done = CliRunner().invoke(
        main, ["measures", *example("farmer").arguments, "--report", str(tmp_path / "m.html")]
    )
    assert done.exit_code == 0, done.output
    page = visit(tmp_path / "m.html")
    figures = {name: value for name, value, _ in rows(page.locator(".measures"))}
    assert (figures["RP"], figures["VSS"]) == ("108,390", "1,150")
    assert "EEV" in page.locator(".chart .ytick text").all_text_contents()
