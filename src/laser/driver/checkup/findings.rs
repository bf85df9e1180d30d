//! What the checkup has measured, what is too much, and the words for it.

use std::time::Duration;

use super::moves::SILENCE;
use super::travel::SIGNIFICANT;
use crate::laser::{Finding, Timing, Verdict};
use crate::plane::Vector;

/// The pilot steers well if a command shows in the scans within this many seconds. A robot that
/// takes longer is slowed in proportion.
const BRISK: f64 = 0.4;
/// The most seconds that a command may take to show. The robot then drives at 0.4 of its speed.
const MAX_LATENCY: f64 = 1.0;
/// Drivers stamp a sweep up to this many seconds from its middle. More comes from the clocks.
pub(super) const USUAL_OFFSET: f64 = 0.3;
/// The most degrees by which the laser may be turned against its transform, and the most that pass
/// without a warning. More than a crooked bracket explains may come with a wrong position too.
const MOUNT_TURN: (f64, f64) = (10.0, 0.0);
/// Likewise for the metres by which it may be shifted: the default margin, and half of it.
const MOUNT_SHIFT: (f64, f64) = (0.1, 0.05);
/// Likewise for the factor by which the odometry may count too much or too little. By trial.
const WHEEL_SCALE: (f64, f64) = (1.6, 1.15);
/// With a blind zone, a turn of more radians than this is corrected even if it is not sure. It
/// misplaces a wall that is remembered there by half the default margin.
const HARMLESS_TURN: f64 = 0.08;

impl Finding {
    fn new(name: &'static str, verdict: Verdict, measured: String, remedy: &str) -> Self {
        let text = match verdict {
            Verdict::Good => measured,
            _ => format!("{measured}. {remedy}"),
        };
        Self {
            name,
            verdict,
            text,
        }
    }

    fn fault(name: &'static str, measured: String, remedy: &str) -> Self {
        Self::new(name, Verdict::Fault, measured, remedy)
    }

    pub(super) fn standing_stamps(stamp: Duration) -> Self {
        let measured = format!(
            "the odometry's stamp stays at {:.3} s while scans go on",
            stamp.as_secs_f64()
        );
        Self::fault(
            "rates",
            measured,
            "Have the base's driver stamp each reading, and check its use_sim_time",
        )
    }

    pub(super) fn slow_odometry(rate: f64) -> Self {
        let measured = format!("the odometry's rate is {rate:.1} Hz");
        Self::fault(
            "rates",
            measured,
            "Raise it to 5 Hz or more in the base's driver",
        )
    }

    pub(super) fn different_clocks(offset: f64) -> Self {
        Self::fault("clock_offset", clocks(offset), SYNCHRONISE)
    }

    /// `told` says what the base was told to do.
    pub(super) fn deaf_base(told: &str) -> Self {
        let measured = format!("the base ignores cmd_vel: it was told to {told}, and did not move");
        Self::fault(
            "commands",
            measured,
            "Check the motors' power, the emergency stop, and that no teleop publishes zeros",
        )
    }

    pub(super) fn reversing_base(metres: f64) -> Self {
        let measured =
            format!("told on cmd_vel to drive forwards, the odometry went {metres:.3} m");
        Self::fault(
            "commands",
            measured,
            "Correct the direction of the wheels in the base's driver",
        )
    }

    /// The radians are those of one turn.
    pub(super) fn mirrored(told: f64, wheels: f64, scans: f64) -> Self {
        let [told, wheels, scans] = [told, wheels, scans].map(f64::to_degrees);
        let measured = format!(
            "left and right are mirrored: told to turn by {told:.0} degrees, the odometry turned by \
             {wheels:.0} and the scans by {scans:.0}"
        );
        let remedy = match told * wheels > 0.0 {
            true => {
                "Roll the laser's transform by 180 degrees, or change its driver's setting for an inverted laser"
            }
            false => "Swap the left and right wheels, or their encoders, in the base's driver",
        };
        Self::fault("commands", measured, remedy)
    }

    pub(super) fn unseen_travel() -> Self {
        let measured = "the laser sees too little from here to check its mount".to_owned();
        Self::fault("mount", measured, "Start the robot within sight of a wall")
    }
}

const SYNCHRONISE: &str =
    "Synchronise the computers' clocks, as with chrony, and give all nodes the same use_sim_time";

fn clocks(offset: f64) -> String {
    let side = if offset > 0.0 { "behind" } else { "ahead of" };
    format!(
        "scans are stamped {:.2} s {side} the odometry's clock",
        offset.abs()
    )
}

/// Rounds so that no -0.00 is printed.
fn centimetres(metres: f64) -> f64 {
    (100.0 * metres).round() / 100.0 + 0.0
}

