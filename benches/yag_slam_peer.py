"""Runs yag-slam on the FLASER lines of a compressed CARMEN log, and prints its processor seconds.

It gets a scan after each half metre or half radian of odometry, as our mapper gets a keyframe.
Reading the log and compiling its Python are not counted, and it draws no floor.
"""

import bz2
import contextlib
import io
import math
import sys
import time

from yag_slam.graph_slam import GraphSlam
from yag_slam.models import LocalizedRangeScan
from yag_slam.scan_matching import Scan2DMatcherCpp

SPACING = 0.5
# The longest range that Radish logs hold, and yag-slam's default for the longest that it uses.
RANGE_MAX, RANGE_USED = 50.0, 20.0


def read_scans(path: str) -> list[LocalizedRangeScan]:
    scans, last = [], (math.inf, 0.0, 0.0)
    with bz2.open(path, "rt") as log:
        for words in (line.split() for line in log if line.startswith("FLASER")):
            *ranges, x, y, yaw = map(float, words[2:-6])
            turn = abs(math.remainder(yaw - last[2], math.tau))
            if max(math.dist((x, y), last[:2]), turn) >= SPACING:
                last, step = (x, y, yaw), math.pi / (len(ranges) // 2 * 2)
                angles = (-math.pi / 2, -math.pi / 2 + step * (len(ranges) - 1), step)
                scans.append(LocalizedRangeScan(ranges, *angles, 0.0, RANGE_MAX, RANGE_USED, *last))
    return scans


def main(path: str) -> None:
    scans = read_scans(path)
    slam = GraphSlam(Scan2DMatcherCpp({}), Scan2DMatcherCpp({}, loop=True))
    start = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        for scan in scans:
            slam.process_scan(scan)
    print(time.process_time() - start)


if __name__ == "__main__":
    main(sys.argv[1])
