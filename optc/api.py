"""The Python interface: load a model with its data, then solve, compile or explain it."""

from __future__ import annotations

import io
import os
import time
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from optc import inputs, outputs
from optc.compiler.ir.program import Program
from optc.compiler.ir.targets import Encodings
from optc.driver.options import Options
from optc.dsl import loading
from optc.dsl.ast.model import Model
from optc.dsl.diagnostics import Diagnostic
from optc.inputs import Inputs, Sources, as_sources
from optc.models.support.library import with_methods
from optc.outputs import Logic, Piecewise
from optc.run_flags import Flag, data_flags, option_flags
from optc.solvers.base import Memory, OnProgress, OptionValue

if TYPE_CHECKING:
    from optc.analysis.explain.explanation import Explanation
    from optc.analysis.measures.measures import Measures
    from optc.compiler.data.account import DataAccount, TableAccount
    from optc.compiler.data.tables import Data
    from optc.compiler.ground.formulation import Formulation
    from optc.compiler.instance.state import Instance
    from optc.driver.result.data_tables import DataTable
    from optc.driver.result.named import NamedValues
    from optc.driver.result.result import GivenResult, Result
    from optc.driver.result.values import Values
    from optc.driver.verify.verdict import Verdict

FilePath = str | os.PathLike[str]


def load(
    model: FilePath, data: Sources = None, *, decimal: str | None = None, encoding: str | None = None
) -> Problem:
    """A `.opt` file or a library model, with data: a path, a dictionary, or a list of them."""
    return _issue_warnings(Problem(inputs.load_model(model), Inputs(as_sources(data), (), decimal, encoding)))


def loads(
    text: str, data: Sources = None, *, decimal: str | None = None, encoding: str | None = None
) -> Problem:
    """Like `load`, from the text of a model."""
    return _issue_warnings(Problem(loading.loads(text), Inputs(as_sources(data), (), decimal, encoding)))


def check(
    model: FilePath, data: Sources = None, *, decimal: str | None = None, encoding: str | None = None
) -> list[Diagnostic]:
    """Every error and warning, without solving. With no data, whatever can be known without it."""
    return inputs.find_diagnostics(model, Inputs(as_sources(data), (), decimal, encoding))


def show_data(
    model: FilePath, data: Sources, *, decimal: str | None = None, encoding: str | None = None
) -> DataAccount:
    """How each table is read, and whatever is wrong: `optc check --show-data`. Print it."""
    from optc.compiler.data.account import DataAccount

    tables: list[TableAccount] = []
    return DataAccount(
        tables, inputs.find_diagnostics(model, Inputs(as_sources(data), (), decimal, encoding), tables)
    )


def _issue_warnings(problem: Problem, known: Sequence[Diagnostic] = ()) -> Problem:
    _warn((warning for warning in problem.warnings if warning not in known), depth=2)
    return problem


def _warn(found: Iterable[Diagnostic], depth: int = 1) -> None:
    """As Python's warnings, at the user's line, which is `depth` calls away."""
    for warning in found:
        warnings.warn(str(warning).removeprefix("warning: "), stacklevel=depth + 2)


def _instance(model: Model, data: Data) -> Instance:
    from optc.compiler.instance.building import instantiate

    instance, faults = instantiate(model, data)
    faults.raise_any()
    return instance


def _data_tables(model: Model, data: Data) -> list[DataTable]:
    from optc.driver.result.data_tables import data_tables

    return data_tables(_instance(model, data), data)


@dataclass(eq=False)
class _Lineage:
    """What a problem shares with those made from it by `with_data`: the last compilation and solve."""

    compiled: tuple[Formulation, Data] | None = None
    memory: Memory = field(default_factory=Memory)


