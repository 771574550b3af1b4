"""Numbers, counts and columns as a person reads them."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """`1 row`, or `1,200 rows`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number(value: object, missing: str = "undefined", thousands: str = "") -> str:
    """Eight digits, or all of the whole part: a solver's last ones are noise. None and NaN are `missing`."""
    if value is None or value != value:
        return missing
    if not isinstance(value, float):
        return str(value).lower() if isinstance(value, bool) else str(value)
    return format(value + 0.0, thousands + (".0f" if 1e7 <= abs(value) < 1e15 else ".8g"))


def aligned(rows: Sequence[Sequence[str]], sides: str) -> list[str]:
    """A line for each row. `sides` has `<` or `>` for each column, to align it on the left or the right."""
    widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=False))
    return [layout.format(*row).rstrip() for row in rows]
