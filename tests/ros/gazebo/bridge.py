"""Stands in for ros_gz_bridge's parameter_bridge, for the types in config/gazebo_bridge.yaml."""

import importlib
from contextlib import suppress
from pathlib import Path

import rclpy
import yaml
from geometry_msgs.msg import TransformStamped
from gz.transport import Node as GazeboNode
from rclpy.executors import ExternalShutdownException


def copy(source, target, fields):
    for field in fields:
        setattr(target, field, getattr(source, field))


def frame(header, key):
    return next((entry.value[0] for entry in header.data if entry.key == key), "").replace(
        "::", "/"
    )


def fill_header(source, target):
    target.stamp.sec, target.stamp.nanosec = source.stamp.sec, source.stamp.nsec
    target.frame_id = frame(source, "frame_id")


def clock(source, target):
    target.clock.sec, target.clock.nanosec = source.sim.sec, source.sim.nsec


def scan(source, target):
    fill_header(source.header, target.header)
    target.header.frame_id = source.frame.replace("::", "/")
    copy(source, target, ["angle_min", "angle_max", "range_min", "range_max"])
    target.angle_increment = source.angle_step
    target.ranges = list(source.ranges)


def odometry(source, target):
    fill_header(source.header, target.header)
    target.child_frame_id = frame(source.header, "child_frame_id")
    copy(source.pose.position, target.pose.pose.position, "xyz")
    copy(source.pose.orientation, target.pose.pose.orientation, "xyzw")


def transforms(source, target):
    for pose in source.pose:
        link = TransformStamped(child_frame_id=frame(pose.header, "child_frame_id"))
        fill_header(pose.header, link.header)
        copy(pose.position, link.transform.translation, "xyz")
        copy(pose.orientation, link.transform.rotation, "xyzw")
        target.transforms.append(link)


def twist(source, target):
    source = getattr(source, "twist", source)
    copy(source.linear, target.linear, "xyz")
    copy(source.angular, target.angular, "xyz")


# By Gazebo's type: the module that defines it, and the conversion.
TYPES = {
    "gz.msgs.Clock": ("clock", clock),
    "gz.msgs.LaserScan": ("laserscan", scan),
    "gz.msgs.Odometry": ("odometry", odometry),
    "gz.msgs.Pose_V": ("pose_v", transforms),
    "gz.msgs.Twist": ("twist", twist),
}


def connect(node, gazebo, entry):
    module, convert = TYPES[entry["gz_type_name"]]
    module = importlib.import_module(f"gz.msgs.{module}_pb2")
    gz_type = getattr(module, entry["gz_type_name"].split(".")[-1])
    package, _, name = entry["ros_type_name"].split("/")
    ros_type = getattr(importlib.import_module(f"{package}.msg"), name)
    to_gazebo = {"ROS_TO_GZ": True, "GZ_TO_ROS": False}[entry["direction"]]
    if to_gazebo:
        publisher = gazebo.advertise(entry["gz_topic_name"], gz_type)
    else:
        publisher = node.create_publisher(ros_type, entry["ros_topic_name"], 10)

    def relay(source):
        # Gazebo's clock ticks at every step of the physics, which is more than Python can carry.
        if convert is clock and source.sim.nsec % 100_000_000 >= 4_000_000:
            return
        target = gz_type() if to_gazebo else ros_type()
        convert(source, target)
        if rclpy.ok():
            publisher.publish(target)

    if to_gazebo:
        node.create_subscription(ros_type, entry["ros_topic_name"], relay, 10)
    else:
        gazebo.subscribe(gz_type, entry["gz_topic_name"], relay)


rclpy.init()
node, gazebo = rclpy.create_node("ros_gz_bridge"), GazeboNode()
entries = yaml.safe_load(Path(node.declare_parameter("config_file", "").value).read_text())
for entry in entries:
    connect(node, gazebo, entry)
with suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(node)
for topic in gazebo.subscribed_topics():
    gazebo.unsubscribe(topic)
