"""Expands `~/` in the paths that launch or Gazebo opens, and checks that `params_file` exists.

launch_ros only warns of a missing file, and the robot would then drive with the default settings.
"""

import os

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction


def check_paths(context: LaunchContext) -> None:
    arguments = context.launch_configurations
    for name in ("params_file", "world"):
        if arguments.get(name, "").startswith("~/"):
            arguments[name] = os.path.expanduser(arguments[name])
    # An including file may pass on an empty default of its own.
    if not arguments["params_file"]:
        share = get_package_share_directory("binocular_explorer")
        arguments["params_file"] = os.path.join(share, "config", "params.yaml")
    if not os.path.isfile(arguments["params_file"]):
        raise FileNotFoundError(f"params_file: {arguments['params_file']} is not a file")


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([OpaqueFunction(function=check_paths)])
