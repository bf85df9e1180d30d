//! The generators give the graphs that they are named after, and refuse what is too large.

use binocular_explorer::world::{LoadOptions, World};

fn generate(spec: &str, seed: u64) -> World {
    let mut options = LoadOptions::default();
    options.seed = seed;
    let (world, warnings) = World::load(spec, &options).unwrap();
    assert_eq!(warnings, [""; 0]);
    world
}

#[test]
fn each_family_has_its_known_size_and_class() {
    for (spec, vertices, edges, chordal, weetman, holes) in [
        ("path:1", 1, 0, true, true, 0),
        ("path:9", 9, 8, true, true, 0),
        ("cycle:3", 3, 3, true, true, 0),
        ("cycle:9", 9, 9, false, false, 1),
        ("star:500", 500, 499, true, true, 0),
        ("clique:1", 1, 0, true, true, 0),
        ("clique:12", 12, 66, true, true, 0),
        ("tree:200", 200, 199, true, true, 0),
        ("ktree:200,1", 200, 199, true, true, 0),
        ("K-Tree:200, 3", 200, 594, true, true, 0),
        ("johnson:5,0", 1, 0, true, true, 0),
        ("johnson:5,4", 5, 10, true, true, 0),
        ("johnson:6,3", 20, 90, false, true, 0),
        ("johnson:10,4", 210, 2520, false, true, 0),
        ("johnson:30,28", 435, 12180, false, true, 0),
        ("hypercube:0", 1, 0, true, true, 0),
        ("hypercube:4", 16, 32, false, false, 17),
        ("triangular:30,20", 600, 1701, false, true, 0),
        ("king:30,40", 1200, 4592, false, true, 0),
        ("grid:16,10", 160, 294, false, false, 135),
        ("grid:1,5", 5, 4, true, true, 0),
        ("king:1,5", 5, 4, true, true, 0),
        ("pillars:3,3,2", 8, 8, false, false, 1),
        ("pillars:20,14", 274, 948, false, false, 6),
        ("torus:4,7", 28, 84, false, false, 2),
    ] {
        let class = generate(spec, 1).classify();
        let found = (
            class.vertices,
            class.edges,
            class.chordal,
            class.weetman,
            class.holes,
        );
        assert_eq!(found, (vertices, edges, chordal, weetman, holes), "{spec}");
    }
}

#[test]
fn random_chordal_graphs_are_chordal_and_not_trees() {
    for seed in 0..20 {
        let class = generate("chordal:150", seed).classify();
        assert!(
            class.chordal && class.vertices == 150 && class.edges > 200,
            "{class:?}"
        );
    }
}

#[test]
fn cop_win_graphs_can_be_dismantled() {
    for seed in 0..20 {
        let world = generate("copwin:100", seed);
        let mut closed: Vec<u128> = (0..100).map(|v| 1 << v).collect();
        for (a, b) in world.edges() {
            closed[a as usize] |= 1 << b;
            closed[b as usize] |= 1 << a;
        }
        for last in 1..100 {
            let remaining = closed[last] & ((2 << last) - 1);
            assert!(closed[..last].iter().any(|other| remaining & !other == 0));
        }
        assert!(!world.classify().chordal);
    }
}

#[test]
fn the_seed_decides_a_random_world() {
    for spec in ["tree:50", "ktree:50,2", "chordal:50", "copwin:50"] {
        let edges = |seed| generate(spec, seed).edges().collect::<Vec<_>>();
        assert_eq!(edges(1), edges(1));
        assert_ne!(edges(1), edges(2));
    }
}

#[test]
fn natural_positions_make_edges_a_metre_long() {
    for spec in [
        "path:5",
        "cycle:7",
        "triangular:4,5",
        "king:4,5",
        "pillars:9,9",
    ] {
        let world = generate(spec, 0);
        for (a, b) in world.edges() {
            let [p, q] = [a, b].map(|v| world.positions()[v as usize]);
            let square = (p[0] - q[0]).powi(2) + (p[1] - q[1]).powi(2);
            let diagonal = square == 2.0 && spec.starts_with(['k', 'p']);
            assert!(diagonal || (square - 1.0).abs() < 1e-9, "{spec}");
        }
    }
}

#[test]
fn bad_arguments_are_refused_with_the_cause() {
    for (spec, cause) in [
        ("johnson:100,50", "limit is 10000000 vertices"),
        ("johnson:10000000,5000000", "limit is 10000000 vertices"),
        ("johnson:10000000,1", "limit is 50000000 edges"),
        ("johnson:24,12", "limit is 50000000 edges"),
        ("clique:10001", "limit is 50000000 edges"),
        ("ktree:10000000,9999999", "limit is 50000000 edges"),
        ("star:1000002", "too many neighbours"),
        ("hypercube:64", "too large"),
        ("king:65536,65536", "too large"),
        ("path:99999999999999999999999", "too large"),
        ("johnson:3,4", "N must be at least 4"),
        ("ktree:3,3", "N must be at least 4"),
        ("ktree:3,0", "K must be at least 1"),
        ("cycle:2", "N must be at least 3"),
        ("king:0,4", "W must be at least 1"),
        ("pillars:9,9,0", "SPACING must be at least 2"),
        ("tree:0", "at least one vertex"),
        ("clique:0", "at least one vertex"),
        ("star:-3", "`-3` is not a whole number"),
        ("king:30", "write king:W,H"),
        ("star", "write star:N"),
        ("kign:3,3", "the generators are path:N"),
    ] {
        let error = World::load(spec, &LoadOptions::default())
            .unwrap_err()
            .to_string();
        assert!(error.starts_with(spec) && error.contains(cause), "{error}");
    }
}

#[test]
fn a_world_built_in_code_is_checked() {
    let cause = |result: Result<World, _>| format!("{:?}", result.unwrap_err());
    assert!(cause(World::from_edges(3, &[(0, 1)])).contains("2 parts"));
    assert!(cause(World::from_edges(2, &[(0, 2)])).contains("(0, 2)"));
    let pair = || World::from_edges(2, &[(0, 1), (1, 0), (1, 1)]).unwrap();
    assert_eq!(pair().edges().collect::<Vec<_>>(), [(0, 1)]);
    assert_eq!(pair().default_move_limit(), 10_200);
    assert!(cause(pair().with_positions(vec![[0.0; 3]])).contains("1 positions"));
    assert!(cause(pair().with_positions(vec![[f64::NAN; 3]; 2])).contains("not finite"));
    assert!(cause(pair().with_labels(vec!["x".repeat(5000); 2])).contains("too long"));
}
