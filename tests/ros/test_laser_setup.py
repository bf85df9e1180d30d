"""Stock robots as they come, wrong set-ups, and how their causes reach the user."""

import math
import re
import signal
from xml.etree import ElementTree

import pytest
from harness import SHARE, ExplorationStatus, until
from laser_robot import EXPLORER, RADIUS, LaserRobot, stamp
from launch_files import launch
from test_action import Client, answer

# isort: split
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus


def turned_round(topic, message):
    if topic == "scan":
        message.angle_min += math.pi


def mirrored(topic, message):
    if topic == "scan":
        message.ranges = message.ranges[::-1]


def odometry_stamps(change):
    def edit(topic, message):
        if topic == "odom":
            then = message.header.stamp
            message.header.stamp = stamp(change(then.sec + then.nanosec / 1e9))

    return edit


def no_child_frame(topic, message):
    if topic == "odom":
        message.child_frame_id = ""


def set_up_report(reports, level):
    def find():
        statuses = (status for array in reports for status in array.status)
        return [s for s in statuses if s.name.endswith(": set-up") and s.level == level]

    return until(find, "the report on the set-up")[-1]


def junit_failures(path):
    cases = ElementTree.parse(path).getroot().iter("testcase")
    failures = ((case.get("name"), case.find("failure")) for case in cases)
    return {name: failure.get("message") for name, failure in failures if failure is not None}


@pytest.mark.parametrize(
    ("edit", "faults", "cause"),
    [
        (turned_round, set(), r"mount is turned by -?1[678]\d"),
        (mirrored, set(), "mirrored"),
        (None, {"deaf"}, "ignores cmd_vel"),
        (odometry_stamps(lambda _: 0), set(), "stamp stays"),
        (odometry_stamps(lambda seconds: seconds + 60), set(), r"60\.\d+ s behind .* clock"),
    ],
    ids=["mount", "mirror", "cmd_vel", "stamp", "clock"],
)
def test_a_wrong_set_up_is_named_everywhere_before_the_robot_leaves(ros, edit, faults, cause):
    reports = ros.listen(DiagnosticArray, "/diagnostics")
    robot = LaserRobot(ros, edit=edit)
    robot.faults = faults
    driver = ros.start("laser_driver")
    ros.start("explorer", autostart=False, **EXPLORER)
    _, result = Client(ros).send()
    result = answer(result)
    assert result.status == GoalStatus.STATUS_ABORTED and robot.metres < 0.3
    assert ros.watch().end().state == ExplorationStatus.FAULT
    report = set_up_report(reports, DiagnosticStatus.ERROR)
    for text in (result.result.status.detail, ros.watch().end().detail, report.message, driver.log):
        assert re.search(cause, text)


def test_the_explorer_passes_on_why_the_robot_stands_and_why_it_halts(ros):
    covered = []

    def cover(topic, message):
        if topic == "scan" and covered:
            message.ranges = [math.inf] * len(message.ranges)

    robot, run = LaserRobot(ros, edit=cover), ros.watch()
    ros.start("laser_driver")
    ros.start("explorer", **EXPLORER)
    robot.at_full_speed({"scan"}, pace=1)
    run.wait_for(lambda status: "scan are stale" in status.detail, "the cause")
    until(lambda: robot.speed == robot.turn_rate == 0, "a standstill")
    covered.append(True)
    robot.faults, robot.pace = set(), None
    assert "carried away" in run.end().detail and "restarted" not in run.end().detail


