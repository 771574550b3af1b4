"""What the user asks of a solve."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from optc.compiler.ir.targets import Encodings
from optc.compiler.tolerances import DEFAULT_GAP
from optc.dsl.ast.model import Model
from optc.solvers.base import OptionValue, usage_error

if TYPE_CHECKING:
    from optc.driver.result.result import GivenResult
    from optc.plugins.interface import Method

_DEFAULTS = {
    "solver": None,
    "method": "direct",
    "time_limit": math.inf,
    "gap": DEFAULT_GAP,
    "blocks": None,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Options:
    """What is left unset comes from the model's `option` statements, and then from the defaults.

    `start` is the warm start: an earlier result, its file's path, or a mapping shaped like that file.
    `methods` are those that this model brings, by name, besides the installed ones.
    """

    solver: str | None = None
    method: str | None = None
    time_limit: float | None = None
    gap: float | None = None
    threads: int | None = None
    solver_options: Mapping[str, OptionValue] = field(default_factory=dict)
    start: GivenResult | None = None
    encodings: Encodings = field(default_factory=Encodings)
    master: tuple[str, ...] = ()
    blocks: str | None = None
    workers: int | None = None
    cluster: str | None = None
    methods: Mapping[str, Method] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, value in (("time limit", self.time_limit), ("gap", self.gap)):
            if value is not None and not (isinstance(value, int | float) and value >= 0):
                raise usage_error(f"the {name} must be a number, 0 or more, not `{value}`")
        for name, count in (("threads", self.threads), ("workers", self.workers)):
            if count is not None and not (isinstance(count, int) and count >= 1):
                raise usage_error(f"the number of {name} must be a whole number, 1 or more, not `{count}`")

    def with_defaults(self, model: Model) -> Options:
        """With the model's options and the defaults filled in. Only then is `solver=None` a free choice."""

        stated = _DEFAULTS | {name: option.values[0] for name, option in model.options.items()}
        unset: dict[str, Any] = {name: stated[name] for name in _DEFAULTS if getattr(self, name) is None}
        master = self.master or (model.options["master"].values if "master" in model.options else ())
        names = (name.strip() for text in master for name in str(text).split(","))
        return replace(self, master=tuple(filter(None, names)), **unset)
