#!/usr/bin/env python3
"""A robot driver to copy: replace `Robot` with your hardware, and keep `Driver`."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import combinations

import rclpy
from binocular_explorer.msg import MoveCommand, Neighbor, Observation, RimEdge
from geometry_msgs.msg import Point
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node

Cell = tuple[int, int]

FLOOR = """
.......
..#....
....##.
D......
"""
DIRECTIONS = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]


class Robot:
    """Stands in for hardware: a floor of cells around a dock, with a port for each direction."""

    def __init__(self) -> None:
        rows = enumerate(reversed(FLOOR.split()))
        cells = {(x, y): mark for y, row in rows for x, mark in enumerate(row)}
        self.free = {cell for cell, mark in cells.items() if mark != "#"}
        self.dock = next(cell for cell, mark in cells.items() if mark == "D")
        self.cell = self.dock

    def drive(self, port: int) -> int | None:
        """Crosses an edge and returns the entry port, or stays here and returns None."""
        origin, target = self.cell, dict(self.edges(self.cell)).get(port)
        if target is None:
            return None
        self.cell = target
        return self.port(target, origin)

    def sense(self, look: bool) -> Observation:
        """Describes this place, and with `look` also its neighbours and the edges between them."""
        edges = list(self.edges(self.cell))
        seen = Observation(degree=len(edges), has_ball=look, has_positions=True)
        seen.landmark = "dock" if self.cell == self.dock else ""
        seen.position = point(self.cell)
        if look:
            seen.neighbors = [
                Neighbor(port=port, back_port=self.port(cell, self.cell), position=point(cell))
                for port, cell in edges
            ]
            seen.rim = [
                RimEdge(port_a=to_a, port_b=to_b, a_to_b=self.port(a, b), b_to_a=self.port(b, a))
                for (to_a, a), (to_b, b) in combinations(edges, 2)
                if self.port(a, b) is not None
            ]
        return seen

    def edges(self, cell: Cell) -> Iterator[tuple[int, Cell]]:
        x, y = cell
        for port, (dx, dy) in enumerate(DIRECTIONS):
            if {(x + dx, y + dy), (x + dx, y), (x, y + dy)} <= self.free:
                yield port, (x + dx, y + dy)

    def port(self, origin: Cell, target: Cell) -> int | None:
        return next((port for port, cell in self.edges(origin) if cell == target), None)


def point(cell: Cell) -> Point:
    return Point(x=float(cell[0]), y=float(cell[1]))


class Driver:
    """The robot's end of the exchange: each command is carried out once, and only in turn."""

    def __init__(self, node: Node, robot: Robot) -> None:
        self.robot = robot
        self.runs: set[int] = set()
        self.last: tuple[int, int] | None = None
        self.entry_port: int = Observation.NO_PORT
        # A move may take long, so commands run on a thread of their own, one at a time.
        self.wheels = ThreadPoolExecutor(max_workers=1)
        self.answer: Future[Observation] = Future()
        self.publisher = node.create_publisher(Observation, "observation", 10)
        node.create_subscription(MoveCommand, "move_command", self.on_command, 10)

    def on_command(self, command: MoveCommand) -> None:
        run_id, step = command.run_id, command.step
        if self.last == (run_id, step):
            # The explorer has resent its command: repeat the answer, but never the move.
            if self.answer.done():
                self.publish(self.answer)
        elif self.last == (run_id, step - 1) or (step == 0 and run_id not in self.runs):
            self.runs.add(run_id)
            self.last = (run_id, step)
            self.answer = self.wheels.submit(self.carry_out, command)
            self.answer.add_done_callback(self.publish)
        else:
            self.publisher.publish(Observation(run_id=run_id, step=step, result=Observation.LOST))

    def carry_out(self, command: MoveCommand) -> Observation:
        result = Observation.OK
        if command.step == 0:
            self.entry_port = Observation.NO_PORT
        if command.port != MoveCommand.STAY:
            entry_port = self.robot.drive(command.port)
            if entry_port is None:
                result = Observation.BLOCKED
            else:
                self.entry_port = entry_port
        answer = self.robot.sense(command.look)
        answer.run_id, answer.step = command.run_id, command.step
        answer.result, answer.entry_port = result, self.entry_port
        return answer

    def publish(self, answer: Future[Observation]) -> None:
        self.publisher.publish(answer.result())


def main() -> None:
    rclpy.init()
    node = Node("driver")
    Driver(node, Robot())
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)
    rclpy.try_shutdown()


if __name__ == "__main__":
    main()
