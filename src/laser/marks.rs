//! The spots that an ending points to: what was left out and why, and what is in doubt.

use serde::Serialize;

/// An ending lists this many positions of each kind.
const LISTED: usize = 8;

/// Positions `[x, y]` on the floor. The field names are those of `binocular drive --json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Marks {
    /// Openings to more floor that the robot does not fit through.
    pub(crate) too_narrow: Vec<[f64; 2]>,
    /// Where the robot was turned back from floor that it had seen.
    pub(crate) shut: Vec<[f64; 2]>,
    /// Where the floor goes on beyond `max_distance`.
    pub(crate) beyond_limit: Vec<[f64; 2]>,
    /// Where the robot has found something in its way that the laser does not show.
    pub(crate) hazards: Vec<[f64; 2]>,
    /// Where keep-outs lie on or beside floor that was seen.
    pub(crate) keep_outs: Vec<[f64; 2]>,
    /// The most metres that were added to those, for how unsure the robot's pose is.
    pub(crate) keep_out_allowance: f64,
    /// Where the driver has given up.
    pub(crate) in_doubt: Option<[f64; 2]>,
}

/// The marks of one kind.
#[derive(Clone, Copy)]
pub(crate) struct Mark<'a> {
    pub(crate) name: &'static str,
    pub(crate) positions: &'a [[f64; 2]],
}

pub(super) fn coordinates([x, y]: [f64; 2]) -> String {
    format!("({x:.1}, {y:.1})")
}

impl Marks {
    /// The last kind is the spot in doubt.
    pub(crate) fn kinds(&self) -> [Mark<'_>; 6] {
        [
            ("too narrow", self.too_narrow.as_slice()),
            ("shut", &self.shut),
            ("beyond the limit", &self.beyond_limit),
            ("hazard", &self.hazards),
            ("keep-out", &self.keep_outs),
            ("in doubt", self.in_doubt.as_slice()),
        ]
        .map(|(name, positions)| Mark { name, positions })
    }

    /// What was left out, in words. Empty if nothing was.
    pub(crate) fn left_out(&self) -> String {
        let [openings @ .., hazards, keep_outs, _] = self.kinds();
        let phrase = |noun: &str, quality: String, positions: &[[f64; 2]]| {
            let listed = positions.iter().take(LISTED).copied().map(coordinates);
            let more = (positions.len() > LISTED).then(|| "...".to_owned());
            let listed = listed.chain(more).collect::<Vec<_>>().join(", ");
            match positions.len() {
                0 => None,
                1 => Some(format!("1 {noun}{quality}, at {listed}")),
                count => Some(format!("{count} {noun}s{quality}, at {listed}")),
            }
        };
        let allowance = format!(" with up to {:.1} m to spare", self.keep_out_allowance);
        let openings = openings.map(|it| phrase("opening", format!(" {}", it.name), it.positions));
        let barriers = [(hazards, String::new()), (keep_outs, allowance)]
            .map(|(it, quality)| phrase(it.name, quality, it.positions));
        let phrases: Vec<String> = openings.into_iter().chain(barriers).flatten().collect();
        match phrases.is_empty() {
            true => String::new(),
            false => format!("left out: {}", phrases.join("; ")),
        }
    }

    pub(super) fn add_to(&self, detail: &mut String) {
        let remark = self.left_out();
        if !detail.contains(&remark) {
            *detail += if detail.is_empty() { "" } else { "; " };
            *detail += &remark;
        }
    }
}
