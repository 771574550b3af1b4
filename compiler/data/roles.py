"""What the columns of a table are: the outcome of `layouts`, and what a mapping may say beforehand."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from optc.compiler.data.names import Input
from optc.dsl.records import record


@record
class Across:
    """A key that runs across the top, with its member for each column of values."""

    members: Sequence[object]


@record
class Roles:
    """The columns that give one set or parameter. A set has `values` only where crosses mark its members."""

    declaration: Input
    keys: Sequence[int | Across]
    values: Sequence[int] = ()

    @property
    def side(self) -> list[int]:
        """The columns that hold keys."""
        return [key for key in self.keys if isinstance(key, int)]

    @property
    def across(self) -> list[Across]:
        """The keys that the header holds."""
        return [key for key in self.keys if isinstance(key, Across)]

    def only(self, kept: Sequence[int]) -> Roles:
        """With these of its columns of values, counted among themselves."""
        keys = [
            key if isinstance(key, int) else Across([key.members[at] for at in kept]) for key in self.keys
        ]
        return Roles(self.declaration, keys, [self.values[at] for at in kept])


@record
class Scalars:
    """A name and a value in each row; without `has_header`, in the first row too."""

    names: int
    values: int
    has_header: bool


@record
class Stated:
    """What a mapping says of one set or parameter. Among the `keys`, None is one that runs across the top.

    `has_header` says that it leaves no doubt which rows are the header.
    """

    declaration: Input
    keys: Sequence[int | None] | None = None
    value: int | None = None
    across: Mapping[int, object] | None = None
    has_header: bool = False
