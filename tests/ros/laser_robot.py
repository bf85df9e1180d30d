"""A robot with a laser and wheels in rclpy. It shares no code with the driver or `mock_laser`."""

import math
import threading
import time

from harness import LATCHED, until
from true_floor import clearance, moved

# isort: split
import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Quaternion, TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool
from tf2_msgs.msg import TFMessage

# Two rooms with a door and a chest, as rows of x0, y0, x1 and y1.
WALLS = [
    (-0.1, -0.1, 9.1, 0),
    (-0.1, 4, 9.1, 4.1),
    (-0.1, 0, 0, 4),
    (9, 0, 9.1, 4),
    (5.5, 0, 5.6, 2.2),
    (5.5, 3.3, 5.6, 4),
    (1.5, 3.4, 2.5, 4),
]
START = (0.6, 1.2, 0.2)
RADIUS = 0.2
BEAMS = 360
TICK = 0.05
TICKS_PER_SCAN = 2
BRAKING = 0.5
EXPLORER = {"labels_are_names": True, "changing_world": True}


def stamp(seconds):
    return Time(sec=int(seconds), nanosec=int(seconds % 1 * 1e9))


def turn(yaw, upside_down=False):
    cos, sin = math.cos(yaw / 2), math.sin(yaw / 2)
    return Quaternion(x=cos, y=sin, w=0.0) if upside_down else Quaternion(z=sin, w=cos)


def transform(parent, child, x, y, rotation):
    link = TransformStamped(child_frame_id=child)
    link.header.frame_id = parent
    link.transform.translation.x, link.transform.translation.y = x, y
    link.transform.rotation = rotation
    return TFMessage(transforms=[link])


def roll(pose, metres, radians):
    return (*moved([metres, 0], pose), pose[2] + radians)


def cast(at, angles, boxes=WALLS):
    ways = np.stack([np.cos(angles), np.sin(angles)], axis=1)[:, None, None]
    times = (np.reshape(boxes, (-1, 2, 2)) - at) / ways
    enter, leave = times.min(axis=2).max(axis=2), times.max(axis=2).min(axis=2)
    return np.where((enter > 0) & (enter <= leave), enter, np.inf).min(axis=1)


