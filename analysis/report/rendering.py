"""Filling a template, with its styles, scripts and charting library inside the page."""

from __future__ import annotations

import json
import math
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import jinja2
from markupsafe import Markup

from optc.analysis.report.figures import plain
from optc.analysis.report.pictures import Chart
from optc.dsl.ast.model import Model
from optc.dsl.diagnostics import error

_TEMPLATES = Path(__file__).with_name("templates")
_CHART = '<div class="chart">'


def rendered(template: str, model: Model, **values: object) -> str:
    environment, title = _environment(), Path(model.source.name).name
    body = environment.get_template(f"{template}.html.jinja").render(**values)
    # The library is several megabytes, so a page without a chart goes without it.
    scripts = [_plotly()] if _CHART in body else []
    return environment.get_template("page.html.jinja").render(
        title=title,
        body=Markup(body),
        source=model.source.text,
        style=Markup((_TEMPLATES / "page.css").read_text("utf-8")),
        scripts=map(Markup, [*scripts, (_TEMPLATES / "page.js").read_text("utf-8")]),
    )


def number(value: object, signed: bool = False) -> str:
    """Eight digits, grouped: a solver's last ones are noise."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if not isinstance(value, float):
        return str(value).lower() if isinstance(value, bool) else str(value)
    sign = "+" if signed and value else ""
    return format(value + 0.0, f"{sign},.0f" if 1e7 <= abs(value) < 1e15 else f"{sign},.8g")


def _as_data(value: object) -> Markup:
    """JSON that cannot end the script element that holds it."""
    return Markup(json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"))


def _with_code(sentence: str) -> Markup:
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", Markup.escape(sentence)))


def _figures(picture: Chart) -> list[object]:
    return [plain(figure) for figure in (picture.views.values() if picture.views else [picture.figure])]


def _plotly() -> str:
    """Read from the package's folder, since importing it is slow."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise error("a report's charts need Plotly", hint="run `pip install plotly`")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=number,
        data=_as_data,
        figures=_figures,
        with_code=_with_code,
        file_name=lambda file: Path(file).name,
    )
    return environment
