#!/usr/bin/env python3
"""Docks a TurtleBot 4 whenever the laser driver has come home to charge, and undocks it when full.

Run it in the driver's namespace, with the robot's start within a metre in front of its dock.
"""

import subprocess
from collections.abc import Callable
from contextlib import suppress

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState
from std_srvs.srv import Trigger

# This must be at least the driver's `resume_above`.
FULL = 0.95


class Charger(Node):
    def __init__(self) -> None:
        super().__init__("charger")
        self.prefix = self.get_namespace().rstrip("/")
        self.wants_charge = False
        self.charge = 0.0
        self.create_subscription(DiagnosticArray, "/diagnostics", self.hear_driver, 10)
        self.create_subscription(
            BatteryState, "battery_state", self.hear_battery, qos_profile_sensor_data
        )

    def hear_driver(self, report: DiagnosticArray) -> None:
        for status in report.status:
            if f"/{status.name}" == f"{self.prefix}/laser_driver: driving":
                self.wants_charge = status.message.startswith("home, waiting for its battery")

    def hear_battery(self, battery: BatteryState) -> None:
        self.charge = battery.percentage

    def wait_until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            rclpy.spin_once(self)

    def tell_driver(self, service: str) -> None:
        client = self.create_client(Trigger, f"laser_driver/{service}")
        client.wait_for_service()
        rclpy.spin_until_future_complete(self, client.call_async(Trigger.Request()))
        self.destroy_client(client)

    def tell_base(self, action: str) -> None:
        kind = f"irobot_create_msgs/action/{action.capitalize()}"
        goal = ["ros2", "action", "send_goal", f"{self.prefix}/{action}", kind, "{}"]
        subprocess.run(goal, check=True)

    def charge_once(self) -> None:
        self.wait_until(lambda: self.wants_charge)
        # Otherwise the driver would drive off as soon as it is charged, with the base still docked.
        self.tell_driver("stop")
        self.tell_base("dock")
        self.wait_until(lambda: self.charge >= FULL and not self.wants_charge)
        self.tell_base("undock")
        self.tell_driver("resume")


def main() -> None:
    rclpy.init()
    charger = Charger()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        while True:
            charger.charge_once()


if __name__ == "__main__":
    main()
