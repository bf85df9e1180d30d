"""The explorer and the robot on two hosts, which are network namespaces on a bad cable."""

import contextlib
import fcntl
import os
import random
import select
import struct
import subprocess
import threading
import time

import pytest
from harness import EXACT, command_line

TUNSETIFF = 0x400454CA
IFF_TAP_WITHOUT_HEADER = 0x1002
# Fast DDS forgets a participant that has been silent for 20 s, and must then discover it again.
LONG_PARTITION = 25


def ip(*words):
    subprocess.run(["ip", *words], check=True, capture_output=True)


class Cable(threading.Thread):
    """Carries Ethernet frames between two tap devices, losing the share `loss` of them."""

    def __init__(self, taps):
        super().__init__()
        self.other_end = dict(zip(taps, reversed(taps), strict=True))
        self.loss = 0.0
        self.lost = 0
        self.unplugged = threading.Event()

    def run(self):
        chance = random.Random(2)
        while not self.unplugged.is_set():
            for tap in select.select(list(self.other_end), [], [], 0.1)[0]:
                frame = tap.read(65536)
                if chance.random() < self.loss:
                    self.lost += 1
                else:
                    self.other_end[tap].write(frame)


def make_host(cleanup, name, address):
    """Makes a namespace whose only way out is a tap device, and returns our end of that."""
    ip("netns", "add", name)
    cleanup.callback(ip, "netns", "delete", name)
    tap = cleanup.enter_context(os.fdopen(os.open("/dev/net/tun", os.O_RDWR), "r+b", buffering=0))
    fcntl.ioctl(tap, TUNSETIFF, struct.pack("16sH22x", name.encode(), IFF_TAP_WITHOUT_HEADER))
    ip("link", "set", name, "netns", name)
    ip("-n", name, "address", "add", address, "dev", name)
    for device in ("lo", name):
        ip("-n", name, "link", "set", device, "up")
    return tap


@pytest.fixture
def network():
    hosts = [f"bino{os.getpid()}{side}" for side in "ab"]
    with contextlib.ExitStack() as cleanup:
        try:
            taps = [make_host(cleanup, host, f"10.77.0.{i}/24") for i, host in enumerate(hosts, 1)]
        except (OSError, subprocess.CalledProcessError) as problem:
            pytest.skip(f"needs iproute2, /dev/net/tun and the right to make namespaces: {problem}")
        cable = Cable(taps)
        cable.start()
        cleanup.callback(cable.join)
        cleanup.callback(cable.unplugged.set)
        yield hosts, cable


def test_the_map_is_exact_through_packet_loss_and_a_partition(network, ros):
    hosts, cable = network

    def start(host, node, **parameters):
        command = ["ip", "netns", "exec", host, *command_line(node, ros.namespace, **parameters)]
        # The hosts share /dev/shm, through which Fast DDS could get around the cable.
        return ros.run(
            command,
            ROS_AUTOMATIC_DISCOVERY_RANGE="SUBNET",
            ROS_LOCALHOST_ONLY="0",
            FASTDDS_BUILTIN_TRANSPORTS="UDPv4",
        )

    cable.loss = 0.1
    robot = start(hosts[0], "mock_sensor", world="pillars:12,10", move_time=0.03)
    explorer = start(hosts[1], "explorer", resend_period=0.1)
    explorer.wait_for_log("exploring: ")
    time.sleep(1)
    assert cable.lost > 0

    cable.loss = 1.0
    before = len(explorer.log)
    time.sleep(LONG_PARTITION)
    assert "the robot is silent" in explorer.log[before:]
    assert "complete: " not in explorer.log

    cable.loss = 0.1
    explorer.wait_for_log("complete: ", patience=300)
    robot.wait_for_log(EXACT)
