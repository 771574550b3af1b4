import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from optc.cli.main import main

# The cheapest plants fill first: north 60, south 30 and landfill 10, which costs 4950.
MODEL = """
set Plants
param fee[Plants]
param capacity[Plants]
param tonnes

# Tonnes sent to each plant.
var send[Plants] >= 0

minimize cost: sum(fee[p] * send[p] for p in Plants)
constraint placed: sum(send[p] for p in Plants) == tonnes
constraint room[p in Plants]: send[p] <= capacity[p]
report buried = send["landfill"]
report paid[p in Plants] = fee[p] * send[p]
"""
DATA = {
    "Plants": ["north", "south", "landfill", "far"],
    "fee": {"north": 40, "south": 55, "landfill": 90, "far": 200},
    "capacity": {"north": 60, "south": 30, "landfill": 500, "far": 5},
    "tonnes": 100,
}


@pytest.fixture
def optc(tmp_path, monkeypatch):
    """Runs a command on the model, after writing each keyword as a JSON file."""
    monkeypatch.chdir(tmp_path)
    Path("plan.opt").write_text(MODEL)
    Path("base.json").write_text(json.dumps(DATA))

    def optc(command, *arguments, status=0, **files):
        for name, contents in files.items():
            Path(f"{name}.json").write_text(json.dumps(contents))
        done = CliRunner().invoke(main, [command, "plan.opt", "-d", "base.json", *arguments])
        assert done.exit_code == status, done.output
        return done

    return optc


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("needs Chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        quiet = [
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-gpu",
            "--disable-quic",
        ]
        browser = playwright.chromium.launch(executable_path=program, args=quiet)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens a page offline. The test fails if the page logs an error or asks for anything."""
    context, faults = browser.new_context(offline=True), []

    def visit(path):
        page, address = context.new_page(), Path(path).resolve().as_uri()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        return page

    yield visit
    context.close()
    assert faults == []