class LaserRobot(threading.Thread):
    """Keeps its last velocity for ever. It runs in step with the driver until it is given a `pace`.

    With `hanging`, the laser hangs upside down, turned and off centre, at the end of a chain of
    transforms that `publish_mount` tells. Otherwise its scans are in the base frame. `edit` may
    change each message, given its topic.
    """

    def __init__(self, ros, hanging=False, stamped=False, edit=None, prefix=""):
        super().__init__()
        node = ros.node
        self.mount, self.hanging = ((-0.08, 0.05, 1.0) if hanging else (0, 0, 0)), hanging
        self.pose, self.odometry, self.seconds = START, (40.0, -7.0, 2.0), 100.0
        self.speed = self.turn_rate = self.metres = 0.0
        self.least_clearance = math.inf
        self.velocities = []
        self.pace = None
        # While this is a speed and a rate of turning, it overrules `cmd_vel`.
        self.joystick = None
        # Any of "scan", "odom" and "at_dock", which fall silent, "frozen" and "late" scans, and
        # "lossy", with which the first zero after each motion is lost, and "deaf".
        self.faults = set()
        self.odometry_on_tf = False
        # Boxes that stop the robot, and that its laser does not see.
        self.glass = []
        self.is_bumped = False
        # Called with each scan.
        self.on_scan = []
        self._edit = edit or (lambda topic, message: None)
        self._faults_at_speed = self._put_down = None
        self.metres_at_fault = None
        self._scans, self._last_sent = [], (0, 0)
        self._noise = np.random.default_rng(1)
        self._answered, self._closing = threading.Event(), threading.Event()
        self._topics = {
            "scan": node.create_publisher(LaserScan, f"{prefix}scan", qos_profile_sensor_data),
            "odom": node.create_publisher(Odometry, f"{prefix}odom", qos_profile_sensor_data),
            "at_dock": node.create_publisher(Bool, f"{prefix}at_dock", 1),
            "tf": node.create_publisher(TFMessage, "tf", 10),
        }
        self._static = [node.create_publisher(TFMessage, "tf_static", LATCHED) for _ in range(2)]
        kind = TwistStamped if stamped else Twist
        node.create_subscription(kind, f"{prefix}cmd_vel", self._hear, 10)
        ros.on_exit.append(self._close)
        self.start()

    def publish_mount(self):
        """The two ends of the chain are static. The link between them goes on `tf`."""
        self._static[0].publish(transform("base", "body", -0.1, 0.0, turn(math.pi / 2)))
        self._static[1].publish(transform("mast", "laser", 0.0, 0.02, turn(math.pi / 2 - 1)))

    def at_full_speed(self, faults=(), pace=0.5):
        """Returns when the robot is at full speed. From then on it has `faults` and `pace`."""
        self.metres_at_fault, self._faults_at_speed = None, (set(faults), pace)
        until(lambda: self.metres_at_fault is not None, "full speed")

    def steer_through(self, *points):
        """Drives by joystick, and returns when the robot stands on the last of `points`."""
        self.pace = 4
        for x, y in points:

            def steer(x=x, y=y):
                way = math.atan2(y - self.pose[1], x - self.pose[0])
                error = math.remainder(way - self.pose[2], math.tau)
                self.joystick = (0.3 * (abs(error) < 0.3), float(np.clip(1.5 * error, -1, 1)))
                return math.dist((x, y), self.pose[:2]) < 0.25

            until(steer, f"the robot at {x}, {y}")
        self.joystick = (0, 0)
        until(lambda: self.speed == 0, "a standstill")

    def put_down(self, pose, odometry=None):
        """Stops the robot, and moves it between two ticks."""
        self.velocities.append((0, 0))
        self._put_down = (pose, odometry)
        until(lambda: self._put_down is None, "the robot on its new spot")

    def metres_until_standing(self):
        until(lambda: self.speed == 0 or self.metres > self.metres_at_fault + 2, "a standstill")
        return self.metres - self.metres_at_fault

    def _hear(self, message):
        twist = getattr(message, "twist", message)
        velocity = (twist.linear.x, twist.angular.z)
        if not ("lossy" in self.faults and any(self._last_sent) and not any(velocity)):
            self.velocities.append(velocity)
        self._last_sent = velocity
        self._answered.set()

    def _close(self):
        self._closing.set()
        self.join()

    def run(self):
        ticks, is_steered = 0, True
        while not self._closing.is_set():
            began, ticks = time.monotonic(), ticks + 1
            if self._put_down:
                self.pose, self.odometry = self._put_down[0], self._put_down[1] or self.odometry
                self.speed, self.turn_rate, self._put_down = 0.0, 0.0, None
            goal = self.joystick or (self.velocities[-1] if self.velocities else (0, 0))
            self._drive(*((0, 0) if "deaf" in self.faults else goal))
            self._publish_odometry()
            if ticks % TICKS_PER_SCAN == 0:
                self._answered.clear()
                self._publish_scan()
                if self._faults_at_speed and self.speed > 0.299:
                    (self.faults, self.pace), self._faults_at_speed = self._faults_at_speed, None
                    self.metres_at_fault = self.metres
                if not self.pace:
                    # The driver leaves one turn without commands on purpose.
                    is_due = goal[0] or (goal[1] and is_steered)
                    is_steered = self._answered.wait(0.3 if is_due else 0.03)
            if self.pace:
                time.sleep(max(0, began + TICK / self.pace - time.monotonic()))

    def _drive(self, speed, turn_rate):
        self.speed = np.clip(speed, self.speed - BRAKING * TICK, self.speed + BRAKING * TICK)
        self.turn_rate = np.clip(turn_rate, self.turn_rate - 3 * TICK, self.turn_rate + 3 * TICK)
        metres, radians = self.speed * TICK, self.turn_rate * TICK
        pose = roll(self.pose, metres, radians)
        self.is_bumped = bool(self.glass) and clearance([pose[:2]], self.glass)[0] < RADIUS
        self.pose = (*self.pose[:2], pose[2]) if self.is_bumped else pose
        self.odometry = roll(self.odometry, 1.03 * metres, 0.96 * radians + 0.03 * metres)
        self.metres, self.seconds = self.metres + abs(metres), self.seconds + TICK
        self.least_clearance = min(self.least_clearance, clearance([self.pose[:2]], WALLS)[0])

    def _publish(self, topic, message):
        self._edit(topic, message)
        if topic not in self.faults:
            self._topics[topic].publish(message)

    def _publish_odometry(self):
        message = Odometry(child_frame_id="base")
        message.header.stamp, message.header.frame_id = stamp(self.seconds), "wheels"
        pose = message.pose.pose
        pose.position.x, pose.position.y = self.odometry[:2]
        pose.orientation = turn(self.odometry[2])
        if self.odometry_on_tf:
            links = transform("odom", "base", *self.odometry[:2], pose.orientation)
            links.transforms[0].header.stamp = message.header.stamp
            self._publish("tf", links)
        else:
            self._publish("odom", message)

    def _publish_scan(self):
        self._publish("at_dock", Bool(data=math.dist(self.pose[:2], START[:2]) < 0.2))
        if self.hanging:
            self._publish("tf", transform("body", "mast", 0.05, 0.0, turn(0, upside_down=True)))
        for publish in self.on_scan:
            publish()
        step = 2 * math.pi / BEAMS
        angles = np.arange(BEAMS) * step * (-1 if self.hanging else 1)
        ranges = cast(moved(self.mount[:2], self.pose), self.pose[2] + self.mount[2] + angles)
        ranges = (ranges + self._noise.normal(0, 0.01, BEAMS)).tolist()
        message = LaserScan(angle_max=(BEAMS - 1) * step, angle_increment=step, range_max=8.0)
        message.ranges = self._scans[-1].ranges if "frozen" in self.faults else ranges
        message.header.stamp = stamp(self.seconds)
        message.header.frame_id = "laser" if self.hanging else "base"
        self._scans = [*self._scans[-10:], message]
        self._publish("scan", self._scans[0] if "late" in self.faults else message)
