//! Edge lists as people really save them.

use binocular_explorer::world::LoadOptions;

use crate::common::world_files;
use crate::common::world_files::Loaded;

fn load(content: impl AsRef<[u8]>) -> Loaded {
    world_files::load("edges.txt", content, &LoadOptions::default())
}

/// Asserts that `content` is the path through `names`, and that no part had to be dropped.
#[track_caller]
fn assert_path(content: impl AsRef<[u8]>, names: [&str; 3]) {
    let shown = String::from_utf8_lossy(content.as_ref()).into_owned();
    let (world, warnings) = load(content).unwrap_or_else(|error| panic!("{shown:?}: {error}"));
    assert_eq!(
        names.map(|name| world.vertex_named(name)),
        [0, 1, 2].map(Some),
        "{shown:?}"
    );
    assert_eq!(
        world.edges().collect::<Vec<_>>(),
        [(0, 1), (1, 2)],
        "{shown:?}"
    );
    assert!(
        !warnings.concat().contains("parts"),
        "{shown:?}: {warnings:?}"
    );
}

#[test]
fn numbered_vertices_in_any_layout() {
    for content in [
        "1 2\n2 3",
        "1 2\r\n2 3\r\n\x1a",
        "1 2\r2 3\r",
        "\n  1   2 \n\n\t2\t3\n\n",
        "1\t2\n2 3\n",
        "1 2\n2\t3\n",
        "1\u{a0}2\n2\u{a0}3\n",
        "1,2\n,\n2,3,,\n",
        "1, 2\n2 , 3\n",
        "1,\t2\n2,\t3\n",
        "1,2 #door\n2, 3 # 4 m\n",
        "1|2\n2|3\n",
        "sep=;\n1;2;0,5\n2;3;1,5\n",
        "\"1\",\"2\"\n\"2\", \"3\"\n",
        "'1' '2'\n'2' '3'\n",
        "# a, \"b\n% c; d\n// e\n1 2 # f, g\n2 3\n",
        "1 2 #f\n2 3 red\n",
        "1 2 0,5\n2 3 1,5\n",
        "1 2\t0.5\n2 3\t1e-3\n",
        "1 2 {}\n2 3 {'weight': 1, 'kind': 'door'}\n",
        "source,target\n1,2\nsource,target\n2,3\n",
        "u v\n1 2\n2 3\n",
        "Knoten;Nachbar;Länge\n1;2;3\n2;3;4\n",
        "Doors\n1 2\n2 3\n",
        "Doors of floor 2\n1 2\n2 3\n",
        "Doors, second floor\n\nFromNodeId\tToNodeId\n1\t2\n2\t3\n",
        "Doors, second floor\n1 2\n2 3\n",
        "Doors; second floor,,\n,,\nfrom,to,weight\n1,2,5\n2,3,5\n",
        "Id,Weight,Source,Target\n7,1,1,2\n8,1,2,3\n",
        "id,node1,node2\n7,1,2\n8,2,3\n",
        "\"\",\"V1\",\"V2\"\n\"1\",1,2\n\"2\",2,3\n",
        ",0,1\n0,1,2\n1,2,3\n",
        "1,2,\"door; wide\"\n2,3,\"door; wide\"\n",
        "\"1\",\"2\",\"a|b\"\n\"2\",\"3\",\"a\tb\"\n",
        "1,2,door;wide\n2,3,door;wide\n",
        "1,2,door\n2,3,door|wide\n",
        "source,target,tags\n1,2,a;b,c,d\n2,3,a;b,c,d\n",
        "Floor\nsource,target\n1,2\n2,3\n",
        "Exit\n1 2\n2 3\n",
        "id,from_room,to_room\n7,1,2\n8,2,3\n",
        "edge_id,u,v\n7,1,2\n8,2,3\n",
        "time,src_ip,dst_ip\n7,1,2\n8,2,3\n",
        "u,v,from_date,to_date\n1,2,7,8\n2,3,7,8\n",
        "1,2,\"two\nlines\"\n2,3,x\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n1 2\n2 3\n",
    ] {
        assert_path(content, ["1", "2", "3"]);
    }
}

