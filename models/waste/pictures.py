"""A waste plan as one still map."""

from __future__ import annotations

import math

from optc.driver.result.result import Result
from optc.models.picture import GREY, Picture, colour
from optc.models.support.inputs import ModelData
from optc.models.waste.plan import WastePlan


def flow_map(inputs: ModelData, result: Result) -> Picture:
    plan = WastePlan(inputs, result)
    picture = Picture("Tonnes over the whole plan, by the treatment that they go to")
    colours = {kind: colour(number) for number, kind in enumerate(inputs.members("Treatments"))}
    links = plan.links(plan.flow.sum(axis=1))
    largest = max(links.values(), default=1.0)
    for (start, end), tonnes in links.items():
        ends, width = [plan.places[start], plan.places[end]], 0.3 + 5 * math.sqrt(tonnes / largest)
        picture.line(
            ends, colours[plan.treatment[end]], width=width, tip=f"{start} to {end}: {tonnes:,.0f} t"
        )
    for site, place in plan.places.items():
        kind = plan.treatment[site]
        if plan.role[site] == "source":
            picture.mark(place, GREY, size=2.5, legend="source", tip=str(site))
        elif plan.role[site] == "facility":
            picture.mark(place, colours[kind], shape="square", size=5, legend=str(kind), tip=str(site))
        else:
            picture.mark(place, colours[kind], shape="diamond", size=3.5, legend=str(kind), tip=str(site))
    return picture
