"""The `explore` action, through rclpy's client."""

import json
import os
import signal
import sys
import time
import uuid
from pathlib import Path

import networkx
import pytest
from harness import EXACT, LATCHED, ExplorationStatus, until

# isort: split
import rclpy
from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from binocular_explorer.action import Explore
from builtin_interfaces.msg import Time
from python_robot import PythonRobot
from rclpy.action import ActionClient, get_action_server_names_and_types_by_node
from unique_identifier_msgs.msg import UUID

GET_RESULT = ("explore/_action/get_result", Explore.Impl.GetResultService)
SEND_GOAL = ("explore/_action/send_goal", Explore.Impl.SendGoalService)
CANCEL = ("explore/_action/cancel_goal", CancelGoal)


def answer(future):
    until(future.done, "an answer of the action server")
    return future.result()


class Client:
    def __init__(self, ros, name="explore"):
        self.feedback, self._executor = [], ros.node.executor
        self._lists = ros.listen(GoalStatusArray, f"{name}/_action/status", LATCHED)
        self._client = ActionClient(ros.node, Explore, name)
        until(self._client.server_is_ready, "the action server")

    def send(self):
        """An accepted goal, and the future of its result."""
        keep = lambda message: self.feedback.append(message.feedback.status)  # noqa: E731
        goal = answer(self._ask(self._client.send_goal_async, Explore.Goal(), keep))
        assert goal.accepted
        return goal, self._ask(goal.get_result_async)

    def _ask(self, *request):
        """rclpy's action client is not thread-safe, so requests go out on the spinning thread."""
        return answer(self._executor.create_task(*request))

    def wait_for_states(self, *states):
        def shown():
            return [[goal.status for goal in last.status_list] for last in self._lists[-1:]]

        until(lambda: shown() == [list(states)], f"the goals to be {states}")


def robot_stuck_in_its_fifth_move(ros):
    robot = PythonRobot(ros.node, networkx.path_graph(12))
    robot.tamper = lambda answer: setattr(robot, "silent", answer.step == 4)
    return robot


def some_id():
    return UUID(uuid=list(uuid.uuid4().bytes))


def test_a_goal_starts_the_run_and_succeeds_with_the_map_saved(ros, tmp_path):
    robot = ros.start("mock_sensor", world="king:6,6", move_time=0.05)
    ros.start("explorer", autostart=False, output=tmp_path / "map.json")
    client = Client(ros)
    assert ros.watch().state(ExplorationStatus.PAUSED).vertices == 0
    _, result = client.send()
    ended = answer(result)
    assert json.loads((tmp_path / "map.json").read_text())["graph"]["complete"]
    assert ended.status == GoalStatus.STATUS_SUCCEEDED
    status = ended.result.status
    assert (status.state, status.visited) == (status.COMPLETE, 36)
    moves = [feedback.moves for feedback in client.feedback]
    assert moves == sorted(moves) and len(set(moves)) > 3
    assert all(feedback.state < status.COMPLETE for feedback in client.feedback)
    robot.wait_for_log(EXACT)

    assert answer(client.send()[1]).result.status.moves == status.moves
    client.wait_for_states(GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_SUCCEEDED)
    servers = get_action_server_names_and_types_by_node(ros.node, "explorer", ros.namespace)
    assert servers == [(f"{ros.namespace}/explore", ["binocular_explorer/action/Explore"])]


@pytest.mark.parametrize(
    ("robot", "explorer", "state"),
    [
        ({}, {"max_moves": 3}, ExplorationStatus.LIMIT_REACHED),
        ({"malformed_at": 2}, {}, ExplorationStatus.FAULT),
    ],
)
def test_other_endings_abort_then_and_later(ros, robot, explorer, state):
    ros.start("mock_sensor", world="king:6,6", **robot)
    ros.start("explorer", autostart=False, **explorer)
    client = Client(ros)
    for _ in range(2):
        ended = answer(client.send()[1])
        assert (ended.status, ended.result.status.state) == (GoalStatus.STATUS_ABORTED, state)


def test_the_result_tells_of_a_map_that_could_not_be_saved(ros, tmp_path):
    (folder := tmp_path / "maps").mkdir()
    ros.start("mock_sensor", world="path:3")
    ros.start("explorer", autostart=False, output=folder / "map.json")
    client = Client(ros)
    folder.rmdir()
    assert "cannot save the map" in answer(client.send()[1]).result.status.detail