#[test]
fn names_keep_their_spaces_and_marks() {
    let rooms = ["Front Door", "Room 1", "Room #2"];
    assert_path("Front Door,Room 1\nRoom 1,Room #2\n", rooms);
    assert_path("My flat\nFront Door\tRoom 1\nRoom 1\tRoom #2\n", rooms);
    assert_path(
        "\"Front Door\" \"Room 1\" 3\n\"Room 1\"\t\"Room #2\"\t4\n",
        rooms,
    );
    assert_path("a,b;c\nc;d, e\n", ["a,b", "c", "d, e"]);
    assert_path(
        "\"a;b\",\"say \"\"c\"\"\"\n\"say \"\"c\"\"\",d\n",
        ["a;b", "say \"c\"", "d"],
    );
    assert_path("0,0 0,1\n0,1 1,1\n", ["0,0", "0,1", "1,1"]);
    assert_path("a b #door\nb c # a lift\n", ["a", "b", "c"]);
    assert_path(
        "a,Room # 4\nRoom # 4,Hall #B\n",
        ["a", "Room # 4", "Hall #B"],
    );
    assert_path(
        "Gate B1 # 2,Hall\nHall,Gate B1 # 3\n",
        ["Gate B1 # 2", "Hall", "Gate B1 # 3"],
    );
    assert_path("a b # 2 doors\nb c % 3\n", ["a", "b", "c"]);
    assert_path("1,2,3;1,2,4\n1,2,4;1,2,5\n", ["1,2,3", "1,2,4", "1,2,5"]);
    assert_path(
        "5\" pipe;6\" pipe\n6\" pipe;tap\n",
        ["5\" pipe", "6\" pipe", "tap"],
    );
    assert_path("My flat, 2024\na\tb\nb\tc\n", ["a", "b", "c"]);
    assert_path("Floor: 2\na b\nb c\n", ["a", "b", "c"]);
    assert_path("a b 0,5\nb c 1,5\n", ["a", "b", "c"]);
    assert_path("from to kind\na b door\nb c lift\n", ["a", "b", "c"]);
}

#[test]
fn a_first_row_whose_words_are_vertices_is_an_edge() {
    assert_path("source target\ntarget sink\n", ["source", "target", "sink"]);
    assert_path("node1,node2\nnode2,node3\n", ["node1", "node2", "node3"]);
    assert_path("dock 1\n1 2\n", ["dock", "1", "2"]);
    let (_, warnings) = load("Floor 2\n1 2\n2 3\n").unwrap();
    assert!(warnings[0].contains("line 1 was read as an edge"));
    let (_, warnings) = load("3 2\n0 1\n1 2\n").unwrap();
    assert!(warnings[0].contains("counts of vertices and edges"));
}

#[test]
fn every_encoding_gives_the_same_names() {
    let (text, names) = ("Café,Küche\r\nKüche,Œil\r\n", ["Café", "Küche", "Œil"]);
    for mark in ["", "\u{feff}"] {
        let marked = format!("{mark}{text}");
        assert_path(&marked, names);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_path(
                marked.encode_utf16().flat_map(order).collect::<Vec<u8>>(),
                names,
            );
        }
    }
    let legacy = encoding_rs::WINDOWS_1252.encode(text).0;
    assert_path(&legacy, names);
    assert!(load(legacy).unwrap().1[0].contains("Windows-1252"));
}

#[test]
fn a_name_that_is_spelled_in_two_ways_is_one_vertex() {
    assert_path("a,Room\u{a0}1\nRoom 1,b\n", ["a", "Room 1", "b"]);
    assert_path("a,Café\nCafe\u{301},b\n", ["a", "Cafe\u{301}", "b"]);
    assert_path(b"a,Caf\xe9\nCaf\xc3\xa9,b\n", ["a", "Café", "b"]);
}

#[test]
fn two_spellings_of_a_number_get_a_warning() {
    assert!(load("1,7\n1,7.0\n").unwrap().1[0].contains("`7` and `7.0`"));
}

#[test]
fn a_doubtful_reading_gets_a_warning_that_says_how_it_was_read() {
    for (content, expected) in [
        (
            "Hall,Bath # 2 doors\n",
            "`Bath # 2 doors` was read as one name",
        ),
        ("a,b # 2\nb,a\n", "`b # 2` was read as one name"),
        (
            "Nr,Raum,Nachbar\n1,2,3\n2,3,4\n",
            "columns 1 and 2 were read as the ends",
        ),
    ] {
        let warnings = load(content).unwrap().1.concat();
        assert!(warnings.contains(expected), "{content:?}: {warnings}");
    }
}

