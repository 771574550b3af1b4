"""What the library adds to loading and solving a model. A model from elsewhere passes through unchanged."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optc.dsl.ast.model import Declaration, Model
from optc.dsl.diagnostics import error
from optc.models.family import LibraryModel
from optc.models.support.catalogue import find, origin_of

if TYPE_CHECKING:
    from optc.analysis.report.pictures import Chart
    from optc.compiler.ground.formulation import Formulation
    from optc.driver.options import Options
    from optc.driver.result.result import Result
    from optc.plugins.interface import Method

Source = str | Path | Mapping[str, object]


def model_path(model: str | os.PathLike[str]) -> Path:
    """A file of that name comes before a library model."""
    path = Path(model)
    entry = None if path.is_file() else find(str(model))
    return entry.file if entry else path


def data_sources(model: Model, sources: Sequence[Source]) -> list[Source]:
    """With benchmark files read, and the word `example` standing for the model's small instance."""
    entry = origin_of(model)
    return [_data_source(entry, source) if entry else source for source in sources]


def _data_source(entry: LibraryModel, source: Source) -> Source:
    if isinstance(source, Mapping):
        return source
    if source == "example" and not Path(source).exists():
        return entry.example_path
    data = entry.function(entry.reader)(Path(source)) if entry.reader and Path(source).is_file() else None
    return source if data is None else data


def with_methods(model: Model, options: Options) -> Options:
    """The options, with the model's own methods on offer and its default chosen where none was.

    Naming a solver, or an option of one, is asking for `direct`.
    """
    entry = origin_of(model)
    if entry is None:
        return options
    asked = options.method or (str(model.options["method"].values[0]) if "method" in model.options else None)
    if asked is None and (options.solver or options.solver_options or "solver" in model.options):
        return options
    method = asked or entry.default_method
    if method == "direct":
        return options
    if edit := _first_edit(model, entry):
        if asked in entry.methods:
            raise error(
                f"the method `{asked}` solves only the library's `{entry.name}`, which this is not",
                edit.span,
                label="changed, added or removed",
                hint="use `--method direct`, which solves the model as it is written",
            )
        return options
    own = {name: _lazy_method(entry, reference) for name, reference in entry.methods.items()}
    return replace(options, method=method, methods={**own, **options.methods})


def _lazy_method(entry: LibraryModel, reference: str) -> Method:
    """A method's module, with its Numba, is imported only when the method runs."""
    return lambda job: entry.function(reference)(job)


def _first_edit(model: Model, entry: LibraryModel) -> Declaration | None:
    if Path(model.source.name).resolve() == entry.file.resolve():
        return None
    from optc.dsl.loading import load
    from optc.models.support.equivalence import first_difference

    return first_difference(model, load(entry.file))


def has_picture(model: Model) -> bool:
    """Whether `picture` can draw this model's solutions."""
    entry = origin_of(model)
    return bool(entry and entry.picture)


def picture(formulation: Formulation, result: Result) -> str | None:
    """The solution as SVG. None if there is no solution, or the model has no picture."""
    entry = origin_of(formulation.instance.model)
    if not (entry and entry.picture and result.variables):
        return None
    return str(_draw(entry, entry.picture, formulation, result).svg())


def report_pictures(formulation: Formulation, result: Result) -> list[Chart | str]:
    """The model's interactive charts, or else its picture."""
    entry = origin_of(formulation.instance.model)
    if entry and entry.charts and result.variables:
        return list(_draw(entry, entry.charts, formulation, result))
    svg = picture(formulation, result)
    return [svg] if svg else []


def _draw(entry: LibraryModel, function: str, formulation: Formulation, result: Result) -> Any:
    from optc.models.support.inputs import ModelData

    try:
        return entry.function(function)(ModelData(formulation.instance), result)
    except (LookupError, ValueError, TypeError) as problem:
        if not (edit := _first_edit(formulation.instance.model, entry)):
            raise
        message = f"this model differs too much from the library's `{entry.name}` for its picture to be drawn"
        raise error(message, edit.span, label="the first difference") from problem
