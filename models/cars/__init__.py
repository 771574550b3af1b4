"""Electric cars: stations, sharing, relocation and routes."""

from optc.models.family import LibraryModel


def _model(name: str, summary: str, reader: str = "") -> LibraryModel:
    function = name.replace("-", "_")
    module = "roads" if name in ("battery-swap", "ev-path", "evrptw") else "sharing"
    return LibraryModel(
        package=__name__,
        name=name,
        summary=summary,
        generator=f"{module}:{function}",
        picture=f"pictures:{function}",
        reader=reader,
    )


MODELS = (
    _model("charging-stations", "Which charging stations to build, and with which chargers"),
    _model("fleet-relocation", "A shared fleet's size, trips and relocations through a day"),
    _model("reliable-relocation", "The cheapest redistribution of cars that meets uncertain demand"),
    _model("battery-swap", "Battery swap stations along paths, and their stock"),
    _model("ev-path", "One electric car's route and charging stops"),
    _model("evrptw", "Electric delivery routes with time windows and recharging", "readers:read_evrptw"),
)
