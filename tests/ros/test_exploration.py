"""Whole runs between real processes."""

import json
import math
import os
import time
from pathlib import Path

import networkx
import pytest
from harness import EXACT, LATCHED, ExplorationStatus, TopologicalMap, shared_world, until

# isort: split
from python_robot import PythonRobot
from visualization_msgs.msg import Marker, MarkerArray


@pytest.mark.parametrize("first", ["explorer", "mock_sensor"])
def test_the_nodes_start_in_either_order(ros, first):
    parameters = {"explorer": {}, "mock_sensor": {"world": "johnson:6,3"}}
    ready = {"explorer": f"an answer on {ros.namespace}/observation", "mock_sensor": "serving"}
    nodes = {}
    for name in sorted(parameters, key=lambda name: name != first):
        nodes[name] = ros.start(name, **parameters[name])
        nodes[name].wait_for_log(ready[name])
    end = ros.watch().end()
    assert (end.state, end.visited, end.vertices, end.edges) == (end.COMPLETE, 20, 20, 90)
    nodes["mock_sensor"].wait_for_log(EXACT)


@pytest.mark.parametrize("strategy", ["weetman", "auto"])
def test_the_maze_is_mapped_and_saved(ros, tmp_path, strategy):
    robot = ros.start("mock_sensor", world=shared_world("movingai/maze-32-32-2.map"))
    output = tmp_path / "map.json"
    explorer = ros.start("explorer", strategy=strategy, output=output, exit_when_done=True)
    assert explorer.wait() == 0
    assert "complete: 666 vertices, 1595 edges" in explorer.log
    robot.wait_for_log(EXACT)
    saved = json.loads(output.read_text())
    assert (len(saved["nodes"]), len(saved["edges"])) == (666, 1595)


def test_a_floor_with_pillars_is_mapped_through_drift(ros):
    robot = ros.start("mock_sensor", world="pillars:24,18", ports="compass", drift=0.02, seed=3)
    ros.start("explorer")
    assert ros.watch().end().state == ExplorationStatus.COMPLETE
    robot.wait_for_log(EXACT)


@pytest.mark.parametrize("best_effort", [False, True])
@pytest.mark.parametrize(
    ("strategy", "graph"),
    [("weetman", networkx.triangular_lattice_graph(6, 9)), ("auto", networkx.petersen_graph())],
)
def test_a_python_robot_with_sparse_ports(ros, strategy, graph, best_effort):
    robot = PythonRobot(ros.node, graph, best_effort)
    ros.start("explorer", strategy=strategy)
    run = ros.watch()
    robot.assert_exact(run.final_map())
    assert (run.end().state, run.end().moves) == (ExplorationStatus.COMPLETE, robot.moves)


def test_a_robot_may_turn_best_effort_during_a_run(ros):
    def switch(answer):
        if answer.step == 150:
            robot.publish_as(best_effort=True)

    robot = PythonRobot(ros.node, networkx.path_graph(200), tamper=switch)
    ros.start("explorer")
    robot.assert_exact(ros.watch().final_map())


def test_a_robot_may_take_seconds_for_a_move(ros):
    robot = ros.start("mock_sensor", world="path:3", start="0", move_time=2)
    ros.start("explorer")
    assert ros.watch().end().moves == 2
    robot.wait_for_log(EXACT)


def test_a_run_that_cannot_finish_stops_at_its_limit_and_says_why(ros):
    robot = ros.start("mock_sensor", world="cycle:8", landmarks="none")
    explorer = ros.start("explorer", max_moves=3000, exit_when_done=True)
    run = ros.watch()
    assert explorer.wait() == 1
    assert (run.end().state, run.end().moves) == (ExplorationStatus.LIMIT_REACHED, 3000)
    assert "dock" in explorer.log
    robot.wait_for_log("differs from the world")


def test_two_robots_in_two_namespaces_keep_apart(ros):
    worlds = {f"{ros.namespace}/a": ("king:9,9", 81), f"{ros.namespace}/b": ("tree:70", 70)}
    robots = [
        ros.start("mock_sensor", namespace=namespace, world=world, move_time=0.02)
        for namespace, (world, _) in worlds.items()
    ]
    for namespace in worlds:
        ros.start("explorer", namespace=namespace)
    for namespace, (_, size) in worlds.items():
        assert len(ros.watch(namespace).final_map().vertices) == size
    for robot in robots:
        robot.wait_for_log(EXACT)


