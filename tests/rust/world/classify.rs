//! Classification against published counts, plain definitions, and a table made with networkx.

use binocular_explorer::world::{LoadOptions, World};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::shared;
use crate::common::small_graphs;

#[test]
fn small_graphs_fall_into_classes_of_the_known_sizes() {
    let expected = [
        (1, 1, 1),
        (1, 1, 1),
        (2, 2, 2),
        (6, 5, 5),
        (21, 15, 16),
        (112, 58, 67),
        (853, 272, 365),
        (11117, 1614, 2798),
    ];
    for (n, counts) in (1..).zip(expected) {
        let graphs = small_graphs::connected_graphs(n);
        let classify = |edges: &Vec<_>| World::from_edges(n, edges).unwrap().classify();
        let classes: Vec<_> = graphs.iter().map(classify).collect();
        let chordal = classes.iter().filter(|class| class.chordal).count();
        let weetman = classes.iter().filter(|class| class.weetman).count();
        assert_eq!((graphs.len(), chordal, weetman), counts, "{n} vertices");
    }
}

#[test]
fn outside_worlds_agree_with_their_table() {
    let Some(table) = shared::shared_world("EXPECTED.tsv") else {
        return;
    };
    let rows = std::fs::read_to_string(&table).unwrap();
    assert!(rows.lines().count() > 1);
    for row in rows.lines().skip(1) {
        let file = row.split('\t').next().unwrap();
        let path = table.with_file_name(file);
        let (world, _) = World::load(path.to_str().unwrap(), &LoadOptions::default()).unwrap();
        let class = world.classify();
        let [chordal, weetman] =
            [class.chordal, class.weetman].map(|is| if is { "yes" } else { "no" });
        let (vertices, edges, holes) = (class.vertices, class.edges, class.holes);
        assert_eq!(
            format!("{file}\t{vertices}\t{edges}\t{holes}\t{chordal}\t{weetman}"),
            row
        );
    }
}

fn neighbor_sets(world: &World) -> Vec<u64> {
    let mut sets = vec![0; world.vertex_count()];
    for (a, b) in world.edges() {
        sets[a as usize] |= 1 << b;
        sets[b as usize] |= 1 << a;
    }
    sets
}

fn members(set: u64) -> impl Iterator<Item = usize> {
    (0..64).filter(move |v| set >> v & 1 == 1)
}

fn holes_by_definition(world: &World) -> usize {
    let (sets, edges) = (neighbor_sets(world), world.edges().collect::<Vec<_>>());
    let bit = |a, b| 1_u128 << edges.iter().position(|&edge| edge == (a, b)).unwrap();
    let mut basis: Vec<u128> = Vec::new();
    for &(a, b) in &edges {
        let apexes = members(sets[a as usize] & sets[b as usize]).map(|c| c as u32);
        for c in apexes.filter(|&c| c > b) {
            let triangle = bit(a, b) | bit(a, c) | bit(b, c);
            let rest = basis
                .iter()
                .fold(triangle, |row, known| row.min(row ^ known));
            basis.extend((rest != 0).then_some(rest));
        }
    }
    edges.len() + 1 - sets.len() - basis.len()
}

fn weetman_by_definition(world: &World) -> bool {
    let sets = neighbor_sets(world);
    let around = |set| members(set).fold(0, |all, v| all | sets[v]);
    let connected = |set: u64| {
        let first = 1 << set.trailing_zeros();
        members(set).fold(first, |reached, _| reached | around(reached) & set) == set
    };
    (0..sets.len()).all(|root| {
        let (mut inner, mut seen) = (1 << root, 1 << root);
        while inner != 0 {
            let layer = around(inner) & !seen;
            for v in members(layer) {
                let below = sets[v] & inner;
                if !connected(below) || members(sets[v] & layer).any(|w| sets[w] & below == 0) {
                    return false;
                }
            }
            (inner, seen) = (layer, seen | layer);
        }
        true
    })
}

#[test]
fn holes_of_random_graphs_agree_with_the_definition() {
    let mut rng = Pcg64::seed_from_u64(1);
    for round in 0..3000 {
        let n = rng.random_range(6..22);
        let mut edges: Vec<(u32, u32)> = (1..n).map(|v| (v - 1, v)).collect();
        edges.extend((0..round % 108).map(|_| (rng.random_range(0..n), rng.random_range(0..n))));
        let world = World::from_edges(n as usize, &edges).unwrap();
        assert_eq!(
            world.classify().holes,
            holes_by_definition(&world),
            "{edges:?}"
        );
    }
}

/// With a long tail, a graph is wide enough for the local test to replace a search from every root.
#[test]
fn the_local_weetman_test_agrees_with_the_definition() {
    const TAIL: u32 = 7;
    let mut graphs = small_graphs::connected_graphs(7);
    let mut rng = Pcg64::seed_from_u64(2);
    for _ in 0..500 {
        // A triangulated disc whose squares are cut along either diagonal.
        let mut edges = Vec::new();
        for v in (0..20).filter(|v| v % 5 < 4) {
            let diagonal = if rng.random_bool(0.1) {
                (v, v + 6)
            } else {
                (v + 1, v + 5)
            };
            edges.extend([
                (v, v + 1),
                (v, v + 5),
                (v + 1, v + 6),
                (v + 5, v + 6),
                diagonal,
            ]);
        }
        graphs.push(edges);
    }
    let mut outcomes = [0; 2];
    for graph in graphs {
        let tail = (0..TAIL).map(|v| (v, v + 1));
        let edges: Vec<_> = tail
            .chain(graph.iter().map(|(a, b)| (a + TAIL, b + TAIL)))
            .collect();
        let last = edges.iter().map(|&(a, b)| a.max(b)).max().unwrap();
        let world = World::from_edges(last as usize + 1, &edges).unwrap();
        let class = world.classify();
        assert_eq!(class.weetman, weetman_by_definition(&world), "{edges:?}");
        outcomes[usize::from(class.weetman)] += usize::from(class.holes == 0 && !class.chordal);
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}
