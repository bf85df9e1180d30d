"""The nodes' logs on /rosout."""

import re
import time

import pytest
from harness import EXACT, LATCHED, REQUIRED, until

# isort: split
from rcl_interfaces.msg import Log

DEBUG, INFO, WARN = 10, 20, 30


def listen(ros):
    """A function that gives a node's records so far."""
    records = ros.listen(Log, "/rosout", LATCHED)
    return lambda node: [r for r in records if r.name == f"{ros.namespace[1:]}.{node}"]


@pytest.mark.parametrize("node", [*REQUIRED, "check_robot"])
def test_every_node_logs_to_rosout_under_its_name(ros, node):
    records = listen(ros)
    process = ros.start(node, **REQUIRED.get(node, {}))
    first = until(lambda: records(node), "a record")[0]
    process.wait_for_log(f"[{first.name}]: {first.msg}")
    assert abs(first.stamp.sec - time.time()) < 600


def test_rosout_has_what_the_console_has_and_each_line_once(ros):
    records = listen(ros)
    robot = ros.start("mock_sensor", "--disable-rosout-logs", world="path:9")
    explorer = ros.start("explorer", max_moves=3)
    until(lambda: any("limit_reached" in r.msg for r in records("explorer")), "the end")
    levels = {"INFO": INFO, "WARN": WARN}
    console = re.findall(r"^\[(\w+)\] \S+ \S+explorer\]: (.*)$", explorer.log, re.MULTILINE)
    assert [(r.level, r.msg) for r in records("explorer")] == [(levels[a], b) for a, b in console]
    assert "serving" in robot.log and not records("mock_sensor")


def test_debug_shows_each_step_and_a_higher_level_hides_the_rest(ros):
    records = listen(ros)
    own_level = f"{ros.namespace[1:]}.mock_sensor:=warn"
    levels = ["--log-level", own_level, "--log-level", "debug", "--log-level", "rcl:=info"]
    robot = ros.start("mock_sensor", *levels, world="path:6", start=0)
    explorer = ros.start("explorer", *levels)
    until(lambda: any("complete" in r.msg for r in records("explorer")), "the end")
    steps = "\n".join(r.msg for r in records("explorer") if r.level == DEBUG)
    for step in range(1, 6):
        assert re.search(rf"step {step}: take port \d+ and look\n(.*\n)*step {step}: ok", steps)
    assert "step 5: ok, degree 1" in explorer.log
    assert EXACT not in robot.log and not records("mock_sensor")
