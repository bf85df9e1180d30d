"""Our bags as the `rosbags` package reads them, and its bags as `binocular map` reads them."""

import json
import math
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from rosbags.highlevel import AnyReader
from rosbags.rosbag1 import Writer as Ros1Writer
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

STORE = get_typestore(Stores.ROS2_JAZZY)
TYPES = STORE.types
REAL_BAGS = Path(__file__).parents[3] / "shared" / "recordings" / "bags"
ROBOT = ["--scan-rate=5", "--reversed-sweep", "--upside-down", "--mount=-0.05,0.03,70"]


def binocular(*arguments, code=0):
    command = ["binocular", *map(str, arguments)]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert run.returncode == code, run.stderr
    return run


def path_of(bag, *options):
    """The rows of the path that `binocular map` saves, and its messages."""
    path = bag.with_suffix(".tum")
    run = binocular("map", bag, "--output", path, *options)
    return np.loadtxt(path), run.stderr


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    """Our bag's report, its path, and its messages as rows of topic, time and content."""
    bag = tmp_path_factory.mktemp("bag") / "run.mcap"
    report = json.loads(binocular("drive", "rooms:9,6", "--record", bag, "--json", *ROBOT).stdout)
    with AnyReader([bag]) as reader:
        messages = []
        for link, time, raw in reader.messages():
            # Once by the definitions in the bag, and once by those of ROS itself.
            reader.deserialize(raw, link.msgtype)
            assert reader.typestore.hash_rihs01(link.msgtype) == STORE.hash_rihs01(link.msgtype)
            messages.append((link.topic, time, STORE.deserialize_cdr(raw, link.msgtype)))
    return report, path_of(bag)[0], messages


def write(folder, messages, storage="SQLITE3", mode="NONE", little_endian=True):
    writer = Writer(folder, version=9, storage_plugin=StoragePlugin[storage])
    if mode != "NONE":
        writer.set_compression(CompressionMode[mode], CompressionFormat.ZSTD)
    with writer:
        links = {}
        for topic, time, message in messages:
            kind = message.__msgtype__
            if topic not in links:
                links[topic] = writer.add_connection(topic, kind, typestore=STORE)
            data = STORE.serialize_cdr(message, kind, little_endian=little_endian)
            writer.write(links[topic], time, data)
    return folder


def on(topic, messages):
    return [row for row in messages if row[0] == topic]


def renamed(messages, **topics):
    return [(topics.get(topic[1:], topic), *rest) for topic, *rest in messages]


def transform(header, parent, child, position, rotation):
    vector = TYPES["geometry_msgs/msg/Vector3"](position.x, position.y, position.z)
    pose = TYPES["geometry_msgs/msg/Transform"](vector, rotation)
    link = TYPES["geometry_msgs/msg/TransformStamped"](
        replace(header, frame_id=parent), child, pose
    )
    return TYPES["tf2_msgs/msg/TFMessage"]([link])


def test_our_bag_holds_what_the_robot_sent(ours):
    report, path, messages = ours
    scans, odometry = on("/scan", messages), on("/odom", messages)
    assert len(scans) == len(odometry) == len(path) == round(5 * report["simulated_seconds"])
    scan = scans[7][2]
    assert (scan.header.stamp.sec, scan.header.stamp.nanosec) == (1, 400_000_000)
    assert (len(scan.ranges), scan.range_max, scan.header.frame_id) == (360, 8, "laser")
    points = [[row[2].pose.pose.position.x, row[2].pose.pose.position.y] for row in odometry]
    metres = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
    assert metres == pytest.approx(report["metres"], rel=0.05)
    (mount,) = on("/tf_static", messages)[0][2].transforms
    assert (mount.transform.translation.x, mount.child_frame_id) == (-0.05, "laser")
    assert mount.transform.rotation.y == pytest.approx(math.sin(math.radians(35)))


