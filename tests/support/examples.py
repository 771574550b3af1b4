"""The models in examples/, each with its data and its optimum.

Every optimum is computed again in example_oracles.py. Those of transport, farmer and investment are
also the ones in the books that their figures come from.
"""

from dataclasses import dataclass

from tests.support.paths import ROOT

FOLDER = ROOT / "examples"


@dataclass(frozen=True)
class Example:
    """`needs` names what a target must hold beyond linear rows: integers, quadratic or cones."""

    name: str
    sources: tuple[str, ...]
    optimum: float
    needs: tuple[str, ...] = ()

    @property
    def model(self):
        return FOLDER / self.name / "model.opt"

    @property
    def data(self):
        return [FOLDER / self.name / source for source in self.sources]

    @property
    def arguments(self):
        return [str(self.model), *(word for path in self.data for word in ("-d", str(path)))]

    def __str__(self):
        return self.name


EXAMPLES = [
    Example("diet", ("data",), 2.4656475397),
    Example("transport", ("data.json",), 153.675),
    Example("knapsack", ("Items.csv",), 199, ("integers",)),
    Example("lot_sizing", ("data.toml",), 682.5, ("integers",)),
    Example("facility_location", ("data.dat",), 2735, ("integers",)),
    Example("queens", (), 8, ("integers",)),
    Example("portfolio", ("data",), 104.01865814, ("quadratic",)),
    Example("depot", ("Shops.tsv",), 110.3116243, ("cones",)),
    Example("job_shop", ("data.yaml",), 20, ("integers",)),
    Example("discounts", ("data.json",), 1142.5, ("integers",)),
    Example("farmer", ("data.yaml",), 108390),
    Example("investment", ("growth.csv",), -1.5140846429),
    Example("robust_portfolio", ("data.toml",), 4.5283018868),
]


def example(name):
    return next(each for each in EXAMPLES if each.name == name)
