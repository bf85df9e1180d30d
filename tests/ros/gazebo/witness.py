"""Prints the robot's true poses and its odometry, a line each: topic, seconds, x, y and yaw."""

import math
from contextlib import suppress
from functools import partial

import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException


def note(topic, message):
    stamp, at, turn = (
        message.header.stamp,
        message.pose.pose.position,
        message.pose.pose.orientation,
    )
    yaw = 2 * math.atan2(turn.z, turn.w)
    print(topic, stamp.sec + stamp.nanosec / 1e9, at.x, at.y, yaw, flush=True)


rclpy.init()
node = rclpy.create_node("witness")
for topic in ("true_pose", "odom"):
    node.create_subscription(Odometry, topic, partial(note, topic), 100)
with suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(node)
