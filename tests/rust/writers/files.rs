//! Saving a map: what is refused, and what is left on disk.

use std::fs;
use std::path::Path;

use binocular_explorer::explore::{Map, MapEdge, MapVertex};
use binocular_explorer::view::{check_writable, save};
use tempfile::tempdir;

fn path_map(vertex_count: u32) -> Map {
    let mut map = Map::default();
    for id in 0..vertex_count {
        let mut vertex = MapVertex::default();
        (vertex.key, vertex.position) = (id, Some([id.into(), 0.0, 0.0]));
        map.vertices.push(vertex);
        if id > 0 {
            join(&mut map, id - 1, id);
        }
    }
    map
}

fn join(map: &mut Map, a: u32, b: u32) {
    let mut edge = MapEdge::default();
    (edge.a, edge.b, edge.port_a, edge.port_b) = (a, b, b, a);
    map.edges.push(edge);
}

fn file_count(folder: &Path) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn a_bad_path_is_found_before_the_run() {
    let folder = tempdir().unwrap();
    let inside = |name: &str| folder.path().join(name);
    fs::create_dir(inside("folder.json")).unwrap();
    fs::write(inside("locked.json"), "kept").unwrap();
    let mut permissions = fs::metadata(inside("locked.json")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(inside("locked.json"), permissions).unwrap();
    for (name, cause) in [
        ("map.png", "must end in .json"),
        ("map", "must end in .json"),
        ("missing/map.json", "there is no folder"),
        ("folder.json", "it is a folder"),
        ("new.json/", "names a folder"),
        ("locked.json", "read-only"),
        ("locked.json/map.json", "Not a directory"),
        (&format!("{}.json", "n".repeat(300)), "too long"),
    ] {
        let path = inside(name);
        for result in [check_writable(&path), save(&path_map(2), &path)] {
            let message = result.unwrap_err().to_string();
            assert!(
                message.contains(name) && message.contains(cause),
                "{message}"
            );
        }
    }
    assert_eq!(file_count(folder.path()), 2);
}

#[test]
fn checking_a_good_path_changes_nothing() {
    let folder = tempdir().unwrap();
    let old = folder.path().join("old.GraphML");
    fs::write(&old, "kept").unwrap();
    check_writable(&old).unwrap();
    check_writable(&folder.path().join("new.svg")).unwrap();
    assert_eq!(fs::read_to_string(old).unwrap(), "kept");
    assert_eq!(file_count(folder.path()), 1);
}

#[test]
fn a_route_graph_may_use_every_id_of_nav2_and_no_more() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("route.geojson");
    // 21,846 vertices and twice 21,845 edges make 65,536 features.
    save(&path_map(21_846), &path).unwrap();
    let saved = fs::read_to_string(&path).unwrap();
    assert!(saved.contains(r#""id":65535"#) && !saved.contains(r#""id":65536"#));

    let mut one_more = path_map(21_845);
    join(&mut one_more, 0, 2);
    join(&mut one_more, 1, 3);
    let message = save(&one_more, &path).unwrap_err().to_string();
    assert!(
        ["65535", "65537", "cell size", "laser driver"]
            .iter()
            .all(|words| message.contains(words)),
        "{message}"
    );
    assert!(fs::read_to_string(&path).unwrap() == saved);
    assert_eq!(file_count(folder.path()), 1);
}

#[test]
fn only_the_route_graph_refuses_a_map_without_edges() {
    for map in [Map::default(), path_map(1)] {
        let folder = tempdir().unwrap();
        let message = save(&map, &folder.path().join("map.geojson")).unwrap_err();
        assert!(message.to_string().contains("no edges"), "{message}");
        for name in ["map.json", "map.graphml", "map.dot", "map.gv", "map.svg"] {
            save(&map, &folder.path().join(name)).unwrap();
            let saved = fs::read_to_string(folder.path().join(name)).unwrap();
            assert!(
                saved.contains("waiting") && !saved.contains("NaN"),
                "{saved}"
            );
        }
        assert_eq!(file_count(folder.path()), 5);
    }
}

#[test]
fn a_dangling_edge_is_an_error() {
    let mut map = path_map(2);
    join(&mut map, 1, 7);
    let error = save(&map, &tempdir().unwrap().path().join("map.svg")).unwrap_err();
    assert!(error.to_string().contains("vertex 7"), "{error}");
}

#[test]
fn a_reader_of_the_old_file_never_sees_the_new_one_being_written() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("map.json");
    fs::write(&path, "old").unwrap();
    let reader = fs::File::open(&path).unwrap();
    save(&path_map(3), &path).unwrap();
    assert_eq!(std::io::read_to_string(reader).unwrap(), "old");
    assert!(fs::read_to_string(&path).unwrap().contains("binocular-map"));
}

#[cfg(unix)]
#[test]
fn permissions_and_links_are_as_after_an_ordinary_write() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempdir().unwrap();
    let [plain, path, link] = ["plain", "map.json", "link.json"].map(|n| folder.path().join(n));
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&plain, "").unwrap();
    save(&path_map(2), &path).unwrap();
    assert_eq!(mode(&path), mode(&plain));

    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("map.json", &link).unwrap();
    save(&path_map(2), &link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(mode(&path), 0o640);
    assert!(fs::read_to_string(&path).unwrap().contains("binocular-map"));

    fs::remove_file(&path).unwrap();
    save(&path_map(2), &link).unwrap();
    assert!(link.is_symlink() && path.is_file());
}
