"""Seeded damage to a small text file."""

_INSERTS = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b"\x81",
    b"-",
    b"/",
    b" ",
    b"nan",
    b"1e999",
    b"9" * 30,
]


def damaged(rng, text):
    raw = text.encode()
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(raw) + 1), rng.randrange(len(raw) + 1)
        insert = rng.choice([*_INSERTS, raw[other : other + 25]])
        raw = raw[:at] + insert + raw[at + rng.choice([0, 0, 1, 1, 4, 30, len(raw)]) :]
    return raw
