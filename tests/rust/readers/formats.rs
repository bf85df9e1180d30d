//! Each format's sample, the choice of a reader, and the complaints about structured files.

use binocular_explorer::world::{LoadOptions, World};

use crate::common::world_files;
use crate::common::world_files::{Loaded, sample};

const FLAT: [(u32, u32); 7] = [(0, 1), (0, 2), (1, 2), (2, 3), (2, 5), (3, 4), (4, 5)];

fn load(name: &str, content: impl AsRef<[u8]>) -> Loaded {
    world_files::load(name, content, &LoadOptions::default())
}

fn text_of(name: &str) -> String {
    std::fs::read_to_string(sample(name)).unwrap()
}

fn edges(loaded: Loaded) -> Vec<(u32, u32)> {
    loaded.unwrap().0.edges().collect()
}

#[test]
fn every_format_gives_the_same_graph_under_any_name_and_encoding() {
    for extension in [
        "edges", "csv", "g6", "graphml", "json", "geojson", "rmf.yaml", "tmap2", "lif.json",
    ] {
        let text = text_of(&format!("flat.{extension}"));
        for name in [
            &format!("FLAT.{}", extension.to_uppercase()),
            "flat",
            "out.flat",
            "flat.txt",
        ] {
            assert_eq!(edges(load(name, &text)), FLAT, "{extension} as {name}");
        }
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(edges(load("flat", utf16)), FLAT, "{extension}");
    }
}

#[test]
fn positions_and_labels_are_kept() {
    for name in ["flat.graphml", "flat.json", "flat.geojson"] {
        let (world, _) = load(name, text_of(name)).unwrap();
        assert_eq!(world.positions()[4], [4.5, 1.0, 0.0], "{name}");
        assert_eq!(
            world.vertex_named("Küche"),
            (name != "flat.geojson").then_some(3)
        );
    }
}

#[test]
fn unusable_positions_are_dropped_with_a_warning() {
    for bad in ["NaN", "-inf", "1e300", "4,5", ""] {
        let (world, warnings) =
            load("a.graphml", text_of("flat.graphml").replace("4.5", bad)).unwrap();
        assert!(world.positions().is_empty());
        assert!(warnings[0].contains("1 of the 6 vertices"), "{warnings:?}");
    }
}

#[test]
fn xml_is_read_in_the_encoding_that_it_declares() {
    let text = text_of("flat.graphml")
        .replace("UTF-8", "KOI8-R")
        .replace("Hall", "Зал");
    let (world, warnings) = load("a.graphml", encoding_rs::KOI8_R.encode(&text).0).unwrap();
    assert_eq!((world.vertex_named("Зал"), warnings.len()), (Some(1), 0));
}

#[test]
fn yed_groups_are_opened_and_shapes_give_positions() {
    let (world, warnings) = load("yed.graphml", text_of("yed.graphml")).unwrap();
    assert_eq!(world.positions(), [[12.0, -21.0, 0.0], [1.0, -1.0, 0.0]]);
    let found = ["R&D", "<Lab>", "n1::n0", "n1"].map(|name| world.vertex_named(name));
    assert_eq!(found, [Some(0), Some(1), Some(1), None]);
    assert!(warnings[0].contains("direction of 1 edge"));
}

#[test]
fn a_line_of_a_graph6_file_can_be_chosen() {
    let choose = |line| {
        let mut options = LoadOptions::default();
        options.line = line;
        world_files::load(
            "a.g6",
            format!(">>graph6<<{}", text_of("flat.g6")),
            &options,
        )
    };
    assert!(choose(None).unwrap().1[0].contains("2 graphs"));
    assert_eq!(edges(choose(Some(1))), FLAT);
    assert_eq!(edges(choose(Some(2))).len(), 6);
    for line in [0, 3] {
        assert!(
            choose(Some(line))
                .unwrap_err()
                .contains("the last graph is on line 2")
        );
    }
    // 64 vertices need the long count, and their 2016 pairs fill 336 characters.
    assert_eq!(
        edges(load("a.g6", format!("~?@?{}", "~".repeat(336)))).len(),
        2016
    );
}

