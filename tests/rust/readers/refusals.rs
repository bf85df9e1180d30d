//! Files of other formats are refused by name, and edge lists that resemble them are not.

use binocular_explorer::world::LoadOptions;

use crate::common::world_files;
use crate::common::world_files::Loaded;

fn load(name: &str, content: &str) -> Loaded {
    world_files::load(name, content, &LoadOptions::default())
}

#[test]
fn another_format_is_named_whatever_the_file_is_called() {
    let rmf_point = r#"{"features": [{"properties": {"rmf_type": "rmf_vertex"}}]}"#;
    let building = "levels:\n  L1:\n    vertices:\n    - [10, 20, 0, door]\n";
    for (content, name) in [
        (
            "version https://git-lfs.github.com/spec/v1\nsize 9\n",
            "git lfs pull",
        ),
        (building, "RMF building file"),
        (rmf_point, "RMF's GeoJSON"),
        (
            r#"{"format_version": "0.1", "levels": {"1": {}}}"#,
            "RMF site",
        ),
        ("<model name=\"a\"><point name=\"b\"/></model>", "openTCS"),
        ("dl n=3\nformat = edgelist1\ndata:\n1 2\n2 3\n", "UCINET"),
        ("DL\nN=2 NM=2\nDATA:\n0 1\n1 0\n", "UCINET"),
        ("% a ring\n4 4\n2 4\n1 3\n2 4\n1 3\n", "METIS"),
        ("4 2\n2\n1 4\n\n2\n", "METIS"),
        ("3 2 11\n5 2 7\n6 1 7 3 9\n4 2 9\n", "METIS"),
        ("c demo\np edge 2 1\ne 1 2\n", "export.txt: line 2: DIMACS"),
        ("*Vertices 2\n1 a\n2 b\n", "export.txt: line 1: Pajek"),
        (
            "graph G {\n a -- b\n}\n",
            "export.txt: line 1: DOT files cannot be read",
        ),
        ("VERTEX_SE3:QUAT 0 0 0 0 0 0 0 1\n", "g2o"),
        ("EDGE2 0 1 1.0 0 0\nEDGE2 1 2 1.0 0 0\n", "TORO"),
        (
            "Id;Label;modularity_class\n1;Hall;0\n2;Lab;0\n",
            "table of nodes",
        ),
        ("id,x,y\n1,2,3\n2,3,4\n", "table of nodes"),
        ("node:\n\tDock\n\twaypoint:\n\t\t0,0,0\n", ".tmap"),
    ] {
        let error = load("export.txt", content).unwrap_err();
        assert!(error.contains(name), "{content:?}: {error}");
    }
}

#[test]
fn edge_lists_that_only_resemble_those_formats_are_read() {
    for content in [
        "3 2\n1 2\n",
        "4 2\n2 3\n",
        "1 0\n0 2\n",
        "1 5\n5 2\n",
        "EDGE2 2 3 4\n2 5 3 4\n",
        "dl dm\ndm dn\n",
        "VERTEX_1 VERTEX_2\nVERTEX_2 VERTEX_3\n",
        "id name\nname x\n",
        "Id,Label,Source,Target\n0,door,a,b\n1,door,b,c\n",
    ] {
        let edges = load("edges.graph", content).map(|(world, _)| world.edge_count());
        assert_eq!(edges, Ok(2), "{content:?}");
    }
}

#[test]
fn a_valid_file_of_another_shape_is_not_called_invalid() {
    for (name, content, complaint) in [
        ("a.json", "[1, 2]", "valid JSON, but not a graph"),
        (
            "a.txt",
            r#"[{"id": 1}, {"id": 2}]"#,
            "valid JSON, but not a graph",
        ),
        ("a.json", r#"{"rooms": []}"#, "valid JSON, but not a graph"),
        ("a.json", "[1, 2", "not valid JSON"),
        (
            "a.yaml",
            "explorer:\n  ros__parameters: {}\n",
            "an RMF navigation graph",
        ),
        ("a.yaml", "resolution: 0.05\n", "needs the entry `image`"),
    ] {
        let error = load(name, content).unwrap_err();
        assert!(error.contains(complaint), "{error}");
    }
}
