"""Stands in for tf2_ros's static_transform_publisher."""

import argparse
import math
from contextlib import suppress

import rclpy
from geometry_msgs.msg import TransformStamped
from rclpy.executors import ExternalShutdownException
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

parser = argparse.ArgumentParser()
for name in ("--x", "--y", "--z", "--yaw"):
    parser.add_argument(name, type=float, default=0.0)
for name in ("--frame-id", "--child-frame-id"):
    parser.add_argument(name, required=True)
given = parser.parse_args(rclpy.utilities.remove_ros_args()[1:])

link = TransformStamped(child_frame_id=given.child_frame_id)
link.header.frame_id = given.frame_id
at, turn = link.transform.translation, link.transform.rotation
at.x, at.y, at.z = given.x, given.y, given.z
turn.z, turn.w = math.sin(given.yaw / 2), math.cos(given.yaw / 2)

rclpy.init()
node = rclpy.create_node("static_transform_publisher")
latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
node.create_publisher(TFMessage, "/tf_static", latched).publish(TFMessage(transforms=[link]))
with suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(node)
