"""gazebo.launch.xml, in a simulator that is not ours and that waits for nobody."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from harness import ROOT, SHARE, until
from launch_files import add_stand_in, find_program, launch
from true_floor import SavedFloor, check_files, clearance, moved, route_points

# isort: split
import numpy as np

HELPERS = Path(__file__).parent / "gazebo"
CONDA = ROOT / ".ros" / "gazebo"
RADIUS = 0.18
REAL_TIME_FACTOR = 3
NETWORK = "ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo"


def skip_unless(condition, reason):
    if not condition:
        (pytest.fail if os.environ.get("BINOCULAR_NEEDS_GAZEBO") else pytest.skip)(reason)


def provide_gazebo(ros):
    """Uses the ROS 2's own Gazebo and bridge, or else conda-forge's Gazebo and our stand-in."""
    if not find_program("tf2_ros", "static_transform_publisher", ros.environment):
        script = shlex.join([sys.executable, str(HELPERS / "static_transform.py")])
        add_stand_in(ros, "tf2_ros", "static_transform_publisher", f'exec {script} "$@"')
    if shutil.which("gz") and find_program("ros_gz_bridge", "parameter_bridge", ros.environment):
        return
    skip_unless((CONDA / "stamp").exists(), "Gazebo is absent; run scripts/install-gazebo")
    packages = ":".join(path for path in sys.path if path.endswith("-packages"))
    own = next(CONDA.glob("lib/python3.*/site-packages"))
    bridge = ["env", f"PYTHONPATH={own}:{packages}", CONDA / "bin/python", HELPERS / "bridge.py"]
    script = f'exec {shlex.join(map(str, bridge))} "$@"'
    add_stand_in(ros, "ros_gz_bridge", "parameter_bridge", script)
    # Gazebo must not load the libraries of the wheels.
    gz = ["env", "-u", "LD_LIBRARY_PATH", f"PATH={CONDA}/bin:{os.environ['PATH']}"]
    gz += [f"OGRE2_RESOURCE_PATH={CONDA}/lib/OGRE-Next", f"HOME={ros.folder}", f"{CONDA}/bin/gz"]
    add_stand_in(ros, "gz", "gz", f'exec {shlex.join(gz)} "$@"')
    ros.environment["PATH"] = f"{ros.folder}/gz_stand_in/lib/gz:{os.environ['PATH']}"


def private_network(ros):
    """The words that put a command into a new network, since Gazebo finds peers by multicast."""
    unshare = ["unshare", "--map-root-user", "--net", "sh", "-c"]
    trial = subprocess.run([*unshare, NETWORK], capture_output=True, text=True)
    skip_unless(trial.returncode == 0, f"cannot make a network namespace: {trial.stderr}")
    holder = ros.run([*unshare, f"{NETWORK} && echo up && exec sleep infinity"])
    holder.wait_for_log("up")
    ros.environment["GZ_IP"] = "127.0.0.1"
    return ["nsenter", f"--target={holder.popen.pid}", "--user", "--net", "--preserve-credentials"]


def walls_of(world):
    for wall in world.iterfind(".//model[@name='walls']//collision"):
        middle = np.array(wall.findtext("pose").split()[:2], float)
        half = np.array(wall.findtext(".//size").split()[:2], float) / 2
        yield [*(middle - half), *(middle + half)]


def start_in(world):
    """The robot's x, y and yaw. The witness may connect only after it has begun to turn."""
    x, y, *_, yaw = world.findtext(".//include[uri='model://robot']/pose").split()
    return np.array([x, y, yaw], float)


def poses(witness, topic):
    """The stamps, and the poses."""
    lines = [line.split() for line in witness.log.splitlines()[:-1]]
    rows = np.array([line[1:] for line in lines if line[:1] == [topic]], float)
    return rows[:, 0], rows[:, 1:]


def the_flat():
    return ElementTree.parse(SHARE / "worlds" / "gazebo" / "flat.sdf")


def map_world(ros, world, tmp_path):
    """Runs to a `complete`, and returns the witness and the files of the floor and the routes."""
    provide_gazebo(ros)
    network = private_network(ros)
    world.find(".//real_time_factor").text = str(REAL_TIME_FACTOR)
    world.write(tmp_path / "my flat.sdf")
    floor, route = tmp_path / "floor.yaml", tmp_path / "route.geojson"

    namespace = ["--ros-args", "-r", f"__ns:={ros.namespace}"]
    witness = ros.run([*network, sys.executable, HELPERS / "witness.py", *namespace])
    log = launch(
        ros, "gazebo", network, world=tmp_path / "my flat.sdf", output=route, map_output=floor
    )
    until(lambda: "ready to drive" in log(), "Gazebo's robot")
    until(lambda: "saved the floor" in log(), "the end of the run", patience=600)
    until(lambda: "]: complete: " in log(), "the explorer to say that the run is complete")
    return witness, floor, route


def test_a_robot_in_gazebo_maps_the_flat_without_touching_it(ros, tmp_path):
    world = the_flat()
    witness, floor, route = map_world(ros, world, tmp_path)
    walls, start = list(walls_of(world)), start_in(world)
    true_stamps, truth = poses(witness, "true_pose")
    stamps, odometry = poses(witness, "odom")
    assert clearance(truth[:, :2], walls).min() > RADIUS + 0.01
    check_files(floor, route, walls, start, RADIUS)
    # By odometry alone, the files could not have come out right. Its error can cancel by the end.
    driven = np.transpose([np.interp(stamps, true_stamps, truth[:, axis]) for axis in (0, 1)])
    assert np.linalg.norm(moved(odometry[:, :2], start) - driven, axis=1).max() > 0.3


def test_a_robot_in_gazebo_finds_glass_doors_without_a_bumper(ros, tmp_path):
    world, doors = the_flat(), [(5.05, 1.7), (5.05, 5.4)]
    # The laser sees only what has a visual.
    for index, (x, y) in enumerate(doors):
        shape = "<geometry><box><size>0.02 1 0.6</size></box></geometry>"
        pane = f'<collision name="glass{index}"><pose>{x} {y} 0.3 0 0 0</pose>{shape}</collision>'
        world.find(".//model[@name='walls']/link").append(ElementTree.fromstring(pane))
    _, floor, route = map_world(ros, world, tmp_path)

    start, mask = start_in(world), SavedFloor(floor.with_suffix(".keepout.yaml"))
    marked = moved(mask.centres(mask.occupied), start)
    distances = np.linalg.norm(marked[:, None] - doors, axis=2)
    assert distances.min(axis=0).max() < 0.3 and distances.min(axis=1).max() < 1.2
    assert moved(route_points(route), start)[:, 0].max() < 5
