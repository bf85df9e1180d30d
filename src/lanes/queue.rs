//! The queue of a search for shortest ways over many cells.

/// Gives out items by their costs, which are sorted only to within `grain`. A search that allows
/// an item to be reached again more cheaply is exact all the same.
pub(super) struct Queue {
    grain: f32,
    buckets: Vec<Vec<(f32, u32)>>,
    /// No lower bucket holds anything.
    first: usize,
    /// Emptied buckets, whose memory is used again.
    spare: Vec<Vec<(f32, u32)>>,
}

impl Queue {
    pub(super) fn new(grain: f64) -> Self {
        Self {
            grain: grain as f32,
            buckets: Vec::new(),
            first: 0,
            spare: Vec::new(),
        }
    }

    pub(super) fn push(&mut self, cost: f32, item: usize) {
        let index = ((cost / self.grain) as usize).max(self.first);
        while self.buckets.len() <= index {
            self.buckets.push(self.spare.pop().unwrap_or_default());
        }
        self.buckets[index].push((cost, item as u32));
    }

    pub(super) fn pop(&mut self) -> Option<(f32, usize)> {
        loop {
            let bucket = self.buckets.get_mut(self.first)?;
            if let Some((cost, item)) = bucket.pop() {
                return Some((cost, item as usize));
            }
            self.spare.push(std::mem::take(bucket));
            self.first += 1;
        }
    }
}
