"""The master that Benders would choose, and an account of the split for `optc explain`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from optc.compiler.arrays import Mask
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Cones, Family, LinearRows, Program
from optc.dsl.diagnostics import ModelError
from optc.plugins.benders.splitting import columns_named, split_at
from optc.plugins.blocks.description import count_by_name, list_counts
from optc.plugins.cuts.solving import target_named

TARGET = target_named("Benders decomposition")
_BLOCKS_WORTH_IT = 5
_COLUMNS_WORTH_IT = 2000


def master_of(formulation: Formulation, program: Program, names: Sequence[str] = ()) -> Mask:
    """The named variables, or else the first stage, or else the integers."""
    if names:
        return columns_named(program, names)
    if formulation.tree is None:
        return np.array(program.integer)
    return np.pad(formulation.stages == 1, (0, program.width - formulation.width))


@dataclass(frozen=True)
class BendersStructure:
    """Each dictionary counts columns or rows by statement. `identical` has the size of each set of copies."""

    master: dict[str, int]
    master_rows: dict[str, int]
    blocks: int
    block_columns: dict[str, int]
    linking_rows: dict[str, int]
    identical: list[int]
    integer_blocks: int
    conic_blocks: int
    suggested: bool

    def to_json(self) -> dict[str, Any]:
        """As `optc explain --json` shows it."""
        return asdict(self)

    def __str__(self) -> str:
        traits = {"integers": self.integer_blocks, "cones": self.conic_blocks}
        remarks = "".join(f", {count:,} with {trait}" for trait, count in traits.items() if count)
        copies = ", ".join(f"{sets} × {size} blocks" for size, sets in Counter(self.identical).items())
        lines = [
            "Benders decomposition" + (" (suggested: `--method benders`)" if self.suggested else ""),
            f"  master variables: {list_counts(self.master)}",
            f"  master rows: {list_counts(self.master_rows)}",
            f"  blocks: {self.blocks:,}{remarks}",
            f"  block variables: {list_counts(self.block_columns)}",
            f"  linking rows: {list_counts(self.linking_rows)}",
            f"  identical blocks: {copies or 'none'}",
        ]
        return "\n".join(lines)


def describe(
    formulation: Formulation, program: Program, master: Sequence[str] = ()
) -> BendersStructure | None:
    """None unless the program has a master and blocks that Benders can solve. Lower it for `TARGET`."""
    chosen = master_of(formulation, program, master)
    families: list[Family] = [*program.all(LinearRows), *program.all(Cones)]
    if len(families) < len(program.constraints) or not chosen.any() or chosen.all():
        return None
    form = Form.of(program)
    try:
        parts = split_at(program, form, chosen)
    except ModelError:
        return None
    if parts.master.all():
        return None
    in_master, integer_blocks = parts.master, int(parts.blocks_owning(form.integer).sum())
    # Integer blocks defeat a direct solve early, and continuous ones only once they are large.
    hard = integer_blocks > 0 or form.width >= _COLUMNS_WORTH_IT
    copies = (len(block.copies) for block in parts.blocks())
    return BendersStructure(
        master=count_by_name(program.variables, in_master),
        master_rows=count_by_name(families, parts.of_statement < 0),
        blocks=parts.count,
        block_columns=count_by_name(program.variables, ~in_master),
        linking_rows=count_by_name(families, parts.linking),
        identical=sorted((count for count in copies if count > 1), reverse=True),
        integer_blocks=integer_blocks,
        conic_blocks=len(np.unique(parts.of_statement[len(form.rows) :])),
        suggested=bool(parts.count >= _BLOCKS_WORTH_IT and hard and in_master.mean() <= 0.2),
    )
