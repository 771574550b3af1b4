"""The same model and data, under other scenarios: some of them, a sample, or their mean."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask, joined
from optc.compiler.arrays.keys import product
from optc.compiler.data.tables import Data
from optc.compiler.ground.scenario_tree import stages_of
from optc.compiler.instance.building import instantiate
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.state import Instance, Stored
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Model, Parameter, Variable
from optc.dsl.diagnostics import error


class ScenarioSet(NamedTuple):
    """Some scenarios, by their distinct rows, with their probabilities."""

    rows: Ints
    probabilities: Floats


def instance_of(model: Model, data: Data) -> Instance:
    """The sets and parameters of a model with scenarios. No statement is compiled yet."""
    instance, faults = instantiate(model, data)
    faults.raise_any()
    probabilities_of(instance)
    return instance


def probabilities_of(instance: Instance) -> Floats:
    """One for each scenario. A model without scenarios is an error."""
    if instance.probabilities is None:
        hint = "declare them as in `scenarios w in Weather`, and mark what is `random`"
        raise error(f"`{instance.model.source.name}` has no scenarios", hint=hint)
    return instance.probabilities


def with_scenarios(instance: Instance, chosen: ScenarioSet) -> Instance:
    """The instance with only the chosen scenarios."""
    rows, probabilities = chosen
    assert instance.scenarios
    table = instance.scenarios.take(rows)
    domains = {
        declaration: product([table, *domain.factors[1:]]) if declaration.scenario else domain
        for declaration, domain in instance.domains.items()
    }
    # Where empty cells were in the data matters only to errors, which the whole model would have raised.
    parameters = {found: Stored(stored.values, stored.rows) for found, stored in instance.parameters.items()}
    for random in _randoms(instance):
        parameters[random] = _stored(*_outcomes(instance, random, rows))
    return replace(
        instance,
        warnings=[],
        failed=set(),
        domains=domains,
        parameters=parameters,
        scenarios=table,
        probabilities=probabilities / probabilities.sum(),
    )


def at_means(instance: Instance) -> Instance:
    """One scenario, in which every random value is at its mean."""
    weights = probabilities_of(instance)
    mean = with_scenarios(instance, ScenarioSet(np.zeros(1, np.int64), np.ones(1)))
    for random in _randoms(instance):
        values, known = _outcomes(instance, random, np.arange(len(weights)))
        same = (values == values[0]).all(axis=0)
        means = np.where(same, values[0], weights @ values)
        mean.parameters[random] = _stored(means, np.asarray(known.all(axis=0)))
    return mean


def draw_sample(probabilities: Floats, size: int, generator: np.random.Generator) -> ScenarioSet:
    """`size` independent draws: the scenarios that came up, and the share of the draws that each took."""
    counts = generator.multinomial(size, probabilities)
    rows = np.flatnonzero(counts)
    return ScenarioSet(rows, counts[rows] / size)


def sample_instance(instance: Instance, size: int, seed: int) -> Instance:
    """The sample average approximation: the scenarios of `size` draws, weighted by their counts."""
    return with_scenarios(
        instance, draw_sample(probabilities_of(instance), size, np.random.default_rng(seed))
    )


def plan_stages(instance: Instance) -> Ints:
    """The stage of each entry of a plan: every variable's entries within one scenario, end to end."""
    return joined([stages_of(Evaluator(instance), each) for each in instance.model.all(Variable)], np.int64)


def last_stage(instance: Instance) -> int:
    """The latest stage of any variable or random, and at least 2."""
    revealed = [stages_of(Evaluator(instance), random) for random in _randoms(instance)]
    return int(np.concatenate([plan_stages(instance), *revealed]).max(initial=2))


def _randoms(instance: Instance) -> list[Parameter]:
    return [parameter for parameter in instance.model.all(Parameter) if parameter.scenario]


def _outcomes(instance: Instance, random: Parameter, scenarios: Ints) -> tuple[NDArray[Any], Mask]:
    """A row of values for each of the scenarios, with defaults filled in; and which of them exist."""
    stored, entries = (
        instance.parameters[random],
        instance.domain(random).size // len(probabilities_of(instance)),
    )
    rows = scenarios[:, None] * entries + np.arange(entries)
    if stored.given is None:
        return stored.values[rows], np.ones(rows.shape, bool)
    places = stored.given.find([rows.ravel()], rows.size).reshape(rows.shape)
    known = places >= 0
    values = np.zeros(rows.shape, stored.values.dtype)
    values[known] = stored.values[places[known]]
    if random.default and not isinstance(random.default, e.ValueTable | e.ValueList) and not known.all():
        frame = instance.frame(random, rows[~known])
        values[~known] = Evaluator(instance).as_kind(random.kind, random.default, frame)
        known[:] = True
    return values, known


def _stored(values: NDArray[Any], known: Mask) -> Stored:
    if known.all():
        return Stored(values.ravel())
    rows = np.flatnonzero(known)
    return Stored(values.ravel()[rows], rows)
