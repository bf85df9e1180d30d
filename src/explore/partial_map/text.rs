//! Labels and landmarks, stored once each.

use std::num::NonZeroU32;
use std::sync::Arc;

use rustc_hash::FxHashMap;

/// Stands for a text. The empty text is `None`.
pub(crate) type TextId = Option<NonZeroU32>;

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

    pub(super) fn get(&self, id: TextId) -> &str {
        id.map_or("", |id| &self.texts[id.get() as usize - 1])
    }
}
