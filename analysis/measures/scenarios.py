"""The same model and data, under other scenarios: some of them, a sample, or their mean."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask
from optc.compiler.arrays.keys import product
from optc.compiler.data.tables import Data
from optc.compiler.instance.building import instantiate
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.state import Instance, Stored
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Declaration, Model, Parameter
from optc.dsl.diagnostics import error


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


def with_scenarios(instance: Instance, rows: Ints, probabilities: Floats) -> Instance:
    """Only the scenarios at these distinct `rows`."""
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
    mean = with_scenarios(instance, np.zeros(1, np.int64), np.ones(1))
    for random in _randoms(instance):
        values, known = _outcomes(instance, random, np.arange(len(weights)))
        same = (values == values[0]).all(axis=0)
        means = np.where(same, values[0], weights @ values)
        mean.parameters[random] = _stored(means, np.asarray(known.all(axis=0)))
    return mean


def draw_sample(probabilities: Floats, size: int, generator: np.random.Generator) -> tuple[Ints, Floats]:
    """`size` independent draws: the scenarios that came up, and the share of the draws that each took."""
    counts = generator.multinomial(size, probabilities)
    rows = np.flatnonzero(counts)
    return rows, counts[rows] / size


def sampled(instance: Instance, size: int, seed: int) -> Instance:
    """The sample average approximation: the scenarios of `size` draws, weighted by their counts."""
    return with_scenarios(
        instance, *draw_sample(probabilities_of(instance), size, np.random.default_rng(seed))
    )


def stages_of(instance: Instance, declaration: Declaration) -> Floats:
    """The stage of each entry of a variable or a random, within one scenario."""
    entries = np.arange(_entries(instance, declaration))
    stage = getattr(declaration, "stage", None)
    if stage is None or not declaration.scenario:
        return np.full(len(entries), 2.0 if declaration.scenario else 1.0)
    return Evaluator(instance).number(stage, instance.frame(declaration, entries))


def last_stage(instance: Instance) -> int:
    """The latest stage of any variable or random, and at least 2."""
    staged = [found for found in instance.model.declarations if found.scenario and hasattr(found, "stage")]
    return int(max([2, *(stages_of(instance, found).max(initial=1) for found in staged)]))


def _entries(instance: Instance, declaration: Declaration) -> int:
    size = instance.domain(declaration).size
    return size // len(probabilities_of(instance)) if declaration.scenario else size


def _randoms(instance: Instance) -> list[Parameter]:
    return [parameter for parameter in instance.model.all(Parameter) if parameter.scenario]


def _outcomes(instance: Instance, random: Parameter, scenarios: Ints) -> tuple[NDArray[Any], Mask]:
    """A row of values for each of the scenarios, with defaults filled in; and which of them exist."""
    stored, entries = instance.parameters[random], _entries(instance, random)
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
