"""What the user gives: a model, the sources of its data, and settings."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optc.dsl.diagnostics import Diagnostic, ModelError, error

if TYPE_CHECKING:
    from optc.compiler.data.account import TableAccount
    from optc.compiler.data.tables import Data
    from optc.dsl.ast.model import Model

Source = str | os.PathLike[str] | Mapping[str, object]
Sources = Source | Sequence[Source] | None


@dataclass(frozen=True)
class Inputs:
    """A later source overrides an earlier one, and the `name=value` settings override them all.

    `sample` is how many scenarios to draw, by `seed`.
    """

    sources: tuple[str | Path | Mapping[str, object], ...] = ()
    settings: tuple[str, ...] = ()
    decimal: str | None = None
    encoding: str | None = None
    sample: int | None = None
    seed: int = 0

    def read(
        self, model: Model, base: Data | None = None, accounts: list[TableAccount] | None = None
    ) -> Data:
        """The model's data from these sources, laid over `base` if there is one. `accounts` is told how."""
        from optc.compiler.data.reading import read
        from optc.compiler.instance.building import left_out
        from optc.models.support.library import data_sources

        sources = data_sources(model, self.sources)
        data = read(
            model,
            sources,
            self.settings,
            decimal=self.decimal,
            encoding=self.encoding,
            base=base,
            accounts=accounts,
        )
        data.warnings += left_out(model, data, base)
        return data


def as_sources(data: Sources) -> tuple[str | Path | Mapping[str, object], ...]:
    """The `data` argument of the Python interface, as a tuple of sources."""
    if data is None:
        return ()
    sources: Sequence[Any] = data if isinstance(data, list | tuple) else [data]
    for source in sources:
        if not isinstance(source, str | os.PathLike | Mapping):
            raise error(
                f"data is a path or a dictionary, not a `{type(source).__name__}`",
                hint='give a table under its name, as in `data={"demand": table}`',
            )
    return tuple(source if isinstance(source, str | Mapping) else Path(source) for source in sources)


def load_model(name: str | os.PathLike[str]) -> Model:
    """The checked model in a file, or the library model of that name."""
    from optc.dsl import loading
    from optc.models.support.library import model_path

    if isinstance(name, str) and "\n" in name:
        raise error("this is the text of a model, not the name of one", hint="read a text with `optc.loads`")
    return loading.load(model_path(name))


def find_diagnostics(
    name: str | os.PathLike[str], given: Inputs, accounts: list[TableAccount] | None = None
) -> list[Diagnostic]:
    """Whatever is wrong with a model and its data: errors first, then warnings."""
    found: list[Diagnostic] = []
    try:
        model = load_model(name)
        found += model.warnings
        data = given.read(model, accounts=accounts)
        found += data.warnings

        from optc.driver.formulating import check

        found += check(model, data, data_expected=bool(given.sources))
    except ModelError as problem:
        found += problem.diagnostics
    return sorted(dict.fromkeys(found), key=lambda diagnostic: diagnostic.severity)