def test_the_result_arrives_before_the_explorer_exits(ros):
    ros.start("mock_sensor", world="king:4,4")
    explorer = ros.start("explorer", autostart=False, exit_when_done=True)
    assert answer(Client(ros).send()[1]).status == GoalStatus.STATUS_SUCCEEDED
    assert explorer.wait() == 0


def test_cancelling_pauses_once_the_robot_stands_and_a_later_goal_goes_on(ros):
    robot = robot_stuck_in_its_fifth_move(ros)
    ros.start("explorer", autostart=False, patience=600)
    client, run = Client(ros), ros.watch()
    goal, result = client.send()
    run.moves(4)
    assert len(answer(goal.cancel_goal_async()).goals_canceling) == 1
    client.wait_for_states(GoalStatus.STATUS_CANCELING)
    time.sleep(0.5)
    assert not result.done()

    robot.silent = False
    ended = answer(result)
    assert ended.status == GoalStatus.STATUS_CANCELED
    assert (ended.result.status.state, ended.result.status.moves) == (ExplorationStatus.PAUSED, 5)
    client.wait_for_states(GoalStatus.STATUS_CANCELED)
    time.sleep(1)
    assert robot.moves == 5
    again = answer(goal.cancel_goal_async())
    assert again.return_code == again.ERROR_GOAL_TERMINATED

    assert answer(client.send()[1]).status == GoalStatus.STATUS_SUCCEEDED
    robot.assert_exact(run.final_map())


def test_a_silent_robot_does_not_hold_up_a_cancel_for_ever(ros):
    robot_stuck_in_its_fifth_move(ros)
    ros.start("explorer", patience=2)
    goal, result = Client(ros).send()
    ros.watch().moves(4)
    goal.cancel_goal_async()
    assert answer(result).status == GoalStatus.STATUS_CANCELED
    assert "the robot is silent" in result.result().result.status.detail


def test_a_pause_by_the_service_keeps_the_goal(ros):
    robot = robot_stuck_in_its_fifth_move(ros)
    ros.start("explorer")
    client = Client(ros)
    _, result = client.send()
    ros.watch().moves(4)
    assert ros.call("explorer/pause").success
    robot.silent = False
    until(lambda: client.feedback and client.feedback[-1].moves == 5, "feedback")
    assert client.feedback[-1].state == ExplorationStatus.PAUSED
    assert ros.call("explorer/resume").success
    assert answer(result).status == GoalStatus.STATUS_SUCCEEDED


def test_a_second_goal_takes_over_from_the_first(ros):
    robot = robot_stuck_in_its_fifth_move(ros)
    ros.start("explorer")
    client = Client(ros)
    (first, first_result), (_, second_result) = client.send(), client.send()
    assert answer(first_result).status == GoalStatus.STATUS_ABORTED
    assert "a newer goal took over" in first_result.result().result.status.detail
    ros.watch().moves(4)
    assert not answer(first.cancel_goal_async()).goals_canceling
    robot.silent = False
    assert answer(second_result).status == GoalStatus.STATUS_SUCCEEDED


def test_requests_about_unknown_goals_are_answered_and_change_nothing(ros):
    ros.start("explorer", patience=600)
    ros.watch().state(ExplorationStatus.WAITING)
    client = Client(ros)
    goal, result = client.send()
    assert ros.call(*GET_RESULT, goal_id=some_id()).status == GoalStatus.STATUS_UNKNOWN
    refusal = ros.call(*CANCEL, goal_info=GoalInfo(goal_id=some_id()))
    assert refusal.return_code == refusal.ERROR_UNKNOWN_GOAL_ID
    assert not ros.call(*CANCEL, goal_info=GoalInfo(stamp=Time(sec=1))).goals_canceling
    assert not ros.call(*SEND_GOAL, goal_id=goal.goal_id).accepted
    assert not result.done()
    client.wait_for_states(GoalStatus.STATUS_EXECUTING)
    until(lambda: client.feedback, "feedback though the run has no news")


