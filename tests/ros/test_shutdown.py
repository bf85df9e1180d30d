"""The nodes end, with the right exit code, even if the middleware never finishes shutting down."""

import subprocess

import pytest


@pytest.fixture
def stuck(ros, tmp_path):
    """`ros`, where destroying a node never returns."""
    source = "#include <unistd.h>\nint rcl_node_fini(void *node) { for (;;) pause(); }\n"
    library = tmp_path / "stuck.so"
    compile_it = ["cc", "-shared", "-fPIC", "-x", "c", "-o", library, "-"]
    subprocess.run(compile_it, input=source, text=True, check=True)
    ros.environment["LD_PRELOAD"] = str(library)
    return ros


def test_a_finished_run_and_a_signal_still_end_the_nodes(stuck, tmp_path):
    output = tmp_path / "map.json"
    robot = stuck.start("mock_sensor", world="king:9,9")
    explorer = stuck.start("explorer", max_moves=3, exit_when_done=True, output=output)
    assert (explorer.wait(), robot.stop()) == (1, 0)
    assert output.exists()
    assert "the middleware did not shut down" in explorer.log


@pytest.mark.parametrize("name", ["explorer", "mock_sensor", "check_robot"])
def test_bad_input_is_still_named(stuck, name):
    process = stuck.start(name, no_such_parameter=1)
    assert process.wait() == 2
    assert "no_such_parameter" in process.log
