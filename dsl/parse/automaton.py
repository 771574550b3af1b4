"""The LALR tables of `grammar.lark`.

Lark takes about a second to build them, so they are kept in `grammar.json`, which is plain data.
"""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path
from typing import TypedDict

GRAMMAR = Path(__file__).parents[1] / "grammar.lark"
STORED = GRAMMAR.with_suffix(".json")
END = "$END"


class Tables(TypedDict):
    """A state maps each symbol to the next state, or to `~n` to reduce by rule `n`.

    A terminal is named by its text, and a rule by its name in angle brackets. A rule is its symbol,
    its length, the kind of node that it makes, and whether a single child stands in for that node.
    """

    states: list[dict[str, int]]
    rules: list[tuple[str, int, str, bool]]


@cache
def tables() -> Tables:
    stored: Tables = json.loads(STORED.read_bytes())
    return stored


def built() -> str:
    """The text of `grammar.json`. States are numbered as they are reached, so it is always the same."""
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    lark = Lark(GRAMMAR.read_text("utf-8"), parser="lalr", start="statement", maybe_placeholders=False)
    table = lark.parser.parser._parse_table
    names = {terminal.name: terminal.pattern.value for terminal in lark.terminals}
    names |= {rule.origin.name: f"<{rule.origin.name}>" for rule in lark.rules}
    numbers = {table.start_states["statement"]: 0}
    reached, states = list(numbers), []
    for state in reached:
        actions = {names.get(symbol, symbol): action for symbol, action in table.states[state].items()}
        row = {}
        for symbol, (action, target) in sorted(actions.items()):
            if action is Shift and target not in numbers:
                numbers[target] = len(reached)
                reached.append(target)
            row[symbol] = numbers[target] if action is Shift else ~lark.rules.index(target)
        states.append(row)
    rules = [
        (
            names[rule.origin.name],
            len(rule.expansion),
            rule.alias or rule.origin.name,
            rule.options.expand1 and not rule.alias,
        )
        for rule in lark.rules
    ]
    return json.dumps({"states": states, "rules": rules}, separators=(",", ":")) + "\n"


if __name__ == "__main__":
    STORED.write_text(built(), "utf-8")
