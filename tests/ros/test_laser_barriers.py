"""`laser_driver` keeps out of what its laser cannot see."""

import math
import sys

import pytest
from harness import LATCHED, SHARE, ExplorationStatus, until
from laser_robot import EXPLORER, RADIUS, START, WALLS, LaserRobot, cast, stamp, transform, turn
from launch_files import launch
from true_floor import SavedFloor, clearance, moved, route_points

# isort: split
import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PointStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan, PointCloud2, PointField, Range
from std_msgs.msg import Bool
from tf2_msgs.msg import TFMessage

# It fills the door between the two rooms.
IN_THE_DOOR = (5.5, 2.2, 5.6, 3.3)


def from_start(point):
    return moved(np.subtract(point, START[:2]), (0, 0, -START[2]))


def track(robot):
    """A list that grows by the robot's true positions."""
    positions = []
    robot.on_scan.append(lambda: positions.append(robot.pose[:2]))
    return positions


def test_glass_is_found_by_the_bumper_and_handed_on_and_the_journal_proves_the_end(ros, tmp_path):
    robot = LaserRobot(ros)
    robot.glass = [IN_THE_DOOR]
    hazards, presses = ros.node.create_publisher(Bool, "hazard", 10), []
    robot.on_scan.append(lambda: hazards.publish(Bool(data=bool(robot.is_bumped))))
    robot.on_scan.append(lambda: presses.append(robot.is_bumped))
    floor, lanes, journal = (tmp_path / name for name in ("floor.yaml", "l.geojson", "journal"))
    log = launch(ros, "laser", map_output=floor, lanes_output=lanes, journal=journal)
    status = ros.watch().end()
    assert status.state == status.COMPLETE and "1 hazard, at" in status.detail
    assert 0 < 0.1 * sum(presses) < 3 and min(speed for speed, _ in robot.velocities) == 0

    until(lambda: "saved the lanes" in log(), "the lanes")
    mask, middle = SavedFloor(tmp_path / "floor.keepout.yaml"), from_start([(5.55, 2.75)])
    assert SavedFloor(floor).is_free(middle).all()
    marked = moved(mask.centres(mask.occupied), START)
    assert clearance(marked, [IN_THE_DOOR]).max() < 0.5 and np.ptp(marked[:, 1]) > 0.9
    assert moved(route_points(lanes), START)[:, 0].max() < 5.5 - RADIUS

    (tmp_path / "copy").write_bytes(journal.read_bytes())
    again = {"journal": tmp_path / "copy", "exit_when_done": True, **EXPLORER}
    assert ros.start("explorer", namespace=f"{ros.namespace}/again", **again).wait() == 0


def test_a_mask_that_comes_in_mid_run_bounds_the_job(ros):
    robot = LaserRobot(ros)
    positions = track(robot)
    masks = ros.node.create_publisher(OccupancyGrid, "keepout_filter_mask", LATCHED)
    driver = ros.start("laser_driver")
    ros.start("explorer", **EXPLORER)
    robot.at_full_speed()
    mask = OccupancyGrid(data=[100] * 8)
    mask.info.resolution, mask.info.width, mask.info.height = 1.0, 2, 4
    mask.info.origin.position.x, mask.info.origin.position.y = from_start((4.5, 0))
    mask.info.origin.orientation = turn(-START[2])
    for frame, news in [("odom", 'its frame is "odom"'), ("map", "a mask of 2 by 4")]:
        mask.header.frame_id = frame
        masks.publish(mask)
        driver.wait_for_log(news)
    robot.pace = None
    status = ros.watch().end()
    assert status.state == status.COMPLETE and "keep-out" in status.detail
    assert max(x for x, _ in positions) < 4.5 - RADIUS


def test_a_clicked_fence_outlives_the_driver_until_it_is_cleared(ros, tmp_path):
    robot, state = LaserRobot(ros), tmp_path / "site.state"
    positions, clicks = track(robot), ros.node.create_publisher(PointStamped, "clicked_point", 2)
    driver = ros.start("laser_driver", state_file=state)
    until(clicks.get_subscription_count, "the driver")
    driver.wait_for_log("ready to drive")
    for end in [(5.55, 2.0), (5.55, 3.5)]:
        click = PointStamped()
        click.point.x, click.point.y = from_start(end)
        clicks.publish(click)
    driver.wait_for_log("added the fence")
    assert ros.start("explorer", exit_when_done=True, **EXPLORER).wait() == 0
    assert driver.stop() == 0 and max(x for x, _ in positions) < 5.55 - RADIUS

    driver = ros.start("laser_driver", state_file=state)
    driver.wait_for_log("the keep-outs in the state file hold")
    assert ros.call("laser_driver/clear_keepouts").success
    assert ros.start("explorer", exit_when_done=True, **EXPLORER).wait(300) == 0
    assert max(x for x, _ in positions) > 5.6


def second_laser(ranges, _):
    step = math.pi / (len(ranges) - 1)
    scan = LaserScan(angle_min=-math.pi / 2, angle_max=math.pi / 2, angle_increment=step)
    scan.range_max, scan.ranges = 8.0, ranges.tolist()
    return scan


