"""Runs KISS-ICP on the scans that `benches/laser.rs` wrote, for comparison with our tracker.

Each row of the file holds the ranges of one scan, all the way round from -180 degrees. This prints
the seconds for one scan, and the last position in the frame of the first.
"""

import sys
import time

import numpy as np
from kiss_icp.config import KISSConfig
from kiss_icp.kiss_icp import KissICP


def main(path: str) -> None:
    ranges = np.loadtxt(path, delimiter=",")
    angles = np.linspace(-np.pi, np.pi, ranges.shape[1], endpoint=False)
    headings = np.column_stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)])
    clouds = [headings[np.isfinite(row)] * row[np.isfinite(row), None] for row in ranges]

    config = KISSConfig()
    config.data.deskew = False
    config.data.max_range = 8.0
    config.mapping.voxel_size = 0.2
    config.registration.max_num_threads = 1
    tracker = KissICP(config)
    no_stamps = np.array([])
    start = time.perf_counter()
    for cloud in clouds:
        tracker.register_frame(cloud, no_stamps)
    print((time.perf_counter() - start) / len(clouds), *tracker.last_pose[:2, 3])


if __name__ == "__main__":
    main(sys.argv[1])
