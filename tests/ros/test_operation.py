"""What an operator does and sees: services, signals, saved maps, diagnostics and time."""

import json
import signal
import time

import networkx
import pytest
from harness import EXACT, LATCHED, ExplorationStatus, TopologicalMap, command_line, until

# isort: split
from binocular_explorer.msg import MoveCommand, Observation, PortsAhead
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from python_robot import PythonRobot
from rosgraph_msgs.msg import Clock


def test_without_autostart_nothing_is_sent_until_resume(ros):
    commands = ros.listen(MoveCommand, "move_command")
    robot = ros.start("mock_sensor", world="king:4,4")
    ros.start("explorer", autostart=False).wait_for_log(f"{ros.namespace}/explorer/resume")
    time.sleep(1.5)
    assert not commands
    assert ros.call("explorer/resume").success
    robot.wait_for_log(EXACT)
    assert not ros.call("explorer/pause").success


def test_a_pause_lets_the_move_finish_and_sends_no_other(ros, tmp_path):
    robot = PythonRobot(ros.node, networkx.path_graph(12))
    robot.tamper = lambda answer: setattr(robot, "silent", answer.step == 4)
    output = tmp_path / "map.json"
    ros.start("explorer", output=output)
    run = ros.watch()
    run.moves(4)
    assert ros.call("explorer/pause").success
    robot.silent = False
    assert run.moves(5).state == ExplorationStatus.PAUSED
    time.sleep(1)
    assert robot.moves == 5

    assert ros.call("explorer/save_map").success
    saved = json.loads(output.read_text())
    assert (saved["graph"]["complete"], len(saved["nodes"])) == (False, 7)

    assert ros.call("explorer/resume").success
    robot.assert_exact(run.final_map())
    assert json.loads(output.read_text())["graph"]["complete"]


def test_the_ports_ahead_are_those_taken_next_and_a_pause_withdraws_them(ros):
    told, commands = ros.listen(PortsAhead, "ports_ahead"), ros.listen(MoveCommand, "move_command")
    robot = PythonRobot(ros.node, networkx.path_graph(12))
    robot.tamper = lambda answer: setattr(robot, "silent", answer.step == 13)
    ros.start("explorer", return_home=True)
    ahead = until(lambda: [it for it in told if it.step == 14], "the ports after step 14")[0]
    assert len(ahead.ports) == 8
    assert ros.call("explorer/pause").success
    until(lambda: told[-1].step == 14 and not told[-1].ports, "an empty list")
    assert ros.call("explorer/resume").success
    until(lambda: told[-1].ports == ahead.ports, "the same ports again")

    robot.silent = False
    assert ros.watch().end().state == ExplorationStatus.COMPLETE
    taken = {command.step: command.port for command in commands}
    heard = [step for step in range(15, 23) if step in taken]
    assert heard and all(taken[step] == ahead.ports[step - 15] for step in heard)


def test_a_route_graph_is_in_the_frame_of_the_map(ros, tmp_path):
    output = tmp_path / "route.geojson"
    ros.start("mock_sensor", world="king:3,3")
    ros.start("explorer", frame_id="robot1/map", output=output)
    ros.watch().end()
    frames = [
        item["properties"].get("frame") for item in json.loads(output.read_text())["features"]
    ]
    assert frames[:9] == ["robot1/map"] * 9


@pytest.mark.parametrize(("world", "code"), [("king:40,40", 1), ("path:2", 1), (None, 0)])
def test_after_a_signal_the_exit_code_tells_whether_a_map_was_lost(ros, tmp_path, world, code):
    (folder := tmp_path / "maps").mkdir()
    explorer = ros.start("explorer", output=folder / "map.json")
    explorer.wait_for_log("starting run")
    folder.rmdir()
    if world:
        ros.start("mock_sensor", world=world, move_time=0.05)
        ros.watch().moves(1)
    assert explorer.stop() == code


def test_save_map_needs_an_output(ros):
    ros.start("explorer")
    answer = ros.call("explorer/save_map")
    assert not answer.success
    assert "`output`" in answer.message


