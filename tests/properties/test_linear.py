"""The compiler and the verifier against a naive interpreter, on random linear models."""

import random
from collections import Counter

import pytest

import optc
from optc.compiler.ir.program import LinearRows
from optc.compiler.rewrites.lowering import lower
from optc.solvers.catalogue import HIGHS
from tests.properties.linear_models import LinearModel, Refused, added
from tests.properties.seeds import seeded

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def keys_of(program, family):
    columns = [program.labels.keys(column) for column in family.keys.columns()]
    return list(zip(*columns, strict=True)) if columns else [()] * family.size


def forms_of(affine, columns):
    forms = [{} for _ in range(affine.size)]
    for row, column, coefficient in zip(affine.rows, affine.columns, affine.coefficients, strict=True):
        forms[row][columns[column]] = float(coefficient)
    return forms


def frozen(form):
    """Numbers are short binary fractions, so none is rounded. Rows with no terms differ only in truth."""
    terms = {term: coefficient for term, coefficient in form.items() if coefficient}
    if not terms.keys() - {None}:
        return "false" if terms.get(None, 0) > 0 else "true"
    return frozenset(terms.items())


def value_of(form, point):
    return sum(coefficient * point.get(term, 1) for term, coefficient in added((1, form)).items())


def interpreted(model):
    """The rows of every constraint, or None once the compiler is seen to refuse what the interpreter does."""
    try:
        return {
            (name, keys): entry()
            for name, table in model.constraints.items()
            for keys, entry in table.entries.items()
        }
    except Refused:
        with pytest.raises(optc.ModelError, match="outside the domain"):
            optc.loads(model.text, model.sources).compile("lp")
        return None


@seeded(60)
def test_the_program_has_the_rows_that_the_interpreter_finds(seed):
    model = LinearModel(seed)
    print(model.text, model.sources, sep="\n")
    if (expected := interpreted(model)) is None:
        return
    program = lower(optc.loads(model.text, model.sources).formulation, HIGHS.target)

    columns = [(family.name, keys) for family in program.variables for keys in keys_of(program, family)]
    assert columns == list(model.bounds)
    assert list(zip(program.lower, program.upper, strict=True)) == list(model.bounds.values())

    (goal,) = program.goals
    objective = forms_of(goal.linear, columns)[0] | {None: goal.linear.constant[0]}
    assert not any(added((1, objective), (-1, model.objective.at({}))).values())

    found = Counter()
    for family in program.all(LinearRows):
        rows = zip(keys_of(program, family), forms_of(family.body, columns), family.limit, strict=True)
        for keys, body, limit in rows:
            for sign in {"<=": [1], ">=": [-1], "==": [1, -1]}[family.sense]:
                found[family.origin.name, keys, frozen(added((sign, body), (-sign, float(limit))))] += 1
    wanted = Counter((*entry, frozen(form)) for entry, forms in expected.items() for form in forms)
    impossible = {row[:2] for row in wanted if row[2] == "false"}
    assert {row[:2] for row in found if row[2] == "false"} == impossible

    def telling(rows):
        return {row: n for row, n in rows.items() if row[2] != "true" and row[:2] not in impossible}

    assert telling(found) == telling(wanted)


@seeded(30)
def test_the_verifier_finds_the_rows_that_the_interpreter_breaks(seed):
    model, pick = LinearModel(seed), random.Random(seed)
    print(model.text, model.sources, sep="\n")
    if (expected := interpreted(model)) is None:
        return
    point = {column: pick.choice([0, 0, 1, -1, 0.5, 2, 3]) for column in model.bounds}
    variables = {}
    for (name, keys), value in pick.sample(list(point.items()), len(point)):
        variables[name] = [*variables.get(name, []), [*keys, value]] if keys else value

    verdict = optc.loads(model.text, model.sources).verify({"variables": variables})

    broken = {entry for entry, forms in expected.items() if any(value_of(form, point) > 0 for form in forms)}
    broken |= {column for column, (low, high) in model.bounds.items() if not low <= point[column] <= high}
    assert verdict.violation_count == len(broken)
    assert {(found.origin.name, found.keys) for found in verdict.violations} <= broken
    assert all(found.origin.name in found.diagnostic.message for found in verdict.violations[:5])
    assert verdict.objectives == {"goal": value_of(model.objective.at({}), point)}
    for name, table in model.reports.items():
        rows = [(*keys, value_of(entry(), point)) for keys, entry in table.entries.items()]
        assert list(verdict.reports[name]) == rows
