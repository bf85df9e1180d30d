"""What the shipped rviz views take in, by the geometry of rviz2's cameras."""

import itertools
import math
from pathlib import Path

import pytest
import yaml

CONFIG = Path(__file__).resolve().parents[2] / "config"
# Nav2's depot, in metres.
LENGTH, WIDTH = 30.2, 15.35
# Pixels of the window that go to the list of displays, and to the bars above and below.
PANEL, BARS = 380, 120


def view_of(name):
    """The view's settings, and the size of the picture in pixels."""
    config = yaml.safe_load((CONFIG / f"{name}.rviz").read_text())
    window = config["Window Geometry"]
    size = window["Width"] - PANEL, window["Height"] - BARS
    return config["Visualization Manager"]["Views"]["Current"], size


@pytest.mark.parametrize("corner", [(0, 0), (-7.14, -7.83)])
def test_the_explorers_view_shows_a_depot_whole(corner):
    view, (width, height) = view_of("explorer")
    assert math.isclose(view["Yaw"], 1.5 * math.pi, abs_tol=1e-3)
    # The camera looks along +y and down, and sees 45 degrees from top to bottom.
    half = math.tan(math.radians(22.5))
    for along, across in itertools.product((0, LENGTH), (0, WIDTH)):
        x = corner[0] + along - view["Focal Point"]["X"]
        y = corner[1] + across - view["Focal Point"]["Y"]
        depth = view["Distance"] + y * math.cos(view["Pitch"])
        assert abs(x) < depth * half * width / height
        assert abs(y) * math.sin(view["Pitch"]) < depth * half


def test_the_lasers_view_shows_a_depot_whole_from_any_start():
    view, size = view_of("laser")
    assert (view["X"], view["Y"]) == (0, 0)
    assert min(size) / 2 / view["Scale"] > math.hypot(LENGTH, WIDTH)
