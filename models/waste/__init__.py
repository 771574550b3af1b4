"""Waste flow planning, with known and with uncertain generation."""

from typing import Any

from optc.models.family import LibraryModel


def _model(name: str, summary: str, generator: str, example: str, **more: Any) -> LibraryModel:
    return LibraryModel(
        package=__name__,
        name=name,
        summary=summary,
        example=f"examples/{example}",
        generator=f"generators:{generator}",
        picture="pictures:flow_map",
        charts="charts:charts",
        **more,
    )


MODELS = (
    _model(
        "waste",
        "Waste flows, plant use and shutdowns over a horizon",
        "known",
        "waste",
        methods={"diving": "diving:solve"},
        default_method="diving",
    ),
    _model("waste-m1", "Waste planning where flows wait for uncertain generation", "two_stage", "uncertain"),
    _model("waste-m2", "Waste planning where flows precede uncertain generation", "two_stage", "uncertain"),
    _model(
        "waste-multistage", "Waste planning with generation revealed by period", "multistage", "uncertain"
    ),
)
