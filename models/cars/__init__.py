"""Electric cars: stations, sharing, relocation and routes."""

from optc.models.family import LibraryModel


def _model(name: str, module: str, summary: str, reader: str = "") -> LibraryModel:
    function = name.replace("-", "_")
    return LibraryModel(
        package=__name__,
        name=name,
        summary=summary,
        generator=f"{module}:{function}",
        picture=f"pictures:{function}",
        reader=reader,
    )


MODELS = (
    _model("charging-stations", "sharing", "Which charging stations to build, and with which chargers"),
    _model("fleet-relocation", "sharing", "A shared fleet's size, trips and relocations through a day"),
    _model(
        "reliable-relocation", "sharing", "The cheapest redistribution of cars that meets uncertain demand"
    ),
    _model("battery-swap", "roads", "Battery swap stations along paths, and their stock"),
    _model("ev-path", "roads", "One electric car's route and charging stops"),
    _model(
        "evrptw", "roads", "Electric delivery routes with time windows and recharging", "readers:read_evrptw"
    ),
)
