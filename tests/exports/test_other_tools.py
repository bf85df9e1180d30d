"""The maps that `binocular` saves, opened by networkx, Graphviz, PyYAML and an XML parser."""

import json
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pygraphviz
import pytest
import yaml

BUILDING = Path(__file__).parents[2] / "worlds" / "building.map"
EXTENSIONS = ["json", "graphml", "dot", "svg", "geojson", "rmf.yaml", "lif.json"]
SVG = "{http://www.w3.org/2000/svg}"

MARKUP = [
    "say \"hi\" 'there'",
    "ends in \\",
    "\\N \\G \\l \\n",
    '"]; 7 -- 8; x [a="',
    "<b>bold</b> ]]> <!--",
    "</text><script>alert(1)</script>",
    "R&D &amp; &#60; &lt;",
    "{a|b} %s $(x) /* #",
    "Küche 厨房 🤖",
    "007",
    "true",
]
BLANKS = [" padded ", "a\tb", "a\nb", "a\r\nb"]
UNFIT_FOR_XML = {"nul\0": "nul\\u{0}", "\x1b[31m": "\\u{1b}[31m", "\uffff": "\\u{ffff}"}
HOSTILE = [*MARKUP, *BLANKS, *UNFIT_FOR_XML]


def explore(folder, world, *options, code=0):
    """Saves every format, and returns the report and the files by extension."""
    files = {extension: folder / f"map.{extension}" for extension in EXTENSIONS}
    outputs = [f"--output={path}" for path in files.values()]
    command = ["binocular", "explore", str(world), "--json", *outputs, *options]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert run.returncode == code, run.stderr
    return json.loads(run.stdout), files


def explore_corridor(folder, texts):
    """Explores a path whose vertices have each text as both label and landmark."""
    world = {
        "format_version": 1,
        "graph": {"format": "binocular-map", "format_version": 1, "homebase": 0},
        "nodes": [{"id": i, "label": text, "landmark": text} for i, text in enumerate(texts)],
        "edges": [
            {"source": i, "target": i + 1, "source_port": 4294967294, "target_port": 0}
            for i in range(len(texts) - 1)
        ],
    }
    (folder / "world.json").write_text(json.dumps(world))
    return explore(folder, folder / "world.json")[1]


def open_json(path):
    return nx.node_link_graph(json.loads(path.read_text("utf-8")), edges="edges")


def open_graphml(path):
    return nx.read_graphml(path, node_type=int)


def drawn_texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def draw_dot(path, program):
    return pygraphviz.AGraph(str(path)).draw(format="svg", prog=program)


def ports(graph):
    """The port of each edge at each end, whichever way round networkx holds the edge."""
    found = {}
    for one, other, data in graph.edges(data=True):
        owner = data["port_owner"]
        far = other if owner == one else one
        found[owner, far], found[far, owner] = data["source_port"], data["target_port"]
    return found


@pytest.fixture(scope="module")
def building(tmp_path_factory):
    return explore(tmp_path_factory.mktemp("building"), BUILDING, "--drift=0.05")


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    return explore_corridor(tmp_path_factory.mktemp("hostile"), HOSTILE)


def test_networkx_opens_the_json_and_the_graphml_as_one_graph(building):
    report, files = building
    graphs = open_json(files["json"]), open_graphml(files["graphml"])
    for graph in graphs:
        assert type(graph) is nx.Graph
        assert (len(graph), graph.size()) == (report["world_vertices"], report["world_edges"])
        assert graph.graph["complete"] is True
        assert graph.nodes[graph.graph["homebase"]]["landmark"]
        # No vertex has one port twice.
        assert len({(end, port) for (end, _), port in ports(graph).items()}) == 2 * graph.size()
    assert dict(graphs[0].nodes(data=True)) == dict(graphs[1].nodes(data=True))
    assert ports(graphs[0]) == ports(graphs[1])