def cloud(ranges, angles):
    flat = np.stack([ranges * np.cos(angles), ranges * np.sin(angles)], axis=1)
    # The second half is floor, right in front of the robot.
    points = np.vstack([np.pad(flat, ((0, 0), (0, 1))), [(0.5, 0, -0.1)] * len(flat)])
    message = PointCloud2(height=1, width=len(points), point_step=12, row_step=12 * len(points))
    message.fields = [
        PointField(name=name, offset=4 * index, datatype=PointField.FLOAT32, count=1)
        for index, name in enumerate("xyz")
    ]
    message.data = points.astype("<f4").tobytes()
    return message


def sonar(ranges, angles):
    nearest = ranges[np.abs(angles) < 0.4].min()
    return Range(field_of_view=0.8, min_range=0.02, max_range=4.0, range=float(nearest))


@pytest.mark.parametrize(
    ("kind", "topic", "write"),
    [(LaserScan, "scan", second_laser), (PointCloud2, "points", cloud), (Range, "sonar", sonar)],
)
def test_another_sensor_keeps_the_robot_off_a_pallet_and_must_not_fall_silent(
    ros, kind, topic, write
):
    robot, is_silent, pallet = LaserRobot(ros), [False], (3.5, 0, 4.3, 4)
    positions = track(robot)
    publisher = ros.node.create_publisher(kind, topic, qos_profile_sensor_data)
    mount = transform("base", "low", 0.0, 0.0, turn(0))
    mount.transforms[0].transform.translation.z = 0.1
    ros.node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(mount)

    def publish():
        angles = np.linspace(-math.pi / 2, math.pi / 2, 181)
        ranges = cast(np.array(robot.pose[:2]), robot.pose[2] + angles, [*WALLS, pallet])
        message = write(ranges, angles)
        message.header.frame_id, message.header.stamp = "low", stamp(robot.seconds)
        if not is_silent[0]:
            publisher.publish(message)

    robot.on_scan.append(publish)
    parameters = {"scan_frame": "base"} if topic == "scan" else {"obstacle_topics": [topic]}
    driver = ros.start("laser_driver", **parameters)
    ros.start("explorer", **EXPLORER)
    robot.at_full_speed(pace=0.25)
    is_silent[0] = True
    assert robot.metres_until_standing() < 0.4
    driver.wait_for_log(f'the sensor "low" on {ros.namespace}/{topic} has fallen silent')
    is_silent[0], robot.pace = False, None
    status = ros.watch().end()
    assert status.state == ExplorationStatus.COMPLETE and "hazard" in status.detail
    assert clearance(positions, [pallet]).min() > RADIUS


def test_bad_barriers_are_refused_or_waited_for_with_the_cause(ros, tmp_path):
    for parameters, cause in [
        ({"fences": "1,2,3"}, 'the fence "1,2,3"'),
        ({"keepout": tmp_path / "none.yaml"}, "none.yaml"),
        ({"min_obstacle_height": 2.0}, "max_obstacle_height"),
    ]:
        driver = ros.start("laser_driver", **parameters)
        assert driver.wait() != 0 and cause in driver.log
    robot = LaserRobot(ros)
    driver = ros.start("laser_driver", obstacle_topics="odom")
    ros.start("explorer", **EXPLORER)
    driver.wait_for_log("which is of type nav_msgs/msg/Odometry")
    assert not any(map(any, robot.velocities))


STAND_IN = """
from diagnostic_msgs.msg import DiagnosticArray as HazardDetectionVector
from diagnostic_msgs.msg import DiagnosticStatus as HazardDetection
HazardDetection.BUMP, HazardDetection.CLIFF = 1, 2
HazardDetection.type = property(lambda self: self.level[0])
HazardDetectionVector.detections = property(lambda self: self.status)
"""


def test_the_turtlebot4_adapter_passes_on_bumps_and_cliffs_alone(ros, tmp_path):
    """The base's messages are not installed, so those of diagnostics stand in for them."""
    (tmp_path / "irobot_create_msgs").mkdir()
    (tmp_path / "irobot_create_msgs" / "msg.py").write_text(STAND_IN)
    example = [sys.executable, SHARE / "examples" / "turtlebot4_hazards.py"]
    path = f"{tmp_path}:{ros.environment['PYTHONPATH']}"
    ros.run([*example, "--ros-args", "-r", f"__ns:={ros.namespace}"], PYTHONPATH=path)
    base = ros.node.create_publisher(DiagnosticArray, "hazard_detection", qos_profile_sensor_data)
    signals = ros.listen(Bool, "hazard")
    for kinds, is_on in [([1], True), ([0, 4, 5], False), ([0, 2], True), ([], False)]:
        message = DiagnosticArray(status=[DiagnosticStatus(level=bytes([it])) for it in kinds])
        until(
            lambda message=message, is_on=is_on: (
                base.publish(message) or [it.data for it in signals[-1:]] == [is_on]
            ),
            f"the signal for {kinds}",
        )
