"""Benchmark files, generators, pictures and compiled programs."""

import random
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

import optc
from optc.models.routing import generators, readers
from optc.models.support.library import picture
from tests.support import targets
from tests.support.damage import damaged
from tests.support.routing_cases import carrier_data, interceptor_data, proved

EXAMPLE = "//Name=two.dat\n\nJ=2\nMT=1.5\nVd=4\nVv=2\n\np: position coordinates = \n1 1\n10 0\n-3.5 2e1\n"
TSPLIB = """NAME : square
TYPE: TSP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
 1 0 0
 2 30.0 40.0
 3 30 0
 4 0 4.0e+01
EOF
"""
SVG = "{http://www.w3.org/2000/svg}"


def saved(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \t\n"])
def test_an_example_file_however_it_was_saved(tmp_path, encoding, line_end):
    path = saved(tmp_path, "Example_1.TXT", EXAMPLE.replace("\n", line_end).encode(encoding))
    data = readers.carrier(path)
    assert data | {"Targets": [1, 2]} == carrier_data([(10, 0), (-3.5, 20)], (1, 1), (1, 1), 2, 4, 1.5)


def test_tsplib_coordinates_give_the_travelling_salesman(tmp_path):
    path = saved(tmp_path, "square.tsp", TSPLIB)
    assert proved("cvtsp", [path, {"autonomy": 0}]) == approx(140)
    assert [proved("ivrp", path), proved("ivrp-line", path)] == approx([140, 140])


def test_another_text_file_is_left_to_the_table_reader(tmp_path):
    table = saved(tmp_path, "location.txt", "target\taxis\tvalue\n1\tx\t10\n")
    assert proved("cvtsp", [carrier_data([(0, 0)]), table]) == approx(16)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", EXAMPLE.replace("J=2", "J=3"), "`J=3` does not fit the 3 points"),
        ("a.txt", EXAMPLE.replace("MT=1.5", ""), "`MT=…` is missing"),
        ("a.txt", EXAMPLE.replace("1.5", "1,5"), r"(?s)found `1,5`.*a\.txt, line 4"),
        ("a.txt", EXAMPLE.replace("10 0", "10 nan"), "line 10"),
        ("a.txt", EXAMPLE + "Vd=5", "`Vd` is given twice"),
        ("a.tsp", TSPLIB.replace("EUC_2D", "GEO"), "`GEO` are not Euclidean"),
        ("a.tsp", TSPLIB.replace(" 3 30 0\n", ""), "is 4, but 3 nodes"),
        ("a.tsp", TSPLIB.replace(" 3 30 0", " 2 30 0"), "number of its own"),
        ("a.tsp", "", "no coordinates"),
    ],
)
def test_a_faulty_file_says_where(tmp_path, name, text, message):
    with pytest.raises(optc.ModelError, match=message):
        optc.load("cvtsp", saved(tmp_path, name, text))


@pytest.mark.parametrize(("name", "text"), [("a.txt", EXAMPLE), ("a.tsp", TSPLIB)], ids=["example", "tsplib"])
def test_a_damaged_file_is_read_whole_or_refused(tmp_path, name, text):
    rng, whole = random.Random(0), readers.carrier(saved(tmp_path, name, text))
    refused = 0
    for _ in range(1000):
        try:
            data = readers.carrier(saved(tmp_path, name, damaged(rng, text)))
        except optc.ModelError as fault:
            refused += 1
            assert name in fault.diagnostics[0].place
        else:
            assert data is None or len(data["location"]) == len(whole["location"])
    assert 0 < refused < 1000


def test_the_generators_follow_the_recipes():
    rng = np.random.default_rng(0)
    locations = generators.carrier(rng, n=40, family="MD")["location"]
    places = np.array([[each["x"], each["y"]] for each in locations.values()])
    assert np.abs(places).max() <= 25
    assert np.linalg.norm(places[:, None] - places, axis=2)[np.triu_indices(40, 1)].min() >= 5
    assert generators.interceptor(rng, n=20, vehicles=3)["capacity"] == 9
    with pytest.raises(ValueError, match="room for only"):
        generators.carrier(rng, n=500, family="MD")


@pytest.mark.parametrize("count", [0, 1, 3])
@pytest.mark.parametrize("model", ["cvtsp", "cvp", "ivrp", "ivrp-line"])
def test_a_picture_has_a_line_for_each_flight_or_walk(model, count):
    places = [(0, 15), (5, -9), (-7, 3)][:count]
    is_carrier = model.startswith("cv")
    problem = optc.load(
        model, carrier_data(places) if is_carrier else interceptor_data(places, [0.3] * count)
    )
    drawing = ElementTree.fromstring(picture(problem.formulation, problem.solve()))
    tips = [title.text for title in drawing.findall(f"{SVG}polyline/{SVG}title")]
    assert len(set(tips)) == count
    assert {str(j + 1) for j in range(count)} <= {text.text for text in drawing.iter(f"{SVG}text")}


@pytest.mark.parametrize("target", ["pyomo", "scip", "mosek", "cbf"])
@pytest.mark.parametrize("model", ["cvtsp", "cvp", "ivrp", "ivrp-line"])
def test_compiled_programs_have_the_same_optimum(tmp_path, model, target):
    places = [(3, 15), (-6, 9)]
    data = (
        carrier_data(places) if model.startswith("cv") else interceptor_data(places, [0.3, 0.6], vehicles=1)
    )
    path = tmp_path / ("program.cbf" if target == "cbf" else "program.py")
    optc.load(model, data).compile(target, path)
    assert targets.optimum(target, path) == approx(proved(model, data), rel=1e-4)
