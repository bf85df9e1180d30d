//! One idea of where the robot is, and the evidence for and against it.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::atlas::Atlas;
use crate::laser::mapper::graph::KeyframeId;
use crate::laser::sensing::LocalMap;
use crate::laser::tracking::{Fit, LOOP_SHARED, MIN_SHARED, PoseUncertainty, Template, is_within};
use crate::plane::{Frame, Point, frame_at, origin, square_of};

/// A view refutes a pose by this share of conflicts. A room whose furniture was moved has fewer.
const REFUTED: f64 = 0.3;
/// A conflict is part of a wall if another lies at these metres from it.
const WALL: Range<f64> = 0.09..0.2;
/// Conflicts are counted in squares of this side, so that a door counts once for all views.
const SQUARE: f64 = 0.25;
/// The squares that one door covers at the least, and that three do not.
pub(super) const ONE_DOOR: usize = 3;
pub(super) const THREE_DOORS: usize = 12;
/// A candidate is beaten if it has this many times the squares of a credible one, and a margin more.
const BEATEN: usize = 2;
/// A credible candidate explains this share of two views, and has at most this share of conflicts.
const CREDIBLE: (f64, f64) = (0.6, 0.12);
/// One that is not credible is beaten by one door more, if it has too many conflicts for its share,
/// or if the other explains this many times as many surfels, and this many more.
const FAR_MORE: (usize, usize) = (2, 200);
/// This many views, 2.5 m apart, lead out of a room, and this many along the corridor before it too.
const OUT_OF_A_ROOM: usize = 4;
const BEYOND_A_ROOM: usize = 6;
/// After a drift, a view is also aligned from every this many metres along the way, as far as this
/// many times the drift.
pub(super) const SLIDE: f64 = 0.4;
const DRIFTS: f64 = 2.0;

/// What the robot saw at a stop, around itself, and its pose then in the frame that it tracks in.
#[derive(Clone, Debug)]
pub(super) struct View {
    pub(super) local_map: LocalMap,
    pub(super) pose: Frame,
    /// The metres that tracking may have drifted since the first view, where no wall held it.
    pub(super) drift: f64,
}

/// Where the robot may be at the start of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Whereabouts {
    /// The map is finished.
    OnMap,
    /// On floor that was seen, if only through a door.
    InSightOfMap,
    /// An earlier search may have led it off the map.
    Anywhere,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Candidate {
    /// The pose on the floor at the last view.
    pub(super) pose: Frame,
    /// The keyframe on whose local map the last view fixed that pose, if it did.
    pub(super) fixed_by: Option<KeyframeId>,
    /// Likewise for the last view that did.
    pub(super) once_fixed_by: Option<KeyframeId>,
    /// The keyframe on whose local map a view was last explained.
    pub(super) explained_by: Option<KeyframeId>,
    /// The view that has last fixed its pose, or else the first that was tested.
    held_at: Option<usize>,
    /// Whether it has the robot start on floor that is not mapped.
    pub(super) began_off_map: bool,
    explained_views: usize,
    pub(super) shared: usize,
    pub(super) conflicts: usize,
    /// Where the conflicts lie, in the frame that the robot tracks in.
    pub(super) squares: FxHashSet<[i32; 2]>,
    /// Those that more than one view has shown.
    lasting: FxHashSet<[i32; 2]>,
}

impl Candidate {
    pub(super) fn is_clean(&self) -> bool {
        self.conflicts as f64 <= CREDIBLE.1 * (self.shared + self.conflicts) as f64
    }

    /// Whether this credible candidate rules out `other`, which may be credible too, by a `margin` of
    /// squares.
    pub(super) fn beats(
        &self,
        (other, is_credible): (&Self, bool),
        margin: usize,
        whereabouts: Whereabouts,
    ) -> bool {
        // A pose that is tested on more of the map meets more people and doors there.
        let tested = self.shared.min(other.shared).max(1) as f64 / other.shared.max(1) as f64;
        let own = self.squares.len();
        let theirs = (other.squares.len() as f64 * tested).round() as usize;
        // Whoever causes this one's conflicts may cause more for a true pose that has explained a view.
        let factor = if other.explained_views > 0 { BEATEN } else { 1 };
        let is_worse = theirs >= factor * own + ONE_DOOR;
        let explains_far_less =
            self.shared >= (FAR_MORE.0 * other.shared).max(other.shared + FAR_MORE.1);
        let is_unlikely =
            other.began_off_map && (whereabouts != Whereabouts::Anywhere || explains_far_less);
        // A few people make as many conflicts as a door, but not twice on the same spots.
        let margin = match other.lasting.len() {
            ONE_DOOR.. => margin,
            _ => THREE_DOORS,
        };
        theirs >= BEATEN * own + margin
            || (is_unlikely && (!is_credible || (is_worse && !self.began_off_map)))
            || (!is_credible && is_worse && (explains_far_less || !other.is_clean()))
    }

    /// Whether the robot may be in an unmapped room that repeats the mapped one of this pose.
    pub(super) fn may_be_a_lookalike(&self, whereabouts: Whereabouts) -> bool {
        let needed = match (whereabouts, self.began_off_map) {
            (Whereabouts::Anywhere, _) | (_, true) => BEYOND_A_ROOM,
            (Whereabouts::InSightOfMap, false) => OUT_OF_A_ROOM,
            (Whereabouts::OnMap, false) => 0,
        };
        self.explained_views < needed
    }

