//! An allocator that counts the bytes in use. The count holds while there is one thread.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// What the system's allocator adds to each block, at most.
const BLOCK_OVERHEAD: usize = 16;

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn account(taken: usize, freed: usize) {
    let in_use = IN_USE.load(Relaxed).wrapping_add(taken).wrapping_sub(freed);
    IN_USE.store(in_use, Relaxed);
    PEAK.store(PEAK.load(Relaxed).max(in_use), Relaxed);
}

// SAFETY: each method hands its arguments on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        account(layout.size() + BLOCK_OVERHEAD, 0);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        account(0, layout.size() + BLOCK_OVERHEAD);
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        account(size, layout.size());
        unsafe { System.realloc(block, layout, size) }
    }
}

/// The most that `work` had in use at once, on top of what was in use before.
#[allow(dead_code, reason = "each benchmark takes one of the two measures")]
pub fn peak_of(work: impl FnOnce()) -> usize {
    let before = IN_USE.load(Relaxed);
    PEAK.store(before, Relaxed);
    work();
    PEAK.load(Relaxed) - before
}

/// What `work` leaves in use, on top of what was in use before.
#[allow(dead_code, reason = "each benchmark takes one of the two measures")]
pub fn kept_by(work: impl FnOnce()) -> usize {
    let before = IN_USE.load(Relaxed);
    work();
    IN_USE.load(Relaxed).saturating_sub(before)
}