def test_a_drifting_robot_still_saves_the_floor(building):
    rows = BUILDING.read_text().splitlines()[4:]
    free = {(x, y) for y, row in enumerate(rows[::-1]) for x, c in enumerate(row) if c == "."}
    nodes = open_json(building[1]["json"]).nodes.values()
    assert {(node["x"] // 0.25, node["y"] // 0.25) for node in nodes} == free


def test_a_map_without_positions_is_the_graph_and_has_no_coordinates(tmp_path):
    _, files = explore(tmp_path, "johnson:5,2")
    for graph in open_json(files["json"]), open_graphml(files["graphml"]):
        assert nx.is_isomorphic(graph, nx.complement(nx.petersen_graph()))
        assert not nx.get_node_attributes(graph, "x")
    assert json.loads(files["geojson"].read_text())["binocular"]["measured"] is False
    assert draw_dot(files["dot"], "dot").count(b'class="edge"') == 30


def test_graphviz_opens_the_dot(building):
    report, files = building
    graph = pygraphviz.AGraph(str(files["dot"]))
    assert not graph.is_directed()
    edges = {frozenset(map(int, edge)) for edge in graph.edges()}
    assert edges == set(map(frozenset, open_json(files["json"]).edges))
    assert draw_dot(files["dot"], "neato").count(b'class="node"') == report["vertices"]


def test_the_route_graph_follows_the_rules_of_nav2(building):
    _, files = building
    features = json.loads(files["geojson"].read_text())["features"]
    ids = [feature["properties"]["id"] for feature in features]
    assert len(set(ids)) == len(ids)
    points, links = {}, {}
    for feature in features:
        properties, geometry = feature["properties"], feature["geometry"]
        if geometry["type"] == "Point":
            points[properties["id"]] = geometry["coordinates"]
        else:
            ends = properties["startid"], properties["endid"]
            assert geometry["coordinates"] == [[points[end] for end in ends]]
            links[ends] = properties["metadata"]["start_port"]
    graph = open_json(files["json"])
    assert links == ports(graph)
    assert points == {id: [node["x"], node["y"]] for id, node in graph.nodes(data=True)}


def lanes_and_places(graph):
    lanes = sorted(graph.to_directed().edges)
    return lanes, [pytest.approx([n["x"], n["y"]], abs=1e-6) for n in graph.nodes.values()]


def test_the_navigation_graph_follows_the_rules_of_rmf(building):
    _, files = building
    (level,) = yaml.safe_load(files["rmf.yaml"].read_text("utf-8"))["levels"].values()
    lanes, places = lanes_and_places(open_json(files["json"]))
    assert sorted((start, end) for start, end, _ in level["lanes"]) == lanes
    assert [[x, y] for x, y, _ in level["vertices"]] == places
    options = [vertex[2] for vertex in level["vertices"]]
    assert len({option["name"] for option in options}) == len(places)
    assert [option["name"] for option in options if option.get("is_charger")] == ["dock"]


def test_the_layout_follows_the_rules_of_lif(building):
    _, files = building
    file = json.loads(files["lif.json"].read_text("utf-8"))
    about = {"projectIdentification", "creator", "exportTimestamp", "lifVersion"}
    assert set(file) == {"metaInformation", "layouts"} and set(file["metaInformation"]) == about
    (layout,) = file["layouts"]
    nodes, edges = layout["nodes"], layout["edges"]
    lanes, places = lanes_and_places(open_json(files["json"]))
    index = {node["nodeId"]: number for number, node in enumerate(nodes)}
    assert sorted((index[e["startNodeId"]], index[e["endNodeId"]]) for e in edges) == lanes
    assert [[node["nodePosition"][axis] for axis in "xy"] for node in nodes] == places
    assert len({edge["edgeId"] for edge in edges}) == len(edges)
    assert all(node["mapId"] and node["vehicleTypeNodeProperties"] for node in nodes)
    assert all("rotationAllowed" in edge["vehicleTypeEdgeProperties"][0] for edge in edges)


def test_any_text_stays_a_name_in_rmf(tmp_path):
    texts = [*HOSTILE, "\x7f\x85\u2028\ufeff"]
    graph = yaml.safe_load(explore_corridor(tmp_path, texts)["rmf.yaml"].read_text("utf-8"))
    assert [options["name"] for _, _, options in graph["levels"]["L1"]["vertices"]] == texts


@pytest.mark.parametrize("field", ["label", "landmark"])
def test_any_text_stays_text_in_the_data_formats(hostile, field):
    assert list(nx.get_node_attributes(open_json(hostile["json"]), field).values()) == HOSTILE
    in_graphml = nx.get_node_attributes(open_graphml(hostile["graphml"]), field).values()
    assert list(in_graphml) == [UNFIT_FOR_XML.get(text, text) for text in HOSTILE]
    features = json.loads(hostile["geojson"].read_text("utf-8"))["features"]
    assert [f["properties"]["metadata"][field] for f in features[: len(HOSTILE)]] == HOSTILE


def test_any_text_is_drawn_as_it_reads(hostile):
    graph = pygraphviz.AGraph(str(hostile["dot"]))
    assert (len(graph.nodes()), len(graph.edges())) == (len(HOSTILE), len(HOSTILE) - 1)
    for picture in hostile["svg"].read_bytes(), draw_dot(hostile["dot"], "dot"):
        texts = drawn_texts(picture)
        for text in [*MARKUP, *UNFIT_FOR_XML.values()]:
            assert texts.count(text) == 2, text


def test_graphviz_draws_the_longest_texts(tmp_path):
    files = explore_corridor(tmp_path, ["\x1b" * 4096, "&;" * 2048, "W" * 4096, "\\" * 4096])
    assert draw_dot(files["dot"], "dot").count(b'class="node"') == 4


def test_an_unfinished_map_says_so_in_every_format(tmp_path):
    report, files = explore(tmp_path, BUILDING, "--max-moves=20", code=1)
    graphs = open_json(files["json"]), open_graphml(files["graphml"])
    route = json.loads(files["geojson"].read_text())
    for header in graphs[0].graph, graphs[1].graph, route["binocular"]:
        assert (header["state"], header["complete"]) == ("limit_reached", False)
        assert header["detail"] == report["detail"]
    for graph in graphs:
        visited = sum(nx.get_node_attributes(graph, "visited").values())
        assert visited == report["visited"] < len(graph)
    for picture in files["svg"].read_bytes(), draw_dot(files["dot"], "neato"):
        assert any("UNFINISHED MAP, limit_reached" in (t or "") for t in drawn_texts(picture))


def test_a_finished_picture_says_complete(building):
    _, files = building
    for picture in files["svg"].read_bytes(), draw_dot(files["dot"], "neato"):
        assert any((text or "").startswith("complete") for text in drawn_texts(picture))