@pytest.mark.parametrize(
    ("storage", "mode"),
    [("MCAP", "STORAGE")]
    + [(storage, mode) for storage in ("MCAP", "SQLITE3") for mode in ("NONE", "FILE", "MESSAGE")],
)
def test_every_storage_and_compression_gives_the_same_path(ours, tmp_path, storage, mode):
    bag = write(tmp_path / "bag", ours[2], storage, mode, little_endian=mode != "NONE")
    (file,) = (path for path in bag.iterdir() if path.name != "metadata.yaml")
    for given in (bag, file):
        path, said = path_of(given)
        assert np.array_equal(path, ours[1]) and "warning" not in said


def test_splits_are_read_in_their_order_and_a_lost_one_is_named(ours, tmp_path):
    bag, size = tmp_path / "bag", len(ours[2]) // 12 + 1
    bag.mkdir()
    for number in range(12):
        split = write(tmp_path / f"s{number}", ours[2][number * size :][:size])
        next(split.glob("*.db3")).rename(bag / f"bag_{number}.db3")
    names = "".join(f"    - bag_{number}.db3\n" for number in range(12))
    (bag / "metadata.yaml").write_text(
        f"rosbag2_bagfile_information:\n  relative_file_paths:\n{names}"
    )
    assert np.array_equal(path_of(bag)[0], ours[1])
    (bag / "bag_11.db3").unlink()
    assert "missing, such as bag_11.db3" in path_of(bag)[1]


@pytest.mark.parametrize(
    ("storage", "mode"), [("MCAP", "NONE"), ("SQLITE3", "NONE"), ("SQLITE3", "FILE")]
)
def test_a_bag_that_was_cut_off_gives_the_map_so_far(ours, tmp_path, storage, mode):
    bag = write(tmp_path / "bag", ours[2], storage, mode)
    (bag / "metadata.yaml").unlink()
    (file,) = bag.iterdir()
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 2 // 3])
    path, said = path_of(bag)
    assert 0.4 < len(path) / len(ours[1]) < 0.8
    assert np.allclose(path, ours[1][: len(path)], atol=0.05)
    assert f"{file.name}: it is cut off" in said and "metadata.yaml" in said


def test_messages_that_a_crash_left_in_the_write_ahead_log_count(ours, tmp_path):
    (file,) = write(tmp_path / "bag", ours[2]).glob("*.db3")
    with closing(sqlite3.connect(file)) as database:
        rows = database.execute("SELECT * FROM messages WHERE id > 100").fetchall()
        database.executescript("DELETE FROM messages WHERE id > 100; PRAGMA journal_mode = WAL")
        database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", rows)
        database.commit()
        crashed = shutil.copytree(file.parent, tmp_path / "crashed")
    assert np.array_equal(path_of(crashed)[0], ours[1])


def test_odometry_is_taken_from_tf_below_a_localisers_correction(ours, tmp_path):
    messages = []
    for topic, time, message in ours[2]:
        if topic != "/odom":
            messages.append((topic, time, message))
            continue
        at, turn = message.pose.pose.position, message.pose.pose.orientation
        wheels = transform(message.header, "/wheels", "base_link", at, turn)
        correction = transform(message.header, "map", "wheels", replace(at, y=time % 7), turn)
        messages += [("/tf", time, wheels), ("/tf", time, correction)]
    path, said = path_of(write(tmp_path / "bag", messages))
    assert np.array_equal(path, ours[1]) and "odometry on /tf" in said


def test_topics_are_found_by_type_and_a_real_choice_is_left_to_the_user(ours, tmp_path):
    messages = renamed(ours[2], scan="/r1/front", odom="/r1/wheels", tf_static="/r1/tf_static")
    assert np.array_equal(path_of(write(tmp_path / "one", messages))[0], ours[1])
    rear = renamed(on("/scan", ours[2])[:20], scan="/r1/rear")
    two = write(tmp_path / "two", messages + rear)
    assert "--scan-topic: /r1/front, /r1/rear" in binocular("map", two, code=2).stderr
    assert np.array_equal(path_of(two, "--scan-topic=r1/front")[0], ours[1])
    assert (
        "/r1/wheels"
        in binocular("map", two, "--scan-topic=/r1/rear", "--odom-topic=x", code=2).stderr
    )
    assert np.array_equal(path_of(write(tmp_path / "usual", ours[2] + rear))[0], ours[1])