    /// Whether this way to a pose is as well founded as the `other`, and has a door's conflicts less.
    pub(super) fn is_cleaner_than(&self, other: &Self) -> bool {
        self.squares.len() + ONE_DOOR <= other.squares.len()
            && self.explained_views >= other.explained_views.min(2)
            && self.began_off_map <= other.began_off_map
    }

    /// Whether it could be the true pose, after so many `views`.
    pub(super) fn is_credible(&self, views: usize) -> bool {
        self.explained_views >= views.min(2) && self.is_clean()
    }

    /// Follows the robot back from `start` through all `views`. `None` if one refutes it.
    pub(super) fn tested_on_all(atlas: &mut Atlas, views: &[View], start: Frame) -> Option<Self> {
        let mut candidate = Self::default().tested_on_last(atlas, views, start)?;
        let (mut pose, held_at) = (candidate.pose, candidate.held_at);
        for index in (0..views.len() - 1).rev() {
            let start = pose * views[index + 1].pose.inv_mul(&views[index].pose);
            pose = candidate.test(atlas, (views, index), start)?.0;
        }
        Some(Self {
            held_at,
            ..candidate
        })
    }

    pub(super) fn tested_on_last(
        mut self,
        atlas: &mut Atlas,
        views: &[View],
        start: Frame,
    ) -> Option<Self> {
        (self.pose, self.fixed_by) = self.test(atlas, (views, views.len() - 1), start)?;
        Some(self)
    }

    /// Aligns a view from `start`, and adds its evidence. Returns its pose and the
    /// keyframe that fixes it, or `None` if it refutes the candidate.
    fn test(
        &mut self,
        atlas: &mut Atlas,
        (views, index): (&[View], usize),
        start: Frame,
    ) -> Option<(Frame, Option<KeyframeId>)> {
        let view = &views[index];
        let held_at = *self.held_at.get_or_insert(index);
        let held = &views[held_at];
        let way = view.pose.inv_mul(&held.pose).translation.vector;
        let along = way.try_normalize(f64::EPSILON).unwrap_or_default() * SLIDE;
        let steps = (DRIFTS * (view.drift - held.drift).abs() / SLIDE).round() as i32;
        let merit = |fit: &Fit| fit.shared as isize - 2 * fit.conflicts as isize;
        let fits = atlas.viewers_of(origin(&start)).map(|id| {
            let template = Template::of(atlas.local_map(id));
            let fit_from = |step: i32| {
                let start = start * frame_at((along * f64::from(step)).into());
                template.fit(&view.local_map, start, PoseUncertainty::LOOP, MIN_SHARED)
            };
            let mut near = fit_from(0);
            // At the edge of the map, a fit may slide along a wall to where more of it is mapped.
            let has_slid = (origin(&near.pose) - origin(&start)).norm() > SLIDE;
            if has_slid && !near.is_firm() && self.once_fixed_by.is_some() && steps == 0 {
                let held =
                    template.fit(&view.local_map, start, PoseUncertainty::TRACKED, MIN_SHARED);
                near = if held.conflicts <= near.conflicts {
                    held
                } else {
                    near
                };
            }
            let slides = (-steps..=steps).filter(|&step| step != 0 && near.conflicts > 0);
            let fits = slides.map(fit_from).chain([near]);
            (id, fits.max_by_key(merit).unwrap_or(near))
        });
        let Some((id, fit)) = fits.max_by_key(|(_, fit)| merit(fit)) else {
            self.began_off_map |= index == 0;
            return Some((start, None));
        };
        // One view from the edge of the map must not undo what several have shown.
        let may_be_refuted = self.explained_views < 2;
        if may_be_refuted && !fit.is_within(2.0 * REFUTED) {
            return None;
        }
        let (old, back) = (atlas.local_map(id), fit.pose.inverse());
        let new = old.conflicts(&view.local_map, &fit.pose);
        let conflicts = new
            .map(|point| back * point)
            .chain(view.local_map.conflicts(old, &back));
        let conflicts = without_posts(&conflicts.collect::<Vec<_>>());
        let is_refuted =
            conflicts.len() >= LOOP_SHARED && !is_within(conflicts.len(), fit.shared, REFUTED);
        if may_be_refuted && is_refuted {
            return None;
        }
        let squares: FxHashSet<[i32; 2]> = conflicts
            .iter()
            .map(|point| square_of(view.pose * point, SQUARE))
            .collect();
        self.lasting.extend(squares.intersection(&self.squares));
        self.squares.extend(squares);
        let is_explained = fit.shared as f64 >= CREDIBLE.0 * view.local_map.surfels.len() as f64;
        self.explained_views += usize::from(is_explained);
        self.explained_by = is_explained.then_some(id).or(self.explained_by);
        self.shared += fit.shared;
        self.conflicts += conflicts.len();
        let is_fixed = is_explained && fit.is_firm();
        self.once_fixed_by = is_fixed.then_some(id).or(self.once_fixed_by);
        self.held_at = Some(if is_fixed { index } else { held_at });
        Some((fit.pose, is_fixed.then_some(id)))
    }
}

/// Most scans miss the leg of a table, so one that is seen through tells nothing.
fn without_posts(conflicts: &[Point]) -> Vec<Point> {
    let is_wide = |point: &&Point| {
        conflicts
            .iter()
            .any(|other| WALL.contains(&(other - *point).norm()))
    };
    conflicts.iter().filter(is_wide).copied().collect()
}
