"""Holds a saved floor and route graph against a true floor that is made of boxes."""

import json

import numpy as np
import yaml


def moved(points, pose):
    """`points`, given in the frame of `pose`, in the frame that `pose` is in."""
    x, y, yaw = pose
    turn = np.array([[np.cos(yaw), np.sin(yaw)], [-np.sin(yaw), np.cos(yaw)]])
    return np.asarray(points) @ turn + [x, y]


def clearance(points, boxes):
    """How far each point is from the nearest of `boxes`, which are rows of x0, y0, x1 and y1."""
    points, boxes = np.asarray(points)[:, None], np.asarray(boxes)
    gaps = np.maximum(np.maximum(boxes[:, :2] - points, points - boxes[:, 2:]), 0)
    return np.linalg.norm(gaps, axis=2).min(axis=1)


class SavedFloor:
    """A floor as Nav2's map server reads it."""

    def __init__(self, path):
        meta = yaml.safe_load(path.read_text())
        kind, size, top, pixels = (path.parent / meta["image"]).read_bytes().split(b"\n", 3)
        assert (kind, top, meta["negate"], meta["origin"][2]) == (b"P5", b"255", 0, 0)
        width, height = map(int, size.split())
        shade = 1 - np.frombuffer(pixels, np.uint8).reshape(height, width)[::-1] / 255
        self.free, self.occupied = shade < meta["free_thresh"], shade > meta["occupied_thresh"]
        self.origin, self.resolution = np.array(meta["origin"][:2]), meta["resolution"]

    def centres(self, cells):
        return self.origin + (np.argwhere(cells)[:, ::-1] + 0.5) * self.resolution

    def is_free(self, points):
        columns, rows = ((points - self.origin) // self.resolution).astype(int).T
        return self.free[rows, columns]


def route_points(path):
    """Points all along the edges of a route graph, by their nodes as Nav2 takes them."""
    features = json.loads(path.read_text())["features"]
    nodes = [feature for feature in features if feature["geometry"]["type"] == "Point"]
    at = {node["properties"]["id"]: node["geometry"]["coordinates"] for node in nodes}
    edges = [feature["properties"] for feature in features if "startid" in feature["properties"]]
    return np.vstack([np.linspace(at[edge["startid"]], at[edge["endid"]], 50) for edge in edges])


def check_files(floor_path, route_path, boxes, start, radius):
    """The floor is the true one, and the routes lie on it with room for the robot."""
    floor, routes = SavedFloor(floor_path), route_points(route_path)
    assert floor.is_free(routes).all(), "a route leaves the saved floor"
    room = clearance(moved(routes, start), boxes).min()
    assert room > radius, f"a route passes {room:.3f} m from a true wall"
    error = np.quantile(clearance(moved(floor.centres(floor.occupied), start), boxes), 0.99)
    assert error < 0.1, f"saved walls lie {error:.3f} m from the true ones"

    boxes = np.asarray(boxes)
    axes = [np.arange(boxes[:, axis].min(), boxes[:, axis + 2].max(), 0.1) for axis in (0, 1)]
    spots = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    spots = spots[clearance(spots, boxes) > radius]
    share = floor.is_free(moved(spots - start[:2], (0, 0, -start[2]))).mean()
    assert share > 0.97, f"only {share:.1%} of the true floor is saved as free"
