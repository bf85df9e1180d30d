"""The nodes lose no file and no map."""

import json

import pytest
from harness import ExplorationStatus, until
from launch_files import launch


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "files").mkdir()
    return tmp_path / "files"


def finish(ros, robot=None, **parameters):
    """Runs an explorer to its end against a fresh robot, and returns it."""
    sensor = ros.start("mock_sensor", world="path:9", start=0, **robot or {})
    explorer = ros.start("explorer", exit_when_done=True, **parameters)
    explorer.wait()
    sensor.stop()
    return explorer


@pytest.mark.parametrize(
    ("node", "files"),
    [
        ("explorer", {"journal": "run.json", "output": "run.json"}),
        ("explorer", {"journal": "run.json", "output": "link.json"}),
        ("explorer", {"journal": "floor.pgm", "other_files": "floor.yaml"}),
        ("mock_laser", {"floor": "run.json", "picture": "link.json"}),
    ],
)
def test_one_file_for_two_jobs_is_refused(ros, folder, node, files):
    (folder / "link.json").symlink_to("run.json")
    process = ros.start(node, **{name: folder / file for name, file in files.items()})
    assert process.wait() == 2
    assert "would overwrite" in process.log
    assert contents(folder) == {}


def test_a_shared_section_and_its_own_file_are_checked_too(ros, folder):
    file, same = folder / "params.yaml", str(folder / "m.json")
    for values in ({"world": same, "output": same}, {"map_output": str(file)}):
        file.write_text(json.dumps({"/**": {"ros__parameters": values}}))
        for node in ("explorer", "laser_driver"):
            process = ros.start(node, "--params-file", file)
            assert (process.wait(), "would overwrite" in process.log) == (2, True)


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("simulation", {"world": "m.json", "output": "m.json"}),
        ("laser", {"journal": "m.pgm", "map_output": "m.yaml"}),
        ("laser", {"output": "m.geojson", "lanes_output": "m.geojson"}),
        ("laser_simulation", {"floor": "m.yaml", "map_output": "m.yaml"}),
    ],
)
def test_the_nodes_of_a_launch_file_spare_each_others_files(ros, folder, name, files):
    (folder / "m.json").write_text('{"nodes": [{"id": 0}], "edges": []}')
    before = contents(folder)
    log = launch(ros, name, **{key: folder / file for key, file in files.items()})
    until(lambda: "would overwrite" in log(), "the refusal")
    assert contents(folder) == before


def test_a_later_run_that_learns_less_loses_no_complete_map(ros, folder):
    output = folder / "m.json"
    finish(ros, output=output)
    complete = output.read_bytes()
    assert "mapped nothing" in finish(ros, {"malformed_at": 0}, output=output).log
    assert contents(folder) == {"m.json": complete}
    assert "m.backup.json" in finish(ros, output=output, max_moves=2).log
    assert (folder / "m.backup.json").read_bytes() == complete != output.read_bytes()


def test_a_robot_that_is_lost_on_the_way_home_leaves_the_map_complete(ros, folder):
    files = {"journal": folder / "run.journal", "output": folder / "m.json"}
    finish(ros, **files)
    assert finish(ros, return_home=True, **files).wait() == 0
    saved = json.loads(files["output"].read_text())["graph"]
    assert saved["complete"] and "the trip home failed" in saved["detail"]

    ros.start("explorer", return_home=True, **files)
    end = ros.watch().end()
    assert (end.state, end.detail) == (ExplorationStatus.COMPLETE, saved["detail"])
    before = contents(folder)
    assert ros.start("check_robot", junit=files["journal"]).wait() == 2
    assert contents(folder) == before
