"""The launch files: read against the real executables, and run where `ros2 launch` is installed."""

import re
from xml.etree import ElementTree

import pytest
import yaml
from harness import EXACT, SHARE, ExplorationStatus, executable
from launch_files import HAS_LAUNCH, add_stand_in, read, substitute
from manual import section, table

FILES = ["simulation", "explorer"]
LASER_FILES = ["laser", "gazebo", "laser_simulation"]
needs_launch = pytest.mark.skipif(not HAS_LAUNCH, reason="`ros2 launch` is not installed")


def launch(ros, name, *arguments):
    command = ["ros2", "launch", "binocular_explorer", f"{name}.launch.xml", *arguments]
    return ros.run([*command, f"namespace:={ros.namespace}"])


@pytest.mark.parametrize("name", FILES)
def test_the_executables_accept_all_that_the_file_gives_them(ros, name):
    root, arguments = read(name)
    for node in root.iter("node"):
        assert executable(node.get("exec")).exists()
        options = substitute(node.get("ros_args"), arguments).split()
        parameters = {}
        for param in node.iter("param"):
            if param.get("from"):
                options += ["--params-file", substitute(param.get("from"), arguments)]
                continue
            text = substitute(param.get("value"), arguments)
            parameters[param.get("name")] = (
                text if param.get("type") == "str" else yaml.safe_load(text)
            )
        ros.start(node.get("exec"), *options, **parameters)
    if name == "explorer":
        ros.start("mock_sensor", world="king:3,3")
    assert ros.watch().end().state == ExplorationStatus.COMPLETE


@pytest.mark.parametrize("name", [*FILES, *LASER_FILES, "rviz"])
def test_every_argument_is_used_and_every_file_is_installed(name):
    root, arguments = read(name)
    text = ElementTree.tostring(root, encoding="unicode")
    assert set(re.findall(r"\$\(var (\w+)\)", text)) == set(arguments)
    for path in re.findall(r"\$\(find-pkg-share binocular_explorer\)/([\w./]+)", text):
        assert (SHARE / path).exists()


@pytest.mark.parametrize("name", FILES)
def test_the_manual_lists_the_real_arguments(name):
    rows = [row for row in table("Launch arguments") if row["File"] in (name, "both")]
    real = {key: value.split(")/")[-1] or "empty" for key, value in read(name)[1].items()}
    assert real == {row["Argument"]: row["Default"] for row in rows}


@pytest.mark.parametrize("name", LASER_FILES)
def test_the_manual_lists_the_real_arguments_of_the_laser_files(name):
    starts = ("| all three |", f"| `{name}` |")
    lines = section("Launch files", "laser-node").splitlines()
    cells = "".join(line.split("|")[2] for line in lines if line.startswith(starts))
    assert set(re.findall(r"`(\w+)`", cells)) == set(read(name)[1])


def test_the_laser_file_has_the_defaults_of_the_driver():
    arguments = read("laser")[1]
    for row in table("Parameters", "laser"):
        assert (yaml.safe_load(arguments[row["Parameter"]] or '""')) == yaml.safe_load(
            row["Default"]
        )


@needs_launch
@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["world:=ktree:60,2", "strategy:=weetman", "seed:=4", "start:=0", "drift:=none"],
        ["names:=12", "labels_are_names:=true", "miss_rate:=0.01", "changing_world:=true"],
    ],
)
def test_the_simulation_ends_by_itself(ros, arguments):
    process = launch(ros, "simulation", "exit_when_done:=true", *arguments)
    assert process.wait() == 0
    assert "complete: " in process.log
    assert EXACT in process.log
    assert "error" not in process.log.lower()


@needs_launch
def test_a_bad_world_ends_the_launch(ros):
    process = launch(ros, "simulation", "world:=missing.map")
    process.wait()
    assert "missing.map" in process.log


@needs_launch
def test_the_explorer_alone_takes_a_parameter_file(ros, tmp_path):
    file = tmp_path / "params.yaml"
    file.write_text("explorer:\n  ros__parameters: {max_moves: 7}\n")
    ros.start("mock_sensor", world="king:9,9")
    launch(ros, "explorer", f"params_file:={file}")
    assert ros.watch().end().moves == 7


@needs_launch
def test_rviz_is_started_in_the_namespace_with_a_transform(ros, tmp_path):
    # Stand-ins that only record their arguments, since a test has no screen.
    for package, name in [("rviz2", "rviz2"), ("tf2_ros", "static_transform_publisher")]:
        add_stand_in(ros, package, name, f'echo "$@" > "{tmp_path / package}.txt"')
    arguments = ["rviz:=true", "frame_id:=floor", "exit_when_done:=true"]
    assert launch(ros, "simulation", *arguments).wait() == 0
    rviz = (tmp_path / "rviz2.txt").read_text()
    assert f"-d {SHARE}/config/explorer.rviz -f floor" in rviz
    assert f"__ns:={ros.namespace}" in rviz
    assert "--frame-id floor " in (tmp_path / "tf2_ros.txt").read_text()
