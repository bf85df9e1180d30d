"""Parameter files as a bringup has them: many robots, many nodes, and values given twice."""

import json

import pytest
from harness import EXACT, REQUIRED, real_parameters

NODES = list(REQUIRED)


@pytest.fixture
def file(tmp_path):
    """Writes a parameter file, and returns the options that name it."""

    def write(text, name="params.yaml"):
        (tmp_path / name).write_text(text)
        return ["--params-file", tmp_path / name]

    return write


def section(name, body):
    return f"{name}: {{ros__parameters: {{{body}}}}}\n"


def test_every_kind_of_section_applies_and_no_other_robots(ros, file):
    robot = ros.namespace[1:]
    text = (
        f"{robot}: {{{section('scout', 'autostart: false')}}}\n"
        f"/**: {{{section('scout', 'return_home: true')}}}\n"
        + section(f"{robot}/scout", "max_moves: 1")
        + section(f"/{robot}/scout", "max_vertices: 2")
        + section("/*/scout", "patience: 3.5")
        + section("/**/scout", "looks_per_place: 4")
        + section(f"/{robot}/**", "resend_period: 5")
        + section(f"/{robot}/*", "publish_period: 6")
        + section("scout", "frame_id: bare")
    )
    others = ["/robot2/**", "/robot2/scout", "/scout", "/*", "/*/*/scout", "explorer", "scout2"]
    text += "".join(section(name, "max_moves: 99, frame_id: [1], x: 1") for name in others)
    explorer = ros.start("explorer", "-r", "__node:=scout", *file(text))
    expected = {
        "autostart": False,
        "return_home": True,
        "max_moves": 1,
        "max_vertices": 2,
        "patience": 3.5,
        "looks_per_place": 4,
        "resend_period": 5.0,
        "publish_period": 6.0,
        "frame_id": "bare",
    }
    assert expected.items() <= real_parameters(ros, "scout").items()
    assert "WARN" not in explorer.log


def test_the_last_value_wins_whatever_its_type(ros, file, tmp_path):
    outputs = [str(tmp_path / name) for name in ("a.json", "a.svg")]
    explorer, sensor = f"{ros.namespace}/explorer", f"{ros.namespace}/mock_sensor"
    launched = section(explorer, "output: '', max_moves: 5") + section(sensor, "move_time: 0")
    dumped = (
        section("/**", "max_moves: 6, patience: 1")
        + section(explorer, f"output: {json.dumps(outputs)}, max_moves: 7.0")
        + section(sensor, "move_time: 0.5")
    )
    options = [*file(launched, "first.yaml"), *file(dumped)]
    ros.start("explorer", *options, patience=2.5)
    ros.start("mock_sensor", *options, world="path:2")
    assert real_parameters(ros, "mock_sensor")["move_time"] == 0.5
    values = real_parameters(ros, "explorer")
    assert (values["output"], values["max_moves"], values["patience"]) == (outputs, 7, 2.5)
    ros.watch().end()
    assert (tmp_path / "a.svg").exists()


@pytest.mark.parametrize("node", NODES)
def test_the_parameters_of_other_packages_are_passed_over_quietly(ros, file, node):
    text = """\
/**:
  ros__parameters:
    robot_base_frame: base_link
    qos_overrides: {/tf: {publisher: {depth: 5}}}
    start_delay: 1
    covariance: [1.0, 0.0,
    0.0, 1.0]
local_costmap:
  local_costmap:
    ros__parameters:
      plugins: [voxel_layer]
      output: screen
      description: |
        <robot/>"""
    process = ros.start(node, *file(text), **REQUIRED[node])
    assert "robot_base_frame" not in real_parameters(ros, node)
    assert "passing over" not in process.log


@pytest.mark.parametrize(
    ("name", "body", "words"),
    [
        ("/**", "auto_start: false", ["`auto_start`", "`autostart`"]),
        ("/**", "jornal: x", ["`jornal`", "`journal`"]),
        ("/*/*", "exit_wen_don: true", ["`exit_when_done`"]),
        ("explorer", "seed: 3", ["`seed`", "another node"]),
        ("/**/explroer", "autostart: false", ["`autostart`", "`explroer`"]),
    ],
)
def test_a_near_miss_that_is_passed_over_gets_a_warning(ros, file, name, body, words):
    explorer = ros.start("explorer", *file(f"# A comment\n{section(name, body)}"))
    explorer.wait_for_log("starting run")
    (warning,) = (line for line in explorer.log.splitlines() if "[WARN]" in line)
    assert all(word in warning for word in [*words, "params.yaml, line 2"])


