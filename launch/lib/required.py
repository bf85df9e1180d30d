"""Ends the launch when a required process exits, and fails `ros2 launch` if that process failed.

A process is required if its environment has BINOCULAR_REQUIRED. The attribute `on_exit` cannot do
this job: it hides the exit code, and older releases of Humble refuse it.
"""

import signal

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction, Shutdown
from launch.event_handlers import OnProcessExit
from launch.events.process import ProcessExited

MARK = "BINOCULAR_REQUIRED"
# The value of that variable for our own nodes. They save their work when told to stop, so their
# exit code matters even during a shutdown. That of other programs is arbitrary then.
OURS = "ours"
IS_WATCHING = "binocular_explorer_is_watching"


def on_exit(event: ProcessExited, context: LaunchContext) -> list[Shutdown]:
    mark = (event.env or {}).get(MARK)
    if mark is None:
        return []
    was_stopped = context.is_shutdown and (mark != OURS or event.returncode == -signal.SIGINT)
    if event.returncode != 0 and not was_stopped:
        # Only an exception makes launch exit with 1. It stops the other processes as usual.
        raise RuntimeError(f"{event.process_name} failed with exit code {event.returncode}")
    return [] if context.is_shutdown else [Shutdown(reason=f"{event.process_name} has ended")]


def watch(context: LaunchContext) -> None:
    # One handler serves the whole launch, however many of our files it includes.
    if IS_WATCHING not in context.get_locals_as_dict():
        context.extend_globals({IS_WATCHING: True})
        context.register_event_handler(OnProcessExit(on_exit=on_exit))


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([OpaqueFunction(function=watch)])
