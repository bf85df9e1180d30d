"""Bad links, bad robots and crashes, with real processes."""

import json
import random
import signal
import subprocess
import time

import networkx
import pytest
from harness import EXACT, LATCHED, PATIENCE, ExplorationStatus, until

# isort: split
from binocular_explorer.msg import RobotStatus
from python_robot import PythonRobot
from rclpy.duration import Duration


@pytest.mark.parametrize(
    "faults",
    [
        {"loss": 0.25},
        {"loss": 0.1, "duplication": 0.3, "reordering": 0.2, "delay": 0.002},
        {"blocked_for_a_while": 0.2},
    ],
    ids=["quarter_lost_each_way", "mixed", "doors"],
)
def test_the_map_is_exact_in_spite_of(ros, faults):
    robot = ros.start("mock_sensor", world="pillars:14,12", seed=5, **faults)
    ros.start("explorer", resend_period=0.02)
    assert ros.watch().end().state == ExplorationStatus.COMPLETE
    robot.wait_for_log(EXACT)


@pytest.mark.parametrize("fault", ["malformed_at", "contradict_at", "restart_at"])
def test_a_broken_robot_ends_the_run_in_a_fault_with_the_map_so_far(ros, tmp_path, fault):
    output = tmp_path / "map.json"
    ros.start("mock_sensor", world="king:8,8", **{fault: 10})
    explorer = ros.start("explorer", output=output)
    run = ros.watch()
    assert run.end().state == ExplorationStatus.FAULT
    assert run.end().detail
    explorer.wait_for_log(run.end().detail)
    assert 10 < len(run.final_map().vertices) == len(json.loads(output.read_text())["nodes"])


def test_doors_that_never_open_end_the_run_as_unreachable(ros):
    ros.start("mock_sensor", world="tree:30", blocked_for_good=0.3)
    ros.start("explorer", resend_period=0.02)
    assert ros.watch().end().state == ExplorationStatus.UNREACHABLE


def test_a_route_graph_saved_after_shut_doors_joins_only_visited_places(ros, tmp_path):
    output = tmp_path / "route.geojson"
    ros.start("mock_sensor", world="path:30", start="14.2,0.0", blocked_for_good=0.15)
    explorer = ros.start("explorer", resend_period=0.02, output=str(output))
    end = ros.watch().end()
    assert end.state == ExplorationStatus.UNREACHABLE
    explorer.wait_for_log("route.geojson leaves out")
    features = json.loads(output.read_text())["features"]
    assert features[0]["geometry"]["coordinates"] == [14.0, 0.0]
    assert len(features) - end.vertices == 2 * (end.visited - 1) < 2 * end.edges


def test_an_unknown_result_is_a_fault(ros):
    def spoil(answer):
        answer.result = 7 if answer.step == 2 else answer.OK

    PythonRobot(ros.node, networkx.path_graph(6), tamper=spoil)
    ros.start("explorer")
    end = ros.watch().end()
    assert end.state == ExplorationStatus.FAULT
    assert "result 7" in end.detail


def test_positions_that_are_not_numbers_do_no_harm(ros):
    def spoil(answer):
        answer.has_positions = True
        answer.position.x = float("nan")

    robot = PythonRobot(ros.node, networkx.wheel_graph(7), tamper=spoil)
    ros.start("explorer")
    robot.assert_exact(ros.watch().final_map())


def test_nul_in_a_label_does_no_harm(ros, tmp_path):
    world = tmp_path / "world.json"
    subprocess.run(["binocular", "explore", "path:3", "--output", world], check=True)
    saved = json.loads(world.read_text())
    saved["nodes"][1]["label"] = "a\0b"
    world.write_text(json.dumps(saved))
    robot = ros.start("mock_sensor", world=world)
    ros.start("explorer")
    assert "a\u2400b" in [vertex.label for vertex in ros.watch().final_map().vertices]
    robot.wait_for_log(EXACT)


def test_a_run_survives_being_killed_again_and_again(ros, tmp_path):
    robot = PythonRobot(ros.node, networkx.grid_2d_graph(9, 9))
    robot.tamper = lambda _: time.sleep(0.01)
    journal = tmp_path / "run.journal"
    chance = random.Random(7)
    run = ros.watch()
    for _ in range(8):
        explorer = ros.start("explorer", journal=journal, resend_period=0.05, publish_period=0.01)
        assert run.moves(robot.moves + 2).state == ExplorationStatus.EXPLORING
        time.sleep(chance.uniform(0, 0.05))
        explorer.stop(signal.SIGKILL)
    assert "resuming" in explorer.log
    ros.start("explorer", journal=journal)
    robot.assert_exact(run.final_map())
    assert (run.end().state, run.end().moves) == (ExplorationStatus.COMPLETE, robot.moves)
    assert len({status.run_id for status in run.statuses}) == 1


def test_a_journal_in_use_is_refused(ros, tmp_path):
    journal = tmp_path / "run.journal"
    ros.start("explorer", journal=journal).wait_for_log("waiting")
    second = ros.start("explorer", namespace=f"{ros.namespace}/other", journal=journal)
    assert second.wait() == 2
    assert str(journal) in second.log


@pytest.mark.parametrize(
    ("doubts_map", "state"), [(False, ExplorationStatus.COMPLETE), (True, ExplorationStatus.FAULT)]
)
def test_a_halt_on_the_way_home_is_a_fault_if_the_robot_doubts_the_map(ros, doubts_map, state):
    statuses = ros.node.create_publisher(RobotStatus, "robot_status", LATCHED)
    robot = PythonRobot(ros.node, networkx.path_graph(6))

    def halt_on_the_way_home(answer):
        if robot.moves == 7:
            answer.result = answer.LOST
            halt = {"has_halted": True, "doubts_map": doubts_map, "detail": "worn out"}
            statuses.publish(RobotStatus(run_id=answer.run_id, step=answer.step, **halt))

    robot.tamper = halt_on_the_way_home
    statuses.publish(RobotStatus())
    ros.start("explorer", return_home=True, autostart=False)
    until(statuses.get_subscription_count, "the explorer to listen")
    assert statuses.wait_for_all_acked(Duration(seconds=PATIENCE))
    assert ros.call("explorer/resume").success
    end = ros.watch().end()
    assert end.state == state and "worn out" in end.detail
