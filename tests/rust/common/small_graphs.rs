//! Every small connected graph.

use std::collections::BTreeSet;

/// The connected graphs on the vertices `0..n`, one of each isomorphism class, for `1 <= n <= 8`.
pub fn connected_graphs(n: usize) -> Vec<Vec<(u32, u32)>> {
    assert!((1..=8).contains(&n));
    // A graph is a row of neighbour bits for each vertex. Every connected graph has a vertex whose
    // removal leaves it connected, so adding one vertex in every way finds them all.
    let mut graphs = BTreeSet::from([vec![0_u8]]);
    for new in 1..n {
        let grown = graphs.iter().flat_map(|rows| {
            (1..1_u8 << new).map(move |joined| {
                let old = (0..new).map(|v| rows[v] | ((joined >> v & 1) << new));
                canonical(&old.chain([joined]).collect::<Vec<_>>())
            })
        });
        graphs = grown.collect();
    }
    let pairs = || (0..n as u32).flat_map(|b| (0..b).map(move |a| (a, b)));
    let edges = |rows: &Vec<u8>| {
        pairs()
            .filter(|&(a, b)| rows[a as usize] >> b & 1 == 1)
            .collect()
    };
    graphs.iter().map(edges).collect()
}

/// The smallest renumbering among those that sort the vertices by an invariant.
fn canonical(rows: &[u8]) -> Vec<u8> {
    let invariant = |v: usize| {
        let neighbors = (0..rows.len()).filter(|w| rows[v] >> w & 1 == 1);
        neighbors
            .map(|w| 1 << (3 * rows[w].count_ones()))
            .sum::<u64>()
    };
    let invariants: Vec<u64> = (0..rows.len()).map(invariant).collect();
    smallest(rows, &invariants, &mut Vec::new())
}

fn smallest(rows: &[u8], invariants: &[u64], order: &mut Vec<usize>) -> Vec<u8> {
    let left: Vec<usize> = (0..rows.len()).filter(|v| !order.contains(v)).collect();
    let Some(least) = left.iter().map(|&v| invariants[v]).min() else {
        let renumber = |v: usize| {
            (0..order.len())
                .map(|i| (rows[v] >> order[i] & 1) << i)
                .sum()
        };
        return order.iter().map(|&v| renumber(v)).collect();
    };
    let tries = left
        .into_iter()
        .filter(|&v| invariants[v] == least)
        .map(|v| {
            order.push(v);
            let result = smallest(rows, invariants, order);
            order.pop();
            result
        });
    tries.min().unwrap()
}