/// The least factor by which a measured `scale` may differ from 1.
fn least_factor(scale: &Measured) -> f64 {
    scale.value.max(scale.value.recip()) / (1.0 + SIGNIFICANT * scale.error)
}

/// `limits` are those for a fault and for a warning.
fn verdict(size: f64, limits: (f64, f64)) -> Verdict {
    match size {
        _ if size > limits.0 => Verdict::Fault,
        _ if size > limits.1 => Verdict::Warning,
        _ => Verdict::Good,
    }
}

/// A measured value with its standard deviation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measured {
    pub(super) value: f64,
    pub(super) error: f64,
}

#[derive(Clone, Debug, Default)]
pub(in crate::laser::driver) struct Findings {
    /// Whether the checkup is over, and the robot may drive.
    pub(in crate::laser::driver) is_done: bool,
    /// A fault that left nothing to measure.
    pub(super) fault: Option<Finding>,
    /// Of the scans and of the odometry, in Hz.
    pub(super) rates: Option<[f64; 2]>,
    pub(super) timing: Option<Timing>,
    pub(in crate::laser::driver) has_blind_zone: bool,
    /// The seconds from a scan's stamp to the middle of its sweep, on the odometry's clock.
    pub(super) offset: Option<f64>,
    /// The seconds until a command shows in the odometry, and in the scans.
    pub(super) delay: Option<f64>,
    pub(super) latency: f64,
    /// Where the laser's transform puts the point that the robot really turns about, and the
    /// standard deviation of that.
    pub(super) shift: Option<(Vector, f64)>,
    /// The radians by which the laser is turned against its transform.
    pub(super) mount_turn: Option<Measured>,
    /// What the odometry counts for each true radian, and for each true metre.
    pub(super) turn_scale: Option<f64>,
    pub(super) length_scale: Option<Measured>,
    pub(super) stopped_after: Option<f64>,
}

impl Findings {
    /// The share of its speeds at which the robot can be steered.
    pub(in crate::laser::driver) fn pace(&self) -> f64 {
        BRISK / self.latency.max(BRISK)
    }

    /// The radians to add to the laser's mount, once the checkup is over.
    pub(in crate::laser::driver) fn mount_correction(&self) -> f64 {
        let matters = |turn: &Measured| {
            turn.value.abs() > SIGNIFICANT * turn.error
                || (self.has_blind_zone && turn.value.abs() > HARMLESS_TURN)
        };
        self.mount_turn
            .filter(|turn| self.is_done && matters(turn))
            .map_or(0.0, |turn| turn.value)
    }

    /// That correction, if it is only a precaution. The transform is then more likely to be right.
    pub(in crate::laser::driver) fn unsure_correction(&self) -> f64 {
        let correction = self.mount_correction();
        correction * f64::from(correction.abs() <= SIGNIFICANT * self.mount_error())
    }

    /// The standard deviation of the mount's angle.
    pub(in crate::laser::driver) fn mount_error(&self) -> f64 {
        self.mount_turn.map_or(0.0, |turn| turn.error)
    }

    /// The true metres for each that the odometry counts. A few creeps can mislead by a half, which
    /// would spoil the map between bare walls. So only an error that earns a warning is corrected.
    pub(in crate::laser::driver) fn metres_per_count(&self) -> f64 {
        let is_sure = |scale: &Measured| verdict(least_factor(scale), WHEEL_SCALE) != Verdict::Good;
        self.length_scale
            .filter(is_sure)
            .map_or(1.0, |scale| scale.value.recip())
    }

    pub(super) fn faults(&self) -> impl Iterator<Item = Finding> + use<> {
        let report = self.fault.clone().into_iter().chain(self.report());
        report.filter(|finding| finding.verdict == Verdict::Fault)
    }

    pub(super) fn has_fault(&self) -> bool {
        self.faults().next().is_some()
    }

    /// The fault, or else a warning that could explain why the driver has halted.
    pub(in crate::laser::driver) fn suspect(&self) -> Option<Finding> {
        let warnings = [self.mount(), self.wheel_scale()].into_iter().flatten();
        let mut suspects = self.faults().chain(warnings);
        suspects.find(|finding| finding.verdict >= Verdict::Warning)
    }

