"""check_robot and the example driver, as real processes."""

import importlib.util
import json
import re
import signal
import sys
import time
from xml.etree import ElementTree

import pytest
from harness import ROOT, until

# isort: split
from binocular_explorer.msg import MoveCommand, Observation
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python
from rclpy.qos import qos_profile_sensor_data

DRIVER = ROOT / "examples" / "driver.py"
_spec = importlib.util.spec_from_file_location("driver", DRIVER)
example = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(example)


def start_example(ros):
    return ros.run([sys.executable, DRIVER, "--ros-args", "-r", f"__ns:={ros.namespace}"])


class Check:
    """A finished run of check_robot."""

    def __init__(self, ros, **parameters):
        junit = ros.folder / "report.xml"
        process = ros.start("check_robot", start_delay=0, junit=junit, **parameters)
        self.code = process.wait()
        self.log = process.log
        self.suite = ElementTree.parse(junit).getroot()
        self.failed = self.rules("failure")
        self.skipped = self.rules("skipped")

    def rules(self, verdict):
        return {case.get("name") for case in self.suite.iterfind(f"testcase[{verdict}]")}


def test_the_example_driver_passes_every_rule(ros):
    driver = start_example(ros)
    check = Check(ros)
    assert (check.code, check.failed, check.skipped) == (0, set(), set())
    assert check.log.count("PASS ") == int(check.suite.get("tests")) > 20
    assert check.log.index("will move") < check.log.index("round trip")
    assert driver.stop() == 0
    assert "Traceback" not in driver.log


def test_the_example_driver_is_explored_to_the_end(ros):
    start_example(ros)
    ros.start("explorer")
    status, floor = ros.watch().end(), example.Robot()
    ends = sum(len(list(floor.edges(cell))) for cell in floor.free)
    assert status.state == status.COMPLETE
    assert (status.vertices, status.edges) == (len(floor.free), ends // 2)


def test_a_slow_best_effort_robot_passes_and_ends_where_it_began(ros):
    class Slow(example.Robot):
        moves = 0

        def drive(self, port):
            time.sleep(0.3)
            entry_port = super().drive(port)
            self.moves += entry_port is not None
            return entry_port

    robot = Slow()
    driver = example.Driver(ros.node, robot)
    ros.node.destroy_publisher(driver.publisher)
    qos = qos_profile_sensor_data
    driver.publisher = ros.node.create_publisher(Observation, "observation", qos)
    check = Check(ros, max_moves=7, resend_period=0.1)
    assert (check.code, check.skipped) == (0, set())
    assert robot.cell == robot.dock
    assert 0 < robot.moves <= 7


def test_the_mock_sensor_passes_through_a_bad_link(ros):
    faults = {"loss": 0.25, "duplication": 0.25, "reordering": 0.1, "blocked_for_a_while": 0.2}
    ros.start("mock_sensor", world="king:5,5", **faults)
    assert Check(ros, resend_period=0.03).code == 0


@pytest.mark.parametrize(
    ("imperfect", "setting"),
    [({"names": 1}, "labels_are_names"), ({"miss_rate": 0.2}, "changing_world")],
)
def test_an_imperfect_robot_passes_only_with_its_setting(ros, imperfect, setting):
    ros.start("mock_sensor", world="king:5,5", **imperfect)
    assert Check(ros, **{setting: True}).code == 0
    assert Check(ros).code == 1


def test_a_malformed_ball_fails_and_is_quoted(ros):
    ros.start("mock_sensor", world="king:5,5", malformed_at=1)
    check = Check(ros)
    assert (check.code, check.failed) == (1, {"valid_ball"})
    assert re.search(r"FAIL valid_ball.*\n.*\n.*step: 1,", check.log)


def test_a_driver_that_moves_again_on_a_repeat_fails(ros):
    class Eager(example.Driver):
        def on_command(self, command):
            if self.last == (command.run_id, command.step):
                self.last = (command.run_id, command.step - 1)
            super().on_command(command)

    Eager(ros.node, example.Robot())
    check = Check(ros)
    assert check.code == 1
    assert "repeated_step" in check.failed


def test_a_result_that_does_not_exist_fails(ros):
    class Garbled(example.Driver):
        def carry_out(self, command):
            answer = super().carry_out(command)
            answer.result = 7 if command.step else answer.result
            return answer

    Garbled(ros.node, example.Robot())
    check = Check(ros, answer_timeout=1)
    assert check.code == 1
    assert "valid_ball" in check.failed
    assert "result 7" in check.log


def test_with_no_robot_it_gives_up_and_names_the_topic(ros):
    check = Check(ros, connect_timeout=0.5)
    assert (check.code, check.failed) == (1, {"first_step"})
    assert f"{ros.namespace}/observation" in check.log


def test_an_interrupt_during_the_warning_sends_nothing(ros):
    commands = ros.listen(MoveCommand, "move_command")
    process = ros.start("check_robot", start_delay=600)
    until(lambda: ros.node.count_publishers(f"{ros.namespace}/move_command"), "the publisher")
    process.wait_for_log("will move")
    assert process.stop(signal.SIGINT) == 1
    assert "interrupted" in process.log
    assert not commands


@pytest.mark.parametrize(
    ("name", "value"), [("junit", "/no/such/folder/x.xml"), ("max_moves", -1), ("timeout", 1)]
)
def test_a_bad_parameter_is_refused_before_the_robot_moves(ros, name, value):
    process = ros.start("check_robot", **{name: value})
    assert process.wait() == 2
    (line,) = process.log.splitlines()
    assert name in line


def test_the_manual_lists_the_real_parameters_and_defaults(ros):
    table = (ROOT / "docs" / "robot.md").read_text().split("| Parameter | Default |")[1]
    rows = re.findall(r"^\| `(\w+)` \| `(.*?)` \|", table, re.MULTILINE)
    ros.start("check_robot")
    names = ros.call("check_robot/list_parameters", ListParameters).result.names
    values = ros.call("check_robot/get_parameters", GetParameters, names=names).values
    real = dict(zip(names, map(parameter_value_to_python, values), strict=True))
    assert real == {name: json.loads(default) for name, default in rows}
