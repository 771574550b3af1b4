import pytest

from optc.models.support.projection import kilometres


def test_places_on_both_sides_of_the_date_line_are_near():
    # The geodesic on the WGS 84 ellipsoid, by pyproj.
    assert kilometres((-17, 179.9), (-17, -179.9)) == pytest.approx(21.297, rel=0.01)