def test_feedback_reaches_a_listener_that_is_discovered_late(ros):
    ros.start("explorer", patience=600)
    ros.watch().state(ExplorationStatus.WAITING)
    client = Client(ros)
    client.send()
    until(lambda: client.feedback, "the first feedback")
    late = ros.listen(Explore.Impl.FeedbackMessage, "explore/_action/feedback")
    until(lambda: late, "repeated feedback", patience=30)
    assert late[0].feedback.status.state == ExplorationStatus.WAITING


@pytest.mark.parametrize("stamp", [Time(), Time(sec=2**31 - 1)])
def test_a_cancel_may_name_all_goals_or_those_before_a_time(ros, stamp):
    ros.start("explorer")
    _, result = Client(ros).send()
    ros.call(*CANCEL, goal_info=GoalInfo(stamp=stamp))
    assert answer(result).status == GoalStatus.STATUS_CANCELED
    ros.watch().state(ExplorationStatus.PAUSED)


def test_the_run_outlives_a_client_that_dies(ros):
    script = """if True:
        import rclpy, sys
        from binocular_explorer.action import Explore
        from rclpy.action import ActionClient
        rclpy.init()
        node = rclpy.create_node("doomed", namespace=sys.argv[1])
        client = ActionClient(node, Explore, "explore")
        client.wait_for_server()
        accepted = client.send_goal_async(Explore.Goal())
        rclpy.spin_until_future_complete(node, accepted)
        result = accepted.result().get_result_async()
        print("waiting for the result", flush=True)
        rclpy.spin(node)
    """
    robot = robot_stuck_in_its_fifth_move(ros)
    ros.start("explorer", autostart=False)
    doomed = ros.run([sys.executable, "-c", script, ros.namespace])
    doomed.wait_for_log("waiting for the result")
    run = ros.watch()
    run.moves(4)
    doomed.stop(signal.SIGKILL)
    robot.silent = False
    robot.assert_exact(run.final_map())
    assert answer(Client(ros).send()[1]).status == GoalStatus.STATUS_SUCCEEDED


def test_a_stopped_explorer_aborts_its_goal(ros):
    explorer = ros.start("explorer")
    _, result = Client(ros).send()
    assert explorer.stop() == 0
    assert answer(result).status == GoalStatus.STATUS_ABORTED
    assert "the explorer was stopped" in result.result().result.status.detail


def test_a_result_expires_and_leaves_the_explorer_idle(ros):
    def processor_seconds():
        fields = Path(f"/proc/{explorer.popen.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    ros.start("mock_sensor", world="path:3")
    explorer = ros.start("explorer", result_timeout=2)
    client = Client(ros)
    goal, result = client.send()
    assert answer(result).status == GoalStatus.STATUS_SUCCEEDED
    client.wait_for_states()
    assert ros.call(*GET_RESULT, goal_id=goal.goal_id).status == GoalStatus.STATUS_UNKNOWN
    before = processor_seconds()
    time.sleep(2)
    # A node that spins would take all of the 2 s.
    assert processor_seconds() - before < 0.4


def test_a_flood_of_goals_leaves_a_short_list(ros):
    ros.start("explorer")
    client = Client(ros)
    for _ in range(110):
        client.send()
    client.wait_for_states(*[GoalStatus.STATUS_ABORTED] * 99, GoalStatus.STATUS_EXECUTING)


def test_a_reply_that_cannot_be_sent_at_first_is_sent_again(ros):
    if rclpy.get_rmw_implementation_identifier() != "rmw_fastrtps_cpp":
        pytest.skip("only Fast DDS is known to report an unsent reply")
    explorer = ros.start("explorer")
    # With this durability a client's requests are heard, but it can hear no reply.
    deaf = ros.node.create_client(GET_RESULT[1], GET_RESULT[0], qos_profile=LATCHED)
    Client(ros)
    time.sleep(1)
    asked = time.monotonic()
    deaf.call_async(GET_RESULT[1].Request())
    explorer.wait_for_log("cannot answer a client")
    assert time.monotonic() - asked > 4
    assert ros.call(*GET_RESULT).status == GoalStatus.STATUS_UNKNOWN


def test_the_action_can_be_remapped_by_its_name(ros):
    ros.start("explorer", "-r", "explore:=survey", autostart=False).wait_for_log("/survey")
    Client(ros, "survey").send()
    ros.watch().state(ExplorationStatus.WAITING)
