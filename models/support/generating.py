"""Running a model's generator from a seed and `name=value` settings."""

from __future__ import annotations

import inspect
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from optc.dsl.diagnostics import suggest
from optc.models.family import LibraryModel
from optc.solvers.base import usage_error

_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_EXPECTED = {bool: "true or false", int: "a whole number", float: "a number"}


def defaults(entry: LibraryModel) -> dict[str, Any]:
    """The generator's settings, with their default values."""
    if not entry.generator:
        return {}
    parameters = inspect.signature(entry.function(entry.generator)).parameters.values()
    return {each.name: each.default for each in parameters if each.default is not each.empty}


def generate(entry: LibraryModel, settings: Sequence[str] = (), seed: int = 0) -> dict[str, Any]:
    """The instance for this seed, shaped like a JSON file. A bad setting is a `UsageError`."""
    if not entry.generator:
        raise usage_error(f"`{entry.name}` has no generator")
    known = defaults(entry)
    chosen = dict(_parse_setting(text, known) for text in settings)
    try:
        data: dict[str, Any] = entry.function(entry.generator)(np.random.default_rng(seed), **chosen)
    except ValueError as problem:
        raise usage_error(f"cannot generate `{entry.name}`: {problem}") from problem
    return data


def require_range(name: str, value: float, least: int, most: float = math.inf) -> None:
    """For generators: refuses a setting that is outside its range."""
    if not least <= value <= most:
        wanted = f"at least {least}" if most == math.inf else f"between {least} and {most:,}"
        raise ValueError(f"`{name}` must be {wanted}, not {value}")


def _parse_setting(text: str, known: Mapping[str, Any]) -> tuple[str, Any]:
    name, equals, value = (part.strip() for part in text.partition("="))
    listed = "the settings are " + ", ".join(f"{each}={default}" for each, default in known.items())
    if name not in known:
        hint = f"{suggest(name, known)} {listed}".strip()
        raise usage_error(f"the generator has no setting `{name}`", hint)
    if not equals:
        raise usage_error(f"`{name}` is given no value", listed)
    kind = type(known[name])
    try:
        converted = _TRUTHS[value.lower()] if kind is bool else kind(value)
    except (KeyError, ValueError):
        converted = math.nan
    if isinstance(converted, float) and not math.isfinite(converted):
        raise usage_error(f"`{name}` must be {_EXPECTED[kind]}, not `{value}`")
    return name, converted


def to_json(value: object) -> str:
    """JSON in which NumPy's arrays and numbers are plain ones."""
    return json.dumps(value, default=lambda numbers: numbers.tolist())


def data_text(data: Mapping[str, Any], destination: Path | None = None) -> str:
    """JSON with one name a line, or YAML if that is the destination's suffix."""
    suffix = destination.suffix.lower() if destination else ".json"
    lines = [f"  {json.dumps(name)}: {to_json(value)}" for name, value in data.items()]
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    if suffix == ".json":
        return text
    if suffix not in (".yaml", ".yml"):
        hint = "end the name with .json, .yaml, .xlsx or a slash"
        raise usage_error(f"cannot write data to `{destination}`", hint)
    import yaml

    return yaml.safe_dump(json.loads(text), default_flow_style=None, sort_keys=False)
