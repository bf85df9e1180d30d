"""The lanes that `binocular` saves, opened by networkx, PyYAML and an XML parser."""

import json
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import yaml

EXTENSIONS = ["json", "graphml", "svg", "geojson", "rmf.yaml", "lif.json"]
NAME = 'R&D <"Küche">: 1'


def test_every_format_holds_the_same_lanes_with_their_widths_and_names(tmp_path):
    (tmp_path / "stations.yaml").write_text(yaml.safe_dump({NAME: [1.0, 1.25, -1.5]}))
    outputs = [f"--output=lanes.{extension}" for extension in EXTENSIONS]
    command = ["binocular", "lanes", "hall:16,10", "--stations=stations.yaml", *outputs]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=120)
    texts = {name: (tmp_path / f"lanes.{name}").read_text("utf-8") for name in EXTENSIONS}

    graph = nx.node_link_graph(json.loads(texts["json"]), edges="edges")
    assert nx.is_connected(graph)
    assert graph.nodes[0] == {"label": NAME, "x": 1.0, "y": 1.25, "yaw": -1.5}
    widths = {(a, b): width for a, b, width in graph.to_directed().edges(data="width")}
    assert min(widths.values()) >= 0.55

    other = nx.read_graphml(tmp_path / "lanes.graphml", node_type=int)
    assert dict(other.nodes) == dict(graph.nodes)
    assert nx.get_edge_attributes(other.to_directed(), "width") == widths

    features = [feature["properties"] for feature in json.loads(texts["geojson"])["features"]]
    assert len({feature["id"] for feature in features}) == len(features)
    lines = features[len(graph) :]
    assert {(it["startid"], it["endid"]): it["metadata"]["width"] for it in lines} == widths

    level = yaml.safe_load(texts["rmf.yaml"])["levels"]["L1"]
    assert level["vertices"][0] == [1.0, 1.25, {"name": NAME, "yaw": -1.5}]
    assert {(a, b): options["width"] for a, b, options in level["lanes"]} == widths

    (layout,) = json.loads(texts["lif.json"])["layouts"]
    (station,) = layout["stations"]
    assert station["stationName"] == NAME
    assert station["interactionNodeIds"] == [layout["nodes"][0]["nodeId"]]
    assert len(layout["edges"]) == len(widths)

    assert NAME in ElementTree.fromstring(texts["svg"]).itertext()


def test_the_shipped_parameters_let_nav2_drive_the_lanes_as_they_lie():
    path = Path(__file__).parents[2] / "config" / "nav2_route.yaml"
    parameters = yaml.safe_load(path.read_text())["route_server"]["ros__parameters"]
    assert parameters["smooth_corners"] is False
    # The scorer refuses a lane on which a cell costs `max_cost` or more.
    inscribed, lethal = 253, 254
    assert inscribed < parameters["CostmapScorer"]["max_cost"] <= lethal
