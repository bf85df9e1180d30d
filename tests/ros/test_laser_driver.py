"""The `laser_driver` node at work: what it needs, what it publishes, and what it saves."""

import json
import math
import signal

from harness import LATCHED, ExplorationStatus, until
from laser_robot import EXPLORER, RADIUS, START, WALLS, LaserRobot
from launch_files import launch
from true_floor import SavedFloor, check_files, moved

# isort: split
import numpy as np
from binocular_explorer.msg import LeftOut, PlacePositions
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import OccupancyGrid
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray


def flat(point):
    return [point.x, point.y]


def latest(ros, kind, topic):
    messages = ros.listen(kind, topic, LATCHED)
    return until(lambda: messages, f"a message on {topic}")[-1]


def test_the_launch_file_maps_with_a_hanging_laser_and_all_that_is_shown_lines_up(ros, tmp_path):
    floor, route = tmp_path / "floor.yaml", tmp_path / "route.geojson"
    robot = LaserRobot(ros, hanging=True, stamped=True)
    transforms = ros.listen(TFMessage, "tf")
    arguments = {"enable_stamped_cmd_vel": "true", "trusted_loop": ".inf", "frame_id": "floor"}
    lanes, stations = tmp_path / "lanes.geojson", tmp_path / "stations.yaml"
    stations.write_text("outside: [50, 50]")
    arguments |= {"lanes_output": lanes, "stations": stations}
    log = launch(ros, "laser", output=route, map_output=floor, **arguments)
    until(lambda: f"a transform on {ros.namespace}/tf_static" in log(), "a word of the mount")
    assert not robot.velocities
    robot.publish_mount()

    run = ros.watch()
    assert run.end().state == ExplorationStatus.COMPLETE
    until(lambda: "saved the floor" in log(), "the floor")
    assert robot.least_clearance > RADIUS and "UNFINISHED" not in floor.read_text()
    check_files(floor, route, WALLS, np.array(START), RADIUS)

    until(lambda: "saved the lanes" in log(), "the lanes")
    laid = json.loads(lanes.read_text())
    dock, *others = laid["features"]
    assert dock["properties"]["metadata"]["label"] == "dock" and "complete" not in laid["binocular"]
    assert (dock["geometry"]["coordinates"], dock["properties"]["frame"]) == ([0, 0], "floor")
    assert any(feature["properties"].get("startid") == 0 for feature in others)
    assert '"outside" at (50.00, 50.00) cannot be reached' in log()

    grid = latest(ros, OccupancyGrid, "map")
    cells, saved = np.reshape(grid.data, (grid.info.height, grid.info.width)), SavedFloor(floor)
    assert np.array_equal(cells == 0, saved.free) and np.array_equal(cells == 100, saved.occupied)
    assert np.allclose(flat(grid.info.origin.position), saved.origin)

    places = latest(ros, PlacePositions, "place_positions")
    by_label = dict(zip(places.labels, map(flat, places.positions), strict=True))
    expected = [by_label[vertex.label] for vertex in run.final_map().vertices]
    markers = latest(ros, MarkerArray, "markers")
    (visited,) = [marker for marker in markers.markers if marker.ns == "visited"]
    assert np.allclose([flat(point) for point in visited.points], expected, atol=1e-9, rtol=0)
    nodes = json.loads(route.read_text())["features"][: len(expected)]
    nodes = [node["geometry"]["coordinates"] for node in nodes]
    assert np.allclose(nodes, expected, atol=1e-9, rtol=0)

    links = [link for message in transforms for link in message.transforms]
    link = [link for link in links if link.child_frame_id == "wheels"][-1]
    assert link.header.frame_id == grid.header.frame_id == visited.header.frame_id == "floor"
    yaw = 2 * math.atan2(link.transform.rotation.z, link.transform.rotation.w)
    shown = moved(robot.odometry[:2], (*flat(link.transform.translation), yaw))
    assert math.dist(moved(shown, START), robot.pose[:2]) < 0.05


def test_a_door_that_is_too_narrow_is_published_and_named_in_the_ending(ros):
    LaserRobot(ros)
    ros.start("laser_driver", margin=0.4)
    ros.start("explorer", **EXPLORER)
    run = ros.watch()
    ending = run.end()
    assert ending.state == ExplorationStatus.COMPLETE
    assert "left out: 1 opening too narrow" in ending.detail
    (door,) = latest(ros, LeftOut, "left_out").too_narrow
    assert math.dist(moved(flat(door), START), (5.55, 2.75)) < 0.3


