"""Filling a template, with its styles, scripts and charting library inside the page."""

from __future__ import annotations

import re
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import jinja2
from markupsafe import Markup

from optc.analysis.report.figures import plotly_json
from optc.analysis.report.pictures import Chart
from optc.driver.result.display import number
from optc.dsl.ast.model import Model
from optc.dsl.diagnostics import error

_TEMPLATES = Path(__file__).with_name("templates")
_CHART = '<div class="chart">'


def render_page(template: str, model: Model, **values: object) -> str:
    """A whole page about the model, whose body is the template filled with `values`."""
    title = Path(model.source.name).name
    body = _JINJA.get_template(f"{template}.html.jinja").render(**values)
    # The library is several megabytes, so a page without a chart goes without it.
    scripts = [_plotly()] if _CHART in body else []
    return _JINJA.get_template("page.html.jinja").render(
        title=title,
        body=Markup(body),
        source=model.source.text,
        style=Markup((_TEMPLATES / "page.css").read_text("utf-8")),
        scripts=map(Markup, [*scripts, (_TEMPLATES / "page.js").read_text("utf-8")]),
    )


def _with_code(sentence: str) -> Markup:
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", Markup.escape(sentence)))


def _figures(picture: Chart) -> list[object]:
    return [plotly_json(figure) for figure in (picture.views.values() if picture.views else [picture.figure])]


def _plotly() -> str:
    """Read from the package's folder, since importing it is slow."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise error("a report's charts need Plotly", hint="run `pip install plotly`")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")


_JINJA = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_TEMPLATES),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_JINJA.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
_JINJA.filters.update(
    number=partial(number, missing="–", thousands=","),
    figures=_figures,
    with_code=_with_code,
    file_name=lambda file: Path(file).name,
)
