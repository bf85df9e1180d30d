"""The launch files: read against the real executables, and run where `ros2 launch` is installed."""

import re
import shutil
from xml.etree import ElementTree

import pytest
import yaml
from harness import EXACT, SHARE, ExplorationStatus, executable
from manual import table

FILES = ["simulation", "explorer"]
needs_launch = pytest.mark.skipif(not shutil.which("ros2"), reason="`ros2 launch` is not installed")


def read(name):
    """The file's root element, and its arguments with their defaults."""
    root = ElementTree.parse(SHARE / "launch" / f"{name}.launch.xml").getroot()
    return root, {arg.get("name"): arg.get("default") for arg in root.iter("arg")}


def substitute(text, arguments):
    text = re.sub(r"\$\(var (\w+)\)", lambda match: arguments[match[1]], text)
    return text.replace("$(find-pkg-share binocular_explorer)", str(SHARE))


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


@pytest.mark.parametrize("name", [*FILES, "rviz"])
def test_every_argument_is_used_and_every_file_is_installed(name):
    root, arguments = read(name)
    text = ElementTree.tostring(root, encoding="unicode")
    assert set(re.findall(r"\$\(var (\w+)\)", text)) == set(arguments)
    for path in re.findall(r"\$\(find-pkg-share binocular_explorer\)/([\w./]+)", text):
        assert (SHARE / path).is_file()


@pytest.mark.parametrize("name", FILES)
def test_the_manual_lists_the_real_arguments(name):
    rows = [row for row in table("Launch arguments") if row["File"] in (name, "both")]
    real = {key: value.split(")/")[-1] or "empty" for key, value in read(name)[1].items()}
    assert real == {row["Argument"]: row["Default"] for row in rows}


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
    index = tmp_path / "share" / "ament_index" / "resource_index" / "packages"
    index.mkdir(parents=True)
    for package, name in [("rviz2", "rviz2"), ("tf2_ros", "static_transform_publisher")]:
        (index / package).touch()
        program = tmp_path / "lib" / package / name
        program.parent.mkdir(parents=True)
        program.write_text(f'#!/bin/sh\necho "$@" > "{tmp_path / package}.txt"\n')
        program.chmod(0o755)
    ros.environment["AMENT_PREFIX_PATH"] = f"{tmp_path}:{ros.environment['AMENT_PREFIX_PATH']}"
    arguments = ["rviz:=true", "frame_id:=floor", "exit_when_done:=true"]
    assert launch(ros, "simulation", *arguments).wait() == 0
    rviz = (tmp_path / "rviz2.txt").read_text()
    assert f"-d {SHARE}/config/explorer.rviz -f floor" in rviz
    assert f"__ns:={ros.namespace}" in rviz
    assert "--frame-id floor " in (tmp_path / "tf2_ros.txt").read_text()
