"""The forms in which keys were given, so that a result can hand them back as they came.

One key may come in several forms: 31 January as a date in `Days`, and as a timestamp in `Hours`.
So forms are kept by column, and a column of a result takes those of the shortest that has all its keys.
"""

from __future__ import annotations

from collections.abc import Sequence

# What each code of one column was given as.
Forms = dict[int, object]


def keep_forms(columns: list[Forms], forms: Forms) -> None:
    """Adds a column, unless it only repeats an earlier one, as a chain of overrides does."""

    def repeats(earlier: Forms) -> bool:
        first = next(iter(forms))
        return forms.items() <= earlier.items() and type(forms[first]) is type(earlier[first])

    if forms and not any(map(repeats, columns)):
        columns.append(forms)


def best_forms(columns: Sequence[Forms], codes: Sequence[int]) -> Forms:
    """The shortest column that has the most of these codes, filled up from others of its type."""
    wanted = set(codes)
    useful = [forms for forms in columns if not wanted.isdisjoint(forms)]
    useful.sort(key=lambda forms: (-len(wanted & forms.keys()), len(forms)))
    kinds = [type(next(iter(forms.values()))) for forms in useful]
    alike = [forms for forms, kind in zip(useful, kinds, strict=True) if kind is kinds[0]]
    return {code: form for forms in reversed(alike) for code, form in forms.items()}