#[test]
fn each_kind_of_thing_dropped_gets_one_warning_with_its_count() {
    let (world, warnings) = load("8 9\n1 2 5\n2 1\n2 3\n2 3\n2 3\n3 3\n1 1\n7 7\n").unwrap();
    assert_eq!(
        (world.vertex_count(), world.vertex_named("3")),
        (3, Some(2))
    );
    let expected = [
        "direction of 1 edge ",
        "weights or extra columns of 1 edge",
        "3 self-loops",
        "2 repeated edges",
        "3 parts: kept the largest, and dropped 2 parts with 3 of the 6 vertices",
    ];
    assert_eq!(warnings.len(), expected.len(), "{warnings:?}");
    for (warning, part) in warnings.iter().zip(expected) {
        assert!(
            warning.contains("edges.txt: ") && warning.contains(part),
            "{warning}"
        );
    }
}

#[test]
fn the_sides_of_a_konect_bipartite_graph_stay_apart() {
    assert_path("% bip unweighted\n1 1\n2 1\n", ["1", "right:1", "2"]);
}

#[test]
fn malformed_and_ambiguous_files_are_refused_with_line_and_cause() {
    for (content, complaint) in [
        ("", "line 1: the file is empty"),
        ("# nothing\n", "line 1: the file has no edges"),
        ("source,target\n", "line 1: the file has no edges"),
        ("lonely\n", "line 1: expected two vertex names"),
        (
            "1 2\n\n# c\n\n3\n2 3\n",
            "line 5: expected two vertex names, found `3`",
        ),
        ("1\n1 2\n", "line 1: expected two"),
        ("1 2\n2,3\n3,4\n", "line 1: expected two"),
        (
            "a,b\nb,c\nc,\n",
            "line 3: expected two vertex names separated by ','",
        ),
        ("a b,c\nc d\n", "line 2: expected two"),
        ("a,b\nb,c\nc;d\nd,e\n", "line 3: expected two"),
        (
            "Room 1 Room 2\nRoom 2 Room 3\n",
            "line 1: cannot tell where the two names end",
        ),
        (
            "a -> b\nb -> c\n",
            "line 1: expected two names separated by blanks alone",
        ),
        ("a,b,x\nb,c,\"y\nc,d,z\n", "line 2: a quote is never closed"),
        ("a,b\nb, \"c, d\"\n", "line 2: a quote must directly follow"),
        ("1 2\n2 \0\n", "line 2: found a NUL"),
        ("1 2\n2 \x1b[0m\n", "line 2: a name must not hold control"),
        (
            "0 1 1\n1 0 1\n1 1 0\n",
            "line 1: this looks like an adjacency matrix",
        ),
        (
            ",a,b\na,0,1\nb,1,0\n",
            "line 1: this looks like an adjacency matrix",
        ),
        (
            "0 1 2 3 4\n1 2 3\n2 3\n",
            "line 3: the rows differ in length",
        ),
        (
            "0 1 2\n1 0 2\n2 0 1 3\n3 2\n",
            "line 1: the rows differ in length",
        ),
        (
            "0: 1 2\n1: 0 2\n2: 0 1\n",
            "line 2: this looks like an adjacency list",
        ),
        (
            "a,#1\n#1,b\na,b\n",
            "line 2: `#1` begins a comment here, but is a vertex",
        ),
        (",a,5\na,b,6\nb,c,7\n", "line 1: expected two"),
        (
            "(0, 1)\n(1, 2)\n",
            "line 1: the separator cuts through brackets",
        ),
    ] {
        let error = load(content).map(|(world, _)| world).expect_err(content);
        assert!(
            error.contains(&format!("edges.txt: {complaint}")),
            "{content:?}: {error}"
        );
    }
}

#[test]
fn tuples_are_names_as_networkx_writes_them() {
    let names = ["(0, 0)", "(0, 1)", "((1, 2), 'a')"];
    for (separator, data) in [
        (" ", ""),
        (" ", " {}"),
        (" ", " {'pos': (1, 2)}"),
        (" ", " 2.5"),
    ]
    .into_iter()
    .chain([
        (",", ",{}"),
        (", ", ""),
        ("\t", ""),
        (";", ";1"),
        (":", ""),
        (":", ":{}"),
    ]) {
        let row = |a, b| format!("{a}{separator}{b}{data}\n");
        assert_path(row(names[0], names[1]) + &row(names[1], names[2]), names);
    }
    assert_path("(0, 0) (0, 1)\n(0, 1) dock\n", ["(0, 0)", "(0, 1)", "dock"]);
    assert_path("0:1:{}\n1:2:{'weight': 2}\n", ["0", "1", "2"]);
    for edges in ["(0, 1)\n(1, 2)\n", "(0, 1), (1, 2),\n(2, 3), (3, 4),\n"] {
        assert!(load(edges).unwrap_err().contains("brackets"), "{edges}");
    }
}
