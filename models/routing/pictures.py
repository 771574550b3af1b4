"""Pictures of routes: a carrier with its flights, and vehicles with the walks to meet them."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats
from optc.driver.result.result import Result
from optc.models.picture import GREY, INK, Picture, colour
from optc.models.support.inputs import ModelData


def flights(inputs: ModelData, result: Result) -> Picture:
    """The carrier's course, and the vehicle's flight to each target."""
    picture = Picture(_title("Finished at time", result))
    carrier, vehicle = colour(0), colour(1)
    targets, places = inputs.members("Targets"), inputs.array("location").reshape(-1, 2)
    takeoff, landing = (result[name].values.reshape(-1, 2) for name in ("takeoff", "landing"))
    origin, destination = inputs.array("origin"), inputs.array("destination")
    order = np.arange(len(targets))
    if "visit" in result and targets:
        order = result["visit"].values.reshape(len(targets), -1).argmax(axis=1)

    course = [origin, *np.hstack([takeoff, landing]).reshape(-1, 2), destination]
    picture.line(course, carrier, arrows=True, legend="carrier")
    for flight, j in enumerate(order):
        tip = f"flight {flight + 1}, to {targets[j]}"
        path = [takeoff[flight], places[j], landing[flight]]
        picture.line(path, vehicle, width=1.1, legend="flight", tip=tip)
        picture.mark(takeoff[flight], carrier, size=3, legend="takeoff")
        picture.mark(landing[flight], carrier, shape="ring", size=2.6, legend="landing")
        picture.mark(places[j], vehicle, size=3.8, label=targets[j], legend="target", tip=tip)
    _mark_ends(picture, ("origin", origin), ("destination", destination))
    return picture


def meetings(inputs: ModelData, result: Result) -> Picture:
    """Each vehicle's route, and each target's walk to it."""
    picture = Picture(_title("Sum of arrival times", result))
    targets, places = inputs.members("Targets"), inputs.array("location").reshape(-1, 2)
    depot, drop_off = inputs.array("depot"), inputs.array("drop_off")
    vehicles, seats = len(inputs.members("Vehicles")), len(inputs.members("Positions"))
    pickup = result["pickup"].values.reshape(vehicles, seats, len(targets)) > 0.5
    meet = result["meet"].values.reshape(vehicles, seats, 2)
    clock = result["duration"].values.reshape(vehicles, seats + 1).cumsum(axis=1)

    for k in np.flatnonzero(pickup.any(axis=(1, 2))).tolist():
        name = f"vehicle {k + 1}, arrives at {clock[k, -1]:.4g}"
        picture.line([depot, *meet[k, pickup[k].any(axis=1)], drop_off], colour(k), arrows=True, legend=name)
    for k, i, j in np.argwhere(pickup).tolist():
        tip = f"{targets[j]} meets vehicle {k + 1} at time {clock[k, i]:.4g}"
        picture.line([places[j], meet[k, i]], GREY, width=1.2, dashed=True, legend="walk", tip=tip)
        picture.mark(places[j], INK, size=3.5, label=targets[j], legend="target's start", tip=tip)
        picture.mark(meet[k, i], colour(k), shape="ring", size=3.5, legend="meeting point", tip=tip)
    _mark_ends(picture, ("depot", depot), ("drop-off", drop_off))
    return picture


def _title(what: str, result: Result) -> str:
    caveat = "" if result.status == "optimal" else " (not proved optimal)"
    return f"{what} {result.objective or 0:.6g}{caveat}"


def _mark_ends(picture: Picture, start: tuple[str, Floats], end: tuple[str, Floats]) -> None:
    if (start[1] == end[1]).all():
        picture.mark(start[1], shape="square", size=6, legend=f"{start[0]} and {end[0]}")
    else:
        picture.mark(start[1], shape="square", size=6, legend=start[0])
        picture.mark(end[1], shape="diamond", size=6, legend=end[0])
