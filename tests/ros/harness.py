"""Starts real ROS 2 processes and talks to them through rclpy."""

import itertools
import json
import os
import signal
import subprocess
import threading
import time
import warnings
from pathlib import Path

import pytest

try:
    import rclpy
    from ament_index_python.packages import get_package_prefix
    from binocular_explorer.msg import ExplorationStatus, TopologicalMap
    from rcl_interfaces.srv import GetParameters, ListParameters
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.parameter import parameter_value_to_python
    from rclpy.qos import DurabilityPolicy, QoSProfile
    from std_srvs.srv import Trigger
except ImportError as missing:
    if os.environ.get("CI"):
        raise
    pytest.skip(f"no ROS 2 ({missing}); run scripts/test", allow_module_level=True)

ROOT = Path(__file__).resolve().parents[2]
PREFIX = Path(get_package_prefix("binocular_explorer"))
SHARE = PREFIX / "share" / "binocular_explorer"
VOLATILE = QoSProfile(depth=1000)
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# Only a failing test waits this long.
PATIENCE = 120
EXACT = "the map equals the world"
# The parameters without which each node would not start.
REQUIRED = {
    "explorer": {},
    "mock_sensor": {"world": "path:3"},
    "laser_driver": {},
    "mock_laser": {"floor": "rooms:6,4"},
}

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"
_serial = itertools.count(os.getpid())
# Tests that run side by side, under pytest-xdist, must not share a domain.
_worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
DOMAINS = range(20, 100)[_worker :: int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1))]


def shared_world(name):
    path = ROOT.parent / "shared" / "worlds" / name
    if not path.exists():
        pytest.skip(f"{path} is absent")
    return path


def executable(name):
    return PREFIX / "lib" / "binocular_explorer" / name


def command_line(name, namespace, *arguments, **parameters):
    command = [executable(name), "--ros-args", "-r", f"__ns:={namespace}", *arguments]
    for key, value in parameters.items():
        command += ["-p", f"{key}:={json.dumps(value, default=str)}"]
    return command


def until(condition, what, patience=PATIENCE):
    """Waits for `condition()` to be true, and returns its value."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return value


def real_parameters(ros, node):
    names = ros.call(f"{node}/list_parameters", ListParameters).result.names
    values = ros.call(f"{node}/get_parameters", GetParameters, names=names).values
    return dict(zip(names, map(parameter_value_to_python, values), strict=True))


class Process:
    """A process, in a group of its own, whose output goes to a file."""

    def __init__(self, command, log_path, environment):
        self.log_path = log_path
        with log_path.open("w") as log:
            self.popen = subprocess.Popen(
                command,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def wait_for_log(self, text, patience=PATIENCE):
        until(lambda: self.popen.poll() is not None or text in self.log, repr(text), patience)
        assert text in self.log

    def wait(self, patience=PATIENCE):
        return self.popen.wait(patience)

    def stop(self, number=signal.SIGINT):
        self.popen.send_signal(number)
        return self.wait()

    def signal_group(self, number):
        """Tells whether the process, or one that it started, was still there."""
        try:
            os.killpg(self.popen.pid, number)
        except ProcessLookupError:
            return False
        return True


class Ros:
    """One test's domain and namespace. `node` is in that namespace, and spins on a thread."""

    def __init__(self, folder):
        serial = next(_serial)
        self.folder = folder
        self.namespace = f"/test_{serial}"
        self.processes = []
        # Called first when the test ends, while the node still works.
        self.on_exit = []
        domain = DOMAINS[serial % len(DOMAINS)]
        self.environment = {
            **os.environ,
            "ROS_DOMAIN_ID": str(domain),
            "ROS_LOG_DIR": str(folder / "ros_logs"),
        }
        self.context = rclpy.Context()
        self.context.init(args=[], domain_id=domain, initialize_logging=False)
        self.node = rclpy.create_node("test", namespace=self.namespace, context=self.context)
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._spin)
        self._thread.start()

    def _spin(self):
        while not self._closing.is_set():
            self._executor.spin_once(timeout_sec=0.05)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for close in self.on_exit:
            close()
        self._closing.set()
        self._thread.join()
        for process in self.processes:
            process.popen.send_signal(signal.SIGINT)
        for process in self.processes:
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                warnings.warn(f"SIGINT did not end {process.popen.args}", stacklevel=1)
                process.signal_group(signal.SIGKILL)
                process.wait()
            print(f"--- {process.popen.args}\n{process.log[-4000:]}")
        # Fast DDS can hang if it is destroyed while it handles the farewells of those processes.
        time.sleep(0.1)
        self._executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()

    def run(self, command, **environment):
        """Starts any command in this domain. It is stopped when the test ends."""
        log_path = self.folder / f"process_{len(self.processes)}.log"
        self.processes.append(Process(command, log_path, {**self.environment, **environment}))
        return self.processes[-1]

    def start(self, name, *arguments, namespace=None, **parameters):
        """Starts one of our nodes, with further ROS arguments and parameters."""
        return self.run(command_line(name, namespace or self.namespace, *arguments, **parameters))

    def listen(self, message_type, topic, qos=VOLATILE):
        """A list that grows as messages arrive."""
        messages = []
        self.node.create_subscription(message_type, topic, lambda m: messages.append(m), qos)
        return messages

    def call(self, service, service_type=Trigger, **request):
        client = self.node.create_client(service_type, service)
        until(client.service_is_ready, service)
        # The way back may be discovered later than the way there, and then the answer is lost.
        for _ in range(PATIENCE // 3):
            answered = threading.Event()
            future = client.call_async(service_type.Request(**request))
            future.add_done_callback(lambda _, answered=answered: answered.set())
            if answered.wait(3):
                return future.result()
        pytest.fail(f"{service} does not answer")

    def watch(self, namespace=None):
        return Run(self, namespace or self.namespace)


class Run:
    """What an explorer publishes."""

    def __init__(self, ros, namespace):
        self.statuses = ros.listen(ExplorationStatus, f"{namespace}/exploration_status", LATCHED)
        self._ros = ros
        self._namespace = namespace

    def wait_for(self, condition, what):
        """The latest status, once it meets `condition`."""
        return until(lambda: [s for s in self.statuses[-1:] if condition(s)], what)[0]

    def state(self, state):
        return self.wait_for(lambda status: status.state == state, f"state {state}")

    def moves(self, least):
        return self.wait_for(lambda status: status.moves >= least, f"{least} moves")

    def end(self):
        return self.wait_for(lambda status: status.state >= status.COMPLETE, "the end")

    def final_map(self):
        """The map as a subscriber gets it that comes after the end."""
        self.end()
        maps = self._ros.listen(TopologicalMap, f"{self._namespace}/topological_map", LATCHED)
        return until(lambda: maps, "the map")[-1]
