"""A pandas frame reads the same from memory and from a Parquet file, whatever its index."""

import pandas as pd
import pytest

pytest.importorskip("pyarrow")

LOAD = pd.DataFrame({"tonnes": [10, 20]})
BERLIN = pd.date_range("2025-01-31 08:00", periods=2, freq="h", tz="Europe/Berlin")
LONG = pd.DataFrame({"plant": [1, 1], "market": [3, 4], "distance": [10, 20]})
MILES = {(1, 3): 10, (1, 4): 20}


@pytest.mark.parametrize(
    ("name", "frame", "expected"),
    [
        ("load", LOAD.set_axis(pd.Index([1, 3], name="week")), {1: 10, 3: 20}),
        ("load", LOAD.set_axis(pd.RangeIndex(1, 3, name="week")), {1: 10, 2: 20}),
        ("load", pd.DataFrame({"load": [10, 20]}, [3, 1]), {3: 10, 1: 20}),
        ("capacity", LOAD.set_axis(["a", "b"]), {"a": 10, "b": 20}),
        (
            "capacity",
            pd.DataFrame({"capacity": [10, 20], "plant": ["a", "b"]}).set_index("plant"),
            {"a": 10, "b": 20},
        ),
        (
            "capacity",
            LOAD.set_axis(pd.period_range("2025-01", periods=2, freq="M")),
            {"2025-01": 10, "2025-02": 20},
        ),
        (
            "capacity",
            LOAD.set_axis(BERLIN),
            {"2025-01-31T08:00:00+01:00": 10, "2025-01-31T09:00:00+01:00": 20},
        ),
        ("miles", LONG, MILES),
        ("miles", LONG.set_index(["plant", "market"]), MILES),
        ("miles", LONG.set_index(["market", "plant"]), MILES),
        ("miles", LONG.set_index("plant"), MILES),
        (
            "miles",
            LONG.assign(q=pd.period_range("2025Q1", periods=2, freq="Q"))[["plant", "q", "distance"]],
            {(1, "2025Q1"): 10, (1, "2025Q2"): 20},
        ),
    ],
)
def test_the_index_gives_the_first_keys(desk, name, frame, expected):
    frame.to_parquet(f"{name}.parquet")
    assert desk.read({name: frame}) == desk.read(f"{name}.parquet") == {name: expected}


def test_the_row_numbers_of_a_filtered_frame_are_no_keys(desk):
    LONG.set_axis([7, 2]).to_parquet("miles.parquet")
    pd.DataFrame({"id": [5, 6]}, [7, 2]).to_parquet("Plants.parquet")
    assert desk.read("miles.parquet", "Plants.parquet") == {"miles": MILES, "Plants": [5, 6]}


def test_an_unnamed_index_beside_a_matrix_is_asked_about(desk):
    pd.DataFrame({"a": [1, 2], "b": [3, 4], "c": [5, 6], "d": [7, 8]}, [7, 2]).to_parquet("miles.parquet")
    assert "keys or row numbers" in desk.fault("miles.parquet")