def test_the_driver_says_what_it_waits_for_and_commands_nothing_while_idle(ros):
    reports = ros.listen(DiagnosticArray, "/diagnostics")
    name = f"{ros.namespace[1:]}/laser_driver: driving"

    def report(text):
        statuses = (status for array in reports[-1:] for status in array.status)
        return next((s for s in statuses if s.name == name and text in s.message), None)

    driver = ros.start("laser_driver", dock_sensor=True)
    waiting = until(lambda: report("waiting for"), "a report")
    assert waiting.level == DiagnosticStatus.WARN
    assert all(
        f"{ros.namespace}/{topic}" in waiting.message for topic in ("scan", "odom", "at_dock")
    )
    robot = LaserRobot(ros)
    assert until(lambda: report("idle"), "an idle driver").level == DiagnosticStatus.OK
    robot.faults = {"scan"}
    assert until(lambda: report("are stale"), "stale scans").level == DiagnosticStatus.WARN
    assert ros.call("laser_driver/stop").success
    assert not ros.call("laser_driver/save_map").success
    assert driver.stop() == 0
    assert not robot.velocities


def test_a_base_that_takes_the_other_kind_of_velocity_is_named(ros):
    LaserRobot(ros, stamped=True)
    ros.start("laser_driver").wait_for_log("waiting for a base that takes Twist on")


def test_the_driver_passes_check_robot_and_the_explorer_can_follow(ros):
    robot = LaserRobot(ros)
    ros.start("laser_driver", dock_sensor=True)
    check = ros.start("check_robot", start_delay=0, **EXPLORER)
    assert check.wait() == 0
    assert "PASS ends_home" in check.log and "PASS way_back" in check.log
    ros.start("explorer", **EXPLORER)
    assert ros.watch().end().state == ExplorationStatus.COMPLETE
    assert robot.least_clearance > RADIUS


def test_the_robot_stands_while_the_explorer_is_gone_and_goes_on_with_its_journal(ros, tmp_path):
    floor, route = tmp_path / "floor.yaml", tmp_path / "route.geojson"
    robot = LaserRobot(ros)
    driver = ros.start("laser_driver", map_output=floor)
    parameters = EXPLORER | {"journal": tmp_path / "run", "output": route, "exit_when_done": True}
    explorer = ros.start("explorer", **parameters)
    robot.at_full_speed()
    explorer.stop(signal.SIGKILL)
    assert robot.metres_until_standing() < 0.6
    driver.wait_for_log("the explorer has gone")

    robot.pace = None
    assert ros.start("explorer", **parameters).wait() == 0
    driver.wait_for_log("saved the floor")
    check_files(floor, route, WALLS, np.array(START), RADIUS)
    # Started once more, the explorer saves at once, and must still use the driver's positions.
    saved = route.read_text()
    route.unlink()
    assert ros.start("explorer", **parameters).wait() == 0
    assert route.read_text() == saved
    # A new driver knows nothing of that run, so the files that lie on each other must stay.
    driver.stop()
    ros.start("laser_driver", map_output=floor).wait_for_log("ready to drive")
    explorer = ros.start("explorer", **parameters)
    assert explorer.wait() == 0
    assert route.read_text() == saved
    assert f"kept {route}" in explorer.log


def test_the_floor_of_a_proven_map_is_saved_as_finished_before_the_robot_is_home(ros, tmp_path):
    robot, run = LaserRobot(ros), ros.watch()
    robot.pace = 3
    driver = ros.start("laser_driver", map_output=tmp_path / "floor.yaml")
    ros.start("explorer", return_home=True, **EXPLORER)
    driver.wait_for_log("saved the floor")
    assert driver.stop() == 0
    assert run.statuses[-1].state == ExplorationStatus.RETURNING
    assert "UNFINISHED" not in (tmp_path / "floor.yaml").read_text()


def test_save_map_writes_the_floor_so_far(ros, tmp_path):
    (tmp_path / "floor.yaml").write_text("earlier")
    robot = LaserRobot(ros)
    ros.start("laser_driver", map_output=tmp_path / "floor.yaml")
    ros.start("explorer", **EXPLORER)
    robot.at_full_speed()
    assert ros.call("laser_driver/save_map").success
    assert SavedFloor(tmp_path / "floor.yaml").free.sum() > 1000
    assert (tmp_path / "floor.backup.yaml").read_text() == "earlier"
    assert "UNFINISHED" in (tmp_path / "floor.yaml").read_text()


def test_a_driver_that_saw_nothing_leaves_an_earlier_floor_alone(ros, tmp_path):
    floor = tmp_path / "floor.yaml"
    floor.write_text("earlier")
    driver = ros.start("laser_driver", map_output=floor)
    LaserRobot(ros)
    driver.wait_for_log("ready to drive")
    assert (driver.stop(), floor.read_text()) == (0, "earlier")