def test_set_parameter_of_an_including_launch_file_is_for_every_node(ros, file):
    launched = file(section("/**", "max_moves: 3"), "launch_params_a1b2")
    ros.start("explorer", "-p", "robot_base_frame:=base", "-p", "patience:=9", *launched)
    assert real_parameters(ros, "explorer")["patience"] == 9


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        ("\n\nexplorer: [", "line 4"),
        ("explorer: {max_moves: 1}", "line 1"),
        (section("explorer", "jornal: x"), "`jornal` (in "),
        (section("/**/explorer", "wrold: x"), "`wrold`"),
        (section("explorer", "max_moves: {a: 1}"), "`max_moves.a`"),
        (section("explorer", "x: 1") + section("/**", "x: 2"), "`x`"),
        ("\n" + section("/**", "max_moves: [1]"), "line 2): expected a whole number"),
        (section("/**", "journal: false"), "expected a path, not false"),
        (section("/**", "a: &x 1, b: *x"), "aliases"),
        ('explorer: "a\\', "cannot read"),
        (section("/**", "a: [!!str, a]"), "not valid YAML"),
    ],
)
def test_a_bad_parameter_file_is_refused(ros, file, tmp_path, content, cause):
    options = file(content) if content else ["--params-file", tmp_path / "params.yaml"]
    process = ros.start("explorer", *options)
    assert process.wait() == 2
    assert cause in process.log.splitlines()[-1]
    assert "params.yaml" in process.log.splitlines()[-1]
    assert "panicked" not in process.log


def test_one_section_may_serve_both_nodes(ros, file):
    for node in ("explorer", "mock_sensor"):
        ros.start(node, *file(section("/**", "world: 'king:9,9', max_moves: 7")))
    assert ros.watch().end().moves == 7


@pytest.mark.parametrize("name", ["N", "08", "010", "1e3", "1.50"])
def test_text_stays_text(ros, file, tmp_path, name):
    # The robot needs 7 moves from the end of this row, and more from the look-alikes inside it.
    names = [name, "8", "8.0", "1000.0", "1.5", "false", "a", "b"]
    world = tmp_path / "row.edges"
    world.write_text("".join(f"{a} {b}\n" for a, b in zip(names, names[1:], strict=False)))
    options = file(section("/**", f"start: {name}, frame_id: {name}"))
    ros.start("mock_sensor", *options, world=world)
    ros.start("explorer", *options)
    status = ros.watch().end()
    assert (status.moves, status.header.frame_id) == (7, name)


def test_a_tilde_is_the_home_folder(ros, file, tmp_path):
    ros.environment["HOME"] = str(tmp_path)
    (tmp_path / "row.edges").write_text("a b\nb c\n")
    file(section("/**", "world: ~/row.edges, journal: ~/run.journal, output: [~/a.json, ~/a.svg]"))
    robot = ros.start("mock_sensor", "--params-file", "~/params.yaml")
    explorer = ros.start("explorer", "--params-file", "~/params.yaml", exit_when_done=True)
    assert explorer.wait() == 0
    robot.wait_for_log(EXACT)
    assert all((tmp_path / name).exists() for name in ("run.journal", "a.json", "a.svg"))


def test_a_tilde_does_not_hide_that_two_files_are_one(ros, file, tmp_path):
    ros.environment["HOME"] = str(tmp_path)
    (world := tmp_path / "world.json").write_text("{}")
    explorer = ros.start("explorer", *file(section("/**", "world: ~/world.json")), output=world)
    assert explorer.wait() == 2
    assert "`world`" in explorer.log


@pytest.mark.parametrize(
    ("node", "name", "path"),
    [
        ("laser_driver", "map_output", "floor.yaml"),
        ("mock_laser", "picture", "run.svg"),
        ("mock_laser", "floor", "floor.map"),
        ("check_robot", "junit", "report.xml"),
    ],
)
def test_the_other_nodes_know_the_home_folder_too(ros, tmp_path, node, name, path):
    ros.environment["HOME"] = str(tmp_path)
    process = ros.start(node, **REQUIRED.get(node, {}) | {name: f"~/absent/{path}"})
    assert process.wait() == 2
    assert str(tmp_path / "absent") in process.log