def test_a_robot_with_two_clocks_other_topics_and_odometry_on_tf_just_works(ros):
    def edit(topic, message):
        if topic == "scan":
            then = message.header.stamp
            message.header.stamp = stamp(then.sec + then.nanosec / 1e9 - 0.7)
            message.range_min, message.range_max, message.angle_max = -0.001, 100.0, 1.0
            message.ranges = [r if r < 4 else math.nan for r in message.ranges]

    reports = ros.listen(DiagnosticArray, "/diagnostics")
    robot = LaserRobot(ros, edit=edit, prefix="base/")
    robot.odometry_on_tf = True
    topics = {"scan_topic": "base/scan", "cmd_vel_topic": "base/cmd_vel"}
    launch(ros, "laser", dock_sensor="true", dock_topic="base/at_dock", **topics)
    assert ros.watch().end().state == ExplorationStatus.COMPLETE
    assert robot.least_clearance > RADIUS and robot.metres > 5
    values = {v.key: v.value for v in set_up_report(reports, DiagnosticStatus.WARN).values}
    assert abs(float(re.search(r"stamped (\S+) s behind", values["clock_offset"])[1]) - 0.7) < 0.1
    assert "cmd_vel_watchdog" in values["stops_by_itself"] and len(values) == 8


def test_an_empty_child_frame_needs_base_frame(ros):
    LaserRobot(ros, edit=no_child_frame, prefix="base/")
    topics = {f"{name}_topic": f"base/{name}" for name in ("scan", "odom", "cmd_vel")}
    driver = ros.start("laser_driver", **topics)
    driver.wait_for_log("child_frame_id is empty, so set base_frame")
    driver.stop()
    ros.start("laser_driver", base_frame="base", **topics).wait_for_log("ready to drive")


def test_check_setup_fails_a_base_that_runs_away_and_passes_it_with_the_watchdog(ros, tmp_path):
    robot, junit = LaserRobot(ros, stamped=True), tmp_path / "setup.xml"
    robot.pace = 1
    file = ["--params-file", SHARE / "config" / "turtlebot3_burger.yaml"]
    assert ros.start("check_setup", *file, start_delay=0, junit=junit).wait() == 1
    assert list(junit_failures(junit)) == ["stops_by_itself"]

    ros.start("cmd_vel_watchdog", *file).wait_for_log("watching TwistStamped")
    check = ros.start("check_setup", *file, start_delay=1, junit=junit)
    assert check.wait() == 0
    assert not junit_failures(junit) and check.log.count("PASS ") == 9
    until(lambda: robot.speed == robot.turn_rate == 0, "a standstill")
    assert robot.metres < 0.6


def test_check_setup_says_what_it_lacks(ros, tmp_path):
    junit = tmp_path / "setup.xml"
    assert ros.start("check_setup", start_delay=0, connect_timeout=0.5, junit=junit).wait() == 1
    assert "waiting for odometry on" in junit_failures(junit)["ran_to_the_end"]


def test_the_watchdog_stops_the_base_when_the_driver_is_killed(ros):
    robot = LaserRobot(ros)
    driver = ros.start("laser_driver")
    ros.start("explorer", **EXPLORER)
    robot.at_full_speed(pace=0.1)
    watchdog = ros.start("cmd_vel_watchdog")
    watchdog.wait_for_log("watching Twist ")
    robot.pace, metres = 0.5, robot.metres
    until(lambda: robot.metres > metres + 0.3, "the watchdog to hear some commands")
    robot.at_full_speed()
    assert "silent" not in watchdog.log
    driver.stop(signal.SIGKILL)
    assert robot.metres_until_standing() < 0.3
    assert watchdog.stop() == 0 and "stopping the base" in watchdog.log
    refusal = ros.start("cmd_vel_watchdog", timeout=-1)
    assert refusal.wait() == 1 and "`timeout` must be" in refusal.log


@pytest.mark.parametrize(
    ("robot", "laser", "radius"),
    [
        ("turtlebot3_burger", "lds01", 0.13),
        ("turtlebot3_burger", "lds02", 0.13),
        ("turtlebot3_waffle", "lds03", 0.24),
        ("turtlebot4", "tb4", 0.18),
    ],
)
def test_each_turtlebot_maps_with_its_file_and_its_laser(ros, robot, laser, radius):
    file = SHARE / "config" / f"{robot}.yaml"
    log = launch(ros, "laser_simulation", floor="rooms:7,5", laser=laser, params_file=file)
    assert ros.watch().end().state == ExplorationStatus.COMPLETE
    until(lambda: "the map fits the true floor" in log(), "the referee")
    assert f"radius {radius} m" in log() and "sweeps against the order" in log()
