"""Lists that are computed with `for`."""

import pytest

import optc


def reported(tmp_path, text):
    (tmp_path / "m.opt").write_text(f"set T = 1..2\n{text}\nvar x >= 0\nminimize cost: x\n")
    return list(optc.load(tmp_path / "m.opt").solve()["r"].values)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("param d[T] = [3 * t for t in T]\nreport r[t in T] = d[t]", [3, 6]),
        ("param d[i in T] = [10 * i + t for t in T]\nreport r[t in T] = d[t]", [11, 22]),
        (
            "param d[i in T, T] = [[i + t for t in T], [10 * i + t for t in T]]\n"
            "report r[t in T, u in T] = d[t, u]",
            [2, 3, 21, 22],
        ),
        (
            "scenarios s in T\nrandom d[T] = [10 * s + t for t in T]\nreport r[t in T] = expect(d[t])",
            [16, 17],
        ),
        ("scenarios s in T\nrandom d[T] = [3 * t for t in T]\nreport r[t in T] = worst(d[t])", [3, 6]),
    ],
)
def test_each_entry_sees_its_own_indices_and_scenario(tmp_path, text, expected):
    assert reported(tmp_path, text) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('param d[T] = [i for i in {"a", "b"}]', 'the text "a", not a number'),
        ("param d[T]: text = [t / 2 for t in T]", "0.5, which cannot be a key"),
        ("param d[T] = [t for t in 1..3]", "has 3 values, but `d` needs 2"),
        ("scenarios s in T\nrandom d[T] = [t for t in s..2]", "has 1 values, but `d` needs 2"),
    ],
)
def test_a_faulty_entry_is_refused(tmp_path, text, words):
    with pytest.raises(optc.ModelError, match=words):
        reported(tmp_path, text + "\nreport r[t in T] = d[t]")
