"""Routing with moving meeting points: a carrier and its vehicle, and vehicles that intercept targets."""

from functools import partial

from optc.models.family import LibraryModel

_carrier = partial(
    LibraryModel,
    package=__name__,
    example="examples/cvtsp.json",
    generator="generators:carrier",
    reader="readers:carrier",
    picture="pictures:flights",
)

MODELS = (
    _carrier(
        name="cvtsp",
        summary="A slow carrier and its fast vehicle visit targets in the best order",
        methods={"branch-and-bound": "cvtsp.branch_and_bound:solve", "ranking": "cvtsp.ranking:solve"},
        default_method="branch-and-bound",
    ),
    _carrier(name="cvp", summary="A slow carrier and its fast vehicle visit targets in a given order"),
    *(
        LibraryModel(
            package=__name__,
            name=name,
            summary=f"Vehicles pick up targets that come to meet them, {how}",
            example="examples/ivrp.json",
            generator="generators:interceptor",
            reader="readers:interceptor",
            picture="pictures:meetings",
            methods={"route-pricing": f"ivrp.branch_and_price:{function}"},
            default_method="route-pricing",
        )
        for name, how, function in (
            ("ivrp", "moving freely", "solve_free"),
            ("ivrp-line", "each along a ray", "solve_line"),
        )
    ),
)
