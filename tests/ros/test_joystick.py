"""The laser driver maps while someone else drives."""

import time

from harness import LATCHED, until
from laser_robot import EXPLORER, START, WALLS, LaserRobot
from launch_files import launch
from true_floor import SavedFloor, clearance, moved

# isort: split
import numpy as np
from binocular_explorer.msg import MoveCommand, PlacePositions
from nav_msgs.msg import OccupancyGrid

THROUGH_THE_DOOR = [(4.5, 2.75), (7.0, 2.75)]
# Nothing in the first room has a view of this corner of the second.
HIDDEN_CORNER = moved(np.array([[6.1, 0.5]]) - START[:2], (0, 0, -START[2]))


def shows_the_second_room(path):
    if not path.exists():
        return False
    floor = SavedFloor(path)
    walls = moved(floor.centres(floor.occupied), START)
    assert np.quantile(clearance(walls, WALLS), 0.99) < 0.1
    return floor.is_free(HIDDEN_CORNER).all()


def test_the_launch_file_publishes_and_saves_the_floor_and_never_drives(ros, tmp_path):
    floor = tmp_path / "floor.yaml"
    robot, grids = LaserRobot(ros, stamped=True), ros.listen(OccupancyGrid, "map", LATCHED)
    log = launch(ros, "joystick", map_output=floor)
    until(lambda: grids, "the first floor")
    commands = ros.node.create_publisher(MoveCommand, "move_command", 10)
    until(commands.get_subscription_count, "the driver")
    commands.publish(MoveCommand(run_id=1, step=0, port=MoveCommand.STAY, look=True))
    positions = ros.listen(PlacePositions, "place_positions", LATCHED)
    robot.steer_through(*THROUGH_THE_DOOR)

    # The timing shows only when the rate of turning changes, here once in a simulated second.
    def has_learnt():
        robot.joystick = (0, 0.8 if time.monotonic() * robot.pace % 2 < 1 else -0.8)
        return "the laser sweeps" in log()

    until(has_learnt, "the laser's timing")
    assert "too quickly to skew a scan" in log()
    robot.joystick = (0, 0)
    until(lambda: shows_the_second_room(floor), "the second room")
    assert grids[-1].data.count(0) > grids[0].data.count(0) + 2000
    assert "UNFINISHED" in floor.read_text() and "waiting for a base" not in log()
    assert not any(message.labels for message in positions)


def test_what_a_stopped_robot_sees_on_a_drive_by_hand_is_on_the_floor(ros, tmp_path):
    floor = tmp_path / "floor.yaml"
    robot = LaserRobot(ros)
    driver = ros.start("laser_driver", map_output=floor)
    ros.start("explorer", **EXPLORER)
    robot.at_full_speed()
    assert ros.call("laser_driver/stop").success
    assert ros.call("laser_driver/save_map").success
    assert not shows_the_second_room(floor)
    robot.steer_through(*THROUGH_THE_DOOR)
    assert driver.stop() == 0
    assert shows_the_second_room(floor)