#[test]
fn a_damaged_file_is_refused_with_line_and_cause() {
    let long = "x".repeat(4097);
    for (name, from, to, complaint) in [
        (
            "flat.graphml",
            "target=\"4\"",
            "target=\"9\"",
            "line 18: an edge's end `9` is not",
        ),
        (
            "flat.graphml",
            "id=\"3\"",
            "id=\"2\"",
            "line 10: two nodes have the id `2`",
        ),
        (
            "flat.graphml",
            "<node id=\"3\"",
            "<node",
            "line 10: <node> has no `id`",
        ),
        ("flat.graphml", "Hall</data>", "Hall", "line 8: "),
        (
            "flat.graphml",
            "Hall",
            "&hall;",
            "line 8: the entity `&hall;` is unknown",
        ),
        ("flat.graphml", "Hall", &long, "line 8: the label `xxx"),
        (
            "flat.graphml",
            "</graphml>",
            "",
            "line 22: the file ends before",
        ),
        (
            "flat.graphml",
            "<edge ",
            "<hyperedge ",
            "line 13: a hyperedge",
        ),
        (
            "flat.graphml",
            "<graphml",
            "<gexf",
            "line 2: expected a <graphml> element",
        ),
        (
            "flat.json",
            "\"target\": 4",
            "\"target\": 9",
            "line 19: an edge's end `9` is not",
        ),
        (
            "flat.json",
            "\"target\": 4",
            "\"to\": 4",
            "line 19: an edge's `target` is missing",
        ),
        ("flat.json", "4.5", "None", "line 10: not valid JSON"),
        (
            "flat.json",
            "links",
            "lines",
            "line 1: expected node-link data",
        ),
        (
            "flat.geojson",
            "{\"id\": 3}",
            "null",
            "line 7: a point's `properties.id` is missing",
        ),
        (
            "flat.geojson",
            "startid",
            "start",
            "line 10: a line's `properties.startid`",
        ),
        ("flat.g6", "E", "F", "line 1: 7 vertices need 4 characters"),
        ("flat.g6", "E", "~~~~~~~~", "line 1: the world is too large"),
        ("flat.g6", "E", ":E", "line 1: this is sparse6"),
        ("flat.csv", "Hall", &long, "line 2: the name `xxx"),
        (
            "pillar.map",
            ".T.S@",
            ".T.S",
            "line 6: the row has 4 cells, but the width is 5",
        ),
        (
            "pillar.map",
            "height 4",
            "height 4000000000",
            "line 8: the map ends after 4 of",
        ),
        (
            "pillar.map",
            "height 4",
            "height 3",
            "line 8: the map has more rows",
        ),
        (
            "pillar.map",
            "width 5",
            "width -5",
            "line 3: the width must be a positive",
        ),
        (
            "pillar.map",
            "map\n",
            "",
            "line 4: expected `height`, `width` and then `map`",
        ),
        (
            "pillar.yaml",
            "0.25",
            "0,25",
            "line 3: `resolution` must be a positive number",
        ),
        (
            "pillar.yaml",
            "-1.0",
            ".nan",
            "line 4: `origin` must be three finite numbers",
        ),
        (
            "pillar.yaml",
            "trinary",
            "binary",
            "line 2: `mode` must be trinary, scale or raw",
        ),
        (
            "pillar.yaml",
            "free_thresh",
            "free",
            "line 1: a map_server file needs the entry `free_thresh`",
        ),
        (
            "pillar.yaml",
            "mode",
            "negate",
            "line 5: `negate` is given twice",
        ),
        (
            "pillar.yaml",
            "pillar.pgm",
            "gone.pgm",
            "line 1: cannot read the image",
        ),
        (
            "pillar.yaml",
            "pillar.pgm",
            ".",
            "line 1: cannot read the image",
        ),
        (
            "pillar.yaml",
            "0.25",
            "1e-300",
            "line 1: the floor has no free cell",
        ),
    ] {
        let error = load(name, text_of(name).replace(from, to)).unwrap_err();
        assert!(
            error.contains(&format!("{name}: {complaint}")),
            "{from}: {error}"
        );
    }
}

