//! Walks by robots that know more than ours, to compare with.

use binocular_explorer::world::World;

use super::paths::{neighbors_in, shortest_paths};

/// The tour keeps every distance between two vertices, which larger worlds have no room for.
const MAX_TOUR_VERTICES: usize = 7000;

pub struct Informed {
    neighbors: Vec<Vec<usize>>,
}

impl Informed {
    pub fn new(world: &World) -> Self {
        let neighbors = neighbors_in(world);
        Self { neighbors }
    }

    /// The moves of a depth-first search that reads its neighbours' true names, up to its last new vertex.
    pub fn depth_first(&self, start: usize) -> usize {
        let mut visited = vec![false; self.neighbors.len()];
        visited[start] = true;
        let mut path = vec![self.neighbors[start].iter()];
        let (mut moves, mut useful_moves) = (0, 0);
        while let Some(neighbors) = path.last_mut() {
            moves += 1;
            if let Some(&next) = neighbors.find(|&&neighbor| !visited[neighbor]) {
                visited[next] = true;
                useful_moves = moves;
                path.push(self.neighbors[next].iter());
            } else {
                path.pop();
            }
        }
        useful_moves
    }

    /// The moves of a short walk through a graph known in advance: nearest first, then 2-opt.
    pub fn tour(&self, start: usize) -> Option<usize> {
        let count = self.neighbors.len();
        if count > MAX_TOUR_VERTICES {
            return None;
        }
        let distances: Vec<_> = (0..count)
            .map(|vertex| self.distances_from(vertex))
            .collect();
        let mut order = self.nearest_first(start, &distances);
        while reverse_detours(&mut order, &distances) {}
        Some(
            order
                .windows(2)
                .map(|leg| usize::from(distances[leg[0]][leg[1]]))
                .sum(),
        )
    }

    fn distances_from(&self, start: usize) -> Vec<u16> {
        let (depths, _) = shortest_paths(&self.neighbors, start);
        depths.iter().map(|&depth| depth as u16).collect()
    }

    /// Ties go to the vertex with the fewest unvisited neighbours.
    fn nearest_first(&self, start: usize, distances: &[Vec<u16>]) -> Vec<usize> {
        let mut open: Vec<_> = self.neighbors.iter().map(Vec::len).collect();
        let mut left: Vec<_> = (0..open.len()).collect();
        let mut order = Vec::new();
        let mut here = start;
        while let Some(index) =
            (0..left.len()).min_by_key(|&index| (distances[here][left[index]], open[left[index]]))
        {
            here = left.swap_remove(index);
            order.push(here);
            self.neighbors[here]
                .iter()
                .for_each(|&neighbor| open[neighbor] -= 1);
        }
        order
    }
}

/// Reverses each stretch of the walk where that shortens it, and says whether any did.
fn reverse_detours(order: &mut [usize], distances: &[Vec<u16>]) -> bool {
    let mut improved = false;
    for first in 1..order.len() {
        for last in first + 1..order.len() {
            let before = order[first - 1];
            let onward = |from: usize| {
                order
                    .get(last + 1)
                    .map_or(0, |&after| distances[after][from])
            };
            let (head, tail) = (order[first], order[last]);
            if distances[before][tail] + onward(head) < distances[before][head] + onward(tail) {
                order[first..=last].reverse();
                improved = true;
            }
        }
    }
    improved
}