class Problem:
    """A model with its data. It is compiled once, when first needed, however often it is solved."""

    def __init__(
        self, model: Model, given: Inputs, base: Problem | None = None, lineage: _Lineage | None = None
    ) -> None:
        began = time.perf_counter()
        self.model, self._given, self._lineage = model, given, lineage or _Lineage()
        self.data: Data = given.read(model, base.data if base else None)
        self._data_flags: tuple[Flag, ...] = (*(base._data_flags if base else ()), *data_flags(given))
        self._seconds = time.perf_counter() - began

    def __repr__(self) -> str:
        return f"<Problem: {self.model.source.name}>"

    def __getstate__(self) -> dict[str, Any]:
        """The model and its data as read, without the sources. A copy is compiled again."""
        state = {name: value for name, value in vars(self).items() if name not in ("formulation", "_named")}
        return state | {"_given": replace(self._given, sources=()), "_lineage": _Lineage()}

    def __getitem__(self, name: str) -> Values:
        """The table of a parameter, or of a `let` that has no variable in it."""
        return self._named[name]

    @cached_property
    def _named(self) -> NamedValues:
        from optc.driver.result.named import NamedValues

        return NamedValues(
            self.formulation.instance if self._given.sample else _instance(self.model, self.data)
        )

    def _repr_latex_(self) -> str:
        from optc.editor.latex.document import display

        return display(self.model)

    @property
    def warnings(self) -> list[Diagnostic]:
        """Those of the model and of its data, and one if only a sample of the scenarios is taken."""
        found = [*self.model.warnings, *self.data.warnings]
        if self._given.sample:
            message = f"the answer is for a sample of {self._given.sample:,} draws, not for every scenario"
            hint = "`optc measures` with the same sample says how far it can be trusted"
            found.append(Diagnostic(message, hint=hint, severity="warning"))
        return found

    @cached_property
    def formulation(self) -> Formulation:
        """The model grounded on its data, before any rewrite for a target."""
        from optc.compiler.incremental import Revision
        from optc.compiler.pipeline import formulate_instance
        from optc.driver.formulating import formulate

        began = time.perf_counter()
        if self._given.sample:
            from optc.analysis.measures.scenarios import instance_of, sample_instance

            whole = instance_of(self.model, self.data)
            formulation = formulate_instance(sample_instance(whole, self._given.sample, self._given.seed))
        else:
            earlier = self._lineage.compiled
            formulation = formulate(self.model, self.data, earlier and Revision(*earlier))
            self._lineage.compiled = formulation, self.data
        self._seconds += time.perf_counter() - began
        return formulation

    def with_data(self, data: Sources) -> Problem:
        """The same model, with `data` laid over this problem's. Its solve starts where the last one ended."""
        given = replace(self._given, sources=as_sources(data), settings=())
        return _issue_warnings(Problem(self.model, given, self, self._lineage), known=self.warnings)

    def sampled(self, size: int, seed: int = 0) -> Problem:
        """The sample average approximation: the same problem over `size` draws of its scenarios."""
        from optc.analysis.measures.sample_average import Sampling

        sampling = Sampling(size, seed)
        given = replace(self._given, sources=(), settings=(), sample=sampling.size, seed=sampling.seed)
        return Problem(self.model, given, self)

    def data_tables(self) -> list[DataTable]:
        """A table for each set and parameter that the data gives. Those of a sample have every scenario."""
        return _data_tables(self.model, self.data)

    def data_to_json(self) -> dict[str, Any]:
        """The data as it was understood, as plain values."""
        from optc.driver.data_files import document

        return document(self.data_tables())

    def write_data(self, destination: FilePath) -> None:
        """Saves the data as it was understood: as a `.json` file, an `.xlsx` workbook, or a folder."""
        from optc.driver.data_files import write_data

        write_data(self.model, self.data_tables(), destination)

    def solve(
        self,
        *,
        solver: str | None = None,
        method: str | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
        threads: int | None = None,
        solver_options: Mapping[str, OptionValue] | None = None,
        start: GivenResult | None = None,
        piecewise: Piecewise = "auto",
        logic: Logic = "auto",
        master: str | Iterable[str] = (),
        blocks: str | None = None,
        workers: int | None = None,
        cluster: str | None = None,
        progress: OnProgress | None = None,
    ) -> Result:
        """The keywords are the flags of `optc solve`. An infeasible model is a result, not an error."""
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
        """Like `solve`, with the keywords gathered in an `Options`, which can also bring its own methods."""
        from optc.driver.result.result import Run
        from optc.driver.solving import solve

        flags = (*self._data_flags, *option_flags(self._given, options))
        run = Run(self.model.source.name, flags, partial(_data_tables, self.model, self.data))
        options = with_methods(self.model, options)
        result = solve(self.formulation, options, progress, memory=self._lineage.memory)
        compiling = result.seconds.get("compile", 0.0) + self._seconds
        return replace(result, run=run, seconds={**result.seconds, "compile": compiling})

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
        from optc.analysis.measures.sample_average import Sampling

        options = Options(solver=solver, method=method, time_limit=time_limit, gap=gap, workers=workers)
        sampling = Sampling(self._given.sample, self._given.seed) if self._given.sample else None
        options = with_methods(self.model, options)
        return measure(self.model, self.data, options, reference=reference, pairs=pairs, sampling=sampling)

    def verify(self, solution: GivenResult, *, sparse: bool = False) -> Verdict:
        """Checks a result, a result file, or `{"variables": …}` against the model's source.

        What a `sparse` solution leaves out is 0.
        """
        from optc.driver.verify.solutions import verify_solution

        return verify_solution(self.formulation, solution, sparse=sparse)

    def explain(
        self, *, solver: str | None = None, piecewise: Piecewise = "auto", logic: Logic = "auto"
    ) -> Explanation:
        """What each statement became. Print it, or take `to_json()`."""
        return self.explain_with(Options(solver=solver, encodings=outputs.encodings(piecewise, logic)))

    def explain_with(self, options: Options) -> Explanation:
        """Like `explain`, with the keywords gathered in an `Options`."""
        from optc.analysis.explain.explaining import explain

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
        file, buffer = None if path is None else Path(path), io.BytesIO()
        encodings = outputs.encodings(piecewise, logic)
        _warn(self.compile_with(outputs.format_name(to, file), file or buffer, encodings))
        return None if file else buffer.getvalue().decode()

    def compile_with(self, name: str, destination: Path | BinaryIO, encodings: Encodings) -> list[Diagnostic]:
        """Like `compile`, to a file or a stream, for a target's checked `name`. Returns the warnings."""
        from optc.compiler.emit import formats
        from optc.compiler.emit.hazards import hazards
        from optc.driver.formulating import warnings_of

        if name == "latex":
            from optc.editor.latex.document import document

            outputs.write_text(destination, document(self.model))
            return []
        program = self._lower(name, encodings)
        if isinstance(destination, Path):
            formats.write(program, name, destination)
        else:
            formats.write_to(program, name, destination)
        return warnings_of(self.formulation) + hazards(
            program, sets_tolerance=formats.FORMATS[name].is_python
        )

    def to_pyomo(self, *, piecewise: Piecewise = "auto", logic: Logic = "auto") -> Any:
        """A `ConcreteModel`, under the model's own names and keys."""
        return self._build("pyomo", piecewise, logic)

    def to_scip(self, *, piecewise: Piecewise = "auto", logic: Logic = "auto") -> Any:
        """A `pyscipopt.Model`."""
        return self._build("scip", piecewise, logic)

    def to_mosek(self, *, piecewise: Piecewise = "auto", logic: Logic = "auto") -> Any:
        """A `mosek.Task`."""
        return self._build("mosek", piecewise, logic)

    def _build(self, name: str, piecewise: Piecewise, logic: Logic) -> object:
        from optc.compiler.emit import formats
        from optc.compiler.emit.hazards import hazards
        from optc.driver.formulating import warnings_of

        program = self._lower(name, outputs.encodings(piecewise, logic))
        _warn(warnings_of(self.formulation) + hazards(program, sets_tolerance=name != "pyomo"), depth=2)
        return formats.build(program, name)

    def _lower(self, name: str, encodings: Encodings) -> Program:
        from optc.compiler.emit.formats import FORMATS
        from optc.compiler.rewrites.lowering import lower

        return lower(self.formulation, FORMATS[name].target, encodings)
