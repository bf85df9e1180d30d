//! What the texts on a place say about it.
//!
//! | Text | Equal texts mean one place | Different texts mean two places |
//! |---|---|---|
//! | A landmark | yes | yes |
//! | A label | no | yes |
//! | A label, where labels are names | yes | no, since a name may be forgotten |

use rustc_hash::FxHashMap;

use super::{Contradiction, PartialMap, TextId, Texts, VertexId, VertexRecord};

/// For each landmark, or each name, the first vertex that carried it. That vertex may have been
/// merged away since.
#[derive(Debug, Default)]
pub(super) struct Carriers(FxHashMap<TextId, VertexId>);

impl Carriers {
    pub(super) fn has(&self, text: TextId) -> bool {
        self.0.contains_key(&text)
    }

    pub(super) fn get(&self, text: TextId) -> Option<VertexId> {
        self.0.get(&text).copied()
    }

    pub(super) fn renumbered(&self, new_id: impl Fn(VertexId) -> VertexId) -> Self {
        let entries = self.0.iter();
        Self(entries.map(|(&text, &old)| (text, new_id(old))).collect())
    }

    /// Notes that `vertex` carries `text`, and returns the first vertex that did.
    fn claim(&mut self, text: TextId, vertex: VertexId) -> Option<VertexId> {
        text.map(|_| *self.0.entry(text).or_insert(vertex))
    }
}

impl PartialMap {
    pub(crate) fn labels_are_names(&self) -> bool {
        self.labels_are_names
    }

    /// The vertices that folding knows to carry a landmark.
    pub(crate) fn landmarks(&self) -> impl ExactSizeIterator<Item = VertexId> + '_ {
        self.landmarks.0.values().map(|&vertex| self.find(vertex))
    }

    pub(crate) fn has_landmark(&self, vertex: VertexId) -> bool {
        self.record(vertex).texts.landmark.is_some()
    }

    /// Whether the texts known of two vertices allow them to be one place.
    pub(crate) fn texts_agree(&self, one: VertexId, other: VertexId) -> bool {
        let [a, b] = [one, other].map(|vertex| self.fixed_texts(self.record(vertex).texts));
        let is_unread = |text: TextId, vertex| text.is_none() && !self.was_stood_on(vertex);
        [(a.label, b.label), (a.landmark, b.landmark)]
            .into_iter()
            .all(|(a, b)| a == b || is_unread(a, one) || is_unread(b, other))
    }

    /// Adds the texts read on `vertex`. An empty text contradicts nothing here, since the robot
    /// need not report the texts of a neighbour.
    pub(crate) fn describe(&mut self, vertex: VertexId, seen: Texts) -> Result<(), Contradiction> {
        if seen == Texts::default() {
            return Ok(());
        }
        let old = *self.record(vertex);
        let reported = Texts {
            label: seen.label.or(old.texts.label),
            landmark: seen.landmark.or(old.texts.landmark),
        };
        self.check_texts(vertex, reported)?;
        let texts = old.texts.with(seen);
        if texts != old.texts {
            self.rewrite(vertex, VertexRecord { texts, ..old });
        }
        Ok(())
    }

    pub(super) fn intern(&mut self, label: &str, landmark: &str) -> Texts {
        Texts {
            label: self.text_table.intern(label),
            landmark: self.text_table.intern(landmark),
        }
    }

    /// Those of `texts` that must be the same on every visit.
    pub(super) fn fixed_texts(&self, texts: Texts) -> Texts {
        let label = texts.label.filter(|_| !self.labels_are_names);
        Texts { label, ..texts }
    }

    /// Checks `texts` against those on the map. Here an empty text means that the place has none.
    pub(super) fn check_texts(&self, vertex: VertexId, texts: Texts) -> Result<(), Contradiction> {
        let [known, seen] = [self.record(vertex).texts, texts].map(|texts| self.fixed_texts(texts));
        for (kind, known, seen) in [
            ("label", known.label, seen.label),
            ("landmark", known.landmark, seen.landmark),
        ] {
            if known != seen && (known.is_some() || self.was_stood_on(vertex)) {
                let (known, seen) = (self.text_table.get(known), self.text_table.get(seen));
                let reason =
                    format!("the robot reports the {kind} {seen:?} where the map has {known:?}");
                return Err(self.contradiction(vertex, reason));
            }
        }
        Ok(())
    }

    /// Notes that `texts` were read on `vertex`. Gives each other vertex that they prove to be the
    /// same place, with the text that says so.
    pub(super) fn recognise(
        &mut self,
        vertex: VertexId,
        texts: Texts,
    ) -> impl Iterator<Item = (VertexId, TextId)> + use<> {
        let name = texts.label.filter(|_| self.labels_are_names);
        let claims = [
            (self.landmarks.claim(texts.landmark, vertex), texts.landmark),
            (self.names.claim(name, vertex), name),
        ];
        claims
            .into_iter()
            .filter_map(move |(first, text)| Some((first.filter(|&first| first != vertex)?, text)))
    }
}
