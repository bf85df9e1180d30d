//! Labels and landmarks, stored once each.

use std::num::NonZeroU32;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::mix;

/// Stands for a text. Ids ascend in the order in which texts were first read. The empty text is
/// `None`.
pub(crate) type TextId = Option<NonZeroU32>;

/// The texts on a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Texts {
    pub(crate) label: TextId,
    pub(crate) landmark: TextId,
}

impl Texts {
    /// Combines two readings of one place. Of several names, the one that was read first stays.
    pub(super) fn with(self, other: Self) -> Self {
        let first = |one: TextId, other: TextId| one.into_iter().chain(other).min();
        Self {
            label: first(self.label, other.label),
            landmark: first(self.landmark, other.landmark),
        }
    }

    pub(super) fn hash(self) -> u64 {
        let number = |text: TextId| u64::from(text.map_or(0, u32::from));
        mix(1, number(self.label) << 32 | number(self.landmark))
    }
}

#[derive(Debug, Default)]
pub(super) struct TextTable {
    texts: Vec<Arc<str>>,
    ids: FxHashMap<Arc<str>, NonZeroU32>,
}

impl TextTable {
    pub(super) fn intern(&mut self, text: &str) -> TextId {
        if text.is_empty() {
            return None;
        }
        if let Some(&id) = self.ids.get(text) {
            return Some(id);
        }
        let id = NonZeroU32::MIN.saturating_add(self.texts.len() as u32);
        let text: Arc<str> = text.into();
        self.texts.push(Arc::clone(&text));
        self.ids.insert(text, id);
        Some(id)
    }

    pub(super) fn find(&self, text: &str) -> TextId {
        self.ids.get(text).copied()
    }

    pub(super) fn get(&self, id: TextId) -> &str {
        id.map_or("", |id| &self.texts[id.get() as usize - 1])
    }
}
