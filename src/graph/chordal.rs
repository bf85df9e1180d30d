//! Chordality by maximum cardinality search (Tarjan and Yannakakis).

use super::Graph;

/// Whether the graph is chordal. That holds exactly if, in the search's order, the earlier
/// neighbours of each vertex form a clique. By induction it is enough that the latest of those
/// neighbours is adjacent to the others.
pub(super) fn is_chordal(graph: &Graph) -> bool {
    let mut rank: Vec<Option<u32>> = vec![None; graph.vertex_count()];
    let mut weight = vec![0_u32; graph.vertex_count()];
    // A vertex's weight is its number of ranked neighbours. The vertex is added to a higher bucket
    // whenever its weight grows, so its stale entries come out only after it has been ranked.
    let mut by_weight: Vec<Vec<u32>> = vec![graph.vertices().collect()];
    let mut ranked = 0;
    while let Some(heaviest) = by_weight.last_mut() {
        let Some(vertex) = heaviest.pop() else {
            by_weight.pop();
            continue;
        };
        if rank[vertex as usize].is_some() {
            continue;
        }
        let neighbors = graph.neighbors(vertex).iter().copied();
        let mut earlier = neighbors.clone().filter(|&v| rank[v as usize].is_some());
        if let Some(latest) = earlier.clone().max_by_key(|&v| rank[v as usize])
            && !earlier.all(|v| v == latest || graph.adjacent(latest, v))
        {
            return false;
        }
        rank[vertex as usize] = Some(ranked);
        ranked += 1;
        for later in neighbors.filter(|&v| rank[v as usize].is_none()) {
            weight[later as usize] += 1;
            let bucket = weight[later as usize] as usize;
            by_weight.resize_with(by_weight.len().max(bucket + 1), Vec::new);
            by_weight[bucket].push(later);
        }
    }
    true
}
