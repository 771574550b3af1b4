"""sum(x) = x₁ + … + xₙ. Most of any model is sums, so the grounder and the verifier add them up directly."""

from optc.compiler.arrays.sums import add_groups
from optc.compiler.atoms.atom import Atom, Curvature, Monotonicity, Sign

SUM = Atom(
    name="sum",
    value=add_groups,
    aggregate=True,
    sign=Sign.ANY,
    monotonicity=Monotonicity.INCREASING,
    curvature=Curvature.AFFINE,
    definition=lambda _, x: x.arguments.summed(x.groups, x.size),
)