def test_odometry_on_another_clock_is_put_on_that_of_the_scans(ours, tmp_path):
    def later(message):
        stamp = replace(message.header.stamp, sec=message.header.stamp.sec + 5000)
        return replace(message, header=replace(message.header, stamp=stamp))

    messages = [(*row[:2], later(row[2]) if row[0] == "/odom" else row[2]) for row in ours[2]]
    path, said = path_of(write(tmp_path / "bag", messages))
    assert np.allclose(path, ours[1], atol=0.01) and "different clocks" in said


@pytest.mark.parametrize(
    ("lacking", "word"),
    [("/scan", "LaserScan"), ("/odom", "no odometry"), ("/tf_static", "--mount")],
)
def test_what_a_bag_lacks_is_named(ours, tmp_path, lacking, word):
    bag = write(tmp_path / "bag", [row for row in ours[2] if row[0] != lacking])
    assert word in binocular("map", bag, code=2).stderr


def test_a_ros_1_bag_is_refused_with_the_way_to_convert_it(tmp_path):
    with Ros1Writer(tmp_path / "old.bag"):
        pass
    said = binocular("map", tmp_path / "old.bag", code=2).stderr
    assert "ROS 1 bag" in said and "rosbags-convert" in said


@pytest.mark.parametrize(
    "name", ["tb4_rplidar", "tb3_lds01", "tb3_lds02", "neato", "raspimouse_urg"]
)
def test_no_wall_of_a_real_bag_is_doubled(tmp_path, name):
    """Places the raw scans by our path, and compares the first half of them with the second."""
    bag = REAL_BAGS / name
    if not bag.exists():
        pytest.skip(f"no folder ../shared/recordings/bags/{name}")
    mount = ["--mount=-0.032,0,0"] if name == "tb3_lds02" else []
    said = binocular("map", bag, "--output", tmp_path / "path.tum", *mount).stderr
    topic, x, y, degrees = re.search(r"scans on (\S+), .* at (\S+),(\S+),(\S+) on", said).groups()
    path = np.loadtxt(tmp_path / "path.tum")
    headings = np.exp(2j * np.arctan2(path[:, 6], path[:, 7]))
    scans = []
    with AnyReader([bag], default_typestore=STORE) as reader:
        links = [link for link in reader.connections if link.topic == topic]
        for link, _, raw in reader.messages(links):
            scan = reader.deserialize(raw, link.msgtype)
            stamp = scan.header.stamp.sec + 1e-9 * scan.header.stamp.nanosec
            row = np.abs(path[:, 0] - stamp).argmin()
            # These hits are not deskewed, so only a robot that does not turn gives true ones.
            if (
                np.abs(headings[np.abs(path[:, 0] - stamp) < 0.4] - headings[row]).max(initial=0)
                < 0.04
            ):
                ranges = np.where(scan.ranges > 0.3, scan.ranges, np.inf)
                angles = scan.angle_min + scan.angle_increment * np.flatnonzero(ranges < 3.4)
                hits = ranges[ranges < 3.4] * np.exp(1j * (angles + math.radians(float(degrees))))
                hits += complex(float(x), float(y))
                scans.append(complex(*path[row, 1:3]) + headings[row] * hits)
    early, late = (
        np.concatenate(half) for half in (scans[: len(scans) // 2], scans[len(scans) // 2 :])
    )
    early = np.unique(np.round(early, 2))
    gaps = np.array([np.abs(early - hit).min() for hit in late[:: len(late) // 2000]])
    # Farther hits lie on walls that the first half has not seen. The median passes over people.
    assert (gaps < 0.5).sum() > 100 and np.median(gaps[gaps < 0.5]) < 0.02
