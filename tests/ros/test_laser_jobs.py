"""A job that outlives its processes and a battery."""

import math
import os
import signal
import sys

from harness import SHARE, ExplorationStatus, until
from laser_robot import EXPLORER, RADIUS, START, WALLS, LaserRobot, turn
from launch_files import launch
from true_floor import check_files

# isort: split
import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseWithCovarianceStamped
from sensor_msgs.msg import BatteryState


def is_home(robot):
    return math.dist(robot.pose[:2], START[:2]) < 0.25


def test_a_job_is_finished_in_its_first_frame_after_three_power_cuts(ros, tmp_path):
    floor, route, lanes = (tmp_path / name for name in ("floor.yaml", "map.geojson", "lanes.json"))
    files = {"state_file": tmp_path / "site.state", "map_output": floor, "output": route}
    robot = LaserRobot(ros)
    reports = ros.listen(DiagnosticArray, "/diagnostics")

    def power_cut_after(metres, pose):
        first, until_metres = len(ros.processes), robot.metres + metres
        log = launch(ros, "laser", **files)
        until(lambda: "m² mapped" in log() and robot.metres > until_metres, "some driving")
        robot.joystick = (0, 0)
        for process in ros.processes[first:]:
            process.signal_group(signal.SIGKILL)
            process.wait()
        robot.put_down(pose or robot.pose, odometry=(0.0, 0.0, 0.0))
        robot.joystick = None
        return log()

    assert "keeping a new job" in power_cut_after(4, None)
    assert "going on from" in power_cut_after(3, START)
    power_cut_after(4, (3.0, 2.6, -2.0))
    log = launch(ros, "laser", lanes_output=lanes, exit_when_done="true", **files)
    until(lambda: "saved the lanes" in log(), "the lanes")
    assert "found itself" in log() and "UNFINISHED" not in floor.read_text()
    until(route.exists, "the map")
    assert robot.least_clearance > RADIUS
    check_files(floor, route, WALLS, np.array(START), RADIUS)
    jobs = [s for report in reports for s in report.status if s.name.endswith("driver: job")]
    mapped = {entry.key: entry.value for entry in jobs[-1].values}["square_metres_mapped"]
    assert 25 < float(mapped) < 40

    for process in ros.processes:
        process.signal_group(signal.SIGINT)
        process.wait()
    commands = len(robot.velocities)
    for path in (floor, floor.with_suffix(".pgm"), route):
        path.unlink()
    log = launch(ros, "laser", **files)
    until(lambda: "saved the floor" in log() and route.exists(), "the files again")
    check_files(floor, route, WALLS, np.array(START), RADIUS)
    assert len(robot.velocities) == commands and "UNFINISHED" not in floor.read_text()


def test_a_robot_that_is_carried_takes_a_hint_and_one_that_is_called_waits_at_home(ros):
    robot = LaserRobot(ros)
    hints = ros.node.create_publisher(PoseWithCovarianceStamped, "initialpose", 1)
    driver = ros.start("laser_driver")
    ros.start("explorer", **EXPLORER)
    run = ros.watch()
    until(lambda: math.dist(robot.pose[:2], START[:2]) > 0.7, "the first move")
    assert ros.call("laser_driver/go_home").success
    driver.wait_for_log("home, waiting for a call")
    assert is_home(robot)

    assert ros.call("laser_driver/stop").success
    assert not ros.call("laser_driver/go_home").success
    robot.put_down((3.0, 2.0, 2.0))
    hint = PoseWithCovarianceStamped()
    hint.header.frame_id = "map"
    hint.pose.pose.position.x, hint.pose.pose.position.y = 2.5, 0.3
    hint.pose.pose.orientation = turn(1.8)
    until(lambda: hints.publish(hint) or "searching near (2.5, 0.3)" in driver.log, "the hint")
    assert ros.call("laser_driver/resume").success
    assert run.end().state == ExplorationStatus.COMPLETE
    assert "found itself" in driver.log and robot.least_clearance > RADIUS


def test_the_example_docks_a_robot_that_has_come_home_to_charge(ros, tmp_path):
    robot = LaserRobot(ros)
    charge, goals = [0.5], tmp_path / "goals"
    batteries = ros.node.create_publisher(BatteryState, "battery_state", 1)
    ros.node.create_timer(0.1, lambda: batteries.publish(BatteryState(percentage=charge[0])))
    goals.touch()
    (tmp_path / "ros2").write_text(f'#!/bin/sh\necho "$3 $4" >>{goals}\n')
    (tmp_path / "ros2").chmod(0o755)
    example = [sys.executable, SHARE / "examples" / "turtlebot4_charging.py"]
    path = f"{tmp_path}:{os.environ['PATH']}"
    ros.run([*example, "--ros-args", "-r", f"__ns:={ros.namespace}"], PATH=path)
    ros.start("laser_driver", return_below=0.2)
    ros.start("explorer", **EXPLORER)
    run = ros.watch()
    until(lambda: robot.metres > 2, "some driving")
    charge[0] = 0.15
    until(goals.read_text, "docking")
    assert is_home(robot)
    charge[0] = 1.0
    assert run.end().state == ExplorationStatus.COMPLETE
    assert goals.read_text().split() == [
        f"{ros.namespace}/dock",
        "irobot_create_msgs/action/Dock",
        f"{ros.namespace}/undock",
        "irobot_create_msgs/action/Undock",
    ]


def test_a_state_file_that_cannot_be_used_is_refused_at_the_start(ros, tmp_path):
    state = tmp_path / "site.state"
    state.write_text("not a job, but a long line of text")
    for parameters, cause in [({}, "not a state file"), ({"map_only": True}, "map_only")]:
        driver = ros.start("laser_driver", state_file=state, **parameters)
        assert driver.wait() != 0 and cause in driver.log
    assert state.read_text() == "not a job, but a long line of text"
