//! A laser that has hung may repeat its last ranges under new stamps.

use crate::plane::Frame;

/// The ranges of a working laser change within this many metres of driving: five times the
/// coarsest step in which lasers report, which is a SICK's centimetre.
const FROZEN_AFTER: f64 = 0.05;
/// They also change within a turn of this many radians, plus this many for each metre, by which the
/// odometry may veer on a straight drive.
const FROZEN_TURN: (f64, f64) = (0.1, 0.15);
/// A laser is noisy if this share of its returns change while the robot stands, which it does if it
/// moves by fewer metres plus radians than this. Someone walking past changes fewer.
const NOISY: (f64, f64) = (0.5, 1e-4);
/// Fewer returns than this may stay the same by chance, as in the middle of a hall.
const MIN_RETURNS: usize = 30;

#[derive(Debug, Default)]
pub(super) struct Freezing {
    last_ranges: Vec<f32>,
    /// Every real laser is, and then never writes the same scan twice.
    is_noisy: bool,
    /// Since the ranges last changed: the metres that they should have shown, and the turn beyond
    /// the odometry's veering.
    unchanged_over: (f64, f64),
}

impl Freezing {
    /// `step` is the odometry's since the last good scan. `walls_show_motion` is false in a bare
    /// corridor, where a laser without noise rightly repeats itself.
    pub(super) fn is_frozen(
        &mut self,
        ranges: &[f32],
        step: &Frame,
        walls_show_motion: bool,
    ) -> bool {
        let (metres, radians) = (step.translation.vector.norm(), step.rotation.angle().abs());
        let is_return = |range: &&f32| range.is_finite();
        let returns = ranges.iter().filter(is_return).count();
        let pairs = ranges.iter().zip(&self.last_ranges);
        let changed = pairs.filter(|(a, b)| a.to_bits() != b.to_bits()).count();
        if changed > 0 || ranges.len() != self.last_ranges.len() || returns == 0 {
            self.is_noisy |= metres + radians < NOISY.1
                && changed as f64 > NOISY.0 * returns.max(MIN_RETURNS) as f64;
            ranges.clone_into(&mut self.last_ranges);
            self.unchanged_over = (0.0, 0.0);
            return false;
        }
        let (driven, turned) = &mut self.unchanged_over;
        *driven += if walls_show_motion { metres } else { 0.0 };
        *turned += (radians - FROZEN_TURN.1 * metres).max(0.0);
        (self.is_noisy && returns >= MIN_RETURNS)
            || *driven > FROZEN_AFTER
            || *turned > FROZEN_TURN.0
    }
}
