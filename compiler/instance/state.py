"""What is known of a model once its data is read, and what evaluates expressions with it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import Labels, subscripted
from optc.compiler.data.tables import picklable
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.term_sizes import TermSizes
from optc.dsl.ast.expressions import Aggregate, Domain, Expr, Index, Junction, Kind, Risk, Use
from optc.dsl.ast.model import Declaration, Model
from optc.dsl.diagnostics import AlreadyReported, Diagnostic, ModelError
from optc.dsl.records import record


class KeyDoubt(Diagnostic):
    """A warning about the data's keys that only evaluating the model brings to light."""


class AtJump(Diagnostic):
    """That data lies on a jump of a piecewise function, where a variable has either value."""


class NoData(ModelError):
    """The data says nothing of a set or parameter: no fault when a model is checked alone."""


@record
class Stored:
    """A parameter's values. They are for these `rows` of the domain, or else fill it.

    `blanks` has, for each table with empty cells, their rows of the domain and the table's `place`.
    """

    values: NDArray[Any]
    rows: Ints | None = None
    blanks: tuple[tuple[Ints, Callable[[int], str]], ...] = ()

    @cached_property
    def given(self) -> Grouping | None:
        """Finds the place in `values` of a row of the domain."""
        return None if self.rows is None else Grouping([self.rows], len(self.rows))

    def __getstate__(self) -> dict[str, object]:
        blanks = tuple((rows, picklable(place, len(rows))) for rows, place in self.blanks)
        return {"values": self.values, "rows": self.rows, "blanks": blanks}


@dataclass(eq=False)
class Instance:
    """An indexed set is stored with the row of its domain as a first column, in order of that.

    `scenarios` leaves out those of probability 0. The `probabilities` sum to 1, which those in the data
    missed by `probability_error`. `variable_sizes` is empty unless a strict margin depends on them.
    """

    model: Model
    labels: Labels
    warnings: list[Diagnostic] = field(default_factory=list)
    domains: dict[Declaration, KeyTable] = field(default_factory=dict)
    sets: dict[Declaration, KeyTable] = field(default_factory=dict)
    parameters: dict[Declaration, Stored] = field(default_factory=dict)
    failed: set[Declaration] = field(default_factory=set)
    constant_sets: dict[Expr, KeyTable] = field(default_factory=dict)
    scenarios: KeyTable | None = None
    probabilities: Floats | None = None
    probability_error: float = 0.0
    variable_sizes: dict[Declaration, TermSizes] = field(default_factory=dict)

    def domain(self, declaration: Declaration) -> KeyTable:
        """The declaration's keys, with the scenario first if it has one."""
        if declaration in self.failed:
            raise AlreadyReported
        return self.domains[declaration]

    def frame(self, declaration: Declaration, rows: Ints | None = None) -> Frame:
        """A frame over the declaration's domain, or over the given rows of it."""
        return Frame.over(self.domain(declaration), key_indices(declaration), rows)

    def warn_once(self, warning: Diagnostic) -> None:
        """Keeps the warning, unless its place in the source has one already."""
        if all(known.span != warning.span for known in self.warnings):
            self.warnings.append(warning)

    def name(self, declaration: Declaration, row: int) -> str:
        """One entry as the user would write it, such as `ship["a", "x"]`."""
        return subscripted(declaration.name, map(self.labels.key, self.domain(declaration).row(row)))


def key_indices(declaration: Declaration) -> tuple[Index, ...]:
    """An index for each column of the declaration's domain: its scenario first, if it has one."""
    return (declaration.scenario, *declaration.indices) if declaration.scenario else declaration.indices


class Evaluates(Protocol):
    """What sets, subscripts and joins need of `Evaluator`, which calls them and is called back."""

    instance: Instance
    labels: Labels

    def number(self, expr: Expr, frame: Frame) -> Floats:
        """The expression as a number in each row."""

    def key(self, expr: Expr, frame: Frame) -> Ints:
        """The expression as a key's code in each row. A fraction is an error."""

    def probe(self, expr: Expr, frame: Frame) -> Ints:
        """Like `key`, but a fraction becomes a code that nothing has."""

    def truth(self, expr: Expr, frame: Frame) -> Mask:
        """Whether a condition holds in each row."""

    def as_kind(self, kind: Kind, expr: Expr, frame: Frame) -> NDArray[Any]:
        """`key` or `number`, as `kind` says."""

    def expand(self, domain: Domain, frame: Frame) -> tuple[Frame, Ints]:
        """The rows of a domain inside a frame, and the row of the frame that each belongs to."""

    def terms_of(self, expr: Aggregate | Junction, frame: Frame) -> tuple[Frame, Ints]:
        """Like `expand`, but perhaps without the rows that make no difference."""

    def across_scenarios(self, risk: Risk, frame: Frame) -> Frame:
        """Each row once for every scenario."""

    def locate(self, use: Use, frame: Frame) -> Ints:
        """The row of the declaration's domain that the subscripts name."""

    def fault(self, message: str, expr: Expr, frame: Frame, row: int, hint: str = "") -> ModelError:
        """An error that points at `expr`, and gives its indices in that row."""
