"""Numbers and counts as a person reads them."""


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
