#!/usr/bin/env python3
"""Stops a base that has no timeout of its own when `cmd_vel` falls silent.

Run it on the robot's own computer, so that it outlives a lost link. It needs only rclpy, so this
one file can be copied there.
"""

import sys
import time
from contextlib import suppress

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data

# A stop is several zeros, since a base may subscribe best-effort and miss one.
ZEROS_PER_STOP = 3
CHECK_PERIOD = 0.04


class Watchdog(Node):
    """Listens on the base's own topic, so nothing has to be remapped through it."""

    def __init__(self) -> None:
        super().__init__("cmd_vel_watchdog")
        any_type = ParameterDescriptor(dynamic_typing=True)
        self.timeout = self.declare_parameter("timeout", 0.5, any_type).value
        if type(self.timeout) not in (int, float) or not 0 < self.timeout <= 60:
            sys.exit(f"parameter `timeout` must be over 0 and up to 60 seconds, not {self.timeout}")
        is_stamped = self.declare_parameter("enable_stamped_cmd_vel", False, any_type).value
        if not isinstance(is_stamped, bool):
            sys.exit(f"parameter `enable_stamped_cmd_vel` must be true or false, not {is_stamped}")
        self.kind = TwistStamped if is_stamped else Twist
        # By the steady clock, since the ROS time of a robot may jump. `None` while it stands.
        self.last_motion: float | None = None
        self.zeros_owed = 0
        self.zeros = self.create_publisher(self.kind, "cmd_vel", 10)
        self.create_subscription(self.kind, "cmd_vel", self.hear, qos_profile_sensor_data)
        self.get_logger().info(f"watching {self.kind.__name__} on {self.zeros.topic_name}")

    def hear(self, message: Twist | TwistStamped) -> None:
        if getattr(message, "twist", message) == Twist():
            self.last_motion = None
        else:
            self.last_motion, self.zeros_owed = time.monotonic(), 0

    def check(self) -> None:
        if self.last_motion is not None and time.monotonic() - self.last_motion > self.timeout:
            self.get_logger().warning("cmd_vel has fallen silent; stopping the base")
            self.last_motion, self.zeros_owed = None, ZEROS_PER_STOP
        if self.zeros_owed:
            self.zeros_owed -= 1
            zero = self.kind()
            if isinstance(zero, TwistStamped):
                zero.header.stamp = self.get_clock().now().to_msg()
            self.zeros.publish(zero)


def main() -> None:
    rclpy.init()
    watchdog = Watchdog()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        while rclpy.ok():
            rclpy.spin_once(watchdog, timeout_sec=CHECK_PERIOD)
            watchdog.check()


if __name__ == "__main__":
    main()
