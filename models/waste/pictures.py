"""A waste plan as one still map."""

from __future__ import annotations

import math

from optc.driver.result.result import Result
from optc.models.picture import GREY, Picture, Shape, colour
from optc.models.support.inputs import ModelData
from optc.models.waste.plan import WastePlan

_MARKS: dict[str, tuple[Shape, float]] = {
    "source": ("dot", 2.5),
    "facility": ("square", 5),
    "destination": ("diamond", 3.5),
}


def flow_map(inputs: ModelData, result: Result) -> Picture:
    """Lines as wide as the root of their tonnes, between sites that are marked by their role."""
    plan = WastePlan(inputs, result)
    picture = Picture("Tonnes over the whole plan, by the treatment that they go to")
    colours = {kind: colour(number) for number, kind in enumerate(inputs.members("Treatments"))}
    links = plan.links(plan.flow.sum(axis=1))
    places, largest = plan.places, max(links.values(), default=1.0)
    for (start, end), tonnes in links.items():
        width, tip = 0.3 + 5 * math.sqrt(tonnes / largest), f"{start} to {end}: {tonnes:,.0f} t"
        picture.line([places[start], places[end]], colours[plan.treatment[end]], width=width, tip=tip)
    for site, place in places.items():
        role, kind = plan.role[site], plan.treatment[site]
        shade, legend = (GREY, role) if role == "source" else (colours[kind], str(kind))
        shape, size = _MARKS[role]
        picture.mark(place, shade, shape=shape, size=size, legend=legend, tip=str(site))
    return picture
