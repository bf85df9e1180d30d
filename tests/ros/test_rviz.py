"""What rviz2 gets from our nodes, and what its camera takes in with the shipped views."""

import math

import pytest
import yaml
from harness import LATCHED, SHARE, ExplorationStatus, until
from laser_robot import EXPLORER, RADIUS, START, LaserRobot
from true_floor import moved

# isort: split
import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

# Pixels of the window that go to the panels, and to the bars above and below.
PANELS, BARS = 480, 100


def config_of(name):
    return yaml.safe_load((SHARE / "config" / f"{name}.rviz").read_text())


def shown(arrays):
    """The markers that the latest of `arrays` adds, by their namespace."""
    groups = {}
    for marker in arrays[-1].markers if arrays else []:
        if marker.action == Marker.ADD:
            groups.setdefault(marker.ns, []).append(marker)
    return groups


def points_of(arrays):
    for marker in sum(shown(arrays).values(), []):
        at = marker.pose.position
        yield from [(at.x + p.x, at.y + p.y) for p in marker.points] or [(at.x, at.y)]


def share_of_the_picture(name, transforms, points):
    """How far `points` reach from the middle of the picture to its edge, which is at 1."""
    config = config_of(name)
    view, window = config["Visualization Manager"]["Views"]["Current"], config["Window Geometry"]
    assert np.allclose([view["Yaw"], view["Pitch"]], [1.5 * math.pi, math.pi / 2], atol=0.01)
    links = [link for message in transforms for link in message.transforms]
    targets = [
        it.transform.translation for it in links if it.child_frame_id == view["Target Frame"]
    ]
    if not targets:
        return math.inf
    # The camera sees 45 degrees from top to bottom.
    up = (targets[-1].z + view["Distance"]) * math.tan(math.radians(22.5))
    across = up * (window["Width"] - PANELS) / (window["Height"] - BARS)
    return (np.abs(np.subtract(points, [targets[-1].x, targets[-1].y])) / [across, up]).max()


@pytest.mark.parametrize("world", ["king:3,3", "king:90,12", "king:12,90", "ktree:60,2"])
def test_the_view_is_fitted_to_a_map_of_any_shape(ros, world):
    ros.start("mock_sensor", world=world)
    ros.start("explorer")
    ros.watch().end()
    ros.start("viewpoint")
    transforms = ros.listen(TFMessage, "/tf_static", LATCHED)
    topics = [ros.listen(MarkerArray, topic, LATCHED) for topic in ("markers", "world_markers")]
    until(lambda: all(topics), "the markers")
    points = [point for arrays in topics for point in points_of(arrays)]
    until(lambda: 0.6 < share_of_the_picture("explorer", transforms, points) < 1, "a fitting view")


def test_a_late_viewer_sees_a_laser_robot_s_floor_at_true_size_with_its_lanes(ros, tmp_path):
    robot = LaserRobot(ros)
    (stations := tmp_path / "stations.yaml").write_text("desk: [2, 1]")
    ros.start("laser_driver", stations=stations)
    ros.start("explorer", **EXPLORER)
    assert ros.watch().end().state == ExplorationStatus.COMPLETE
    ros.start("viewpoint", fit_floor=True)
    transforms = ros.listen(TFMessage, "/tf_static", LATCHED)
    displays = config_of("laser")["Visualization Manager"]["Displays"]
    displays = [it for it in displays if it["Class"].endswith("/MarkerArray")]
    arrays = {it["Name"]: ros.listen(MarkerArray, it["Topic"]["Value"], LATCHED) for it in displays}
    until(lambda: all(arrays.values()) and "lanes" in shown(arrays["On the floor"]), "the lanes")

    on_floor = shown(arrays["On the floor"])
    assert sorted(marker.text for marker in on_floor["stations"]) == ["desk", "dock"]
    assert on_floor["status"][0].text.startswith("complete")
    (body,) = shown(arrays["Robot"])["body"]
    assert (body.type, body.scale.x) == (Marker.CYLINDER, 2 * RADIUS)
    at = [body.pose.position.x, body.pose.position.y]
    assert math.dist(moved(at, START), robot.pose[:2]) < 0.05
    assert shown(arrays["Map"])["visited"][0].scale.x < 2 * RADIUS
    for display in displays:
        known = {marker.ns for marker in arrays[display["Name"]][-1].markers}
        assert set(display.get("Namespaces", [])) <= known

    floors = ros.listen(OccupancyGrid, "map", LATCHED)
    info = until(lambda: floors, "the floor")[-1].info
    low = np.array([info.origin.position.x, info.origin.position.y])
    points = [low, low + np.array([info.width, info.height]) * info.resolution]
    points += points_of(arrays["On the floor"])
    until(lambda: 0.6 < share_of_the_picture("laser", transforms, points) < 1, "a fitting view")


def test_the_robot_is_drawn_where_the_simulator_has_it_with_its_way_ahead(ros):
    arrays = ros.listen(MarkerArray, "robot_markers", LATCHED)
    truths = ros.listen(PoseStamped, "true_pose")
    ros.start("mock_laser", floor="rooms:10,8", faults="", real_time_factor=20)
    ros.start("laser_driver")
    ros.start("explorer", **EXPLORER)
    assert ros.watch().end().state == ExplorationStatus.COMPLETE
    assert any("way" in shown([array]) for array in arrays)

    def error():
        drawn, true = shown(arrays)["body"][0].pose.position, truths[-1].pose.position
        return math.dist((drawn.x, drawn.y), (true.x, true.y))

    until(lambda: error() < 0.1, "the robot on its true spot", 10)
    assert max(math.hypot(it.pose.position.x, it.pose.position.y) for it in truths) > 2


def test_keep_outs_show_before_the_start_and_clearing_them_leaves_the_saved_lanes(ros, tmp_path):
    LaserRobot(ros)
    arrays, lanes = ros.listen(MarkerArray, "floor_markers", LATCHED), tmp_path / "lanes.geojson"
    driver = ros.start("laser_driver", fences="3,-3,3,4", lanes_output=lanes)
    (fence,) = until(lambda: shown(arrays).get("keep_outs"), "the fence")
    assert all(abs(point.x - 3) < 0.15 for point in fence.points)

    ros.start("explorer", **EXPLORER)
    driver.wait_for_log("saved the lanes")
    saved = lanes.read_text()
    assert ros.call("laser_driver/clear_keepouts").success
    until(lambda: "keep_outs" not in shown(arrays), "a floor without the fence")
    assert driver.stop() == 0 and lanes.read_text() == saved
