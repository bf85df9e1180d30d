"""Names, missed edges and doors, with a robot in rclpy and with the mock sensor."""

import itertools
import random
import signal

import networkx
import pytest
from harness import EXACT, ExplorationStatus, Ros, until

# isort: split
from python_robot import PythonRobot


def floor(width, height, is_pillar):
    """Free cells, each joined to its 8 neighbours, but not diagonally past a pillar."""
    free = {cell for cell in itertools.product(range(width), range(height)) if not is_pillar(*cell)}
    graph = networkx.Graph()
    for (x, y), (dx, dy) in itertools.product(sorted(free), [(1, 0), (0, 1), (1, 1), (1, -1)]):
        if {(x + dx, y + dy), (x + dx, y), (x, y + dy)} <= free:
            graph.add_edge((x, y), (x + dx, y + dy))
    return graph


def name_places(robot, lifetime):
    """A place keeps its name for `lifetime` moves from when the robot gave it."""
    given = {}

    def label(vertex):
        if vertex not in given or robot.moves - given[vertex] >= lifetime:
            given[vertex] = robot.moves
        return f"{vertex} since {given[vertex]}"

    robot.label = label


def miss_edges(robot, rate, seed):
    chance = random.Random(seed)
    robot.shows = lambda a, b: chance.random() >= rate


def explore(ros, robot, **parameters):
    """The moves of a run that must give the exact map."""
    ros.start("explorer", **parameters)
    run = ros.watch()
    assert run.end().state == ExplorationStatus.COMPLETE, run.end().detail
    robot.assert_exact(run.final_map())
    return robot.moves


@pytest.mark.parametrize(("lifetime", "most_moves"), [(10**9, 1.4), (12, 10)])
def test_names_close_the_loops_of_a_grid(ros, lifetime, most_moves):
    robot = PythonRobot(ros.node, networkx.grid_2d_graph(16, 16))
    name_places(robot, lifetime)
    moves = explore(ros, robot, labels_are_names=True)
    print(f"moves a vertex: {moves / 256:.2f}")
    assert moves <= most_moves * 256


def test_missing_one_edge_in_a_hundred_costs_few_moves(ros, tmp_path_factory):
    graph = floor(30, 30, lambda x, y: x % 6 == y % 6 == 3)
    with Ros(tmp_path_factory.mktemp("perfect")) as other:
        perfect = explore(other, PythonRobot(other.node, graph))
    robot = PythonRobot(ros.node, graph)
    miss_edges(robot, 0.01, seed=1)
    moves = explore(ros, robot, changing_world=True)
    print(f"moves: {moves} against {perfect}")
    assert moves <= 1.5 * perfect


@pytest.mark.parametrize("looks_per_place", [1, 2])
def test_a_second_look_finds_the_edge_that_the_first_missed(ros, looks_per_place):
    robot = PythonRobot(ros.node, networkx.barbell_graph(4, 3))
    looks = itertools.count()
    robot.shows = lambda a, b: (a, b) != (5, 6) or next(looks) > 0
    if looks_per_place > 1:
        explore(ros, robot, changing_world=True, looks_per_place=looks_per_place)
    else:
        ros.start("explorer", changing_world=True, looks_per_place=looks_per_place)
        assert ros.watch().end().vertices == 6


@pytest.mark.parametrize("seed", range(3))
def test_names_and_misses_survive_lost_answers_and_crashes(ros, tmp_path, seed):
    robot = PythonRobot(ros.node, networkx.grid_2d_graph(7, 7))
    chance, publish = random.Random(seed), robot.publisher.publish
    name_places(robot, chance.choice([3, 12, 10**9]))
    miss_edges(robot, 0.02, seed=chance.random())
    robot.publisher.publish = lambda answer: chance.random() < 0.25 or publish(answer)
    parameters = {
        "labels_are_names": True,
        "changing_world": True,
        "journal": tmp_path / "run.journal",
        "resend_period": 0.02,
    }
    for moves in sorted(chance.sample(range(1, 45), 3)):
        robot.tamper = lambda _, moves=moves: setattr(robot, "silent", robot.moves >= moves)
        robot.silent = False
        explorer = ros.start("explorer", **parameters)
        until(lambda: robot.silent, f"{moves} moves")
        explorer.stop(signal.SIGKILL)
    robot.tamper, robot.silent = lambda _: None, False
    explore(ros, robot, **parameters)


@pytest.mark.parametrize("changing_world", [False, True])
def test_a_robot_shut_out_from_its_dock_stops_and_later_goes_on(ros, tmp_path, changing_world):
    graph = networkx.Graph([("dock", (0, 0))])
    graph.update(floor(7, 7, lambda x, y: x == y == 3))
    robot = PythonRobot(ros.node, graph)
    robot.is_shut = lambda a, b: b == "dock"
    robot.shows = lambda a, b: not (changing_world and robot.is_shut(a, b))
    parameters = {
        "changing_world": changing_world,
        "journal": tmp_path / "run.journal",
        "resend_period": 0.02,
    }
    explorer, run = ros.start("explorer", **parameters), ros.watch()
    assert run.end().state == ExplorationStatus.UNREACHABLE
    assert "loops are left unproved" in run.end().detail
    assert robot.moves < 10 * len(graph) <= 10 * len(run.final_map().vertices)
    explorer.stop()

    robot.is_shut = lambda a, b: False
    ros.start("explorer", **parameters)
    run.state(ExplorationStatus.COMPLETE)
    robot.assert_exact(ros.watch().final_map())


def test_the_mock_sensor_gives_names_misses_edges_and_swings_doors(ros):
    imperfect = {"names": 12, "miss_rate": 0.05, "doors": 0.05, "door_period": 1}
    robot = ros.start("mock_sensor", world="pillars:12,12", **imperfect)
    settings = {"labels_are_names": True, "changing_world": True, "looks_per_place": 6}
    ros.start("explorer", route_by_distance=True, resend_period=0.02, **settings)
    assert ros.watch().end().state == ExplorationStatus.COMPLETE
    robot.wait_for_log(EXACT)


@pytest.mark.parametrize("imperfect", [{"names": 2}, {"miss_rate": 0.2}, {"doors": 0.3}])
def test_each_is_a_fault_without_its_setting(ros, imperfect):
    ros.start("mock_sensor", world="pillars:12,12", **imperfect)
    ros.start("explorer")
    assert ros.watch().end().state == ExplorationStatus.FAULT


@pytest.mark.parametrize("name", ["labels_are_names", "changing_world"])
def test_weetman_refuses_the_setting_by_name(ros, name):
    process = ros.start("explorer", strategy="weetman", **{name: True})
    assert process.wait() == 2
    (line,) = process.log.splitlines()
    assert name in line
