"""scripts/demo and scripts/with-ros, as a user runs them."""

import json
import signal

import pytest
from harness import EXACT, ROOT, shared_world

DEMO = ROOT / "scripts" / "demo"
WITH_ROS = ROOT / "scripts" / "with-ros"


def test_the_demo_maps_the_maze_and_leaves_no_process(ros):
    output = ROOT / "out" / "maze-32-32-2-map.json"
    output.unlink(missing_ok=True)
    demo = ros.run([DEMO, shared_world("movingai/maze-32-32-2.map")])
    assert demo.wait() == 0
    assert "complete: 666 vertices, 1595 edges" in demo.log
    assert EXACT in demo.log
    assert len(json.loads(output.read_text())["nodes"]) == 666
    assert not demo.signal_group(0)


def test_the_demo_leaves_a_picture_of_the_building(ros):
    picture = ROOT / "out" / "building-map.svg"
    picture.unlink(missing_ok=True)
    assert ros.run([DEMO]).wait() == 0
    assert "<svg" in picture.read_text()


def test_the_laser_demo_leaves_its_three_files_and_no_process(ros):
    files = [
        ROOT / "out" / f"racks-9-17-{end}" for end in ("route.geojson", "floor.pgm", "laser.svg")
    ]
    for file in files:
        file.unlink(missing_ok=True)
    demo = ros.run([DEMO, "--laser", "racks:9,17"])
    assert demo.wait() == 0
    assert "0 contacts, 0 false merges" in demo.log
    assert all(file.exists() for file in files)
    assert not demo.signal_group(0)


def test_a_stopped_demo_fails_and_leaves_no_process(ros):
    demo = ros.run([DEMO, "path:200000"])
    demo.wait_for_log("exploring: ")
    assert demo.stop(signal.SIGTERM) == 1
    assert not demo.signal_group(0)


def test_the_demo_fails_on_a_world_whose_map_comes_out_wrong(ros, tmp_path):
    # Two docks and ports that repeat make this ring pass for one of half its length.
    nodes = [{"id": v, "landmark": "" if v % 4 else "dock"} for v in range(8)]
    ports = {"source_port": 0, "target_port": 1}
    edges = [{"source": v, "target": (v + 1) % 8, **ports} for v in range(8)]
    (world := tmp_path / "twins.json").write_text(json.dumps({"nodes": nodes, "edges": edges}))
    demo = ros.run([DEMO, world])
    assert demo.wait() == 1
    assert "its map differs from the world" in demo.log


@pytest.mark.parametrize("flags", [[], ["--laser"]])
def test_the_demo_refuses_a_missing_world_in_one_line(ros, flags):
    demo = ros.run([DEMO, *flags, "missing.map"])
    assert demo.wait() == 2
    (line,) = demo.log.splitlines()
    assert "missing.map" in line


def test_with_ros_builds_nothing_twice_and_passes_on_the_exit_code(ros):
    process = ros.run([WITH_ROS, "python3", "-c", "import binocular_explorer.msg; exit(7)"])
    assert (process.wait(), process.log) == (7, "")


def test_with_ros_explains_a_distribution_that_it_cannot_serve(ros):
    process = ros.run([WITH_ROS, "true"], ROS_DISTRO="kilted")
    assert process.wait() == 2
    assert "Source Jazzy" in process.log
