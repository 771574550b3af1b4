"""The signs around a number: per cent, a currency, and an accountant's ways of writing a negative."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

_CODES = "AUD BRL CAD CHF CNY CZK DKK EUR GBP HKD HUF INR JPY KRW MXN NOK NZD PLN RUB SEK SGD TRY USD ZAR"
_CURRENCY = "|".join([r"[A-Z]{0,2}\$", "[€£¥₹₩₽₺₪₫฿₴₦₱]", r"(?:kr|Fr|Rs)\.?", "zł", "Kč", *_CODES.split()])
_SAME_CURRENCY = {"EUR": "€", "GBP": "£", "USD": "$", "US$": "$", "JPY": "¥", "INR": "₹", "PLN": "zł"}
# Where these stand before a number, a comma in it groups digits.
POINT_CURRENCIES = ("$", "£", "¥", "₹")
# Quick to search for, and true of every amount. It is false of most names, such as `item-12`.
MAY_HAVE_SIGNS = rf"[%％(–]|{_CURRENCY}|[-−]$|^[-+−]\s"


class Amount(NamedTuple):
    """`digits` is the number without its signs. `unit` is `%`, a currency, or empty."""

    digits: str
    is_negative: bool
    unit: str


@cache
def _pattern() -> re.Pattern[str]:
    """Compiled at first use, since most data has none."""
    return re.compile(
        rf"""(?P<before> [-+−–(\s]* ) (?P<first> {_CURRENCY} )? (?P<between> [-+−–(\s]* )
             (?P<digits> [.,]?[0-9] (?: [0-9.,'’\s]* [0-9] )? ) (?: [.,][-–]{{1,2}} )?
             (?P<inside> [-−)\s]* ) (?P<last> {_CURRENCY} | [%％] )? (?P<after> [-−)\s]* )""",
        re.VERBOSE,
    )


def read_amount(text: str) -> Amount | None:
    """The parts of `5%`, `-$3`, `(1,200)`, `7-` or `12,- €`; None for a text that is no such thing."""
    if len(text) > 60 or not re.search(MAY_HAVE_SIGNS, text):
        return None
    if not (match := _pattern().fullmatch(text)):
        # The accounting format shows 0 as a dash.
        zero = re.fullmatch(rf"({_CURRENCY})\s*[-–]|[-–]\s*({_CURRENCY})", text)
        return Amount("0", False, _unit(zero[1] or zero[2])) if zero else None
    signs = f"{match['before']}{match['between']}0{match['inside']}{match['after']}"
    signs = re.sub("[−–]", "-", "".join(signs.split()))
    if signs not in ("0", "+0", "-0", "0-", "(0)") or (match["first"] and match["last"]):
        return None
    return Amount(match["digits"], signs not in ("0", "+0"), _unit(match["first"] or match["last"] or ""))


def _unit(sign: str) -> str:
    return "%" if sign == "％" else _SAME_CURRENCY.get(sign, sign)