#[test]
fn what_is_no_world_file_is_named() {
    let complaint = |name, content: &[u8]| load(name, content).unwrap_err();
    assert!(complaint("a.txt.gz", b"\x1f\x8b\x08\0").contains("unpack it first"));
    assert!(complaint("a.pgm", b"P5\n1 1\n255\n\xff").contains("name the map_server YAML"));
    assert!(complaint("a.map", b"1 2\n2 3\n").contains("a Moving AI map needs"));
    let missing = World::load("no/such\nfile", &LoadOptions::default()).unwrap_err();
    assert!(
        missing
            .to_string()
            .starts_with("no/such\\nfile: cannot read the file")
    );
}

#[test]
fn size_and_nesting_are_limited() {
    let deep = |open: &str| open.repeat(100_000);
    for (name, content, complaint) in [
        (
            "a.graphml",
            format!("<graphml>{}", deep("<graph><node>")),
            "nested too deeply",
        ),
        (
            "a.json",
            format!("{{\"graph\": {}", deep("[")),
            "recursion limit",
        ),
        (
            "a.yaml",
            format!("image:\n{}", deep("- ")),
            "nested too deeply",
        ),
        ("a.yaml", format!("image: {}", deep("[")), "limit"),
        ("a.txt", deep("10000 20000 "), "line 1: the row is too long"),
        ("a.yaml", deep("# a long comment\n"), "too large"),
    ] {
        let error = load(name, content).unwrap_err();
        assert!(error.contains(complaint), "{error}");
    }
    let sparse = tempfile::NamedTempFile::new().unwrap();
    sparse.as_file().set_len((1 << 30) + 1).unwrap();
    let error = World::load(sparse.path().to_str().unwrap(), &LoadOptions::default());
    assert!(error.unwrap_err().to_string().contains("too large"));
}

#[test]
fn yaml_aliases_are_never_multiplied() {
    let mut bomb = "a0: &a0 [1, 2, 0]\n".to_owned();
    for level in 1..60 {
        bomb += &format!("a{level}: &a{level} [*a{0}, *a{0}, *a{0}]\n", level - 1);
    }
    let with_origin =
        |alias| bomb.clone() + &text_of("pillar.yaml").replace("[-1.0, 2.0, 0.0]", alias);
    assert_eq!(
        load("a.yaml", with_origin("*a0")).unwrap().0.positions()[0],
        [1.125, 2.375, 0.0]
    );
    assert!(
        load("a.yaml", with_origin("*a59"))
            .unwrap_err()
            .contains("not a nested value")
    );
}

#[test]
fn the_numbers_that_only_python_writes_are_read() {
    let text = r#"{"nodes": [{"id": "NaN", "label": NaN, "x": NaN, "y": 0}, {"id": "a\"NaN", "landmark": NaN}, {"id": 2}],
        "edges": [{"source": "NaN", "target": "a\"NaN", "weight": NaN},
        {"source": 2, "target": "NaN", "weight": -Infinity, "cost": Infinity}]}"#;
    let (world, warnings) = load("nan.json", text).unwrap();
    assert_eq!(world.edges().collect::<Vec<_>>(), [(0, 1), (0, 2)]);
    assert_eq!(
        (world.vertex_named("a\"NaN"), world.positions().len()),
        (Some(1), 0)
    );
    assert!(
        warnings.iter().all(|warning| warning.contains("weights")),
        "{warnings:?}"
    );
}

#[test]
fn a_file_of_little_but_blank_lines_is_refused_where_the_limit_is_passed() {
    let padded = |line: &str, count| format!("a b\r\n{}b c\n", line.repeat(count));
    let read = |text: String| load("padded.txt", text);
    for line in ["\n", " \r\n", "#\n"] {
        assert_eq!(read(padded(line, 100_000)).unwrap().0.edge_count(), 2);
        let error = read(padded(line, 2_000_000)).unwrap_err();
        assert!(
            error.contains("line 1000006: the file is nearly all blank"),
            "{error}"
        );
    }
}
