#!/usr/bin/env python3
"""Passes a TurtleBot 4's bumps and cliffs on to the laser driver's topic `hazard`.

Run it in the robot's namespace. The base's `hazard_detection` must be among the topics that its
republisher passes on.
"""

from contextlib import suppress

import rclpy
from irobot_create_msgs.msg import HazardDetection, HazardDetectionVector
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Bool

# The others say that the base may not reverse, is lifted or stalled, or that something is near.
IN_THE_WAY = {HazardDetection.BUMP, HazardDetection.CLIFF}


class Hazards(Node):
    def __init__(self) -> None:
        super().__init__("hazards")
        self.signal = self.create_publisher(Bool, "hazard", 10)
        self.create_subscription(
            HazardDetectionVector, "hazard_detection", self.hear, qos_profile_sensor_data
        )

    def hear(self, message: HazardDetectionVector) -> None:
        is_on = any(detection.type in IN_THE_WAY for detection in message.detections)
        self.signal.publish(Bool(data=is_on))


def main() -> None:
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Hazards())


if __name__ == "__main__":
    main()
