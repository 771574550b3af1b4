"""A map of each model's solution."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from optc.compiler.tolerances import FEASIBILITY
from optc.driver.result.result import Result
from optc.models.picture import GREY, INK, Picture, Point, colour
from optc.models.support.inputs import ModelData
from optc.models.support.projection import in_plane, on_map

_BLUE, _ORANGE, _GREEN, _PALE = colour(0), colour(1), colour(2), "#c8c8c8"
# Beyond this many places, labels would cover one another.
_MAX_LABELS = 30


def charging_stations(inputs: ModelData, result: Result) -> Picture:
    """Zones by their demand, the stations with their chargers, and which serves which."""
    places, demand = on_map(inputs), inputs.table("demand")
    covered, built = result.objectives["covered"], [site for (site,) in _chosen(result, "build")]
    picture = Picture(
        f"{len(built)} stations cover {covered:,.1f} of {sum(demand.values()):,.1f} sessions a day"
    )
    for zone, site, sessions in _rows(result, "served"):
        if sessions > FEASIBILITY:
            picture.line([places[zone], places[site]], _BLUE, legend="walk", tip=f"{sessions:.1f} sessions")
    largest = max([1e-9, *demand.values()])
    for zone, missed in _rows(result, "uncovered"):
        shade, legend = (
            (_ORANGE, "zone not fully covered") if missed > FEASIBILITY else (_GREEN, "zone covered")
        )
        size = 4 + 8 * math.sqrt(demand[zone] / largest)
        picture.mark(
            places[zone], shade, shape="ring", size=size, legend=legend, tip=f"{zone}: {demand[zone]:g}"
        )
    chargers: dict[Any, list[str]] = defaultdict(list)
    for site, speed, count in _rows(result, "chargers"):
        chargers[site] += [f"{count:.0f} {speed}"] if count > 0.5 else []
    for site in built:
        text = ", ".join(chargers[site])
        label = _label(text, places)
        picture.mark(
            places[site], _BLUE, shape="square", size=4, label=label, legend="station", tip=f"{site}: {text}"
        )
    return picture


def fleet_relocation(inputs: ModelData, result: Result) -> Picture:
    """The trips served, the moves by staff, and each station's cars at the start."""
    places, origin, destination = on_map(inputs), inputs.table("origin"), inputs.table("destination")
    cars, served, moved = (float(result[name]) for name in ("fleet", "trips_served", "relocations"))
    picture = Picture(
        f"{cars:.0f} cars serve {served:.0f} of {len(origin)} trips, with {moved:.0f} relocations"
    )
    trips = Counter((origin[trip], destination[trip]) for (trip,) in _chosen(result, "accept"))
    for (start, end), count in trips.items():
        picture.line([places[start], places[end]], _PALE, width=math.sqrt(count), legend="trips")
    _draw_moves(picture, places, [(start, end, count) for start, end, _, count in _rows(result, "relocate")])
    for station, count in _rows(result, "placed"):
        text = f"{station}: {count:.0f}"
        if result["open"][station] > 0.5:
            legend = "station: cars at the start"
            picture.mark(places[station], _BLUE, label=_label(text, places), legend=legend, tip=text)
        else:
            picture.mark(places[station], GREY, shape="ring", legend="not opened", tip=str(station))
    return picture


def reliable_relocation(inputs: ModelData, result: Result) -> Picture:
    """The moves by staff, and each station's cars before and after."""
    places, cars = on_map(inputs), inputs.table("cars")
    moved, achieved = float(result["cars_moved"]), float(result["achieved"])
    picture = Picture(f"Moving {moved:.0f} cars leaves no station short with probability {achieved:.0%}")
    _draw_moves(picture, places, list(_rows(result, "move")))
    kinds = {1: (_GREEN, "gains cars"), 0: (GREY, "unchanged"), -1: (_BLUE, "gives cars")}
    for station, level in _rows(result, "level"):
        shade, legend = kinds[(level > cars[station] + 0.5) - (level < cars[station] - 0.5)]
        text = f"{station}: {cars[station]:.0f} → {level:.0f}"
        picture.mark(places[station], shade, label=_label(text, places), legend=legend, tip=text)
    return picture


def battery_swap(inputs: ModelData, result: Result) -> Picture:
    """The paths, and the stations on them with their batteries."""
    places, milestone = in_plane(inputs), inputs.table("milestone")
    built = {site for (site,) in _chosen(result, "build")}
    picture = Picture(f"{len(built)} swap stations hold {result['batteries'].values.sum():.0f} batteries")
    paths = inputs.members("Paths")
    xs = [x for x, _ in places.values()]
    gap = (max(xs, default=0) - min(xs, default=0)) / 150
    for number, path in enumerate(paths):
        # Paths that share a road lie side by side.
        shift = gap * (number - (len(paths) - 1) / 2)
        sites = [site for on, site in sorted(milestone, key=milestone.__getitem__) if on == path]
        points = [(places[site][0] + shift, places[site][1] + shift) for site in sites]
        picture.line(points, colour(number), arrows=True, legend=_label(str(path), dict.fromkeys(paths)))
    for site, count in _rows(result, "batteries"):
        if site in built:
            legend, text = "station: batteries", f"{site}: {count:.0f}"
            picture.mark(places[site], INK, shape="square", size=7, label=text, legend=legend)
        else:
            picture.mark(places[site], GREY, shape="ring", legend="site not used", tip=str(site))
    return picture


