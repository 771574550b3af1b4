"""Solutions that come from elsewhere."""

import pytest

import optc

MODEL = 'set S = {"a", "b"} var x[S] >= 0 var z minimize goal: z + sum(x[s] for s in S)'


def verify(variables, sparse=False, **fields):
    return optc.loads(MODEL).verify({"variables": variables, **fields}, sparse=sparse)


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"x": [["a", 1]], "z": 0}, 'no value for `x["b"]`'),
        ({"z": 0}, 'no value for `x["a"]` and 1 more'),
        ({"x": [["a", 1], ["b", 1], ["a", 2]], "z": 0}, '`x["a"]` twice'),
        ({"x": [["a", 1], ["b", 1], ["c", 2]], "z": 0}, '`x["c"]`, which is outside the domain'),
        ({"x": [["a", 1, 1]], "z": 0}, "wrong number of keys"),
        ({"x": 3, "z": 0}, "wrong number of keys"),
        ({"x": [["a", 1], ["b", 1]], "z": 0, "zz": 1}, "`zz`, which is not a variable"),
        ({"x": [["a", "many"], ["b", 1]], "z": 0}, "not a number"),
    ],
)
def test_rows_must_match_the_variables_one_for_one(variables, words):
    with pytest.raises(optc.ModelError) as caught:
        verify(variables)
    assert words in str(caught.value)


def test_values_are_matched_by_key():
    verdict = verify({"z": 0, "x": [["b", -1], ["a", 1]]})
    assert [found.keys for found in verdict.violations] == [("b",)]


def test_a_sparse_solution_leaves_out_zeros():
    assert verify({"x": [["b", 2]]}, sparse=True).objectives == {"goal": 2}


def test_a_misstated_objective_is_pointed_out():
    (warning,) = verify({"x": {"a": 1, "b": 2}, "z": 0}, objective=2).warnings
    assert warning.message == "the result says `goal` is 2, but it is 3"
    assert not verify({"x": {"a": 1, "b": 2}, "z": 0}, objective=3).warnings


def test_a_result_with_no_solution_is_refused():
    with pytest.raises(optc.ModelError, match="no solution to verify"):
        verify({}, status="infeasible")
