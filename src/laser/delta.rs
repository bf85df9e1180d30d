//! What has changed in a list since it was last stored.

use serde::{Deserialize, Serialize};

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Delta<T> {
    length: usize,
    /// The items that are new or have changed, by ascending index.
    items: Vec<(usize, T)>,
}

impl<T: Clone> Delta<T> {
    pub(super) fn between(old: &[T], new: &[T]) -> Self
    where
        T: PartialEq,
    {
        Self::between_by(old, new, T::eq)
    }

    pub(super) fn between_by(old: &[T], new: &[T], is_same: impl Fn(&T, &T) -> bool) -> Self {
        let has_changed =
            |&(index, item): &(usize, &T)| old.get(index).is_none_or(|old| !is_same(old, item));
        let items = new.iter().enumerate().filter(has_changed);
        Self {
            length: new.len(),
            items: items.map(|(index, item)| (index, item.clone())).collect(),
        }
    }

    /// Returns `None` if this is no change of `list`.
    pub(super) fn apply(self, list: &mut Vec<T>) -> Option<()> {
        list.truncate(self.length);
        for (index, item) in self.items {
            match index == list.len() {
                true => list.push(item),
                false => *list.get_mut(index)? = item,
            }
        }
        (list.len() == self.length).then_some(())
    }
}