def ev_path(inputs: ModelData, result: Result) -> Picture:
    """The roads, the stretches driven between stops, and the energy taken at each."""
    places = in_plane(inputs)
    minutes, energy = float(result["total_minutes"]), float(result["energy_used"])
    picture = Picture(f"{minutes:.1f} minutes and {energy:.1f} kWh")
    for start, end in inputs.members("Roads"):
        picture.line([places[start], places[end]], _PALE, width=1)
    for stretch, start, end in _chosen(result, "drive"):
        tip = f"{result['charge'][stretch, start, end]:.1f} kWh at {start}"
        legend = f"stretch {stretch + 1}"
        picture.line(
            [places[start], places[end]], colour(stretch), width=3, arrows=True, legend=legend, tip=tip
        )
    for charger, speed in inputs.table("speed").items():
        picture.mark(places[charger], GREY, shape="ring", legend="charger", tip=f"{charger}: {speed}")
    for stop, charger in _chosen(result, "stop"):
        label = f"+{result['after'][stop, charger] - result['before'][stop, charger]:.1f} kWh"
        picture.mark(places[charger], _GREEN, shape="diamond", size=6, label=label, legend="charging stop")
    for name in ("origin", "destination"):
        picture.mark(places[inputs.table(name)[()]], INK, shape="square", label=name)
    return picture


def evrptw(inputs: ModelData, result: Result) -> Picture:
    """Each vehicle's route, through its customers and its charging stations."""
    places, depot = in_plane(inputs), inputs.table("depot")[()]
    vehicles, distance = result.objectives["vehicles"], result.objectives["distance"]
    picture = Picture(f"Vehicles: {vehicles:.0f}, distance: {distance:,.2f}")
    legs, stations = _chosen(result, "drive"), inputs.members("Stations")
    onward = {leg[0]: leg for leg in legs if leg[0] != depot}
    for number, leg in enumerate(leg for leg in legs if leg[0] == depot):
        route = [depot]
        while leg:
            start, first, last, end = leg
            route += [end] if first == start else [*_chain(inputs, stations, first, last), end]
            leg = onward.pop(end, ())
        picture.line(
            [places[name] for name in route], colour(number), arrows=True, legend=f"vehicle {number + 1}"
        )
    for name in inputs.members("Customers"):
        tip = f"{name}: served at {result['service_starts'][name]:.1f}"
        picture.mark(places[name], INK, label=_label(str(name), places), legend="customer", tip=tip)
    for name in stations:
        label = _label(str(name), places) if places[name] != places[depot] else ""
        picture.mark(places[name], _GREEN, shape="diamond", label=label, legend="station", tip=str(name))
    picture.mark(places[depot], INK, shape="square", size=6, legend="depot")
    return picture


def _chain(inputs: ModelData, stations: list[Any], first: Any, last: Any) -> list[Any]:
    """The stations on a shortest way from one to another."""
    step, distance = inputs.table("chain.step"), inputs.table("chain.distance")
    way = [first]
    while way[-1] != last and (nexts := [s for s in stations if (way[-1], s) in step and s not in way]):
        way.append(min(nexts, key=lambda s: (step[way[-1], s] + distance[s, last], distance[s, last])))
    return way


def _draw_moves(picture: Picture, places: Mapping[Any, Point], moves: list[tuple[Any, ...]]) -> None:
    totals: Counter[tuple[Any, Any]] = Counter()
    for start, end, count in moves:
        totals[start, end] += round(count)
    for (start, end), count in (+totals).items():
        tip, width = f"{start} to {end}: {count}", 1 + math.sqrt(count)
        picture.line(
            [places[start], places[end]], _ORANGE, width=width, arrows=True, legend="moves by staff", tip=tip
        )


def _chosen(result: Result, name: str) -> list[tuple[Any, ...]]:
    return [row[:-1] for row in _rows(result, name) if row[-1] > 0.5]


def _label(text: str, among: Mapping[Any, object]) -> str:
    return text if len(among) <= _MAX_LABELS else ""


def _rows(result: Result, name: str) -> Iterator[tuple[Any, ...]]:
    """With the keys that `ModelData` has, and not in the types in which they were given."""
    table = result[name]
    return zip(*map(table.labels.keys, table.domain.columns()), table.values.tolist(), strict=True)