    pub(super) fn report(&self) -> Vec<Finding> {
        let good = |name, text| Finding::new(name, Verdict::Good, text, "");
        let rates = self.rates.map(|[scans, odometry]| {
            format!("scans come at {scans:.1} Hz and odometry at {odometry:.1} Hz")
        });
        let commands = self
            .turn_scale
            .map(|_| "the base turns as it is told on cmd_vel".to_owned());
        let timing = self.timing.map(|timing| format!("the laser {timing}"));
        let lines = [
            ("rates", rates.map(|text| good("rates", text))),
            ("clock_offset", self.clock_offset()),
            ("commands", commands.map(|text| good("commands", text))),
            ("delay", self.delay()),
            ("mount", self.mount()),
            ("wheel_scale", self.wheel_scale()),
            ("timing", timing.map(|text| good("timing", text))),
            ("stops_by_itself", self.stopping()),
        ];
        let complete = |(name, finding): (&'static str, Option<Finding>)| {
            let fault = self.fault.clone().filter(|fault| fault.name == name);
            fault.or(finding).unwrap_or(Finding {
                name,
                verdict: Verdict::NotMeasured,
                text: "not measured".to_owned(),
            })
        };
        lines.into_iter().map(complete).collect()
    }

    fn clock_offset(&self) -> Option<Finding> {
        let offset = self.offset?;
        let measured = format!("{}, which is allowed for", clocks(offset));
        let verdict = verdict(offset.abs(), (f64::INFINITY, USUAL_OFFSET));
        Some(Finding::new("clock_offset", verdict, measured, SYNCHRONISE))
    }

    fn delay(&self) -> Option<Finding> {
        let (delay, latency) = (self.delay?, self.latency);
        let mut measured = format!(
            "the base follows cmd_vel with a delay of {delay:.2} s, and the scans show it after {latency:.2} s"
        );
        let verdict = verdict(latency, (MAX_LATENCY, BRISK));
        if verdict == Verdict::Warning {
            measured += &format!(
                ", so the robot drives at {:.0} % of its speeds",
                100.0 * self.pace()
            );
        }
        let remedy =
            "Run the driver on the robot, and take out any smoother or slow link before the base";
        Some(Finding::new("delay", verdict, measured, remedy))
    }

    fn mount(&self) -> Option<Finding> {
        let (mut parts, mut worst) = (Vec::new(), Verdict::Good);
        if let Some(turn) = self.mount_turn {
            let [degrees, error] = [turn.value, turn.error].map(f64::to_degrees);
            worst = verdict(degrees.abs() - SIGNIFICANT * error, MOUNT_TURN);
            let remark = if worst == Verdict::Warning {
                ", which is allowed for,"
            } else {
                ""
            };
            parts.push(format!(
                "turned by {} ± {error:.0} degrees{remark}",
                degrees.round() as i32
            ));
        }
        // A turned laser also seems shifted.
        if let Some((shift, error)) = self.shift.filter(|_| worst != Verdict::Fault) {
            parts.push(format!(
                "shifted by {:.2} m in x and {:.2} m in y",
                centimetres(-shift.x),
                centimetres(-shift.y)
            ));
            worst = worst.max(verdict(shift.norm() - error, MOUNT_SHIFT));
        }
        let measured = format!(
            "against its transform, the laser's mount is {}",
            parts.join(" and ")
        );
        let remedy =
            "Add that to the transform from the base frame, which must lie on the turning point";
        (self.mount_turn.is_some() || worst != Verdict::Good)
            .then(|| Finding::new("mount", worst, measured, remedy))
    }

    fn wheel_scale(&self) -> Option<Finding> {
        let factor = |scale: f64| scale.max(scale.recip());
        let (mut parts, mut worst) = (Vec::new(), 1.0_f64);
        if let Some(scale) = self.turn_scale {
            parts.push(format!("{:.0} % of a turn", 100.0 * scale));
            worst = factor(scale);
        }
        if let Some(scale @ Measured { value, error }) = self.length_scale {
            parts.push(format!(
                "{:.0} ± {:.0} % of a drive",
                100.0 * value,
                100.0 * error * value
            ));
            worst = worst.max(least_factor(&scale));
        }
        let measured = format!("the wheels' odometry counts {}", parts.join(" and "));
        let remedy = "Correct the wheels' radius and separation in the base's driver, and see that they grip";
        (!parts.is_empty())
            .then(|| Finding::new("wheel_scale", verdict(worst, WHEEL_SCALE), measured, remedy))
    }

    fn stopping(&self) -> Option<Finding> {
        let (verdict, measured) = match self.stopped_after? {
            f64::INFINITY => (
                Verdict::Warning,
                format!("the base still moves {SILENCE} s after cmd_vel has fallen silent"),
            ),
            seconds => (
                Verdict::Good,
                format!("the base stands {seconds:.1} s after cmd_vel has fallen silent"),
            ),
        };
        let remedy = "Set its command timeout, or run cmd_vel_watchdog on the robot";
        Some(Finding::new("stops_by_itself", verdict, measured, remedy))
    }
}
