"""Parameters: what is refused, what is accepted, and that the manual lists the real ones."""

import json
import time

import pytest
import yaml
from harness import EXACT, LATCHED, REQUIRED, SHARE, executable, real_parameters, until
from manual import table

# isort: split
import rclpy
from rcl_interfaces.srv import DescribeParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter

WORLD = {node: REQUIRED[node] for node in ("explorer", "mock_sensor")}


@pytest.mark.parametrize("arguments", [[], ["--params-file", SHARE / "config" / "params.yaml"]])
@pytest.mark.parametrize("node", WORLD)
def test_the_manual_lists_the_real_parameters_and_defaults(ros, node, arguments):
    ros.start(node, *arguments, **WORLD[node])
    rows = [row for row in table("Parameters") if row["Node"] in (node, "both")]
    documented = {row["Parameter"]: json.loads(row["Default"]) for row in rows}
    assert real_parameters(ros, node) == documented | WORLD[node]


@pytest.mark.parametrize(
    ("node", "place"),
    [("laser_driver", ("Parameters", "laser-node")), ("mock_laser", ("mock_laser", "laser-node"))],
)
def test_the_manual_lists_the_real_parameters_of_the_laser_nodes(ros, node, place):
    ros.start(node, **REQUIRED[node])
    documented = {row["Parameter"]: yaml.safe_load(row["Default"]) for row in table(*place)}
    assert real_parameters(ros, node) == documented | REQUIRED[node]


def test_infinity_is_a_number_where_it_makes_sense(ros):
    ros.start("laser_driver", "-p", "trusted_loop:=.inf")
    assert real_parameters(ros, "laser_driver")["trusted_loop"] == float("inf")


@pytest.mark.parametrize(
    ("node", "setting"),
    [
        ("laser_driver", "trusted_loop:=.nan"),
        ("laser_driver", "max_speed:=.inf"),
        ("explorer", "resend_period:=.inf"),
        *[("mock_sensor", f"{name}:=.inf") for name in ("loss", "doors", "miss_rate")],
    ],
)
def test_elsewhere_it_is_refused_by_name(ros, node, setting):
    process = ros.start(node, "-p", setting, **REQUIRED[node])
    assert process.wait() == 2
    assert setting.split(":=")[0] in process.log


@pytest.mark.parametrize(
    ("node", "name", "value"),
    [
        ("explorer", "max_mves", 3),
        ("explorer", "world", "path:3"),
        ("explorer", "max_moves", "many"),
        ("explorer", "max_moves", -1),
        ("explorer", "max_moves", 1.5),
        ("explorer", "strategy", "best"),
        ("explorer", "resend_period", 0),
        ("explorer", "publish_period", 1e300),
        ("explorer", "autostart", 1),
        ("explorer", "looks_per_place", 0),
        ("explorer", "frame_id", [1, 2]),
        ("explorer", "use_sim_time", "yes"),
        ("explorer", "output", "/no/such/folder/map.json"),
        ("explorer", "output", "map.docx"),
        ("mock_sensor", "strategy", "auto"),
        ("mock_sensor", "world", ""),
        ("mock_sensor", "landmarks", 2),
        ("mock_sensor", "start", "nowhere"),
        ("mock_sensor", "loss", 1.5),
        ("mock_sensor", "delay", -1),
        ("mock_sensor", "names", 0),
        ("mock_sensor", "miss_rate", 2),
        ("laser_driver", "robot_radius", 0),
        ("laser_driver", "lanes_output", "lanes.dot"),
        ("laser_driver", "stations", "/no/such/stations.yaml"),
        ("laser_driver", "map_output", "floor.svg"),
        ("laser_driver", "map_output", "/no/such/folder/floor.yaml"),
        ("laser_driver", "frame_id", ""),
        ("laser_driver", "scan_topic", ""),
        ("mock_laser", "floor", ""),
        ("mock_laser", "laser", "lds99"),
        ("mock_laser", "faults", "mount=much"),
        ("mock_laser", "reach", 0),
        ("mock_laser", "real_time_factor", 0),
    ],
)
def test_a_bad_parameter_is_refused_by_name_in_one_line(ros, node, name, value):
    process = ros.start(node, **REQUIRED[node] | {name: value})
    assert process.wait() == 2
    (line,) = process.log.splitlines()
    assert name in line


def test_what_launch_makes_of_a_value_is_accepted(ros):
    robot = ros.start("mock_sensor", world="path:5", start=0, drift=0, landmarks=1, cell_size=1)
    ros.start("explorer", resend_period=1, publish_period=1, max_moves=1e6)
    assert ros.watch().end().moves == 4
    robot.wait_for_log(EXACT)


@pytest.mark.parametrize("content", [None, "", "type octile\nheight 2\nwidth x\nmap\n"])
def test_a_bad_world_gets_one_line_and_exit_code_2(ros, tmp_path, content):
    world = tmp_path / "floor.map"
    if content is not None:
        world.write_text(content)
    process = ros.start("mock_sensor", world=world)
    assert process.wait() == 2
    (line,) = process.log.splitlines()
    assert str(world) in line


def test_a_change_while_running_is_refused(ros):
    ros.start("explorer")
    change = Parameter("max_moves", value=5).to_parameter_msg()
    (result,) = ros.call("explorer/set_parameters", SetParameters, parameters=[change]).results
    assert not result.successful
    assert real_parameters(ros, "explorer")["max_moves"] == 0


def test_parameters_are_described_as_read_only(ros, tmp_path):
    outputs = [str(tmp_path / name) for name in ("a.json", "a.svg")]
    ros.start("explorer", output=outputs)
    assert real_parameters(ros, "explorer")["output"] == outputs
    service, names = "explorer/describe_parameters", ["max_moves", "nothing"]
    known, unknown = ros.call(service, DescribeParameters, names=names).descriptors
    assert known.read_only and known.description
    assert (known.type, unknown.type) == (
        Parameter.Type.INTEGER.value,
        Parameter.Type.NOT_SET.value,
    )


def test_a_reply_that_cannot_be_sent_does_not_end_the_services(ros):
    if rclpy.get_rmw_implementation_identifier() != "rmw_fastrtps_cpp":
        pytest.skip("only Fast DDS is known to report an unsent reply")
    explorer = ros.start("explorer")
    # With this durability a client's requests are heard, but it can hear no reply.
    deaf = ros.node.create_client(ListParameters, "explorer/list_parameters", qos_profile=LATCHED)

    def call_failed():
        deaf.call_async(ListParameters.Request())
        time.sleep(0.3)
        return "cannot answer" in explorer.log or "panicked" in explorer.log

    until(call_failed, "a failed reply")
    assert "panicked" not in explorer.log
    assert real_parameters(ros, "explorer")["max_moves"] == 0


@pytest.mark.parametrize("node", WORLD)
def test_help_lists_the_parameters(ros, node):
    process = ros.run([executable(node), "--help"])
    assert process.wait() == 0
    assert 'frame_id:="map"' in process.log
