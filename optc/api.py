"""The Python interface: load a model with its data, then solve, compile or explain it."""

from __future__ import annotations

import io
import os
import time
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from optc import inputs, outputs
from optc.dsl.diagnostics import Diagnostic
from optc.inputs import Inputs, Sources, listed

if TYPE_CHECKING:
    from optc.analysis.explain.explanation import Explanation
    from optc.analysis.measures.measuring import Measures
    from optc.compiler.data.tables import Data
    from optc.compiler.ground.formulation import Formulation
    from optc.driver.options import Options
    from optc.driver.result.result import Result
    from optc.driver.verify.verdict import Verdict
    from optc.dsl.ast.model import Model
    from optc.solvers.base import Memory, OnProgress, OptionValue

Piecewise = Literal["auto", "sos2", "incremental", "logarithmic"]
Logic = Literal["auto", "indicator", "big-m", "hull"]
FilePath = str | os.PathLike[str]


def load(
    model: FilePath, data: Sources = None, *, decimal: str | None = None, encoding: str | None = None
) -> Problem:
    """A `.opt` file or a library model, with data: a path, a dictionary, or a list of them."""
    return _announced(Problem(inputs.load_model(model), Inputs(listed(data), (), decimal, encoding)))


def loads(
    text: str, data: Sources = None, *, decimal: str | None = None, encoding: str | None = None
) -> Problem:
    """Like `load`, from the text of a model."""
    from optc.dsl import loading

    return _announced(Problem(loading.loads(text), Inputs(listed(data), (), decimal, encoding)))


def check(
    model: FilePath, data: Sources = None, *, decimal: str | None = None, encoding: str | None = None
) -> list[Diagnostic]:
    """Every error and warning, without solving. With no data, whatever can be known without it."""
    return inputs.diagnose(model, Inputs(listed(data), (), decimal, encoding))


def _announced(problem: Problem, known: Sequence[Diagnostic] = ()) -> Problem:
    for warning in problem.warnings:
        if warning not in known:
            warnings.warn(str(warning).removeprefix("warning: "), stacklevel=3)
    return problem


@dataclass(eq=False)
class _Lineage:
    """What a problem shares with those made from it by `with_data`: the last compilation and solve."""

    compiled: tuple[Formulation, Data] | None = None
    memory: Memory | None = None


