"""A robot written from the comments in msg/ alone, sharing no code with the package."""

import itertools
import random

import networkx
from binocular_explorer.msg import MoveCommand, Neighbor, Observation, RimEdge
from rclpy.qos import QoSProfile, ReliabilityPolicy


class PythonRobot:
    """Walks in a networkx graph whose ports are random numbers below 2^32 - 1."""

    def __init__(self, node, graph, best_effort=False, dock=True, tamper=lambda answer: None):
        chance = random.Random(1)
        self.graph = graph
        self.port = {
            vertex: dict(zip(near, chance.sample(range(2**32 - 1), len(near)), strict=True))
            for vertex, near in graph.adjacency()
        }
        self.home = self.here = next(iter(graph))
        self.port[self.home][next(iter(graph[self.home]))] = 2**32 - 2
        self.dock = self.home if dock else None
        self.entry_port = Observation.NO_PORT
        self.moves = 0
        self.last = None
        self.silent = False
        # A test may replace these: a place's label, whether a look shows an edge, and the doors.
        self.label = lambda vertex: ""
        self.shows = lambda a, b: True
        self.is_shut = lambda a, b: False
        self.tamper = tamper
        self.node = node
        self.publisher = None
        self.publish_as(best_effort)
        node.create_subscription(MoveCommand, "move_command", self.receive, 10)

    def publish_as(self, best_effort):
        reliability = ReliabilityPolicy.BEST_EFFORT if best_effort else ReliabilityPolicy.RELIABLE
        qos = QoSProfile(depth=10, reliability=reliability)
        self.publisher = self.node.create_publisher(Observation, "observation", qos)

    def receive(self, command):
        if self.silent:
            return
        if command.step == (self.last.step + 1 if self.last else 0):
            self.last = self.perform(command)
            self.tamper(self.last)
        if self.last and self.last.step == command.step:
            self.publisher.publish(self.last)

    def perform(self, command):
        result = Observation.OK
        if command.port != MoveCommand.STAY:
            (there,) = (v for v, port in self.port[self.here].items() if port == command.port)
            if self.is_shut(self.here, there):
                result = Observation.BLOCKED
            else:
                self.entry_port = self.port[there][self.here]
                self.here = there
                self.moves += 1
        here, port = self.here, self.port
        near = [v for v in port[here] if self.shows(here, v)]
        answer = Observation(
            run_id=command.run_id,
            step=command.step,
            result=result,
            entry_port=self.entry_port,
            degree=len(near),
            label=self.label(here),
            landmark="dock" if here == self.dock else "",
            has_ball=command.look,
        )
        if command.look:
            answer.neighbors = [
                Neighbor(port=port[here][v], back_port=port[v][here], label=self.label(v))
                for v in near
            ]
            answer.rim = [
                RimEdge(
                    port_a=port[here][a], port_b=port[here][b], a_to_b=port[a][b], b_to_a=port[b][a]
                )
                for a, b in itertools.combinations(near, 2)
                if b in port[a] and self.shows(a, b)
            ]
        return answer

    def assert_exact(self, message):
        """Follows ports from the homebase: the map must be the graph, with every port."""
        mapped = networkx.DiGraph()
        for edge in message.edges:
            mapped.add_edge(edge.a, edge.b, port=edge.port_a)
            mapped.add_edge(edge.b, edge.a, port=edge.port_b)
        place = {message.homebase: self.home}
        for a, b in networkx.edge_bfs(mapped, message.homebase):
            behind = {port: vertex for vertex, port in self.port[place[a]].items()}
            target = behind[mapped[a][b]["port"]]
            assert place.setdefault(b, target) == target
        assert len(message.vertices) == len(set(place.values())) == len(self.graph)
        assert len(message.edges) == self.graph.number_of_edges()
        assert place[message.current] == self.here
