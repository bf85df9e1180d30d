"""The launch files: read against the real executables, and run where `ros2 launch` is installed."""

import re
import signal
from xml.etree import ElementTree

import pytest
import yaml
from harness import EXACT, LATCHED, SHARE, ExplorationStatus, executable, real_parameters, until
from launch_files import HAS_LAUNCH, add_stand_in, read, substitute
from manual import section, table

# isort: split
from tf2_msgs.msg import TFMessage

FILES = ["simulation", "explorer"]
LASER_FILES = ["laser", "gazebo", "laser_simulation", "joystick"]
VIEWER_FILES = ["rviz", "laser_rviz"]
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


@pytest.mark.parametrize("name", [*FILES, *LASER_FILES, *VIEWER_FILES])
def test_every_argument_is_used_and_every_file_is_installed(name):
    root, arguments = read(name)
    text = ElementTree.tostring(root, encoding="unicode")
    assert set(re.findall(r"\$\(var (\w+)\)", text)) == set(arguments)
    assert "on_exit" not in text, "older releases of Humble refuse it"
    # A run goes on without its viewer.
    for node in root.findall("node[@pkg='binocular_explorer']") * (name not in VIEWER_FILES):
        assert node.find("env[@name='BINOCULAR_REQUIRED'][@value='ours']") is not None
        assert {"paths.py", "required.py"} <= set(re.findall(r"lib/(\w+\.py)", text))
    for path in re.findall(r"\$\(find-pkg-share binocular_explorer\)/([\w./]+)", text):
        assert (SHARE / path).exists()


@pytest.mark.parametrize("name", FILES)
def test_the_manual_lists_the_real_arguments(name):
    rows = [row for row in table("Launch arguments") if row["File"] in (name, "both")]
    real = {key: value.split(")/")[-1] or "empty" for key, value in read(name)[1].items()}
    assert real == {row["Argument"]: row["Default"] for row in rows}


@pytest.mark.parametrize("name", LASER_FILES)
def test_the_manual_lists_the_real_arguments_of_the_laser_files(name):
    starts = ("| all |", f"| `{name}` |", *["| all but `joystick` |"] * (name != "joystick"))
    lines = section("Launch files", "laser-node").splitlines()
    cells = "".join(line.split("|")[2] for line in lines if line.startswith(starts))
    assert set(re.findall(r"`(\w+)`", cells)) == set(read(name)[1])


def test_the_laser_file_has_the_defaults_of_the_driver():
    arguments = read("laser")[1] | {"map_only": "false", "other_files": ""}
    for row in table("Parameters", "laser-node"):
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
@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("simulation", ["world:=missing.map"], "missing.map"),
        ("simulation", ["max_moves:=3", "exit_when_done:=true"], "limit_reached"),
        ("laser_simulation", ["floor:=missing.map"], "missing.map"),
        *[(name, ["params_file:=missing.yaml"], "missing.yaml") for name in FILES + LASER_FILES],
    ],
)
def test_a_failure_ends_the_launch_with_1(ros, name, arguments, cause):
    process = launch(ros, name, *arguments)
    assert process.wait() == 1
    assert cause in process.log
    assert ("process started" in process.log) == (cause != "missing.yaml")
    assert not process.signal_group(0)


@needs_launch
def test_ctrl_c_ends_the_launch_with_0_unless_a_save_fails(ros, tmp_path):
    def interrupted_run(before_the_signal):
        (folder := tmp_path / "maps").mkdir(exist_ok=True)
        arguments = ["real_time_factor:=5", f"map_output:={folder}/floor.yaml"]
        process = launch(ros, "laser_simulation", *arguments)
        process.wait_for_log("exploring: ")
        before_the_signal(folder)
        process.signal_group(signal.SIGINT)
        return process.wait()

    assert interrupted_run(lambda folder: None) == 0
    assert interrupted_run(lambda folder: folder.rename(tmp_path / "moved")) == 1


@needs_launch
@pytest.mark.parametrize("name", ["N", "08", "1e3"])
def test_text_stays_text_and_a_tilde_is_the_home_folder(ros, tmp_path, name):
    ros.environment["HOME"] = str(tmp_path)
    (tmp_path / "row.edges").write_text(f"{name} b\nb c\n")
    section = f"{ros.namespace}/mock_sensor"
    (tmp_path / "own.yaml").write_text(f"{section}: {{ros__parameters: {{move_time: 0.5}}}}")
    launch(ros, "simulation", "world:=~/row.edges", f"start:={name}", "params_file:=~/own.yaml")
    values = real_parameters(ros, "mock_sensor")
    assert (values["start"], values["move_time"]) == (name, 0.5)


@needs_launch
def test_a_bringup_keeps_its_own_arguments_parameters_and_processes(ros, tmp_path):
    def robot(name):
        return f"""
          <include file="{SHARE}/launch/simulation.launch.xml">
            <arg name="namespace" value="{name}"/>
          </include>"""

    (bringup := tmp_path / "bringup.launch.xml").write_text(f"""
        <launch>
          <push-ros-namespace namespace="{ros.namespace}"/>
          <set_parameter name="robot_base_frame" value="base_link"/>
          {robot("one")} {robot("two")}
          <arg name="params_file" default="nav2.yaml"/>
          <log message="the bringup has $(var params_file) and $(var autostart nothing)"/>
          <executable cmd="false"/>
        </launch>""")
    process = ros.run(["ros2", "launch", bringup])
    for name in ("one", "two"):
        assert ros.watch(f"{ros.namespace}/{name}").end().state == ExplorationStatus.COMPLETE
    assert "the bringup has nav2.yaml and nothing" in process.log
    assert process.stop() == 0


@needs_launch
@pytest.mark.parametrize("name", [*FILES, *LASER_FILES, *VIEWER_FILES])
def test_show_args_lists_the_arguments(ros, name):
    process = ros.run(["ros2", "launch", "-s", "binocular_explorer", f"{name}.launch.xml"])
    assert process.wait() == 0
    assert all(f"'{argument}':" in process.log for argument in read(name)[1])


@needs_launch
def test_the_explorer_alone_takes_a_parameter_file(ros, tmp_path):
    file = tmp_path / "params.yaml"
    file.write_text("explorer:\n  ros__parameters: {max_moves: 7}\n")
    ros.start("mock_sensor", world="king:9,9")
    launch(ros, "explorer", f"params_file:={file}")
    assert ros.watch().end().moves == 7


@needs_launch
@pytest.mark.parametrize(("name", "view"), [("simulation", "explorer"), ("laser", "laser")])
def test_rviz_is_started_in_the_namespace_with_a_transform(ros, tmp_path, name, view):
    # A stand-in that only records its arguments, since a test has no screen.
    record = tmp_path / "rviz2.txt"
    add_stand_in(ros, "rviz2", "rviz2", f'echo "$@" > "{record}"')
    transforms = ros.listen(TFMessage, "tf_static", LATCHED)
    launch(ros, name, "rviz:=true", "frame_id:=floor")
    rviz = until(lambda: record.exists() and record.read_text(), "rviz2")
    assert f"-d {SHARE}/config/{view}.rviz -f floor" in rviz
    assert f"__ns:={ros.namespace}" in rviz
    assert until(lambda: transforms, "a transform")[0].transforms[0].header.frame_id == "floor"