class Problem:
    """A model with its data. It is compiled once, when first needed, however often it is solved."""

    def __init__(
        self, model: Model, given: Inputs, base: Data | None = None, lineage: _Lineage | None = None
    ) -> None:
        began = time.perf_counter()
        self.model, self._given, self._lineage = model, given, lineage or _Lineage()
        self.data: Data = given.read(model, base)
        self._seconds = time.perf_counter() - began

    def __repr__(self) -> str:
        return f"<Problem: {self.model.source.name}>"

    def _repr_latex_(self) -> str:
        from optc.editor.latex.document import display

        return display(self.model)

    @property
    def warnings(self) -> list[Diagnostic]:
        found = [*self.model.warnings, *self.data.warnings]
        if self._given.sample:
            message = f"the answer is for a sample of {self._given.sample[0]:,} draws, not for every scenario"
            hint = "`optc measures` with the same sample says how far it can be trusted"
            found.append(Diagnostic(message, hint=hint, severity="warning"))
        return found

    @cached_property
    def formulation(self) -> Formulation:
        from optc.compiler.incremental import Revision
        from optc.compiler.pipeline import formulate_instance
        from optc.driver.formulating import formulate

        began = time.perf_counter()
        if self._given.sample:
            from optc.analysis.measures.scenarios import instance_of, sampled

            formulation = formulate_instance(sampled(instance_of(self.model, self.data), *self._given.sample))
        else:
            earlier = self._lineage.compiled
            formulation = formulate(self.model, self.data, earlier and Revision(*earlier))
            self._lineage.compiled = formulation, self.data
        self._seconds += time.perf_counter() - began
        return formulation

    def with_data(self, data: Sources) -> Problem:
        """The same model, with `data` laid over this problem's. Its solve starts where the last one ended."""
        given = replace(self._given, sources=listed(data), settings=())
        return _announced(Problem(self.model, given, self.data, self._lineage), known=self.warnings)

    def sampled(self, size: int, seed: int = 0) -> Problem:
        """The same problem over `size` scenarios, drawn by their probabilities."""
        from optc.analysis.measures.sampling import Sampling

        drawn = Sampling(size, seed)
        return Problem(
            self.model,
            replace(self._given, sources=(), settings=(), sample=(drawn.size, drawn.seed)),
            self.data,
        )

    def solve(
        self,
        *,
        solver: str | None = None,
        method: str | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
        threads: int | None = None,
        solver_options: Mapping[str, OptionValue] | None = None,
        start: Result | Mapping[str, Any] | FilePath | None = None,
        piecewise: Piecewise = "auto",
        logic: Logic = "auto",
        master: str | Iterable[str] = (),
        blocks: str | None = None,
        workers: int | None = None,
        cluster: str | None = None,
        progress: OnProgress | None = None,
    ) -> Result:
        """The keywords are the flags of `optc solve`. An infeasible model is a result, not an error."""
        from optc.driver.options import Options

        options = Options(
            solver=solver,
            method=method,
            time_limit=time_limit,
            gap=gap,
            threads=threads,
            solver_options=solver_options or {},
            start=start,
            encodings=outputs.encodings(piecewise, logic),
            master=(master,) if isinstance(master, str) else tuple(master),
            blocks=blocks,
            workers=workers,
            cluster=cluster,
        )
        return self.solve_with(options, progress)

    def solve_with(self, options: Options, progress: OnProgress | None = None) -> Result:
        from optc.driver.solving import solve
        from optc.models.support.library import with_methods
        from optc.solvers.base import Memory

        memory = self._lineage.memory = self._lineage.memory or Memory()
        result = solve(self.formulation, with_methods(self.model, options), progress, memory=memory)
        compiling = result.seconds.get("compile", 0.0) + self._seconds
        return replace(result, seconds={**result.seconds, "compile": compiling})

    def measures(
        self,
        *,
        reference: int | str | None = None,
        pairs: bool = True,
        solver: str | None = None,
        method: str | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
        workers: int | None = None,
    ) -> Measures:
        """What the uncertainty costs; of a `sampled` problem, also how stable the sample is."""
        from optc.analysis.measures.measuring import measure
        from optc.analysis.measures.sampling import Sampling
        from optc.driver.options import Options
        from optc.models.support.library import with_methods

        options = Options(solver=solver, method=method, time_limit=time_limit, gap=gap, workers=workers)
        sampling = Sampling(*self._given.sample) if self._given.sample else None
        return measure(
            self.model,
            self.data,
            with_methods(self.model, options),
            reference=reference,
            pairs=pairs,
            sampling=sampling,
        )

    def verify(self, solution: Result | Mapping[str, Any] | FilePath, *, sparse: bool = False) -> Verdict:
        """Checks a result, a result file, or `{"variables": …}` against the model's source.

        What a `sparse` solution leaves out is 0.
        """
        from optc.driver.verify.solutions import verify_solution

        return verify_solution(self.formulation, solution, sparse=sparse)

    def explain(
        self, *, solver: str | None = None, piecewise: Piecewise = "auto", logic: Logic = "auto"
    ) -> Explanation:
        """What each statement became. Print it, or take `to_json()`."""
        from optc.driver.options import Options

        return self.explain_with(Options(solver=solver, encodings=outputs.encodings(piecewise, logic)))

    def explain_with(self, options: Options) -> Explanation:
        from optc.analysis.explain.explanation import explain
        from optc.models.support.library import with_methods

        return explain(self.formulation, with_methods(self.model, options))

    def compile(
        self,
        to: str | None = None,
        path: FilePath | None = None,
        *,
        piecewise: Piecewise = "auto",
        logic: Logic = "auto",
    ) -> str | None:
        """Writes the model to `path`, whose suffix may stand for `to`; with no path, returns the text."""
        destination = io.BytesIO() if path is None else Path(path)
        name = outputs.format_name(to, None if path is None else Path(path))
        outputs.write(self, name, destination, outputs.encodings(piecewise, logic))
        return destination.getvalue().decode() if isinstance(destination, io.BytesIO) else None

    def to_pyomo(self, *, piecewise: Piecewise = "auto", logic: Logic = "auto") -> Any:
        """A `ConcreteModel`, under the model's own names and keys."""
        return outputs.build(self, "pyomo", outputs.encodings(piecewise, logic))

    def to_scip(self, *, piecewise: Piecewise = "auto", logic: Logic = "auto") -> Any:
        """A `pyscipopt.Model`."""
        return outputs.build(self, "scip", outputs.encodings(piecewise, logic))

    def to_mosek(self, *, piecewise: Piecewise = "auto", logic: Logic = "auto") -> Any:
        """A `mosek.Task`."""
        return outputs.build(self, "mosek", outputs.encodings(piecewise, logic))