def test_topics_can_be_remapped(ros):
    rules = ["-r", "observation:=eyes", "-r", f"move_command:={ros.namespace}/base/go"]
    explorer = ros.start("explorer", *rules)
    explorer.wait_for_log(f"on {ros.namespace}/eyes to the command on {ros.namespace}/base/go")
    ros.start("mock_sensor", *rules, world="star:5").wait_for_log(EXACT)
    assert ros.node.count_publishers(f"{ros.namespace}/observation") == 0


def test_the_final_map_and_markers_arrive_before_the_final_status_and_the_exit(ros):
    arrivals = []
    kinds = {
        "topological_map": TopologicalMap,
        "markers": MarkerArray,
        "exploration_status": ExplorationStatus,
    }
    for topic, kind in kinds.items():
        ros.node.create_subscription(kind, topic, lambda m: arrivals.append(m), LATCHED)
    explorer = ros.start("explorer", exit_when_done=True)
    until(lambda: {type(message) for message in arrivals} == set(kinds.values()), "all topics")
    ros.start("mock_sensor", world="king:20,20")
    assert explorer.wait() == 0

    def last(kind):
        return [message for message in arrivals if isinstance(message, kind)][-1]

    until(lambda: last(ExplorationStatus).state == ExplorationStatus.COMPLETE, "the status")
    assert sum(vertex.visited for vertex in last(TopologicalMap).vertices) == 400
    assert any("complete" in marker.text for marker in last(MarkerArray).markers)
    sent = [last(TopologicalMap), last(ExplorationStatus)]
    mapped, ended = [(m.header.stamp.sec, m.header.stamp.nanosec) for m in sent]
    assert mapped < ended


@pytest.mark.parametrize("topic", ["markers", "world_markers"])
def test_a_late_subscriber_gets_markers_that_rviz_accepts(ros, topic):
    ros.start("mock_sensor", world="king:8,8", frame_id="floor")
    ros.start("explorer", frame_id="floor")
    ros.watch().end()
    arrays = ros.listen(MarkerArray, topic, LATCHED)
    markers = until(lambda: arrays, topic)[-1].markers
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers) <= 250
    assert {marker.header.frame_id for marker in markers} == {"floor"}
    assert {(m.header.stamp.sec, m.header.stamp.nanosec) for m in markers} == {(0, 0)}
    shown = [marker for marker in markers if marker.action == Marker.ADD]
    assert all(marker.pose.orientation.w == 1 and marker.scale.z >= 0 for marker in shown)
    assert all(math.isfinite(p.x + p.y + p.z) for marker in shown for p in marker.points)
    assert 2 * 210 in [len(marker.points) for marker in shown if marker.type == Marker.LINE_LIST]


def test_a_late_subscriber_gets_a_final_map_of_100_000_vertices(ros):
    robot = ros.start("mock_sensor", world="king:400,250")
    ros.start("explorer").wait_for_log("complete: ", patience=600)
    message = ros.watch().final_map()
    assert (len(message.vertices), len(message.edges)) == (100_000, 398_052)
    assert all(vertex.visited for vertex in message.vertices)
    robot.wait_for_log(EXACT)


def test_idle_nodes_do_not_spin(ros):
    def processor_seconds(process):
        fields = Path(f"/proc/{process.popen.pid}/stat").read_text().rsplit(")")[-1].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    waiting = ros.start("explorer", namespace=f"{ros.namespace}/alone")
    paused = ros.start("explorer", namespace=f"{ros.namespace}/paused", autostart=False)
    nodes = [waiting, paused, ros.start("explorer"), ros.start("mock_sensor", world="path:4")]
    nodes[-1].wait_for_log(EXACT)
    before = [processor_seconds(node) for node in nodes]
    time.sleep(3)
    used = [processor_seconds(node) - start for node, start in zip(nodes, before, strict=True)]
    assert max(used) < 0.15
