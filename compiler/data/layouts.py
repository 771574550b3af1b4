"""The one step that decides what each column of a table is.

The evidence counts in this order: what a mapping states; headers that name a parameter or a set; cells that
are members of a set; the kind of the cells; and last the convention that keys come first, in the order of
the declaration. Where that leaves several readings, the outcome is a `Doubt`, and never a guess.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from optc.compiler.data.cells import describe, is_number, text_of
from optc.compiler.data.doubts import Doubt
from optc.compiler.data.evidence import Evidence, is_measure
from optc.compiler.data.matrices import as_matrix, as_rows, crossed_members, matrix_of, matrix_roles
from optc.compiler.data.names import Input, Names, fold_word, key_count
from optc.compiler.data.roles import Roles, Scalars, Stated
from optc.compiler.data.sheets import Sheet
from optc.compiler.data.words import IDENTIFIERS, PROSE, QUANTITIES, is_calendar
from optc.dsl.ast.expressions import Kind
from optc.dsl.ast.model import Parameter, Set
from optc.dsl.diagnostics import ModelError, error

_MOST_CHOICES = 6
_MOST_BEFORE_NAMES = 2


def layout_of(
    table: Evidence, taken: Collection[Input] = (), stated: Sequence[Stated] = ()
) -> list[Roles] | Scalars:
    """The roles that a mapping has `stated`, and those of what else the table gives and is not `taken`."""
    if not table.width and (wanted := stated[0].declaration if stated else table.owner):
        message = f"the table of `{wanted.name}` is empty"
        raise error(message, place=table.sheet.where, hint="it needs at least a header")
    may_be_scalars = not isinstance(table.owner, Set) and not any(
        key_count(each.declaration) for each in stated
    )
    if may_be_scalars and (scalars := _scalars(table)):
        return next(
            (replace(scalars, values=each.value) for each in stated if each.value is not None), scalars
        )
    return _Decision(table).roles(taken, stated)


def require_one_row_each(table: Evidence, layout: Sequence[Roles]) -> None:
    """Where keys repeat, and a column without a role tells their rows apart, some rows must be chosen."""
    used = {at for roles in layout for at in (*roles.side, *roles.values)}
    widest = max(layout, key=lambda roles: (len(roles.side), bool(roles.values)))
    spare = [at for at in range(table.width) if at not in used and table.words[at] not in PROSE]
    if not (spare and widest.side and widest.values and table.repeats(widest.side)):
        return
    for at in spare[:_MOST_CHOICES]:
        cells, word = list(dict.fromkeys(table.filled(at))), table.reference(at)
        is_kind = table.sounds_like_key(at) or 2 * len(cells) <= len(table.filled(at))
        if is_kind and all(table.sample(at)) and not table.repeats([*widest.side, at]):
            name = widest.declaration.name
            choices = [
                (f"only the rows of `{cell}`", {"where": {word: cell}}) for cell in cells[:_MOST_CHOICES]
            ]
            message = (
                f"`{name}` is given twice for the same keys, since the table has a row for each `{word}`"
            )
            raise Doubt(message, table.place(at), name, choices)


def may_be_used(sheet: Sheet, names: Names) -> bool:
    """False if the table gives nothing, which its first `ROWS_SAMPLED` rows are enough to show."""
    try:
        return bool(layout_of(Evidence(sheet, names)))
    except (ModelError, Doubt):
        return True


def _scalars(table: Evidence) -> Scalars | None:
    """The layout of a table whose rows are named after scalars."""
    if table.width < 2 or (table.owner and key_count(table.owner)):
        return None

    def scalar(word: str) -> Parameter | None:
        parameter = table.names.heading(word)
        return None if parameter is None or key_count(parameter) else parameter

    has_parameters = any(at >= key_count(each) for at, each in table.named.items() if at)
    for at in range(1 if has_parameters else min(table.width, _MOST_BEFORE_NAMES + 1)):
        listed = list(map(scalar, table.sample(at)))
        others = [*range(at + 1, table.width), *range(at)]
        called = [each for each in others if fold_word(table.words[each]) == "value"]
        if has_parameters and not (listed and all(listed)):
            return None
        if not (at or called or has_parameters) and table.sheet.written and (first := scalar(table.words[0])):
            takes_text = first.kind is Kind.KEY and (any(listed) or not listed)
            if takes_text or is_number(table.sheet.header[1]):
                return Scalars(0, 1, False)
        if any(listed):
            worded = [each for each in others if table.words[each] not in PROSE] or others
            has_texts = any(each and each.kind is Kind.KEY for each in listed)
            numeric = [] if has_texts else list(filter(table.is_numeric, worded))
            return Scalars(at, (called or numeric or worded)[0], True)
    return None


class _Decision:
    def __init__(self, table: Evidence) -> None:
        self.table, self.names = table, table.names
        # The key columns for each list of sets, so that parameters over the same sets share them.
        self._keys: dict[tuple[str, ...], list[int]] = {}
        self._values: set[int] = set()

    def roles(self, taken: Collection[Input], stated: Sequence[Stated]) -> list[Roles]:
        table, owner = self.table, self.table.owner
        self._values = {each.value for each in stated if each.value is not None}
        explicit_first = sorted(stated, key=lambda each: each.keys is None)
        found = [self._as_stated(each) for each in explicit_first]
        if owner is None and not stated and list(table.named) == [0] and table.is_label(0):
            # The corner of a matrix may name it.
            owner = table.named[0] if is_measure(table.named[0]) and key_count(table.named[0]) > 1 else None
        if owner and owner not in taken:
            if isinstance(owner, Set):
                found.append(self._of_set(owner))
            elif not stated or self._has_values_left(found):
                found += self._of_parameter(owner, may_be_matrix=not stated)
        used = {at for roles in found for at in (*roles.side, *roles.values)}
        given = [roles.declaration for roles in found if roles.across]
        named = {
            at: each for at, each in table.named.items() if at not in used and each not in (*taken, *given)
        }
        self._values |= {at for roles in found for at in roles.values}
        found += self._of_named(named)
        # A matrix is found by its header, but a mapping may name its columns by their letters.
        if found and not any(each.has_header for each in stated) and (stated or not found[0].across):
            self._require_header(found[0])
        return found

    def _has_values_left(self, found: Sequence[Roles]) -> bool:
        used = {at for roles in found for at in (*roles.side, *roles.values)}
        left = [at for at in range(self.table.width) if at not in used]
        is_named = any(self.table.named.get(at) is self.table.owner for at in left)
        return is_named or (
            len(left) == 1 and left[0] not in self.table.named and self.table.is_numeric(left[0])
        )

    def _as_stated(self, stated: Stated) -> Roles:
        table, declaration, keys = self.table, stated.declaration, stated.keys
        side = [at for at in keys or () if at is not None]
        if stated.across is not None or (keys and None in keys):
            across = stated.across
            if across is None:
                others = (at for at in range(max(side, default=-1) + 1, table.width) if table.words[at])
                across = {at: table.sheet.header[at] for at in others if not table.is_label(at)}
            if not across:
                raise table.too_narrow(declaration, len(side))
            self._values |= set(across)
            before = [at for at in self._free() if at < min(across)] or self._free()
            roles = matrix_roles(table, declaration, side or before, across, keys)
            self._share(roles)
            return roles
        if keys is not None:
            self._keys[tuple(self.names.key_names(declaration))] = side
        if isinstance(declaration, Set):
            return self._of_set(declaration) if keys is None else Roles(declaration, side)
        if stated.value is not None:
            return Roles(declaration, self._key_columns(declaration), [stated.value])
        found = self._of_parameter(declaration, may_be_matrix=keys is None)
        if not found:
            message = f"no column is left for the values of `{declaration.name}`"
            raise error(message, place=table.sheet.where, hint='name it in the mapping, with `value = "…"`')
        return found[0]

    def _of_set(self, members: Set) -> Roles:
        return crossed_members(self.table, members) or Roles(members, self._key_columns(members))

    def _of_parameter(self, parameter: Parameter, *, may_be_matrix: bool = True) -> list[Roles]:
        table, count = self.table, key_count(parameter)
        own = self._own_columns(parameter)
        if len(own) > 1 and count and table.sheet.levels:
            return self._of_named(dict.fromkeys(own, parameter))
        called = [at for at, word in enumerate(table.words) if fold_word(word) == "value"]
        if called[:1] == [0] and count and not table.is_numeric(0):
            del called[0]
        if not (own or called) and may_be_matrix and count and (matrix := self._as_matrix(parameter)):
            self._share(matrix)
            return [matrix]
        values = own or called[:1] or self._value_column(parameter)
        self._values.update(values)
        return [Roles(parameter, self._key_columns(parameter), [at]) for at in values]

    def _own_columns(self, parameter: Parameter) -> list[int]:
        """Those named after the parameter, but for a corner, a key, and a member in a square matrix."""
        table, sets = self.table, self.names.key_names(parameter)
        own, count = [at for at, each in table.named.items() if each is parameter], len(sets)
        if not count or table.sheet.levels:
            return own
        others = [at for at in range(table.width) if at not in own]
        claimed = table.claimed_keys(sets, others) if own and own[0] < count else {}
        if len(claimed) == count:
            return own
        if (
            own
            and own[0] < count
            and any(table.naming(own[0], name) for key, name in enumerate(sets) if key not in claimed)
        ):
            return own[1:]
        if own[:1] == [0]:
            return own if self._is_first_values(parameter) else own[1:]
        is_wide = count > 1 and table.width > count + 1
        return [at for at in own if not (is_wide and table.words[at] in table.sample(0))]

    def _is_first_values(self, parameter: Parameter) -> bool:
        """Whether a table's first column is the parameter that both are named after, and not its keys."""
        table, count = self.table, key_count(parameter)
        if parameter.kind is Kind.KEY or not table.is_numeric(0) or table.width <= count:
            return False
        if not table.is_numeric(count) or table.sounds_like_key(count) or table.sounds_like_key(1):
            return True
        if table.width == count + 1 and table.words[count] not in QUANTITIES:
            raise self._which_values(parameter, [0, count], ())
        return table.is_label(1)

    def _as_matrix(self, parameter: Parameter) -> Roles | None:
        table, sets = self.table, self.names.key_names(parameter)
        beside = {
            at: self.names.key_names(each)
            for at, each in table.named.items()
            if at and not table.fits([table.words[at]], sets[-1])
        }
        if sets in beside.values():
            return None
        columns = [at for at in range(table.width) if beside.get(at) != sets[:-1] or len(sets) == 1]
        return matrix_of(table, parameter, columns)

    def _value_column(self, parameter: Parameter) -> list[int]:
        """The column of a parameter that no header names, or none if all are other parameters'."""
        table, sets = self.table, self.names.key_names(parameter)
        if table.width <= len(sets):
            raise table.too_narrow(parameter, table.width - 1)
        everything = [at for at in range(table.width) if at not in self._values]
        keys = self._keys.get(tuple(sets))
        if keys is None:
            is_exact = table.width == len(sets) + 1
            suits = parameter.kind is Kind.KEY or table.is_numeric(len(sets)) if is_exact else False
            if suits and not table.sounds_like_key(len(sets)):
                return [len(sets)]
            keys = table.key_columns(parameter, sets, everything if is_exact else self._free(), numbers=False)
        rest = [at for at in everything if at not in keys]
        if len(rest) == 1:
            return rest
        rest = [at for at in rest if at not in table.named and not table.is_row_number(at)]
        takes_numbers = parameter.kind is Kind.NUMBER
        # Each test narrows the choice, unless it leaves nothing.
        tests: list[Callable[[int], object]] = [
            lambda at: table.words[at],
            lambda at: table.is_numeric(at) or not takes_numbers,
            lambda at: not table.sounds_like_key(at),
            lambda at: table.words[at] not in PROSE or (table.words[at] in QUANTITIES and takes_numbers),
            lambda at: fold_word(parameter.name) in map(fold_word, re.split(r"[\W_]+", table.words[at])),
        ]
        for test in tests:
            rest = list(filter(test, rest)) or rest
        if len(rest) > 1 and table.sheet.size:
            raise self._which_values(parameter, rest, keys)
        return rest[-1:]

    def _which_values(self, parameter: Parameter, options: Sequence[int], keys: Sequence[int]) -> Doubt:
        table, count, shown = self.table, key_count(parameter), options[:_MOST_CHOICES]
        choices = [as_rows(table, at) for at in shown]
        if count > 1 and options[0] >= count - 1:
            across = sorted({*options, *filter(table.is_numeric, keys[-1:])})
            choices.append(as_matrix(table, across))
        listing = " or ".join(f"`{table.reference(at)}`" for at in shown) + " …" * (len(options) > len(shown))
        message = f"the values of `{parameter.name}` may be in the column {listing}"
        return Doubt(message, table.place(options[0]), parameter.name, choices)

    def _of_named(self, named: dict[int, Parameter]) -> list[Roles]:
        """The columns named after parameters, less those that hold another's keys."""
        table, found = self.table, []
        keys: set[int] = set()
        for at, parameter in sorted(named.items(), key=lambda item: (-key_count(item[1]), not item[0])):
            group = [each for each in named if named[each] is parameter]
            if at in keys or (at != group[0] and table.sheet.levels and key_count(parameter)):
                continue
            if not at and key_count(parameter) and not self._leads_values(parameter):
                continue
            self._values.update(group)
            if len(group) > 1 and table.sheet.levels and key_count(parameter):
                side = [each for each in self._free() if each < min(named)]
                roles = matrix_roles(
                    table, parameter, side, {each: table.sheet.header[each] for each in group}
                )
            else:
                roles = Roles(parameter, self._key_columns(parameter), [at])
            keys.update(roles.side)
            found.append(roles)
        return sorted(found, key=lambda roles: roles.values[0])

    def _leads_values(self, parameter: Parameter) -> bool:
        """Whether the first column, where keys usually are, holds the parameter that it is named after."""
        table, sets = self.table, self.names.key_names(parameter)
        others = [at for at in range(1, table.width) if at not in table.named]
        if len(others) < len(sets):
            return False
        if len(table.claimed_keys(sets, others)) == len(sets) or any(map(table.sounds_like_key, others)):
            return True
        return is_measure(parameter) and table.is_numeric(0) and any(map(table.is_label, others))

    def _free(self) -> list[int]:
        """The columns that may hold keys."""
        table = self.table

        def is_free(at: int) -> bool:
            if at not in table.named or not is_measure(table.named[at]):
                return True
            return self.names.is_set_noun(table.words[at]) or (not at and not table.is_numeric(at))

        return [at for at in range(table.width) if at not in self._values and is_free(at)]

    def _key_columns(self, declaration: Input) -> list[int]:
        table, sets = self.table, tuple(self.names.key_names(declaration))
        if sets not in self._keys:
            free = self._free()
            self._keys[sets] = keys = table.key_columns(declaration, sets, free)
            if len(sets) == 1 and len(free) > 1:
                self._keys[sets] = [self._unrepeated(declaration, keys[0], free)]
        return self._keys[sets]

    def _unrepeated(self, declaration: Input, key: int, free: Sequence[int]) -> int:
        """The key column; or, if only its place spoke for it and it repeats itself, a better one."""
        table, (name,) = self.table, self.names.key_names(declaration)
        if table.naming(key, name) or table.words[key] in IDENTIFIERS or table.holds(key, name):
            return key
        others = [at for at in free if at != key and at not in table.named and table.words[at] not in PROSE]
        others = [at for at in others if table.words[at] in IDENTIFIERS or table.is_label(at)]
        others = [at for at in others if all(table.sample(at)[:1]) and not table.repeats([at])]
        if not others or not table.repeats([key]):
            return key
        if len(others) == 1 and table.words[others[0]] in IDENTIFIERS:
            return others[0]
        options = [[at] for at in others[:_MOST_CHOICES]]
        raise table.which_keys(declaration, options, f"the column `{table.reference(key)}` repeats itself")

    def _share(self, matrix: Roles) -> None:
        """Columns beside a matrix have the keys at its side."""
        sets = zip(self.names.key_names(matrix.declaration), matrix.keys, strict=True)
        self._keys.setdefault(tuple(name for name, key in sets if isinstance(key, int)), matrix.side)

    def _require_header(self, roles: Roles) -> None:
        """A first row of data, taken for the header, would be lost."""
        table, sheet = self.table, self.table.sheet
        # pandas heads an unnamed series with 0, and leaves the header of its index empty.
        if not sheet.written or sheet.header[0] is None or table.named or sheet.levels:
            return
        for at in roles.values or roles.side:
            cell, below = sheet.header[at], text_of(sheet.columns[at].cell(0)) if sheet.size else ""
            shapes = {re.sub(r"\d+", "0", word) for word in (text_of(cell), below)}
            if roles.across and is_calendar(text_of(cell)):
                continue
            if is_number(cell) or (len(shapes) == 1 and "0" in shapes.pop()):
                raise Doubt(
                    f"the table has no header: {describe(cell)}, in its first row, looks like data",
                    table.place(at),
                    roles.declaration.name,
                    [
                        ("or add a row that names the columns", {"header": 0}),
                        ("it is a header", {"header": 1}),
                    ],
                )
