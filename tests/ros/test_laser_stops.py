"""Whatever goes wrong, `laser_driver` leaves the robot standing."""

import signal
import time

import pytest
from harness import command_line, until
from laser_robot import EXPLORER, LaserRobot


@pytest.fixture
def robot(ros):
    ros.start("explorer", **EXPLORER)
    return LaserRobot(ros)


def go_on(robot):
    robot.faults, robot.pace, metres = set(), None, robot.metres
    until(lambda: robot.metres > metres + 1, "the robot to go on")


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ({"scan"}, "scan are stale"),
        ({"odom"}, "odom"),
        ({"scan", "odom"}, "is stale"),
        ({"late"}, "lag behind"),
        ({"frozen"}, "has stayed the same"),
    ],
)
def test_stale_data_stops_the_robot_within_a_quarter_metre_until_it_is_back(
    ros, robot, faults, cause
):
    driver = ros.start("laser_driver")
    # Slowly, so that a busy test machine adds little.
    robot.at_full_speed(faults, pace=0.25)
    known = len(driver.log)
    assert robot.metres_until_standing() < 0.25
    until(lambda: cause in driver.log[known:], "the cause")
    assert robot.speed == 0
    go_on(robot)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGTSTP])
def test_a_signal_stops_the_robot_and_saves_the_floor_so_far(ros, robot, tmp_path, number):
    command = command_line("laser_driver", ros.namespace, map_output=tmp_path / "floor.yaml")
    driver = ros.run(["env", "--default-signal", *command])
    robot.at_full_speed()
    assert driver.stop(number) == 0
    assert robot.metres_until_standing() < 0.25
    assert (tmp_path / "floor.pgm").exists()


def test_a_move_ends_with_enough_zeros_that_one_may_be_lost(ros):
    robot = LaserRobot(ros)
    robot.faults = {"lossy"}
    ros.start("laser_driver")
    # The last move ends on a known place, where no survey keeps the driver sending.
    assert ros.start("explorer", return_home=True, exit_when_done=True, **EXPLORER).wait() == 0
    assert robot.metres > 0.5
    until(lambda: robot.velocities[-2:] == [(0, 0), (0, 0)], "two more zeros")


def test_under_nohup_a_closed_terminal_changes_nothing(ros, robot):
    driver = ros.run(["nohup", *command_line("laser_driver", ros.namespace)])
    robot.at_full_speed()
    driver.popen.send_signal(signal.SIGHUP)
    go_on(robot)
    assert driver.popen.poll() is None


def test_stop_acts_at_once_and_frees_the_wheels_until_resume(ros, robot):
    ros.start("laser_driver")
    robot.at_full_speed()
    assert ros.call("laser_driver/stop").success
    robot.metres_at_fault = robot.metres
    assert robot.metres_until_standing() < 0.15

    # A joystick turns the robot aside and backs it up.
    count, metres = len(robot.velocities), robot.metres
    robot.pace = 4
    robot.velocities.append((-0.1, 0.3))
    until(lambda: robot.metres > metres + 0.3, "the joystick")
    robot.velocities.append((0.0, 0.0))
    time.sleep(0.3)
    assert len(robot.velocities) == count + 2

    assert ros.call("laser_driver/resume").success
    robot.pace = None
    status = ros.watch().end()
    assert status.state == status.COMPLETE