def test_return_home_ends_on_the_homebase(ros):
    robot = PythonRobot(ros.node, networkx.path_graph(9))
    ros.start("explorer", return_home=True)
    run = ros.watch()
    assert (run.end().state, run.end().moves) == (ExplorationStatus.COMPLETE, 16)
    assert robot.here == robot.home


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_both_nodes_with_0_and_saves_the_map_so_far(ros, tmp_path, number):
    outputs = [tmp_path / "map.json", tmp_path / "map.svg"]
    lines = [
        command_line("mock_sensor", ros.namespace, world="king:40,40", move_time=0.05),
        command_line("explorer", ros.namespace, output=outputs),
    ]
    robot, explorer = (ros.run(["env", "--default-signal", *line]) for line in lines)
    ros.watch().moves(5)
    assert (explorer.stop(number), robot.stop(number)) == (0, 0)
    saved = json.loads(outputs[0].read_text())
    assert not saved["graph"]["complete"]
    assert len(saved["nodes"]) > 5
    assert "<svg" in outputs[1].read_text()


def test_a_run_that_never_began_leaves_an_earlier_map_alone(ros, tmp_path):
    output = tmp_path / "map.json"
    output.write_text("earlier")
    explorer = ros.start("explorer", output=output)
    explorer.wait_for_log("waiting")
    assert explorer.stop() == 0
    assert output.read_text() == "earlier"


def test_a_failed_save_is_reported_and_the_other_outputs_are_written(ros, tmp_path):
    doomed, safe = tmp_path / "gone" / "map.json", tmp_path / "map.json"
    doomed.parent.mkdir()
    explorer = ros.start("explorer", output=[doomed, safe], exit_when_done=True)
    explorer.wait_for_log("waiting")
    doomed.parent.rmdir()
    ros.start("mock_sensor", world="path:3")
    assert explorer.wait() == 1
    assert str(doomed) in explorer.log
    assert safe.exists()


def test_diagnostics_warn_while_the_robot_is_silent(ros):
    arrays = ros.listen(DiagnosticArray, "/diagnostics")
    name = f"{ros.namespace[1:]}/explorer: exploration"

    def report(level):
        ours = [s for a in arrays for s in a.status if s.name == name]
        return [status for status in ours[-1:] if status.level == level]

    robot = PythonRobot(ros.node, networkx.path_graph(6))
    robot.tamper = lambda answer: setattr(robot, "silent", answer.step == 2)
    explorer = ros.start("explorer")
    ros.watch().moves(2)
    (warning,) = until(lambda: report(DiagnosticStatus.WARN), "a warning")
    values = {entry.key: entry.value for entry in warning.values}
    assert values["state"] == "exploring"
    assert int(values["resends"]) >= 2
    assert float(values["seconds_since_last_answer"]) >= 3 > float(values["round_trip_seconds"])
    explorer.wait_for_log("the robot is silent at step 3")
    robot.silent = False
    until(lambda: report(DiagnosticStatus.OK), "the all-clear")


def test_simulated_time_stamps_messages_and_does_not_stall_the_exchange(ros):
    clock = ros.node.create_publisher(Clock, "clock", 10)
    frozen = Clock()
    frozen.clock.sec = 1234
    ros.node.create_timer(0.05, lambda: clock.publish(frozen))
    heard = [
        ros.listen(MoveCommand, "move_command"),
        ros.listen(Observation, "observation"),
        ros.listen(TopologicalMap, "topological_map", LATCHED),
    ]
    own_clock = ["-r", f"/clock:={ros.namespace}/clock"]
    ros.start("explorer", *own_clock, use_sim_time=True).wait_for_log("waiting")
    ros.start("mock_sensor", *own_clock, use_sim_time=True, world="king:8,8", move_time=0.04)
    end = ros.watch().end()
    assert {m.header.stamp.sec for m in [end, *(messages[-1] for messages in heard)]} == {1234}
