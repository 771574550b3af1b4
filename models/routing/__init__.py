"""Routing with moving meeting points: a carrier and its vehicle, and vehicles that intercept targets."""

from optc.models.family import LibraryModel

MODELS = (
    LibraryModel(
        package=__name__,
        name="cvtsp",
        summary="A slow carrier and its fast vehicle visit targets in the best order",
        generator="generators:carrier",
        reader="readers:carrier",
        picture="pictures:flights",
        methods={"branch-and-bound": "cvtsp.search:solve", "ranking": "cvtsp.ranking:solve"},
        default_method="branch-and-bound",
    ),
    LibraryModel(
        package=__name__,
        name="cvp",
        example="examples/cvtsp.json",
        summary="A slow carrier and its fast vehicle visit targets in a given order",
        generator="generators:carrier",
        reader="readers:carrier",
        picture="pictures:flights",
    ),
    *(
        LibraryModel(
            package=__name__,
            name=name,
            summary=f"Vehicles pick up targets that come to meet them, {how}",
            example="examples/ivrp.json",
            generator="generators:interceptor",
            reader="readers:interceptor",
            picture="pictures:meetings",
            methods={"route-pricing": f"ivrp.search:{function}"},
            default_method="route-pricing",
        )
        for name, how, function in (
            ("ivrp", "moving freely", "solve_free"),
            ("ivrp-line", "each along a ray", "solve_line"),
        )
    ),
)
