"""The plan of a Python program: a section for each source statement, and a name for each of its parts."""

from __future__ import annotations

import keyword
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain, count
from typing import assert_never

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.emit.pack import Part
from optc.compiler.ir import program as ir
from optc.dsl.ast.model import Declaration

# The attributes of a ConcreteModel, and the names under which solver interfaces look for suffixes.
PYOMO_RESERVED = frozenset(
    """Skip activate active active_blocks active_component_data active_components add_component all_blocks
    all_component_data all_components block_data_objects clear clear_suffix_value clone cname collect_ctypes
    component component_data_iterindex component_data_objects component_map component_objects
    compute_statistics config construct contains_component create_instance ctype deactivate del_component
    dim display doc find_component fix_all_vars get_suffix_value getname id_index_map index index_set
    is_component_type is_constructed is_expression_type is_indexed is_logical_type is_named_expression_type
    is_numeric_type is_parameter_type is_reference is_variable_type items iteritems iterkeys itervalues keys
    load local_name model name nconstraints nobjectives nvariables parent_block parent_component pprint
    preprocess private_data reclassify_component_type reconstruct register_private_data_initializer
    root_block set_suffix_value set_value solutions statistics to_dense_data transfer_attributes_from type
    unfix_all_vars valid_model_component valid_problem_types values write dual rc""".split()  # noqa: SIM905
)


@dataclass(eq=False)
class Section:
    """One source statement's part of `build()`: the variables that it adds, then its rows or objective."""

    origin: Declaration
    variables: list[ir.Variables] = field(default_factory=list)
    others: list[Part] = field(default_factory=list)

    @property
    def parts(self) -> list[Part]:
        """Everything in the section, in the order that it is written."""
        return [*self.variables, *self.others]


def sections(program: ir.Program) -> list[Section]:
    """The variables, the objectives, then the constraints. An added variable comes before its first use."""
    added = [family for family in program.variables if family.role]
    declared = [family for family in program.variables if not family.role]
    parts: list[Part] = [*declared, *program.goals, *program.constraints, *added]
    by_origin = {part.origin: Section(part.origin) for part in parts}
    others: list[Part] = [*program.constraints, *program.goals]
    for part in others:
        by_origin[part.origin].others.append(part)
    home = {family: by_origin[family.origin] for family in program.variables}
    if added:
        place = {section: number for number, section in enumerate(by_origin.values())}
        starts = np.array([family.start for family in program.variables])
        for section in by_origin.values():
            for part in section.others:
                for number in np.unique(np.searchsorted(starts, columns_in(part), side="right") - 1):
                    family = program.variables[number]
                    home[family] = min(home[family], section, key=place.__getitem__)
    for family, section in home.items():
        section.variables.append(family)
    return [section for section in by_origin.values() if section.parts]


def columns_in(part: Part) -> Ints:
    """Every column that the part declares or uses, with repeats."""
    match part:
        case ir.Variables():
            return np.arange(part.start, part.start + part.size)
        case ir.Goal() if part.quadratic:
            return np.concatenate([part.linear.columns, part.quadratic.first, part.quadratic.second])
        case ir.Goal():
            return part.linear.columns
        case ir.LinearRows():
            return part.body.columns
        case ir.Cones():
            return part.entries.columns
        case ir.SpecialOrderedSets():
            return part.columns
        case ir.Indicators():
            return np.concatenate([part.switches, part.body.columns])
        case ir.NonlinearRows():
            return np.concatenate([part.results, part.arguments])
        case _:
            assert_never(part)


def source_name(part: Part) -> str:
    """The part's name in the model, before it is made legal and distinct."""
    return part.origin.name if isinstance(part, ir.Goal) else part.name


def distinct_names(parts: Sequence[Part], spell: Callable[[str], str]) -> dict[Part, str]:
    """A name that `spell` leaves alone is kept; the others, and repeats, give way to those."""
    names: dict[Part, str] = {}
    taken: set[str] = set()
    for part in sorted(parts, key=lambda part: spell(source_name(part)) != source_name(part)):
        stem = spell(source_name(part))
        variants = chain([stem], (f"{stem}_{number}" for number in count(2)))
        names[part] = next(name for name in variants if name not in taken)
        taken.add(names[part])
    return {part: names[part] for part in parts}


def pyomo_attribute(name: str) -> str:
    """Python reads identifiers in their NFKC form, so two that look different may be one."""
    name = unicodedata.normalize("NFKC", name)
    name = "".join(letter if f"x{letter}".isidentifier() else "_" for letter in name)
    if name.startswith("_") or not name.isidentifier():
        name = unicodedata.normalize("NFKC", "x" + name)
    return name + "_" if keyword.iskeyword(name) or name in PYOMO_RESERVED else name
