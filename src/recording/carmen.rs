//! CARMEN logs: one message a line, in words that spaces separate.
//!
//! ```text
//! FLASER n range... x y yaw odom_x odom_y odom_yaw ipc_timestamp host logger_timestamp
//! ROBOTLASER1 type first_angle field step max_range accuracy mode n range... m remission...
//!     x y yaw robot_x robot_y robot_yaw v w front side axis ipc_timestamp host logger_timestamp
//! ```
//!
//! `x y yaw` is the laser's pose by odometry.

use std::f64::consts::{FRAC_PI_2, PI};
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::time::Duration;

use super::error::Cause;
use super::file::{Input, size_of};
use super::recorded::{Beams, Envelope, Recording, Selection, Spools};
use super::{Choices, MAX_BEAMS, Progress};
use crate::plane::Pose;
use crate::plane::transforms::Mount;

/// The kinds of line that are read. Logs that have both repeat each scan, and the later kind, which
/// states its angles, wins a tie.
const KINDS: [&str; 2] = ["FLASER", "ROBOTLASER1"];
/// Room for `MAX_BEAMS` ranges and remissions of ten characters each.
const MAX_LINE_BYTES: u64 = 20 * MAX_BEAMS as u64;
/// `FLASER` states no limit. The logs of the Radish data set write 50 m or more for no return.
const FLASER_RANGE_MAX: f64 = 50.0;
/// The lines are in the true order, but their stamps come in bursts and may run backwards. Each has
/// its own odometry, so scans are played at this steady period, that of most Radish logs.
const PERIOD: Duration = Duration::from_millis(200);
/// Bursts leave up to 3.5 s between two stamps. A longer pause is real, and is played as it is.
const PAUSE: Duration = Duration::from_secs(5);

/// What is wrong with a line.
#[derive(Debug, PartialEq, thiserror::Error)]
enum LineError {
    #[error("it ends before its {0}")]
    Short(&'static str),
    #[error("{word:?} cannot be its {what}")]
    Word { what: &'static str, word: String },
    #[error("it has more words than its count of ranges allows")]
    Long,
}

struct Words<'a>(std::str::SplitAsciiWhitespace<'a>);

impl Words<'_> {
    fn parse<T: std::str::FromStr>(
        &mut self,
        what: &'static str,
        is_valid: impl Fn(&T) -> bool,
    ) -> Result<T, LineError> {
        let word = self.0.next().ok_or(LineError::Short(what))?;
        let value = word.parse().ok().filter(is_valid);
        value.ok_or_else(|| LineError::Word {
            what,
            word: word.chars().take(20).collect(),
        })
    }

    fn numbers<const N: usize>(&mut self, what: &'static str) -> Result<[f64; N], LineError> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = self.parse(what, |x: &f64| x.is_finite())?;
        }
        Ok(numbers)
    }

    fn counted(&mut self, count: &'static str, what: &'static str) -> Result<Vec<f32>, LineError> {
        let count = self.parse(count, |&count| count <= MAX_BEAMS)?;
        (0..count).map(|_| self.parse(what, |_| true)).collect()
    }
}

/// Reads the words after a line's kind, and returns its stamp, odometry and beams.
fn parse_line(kind: &str, mut words: Words) -> Result<(Duration, [f64; 3], Beams), LineError> {
    let stated = match kind {
        "FLASER" => None,
        _ => Some(words.numbers::<7>("laser's settings")?),
    };
    let ranges = words.counted("count of ranges", "range")?;
    // A SICK laser has a beam at both ends of its half circle, but many logs drop the last.
    let half_circle = (
        -FRAC_PI_2,
        PI / (ranges.len() & !1) as f64,
        FLASER_RANGE_MAX,
    );
    let (angle_min, angle_increment, range_max) = stated
        .map_or(half_circle, |[_, first, _, step, most, ..]| {
            (first, step, most)
        });
    if stated.is_some() {
        words.counted("count of remissions", "remission")?;
    }
    let odometry = words.numbers("pose")?;
    words.numbers::<3>("second pose")?;
    if stated.is_some() {
        words.numbers::<5>("velocity")?;
    }
    let seconds: f64 = words.parse("stamp", |seconds| (0.0..1e12).contains(seconds))?;
    // Only the next word shows that the stamp is whole.
    words.0.next().ok_or(LineError::Short("host"))?;
    if words.0.nth(1).is_some() {
        return Err(LineError::Long);
    }
    let beams = Beams {
        angle_min,
        angle_max: angle_min + angle_increment * (ranges.len() as f64 - 1.0),
        angle_increment,
        time_increment: 0.0,
        range_min: 0.0,
        range_max,
        ranges,
    };
    let stamp = Duration::from_micros((seconds * 1e6).round() as u64);
    Ok((stamp, odometry, beams))
}

pub(super) fn read(path: &Path, choices: &Choices, progress: Progress) -> Result<Recording, Cause> {
    let given = [
        ("--scan-topic", choices.scan_topic.is_some()),
        ("--odom-topic", choices.odometry_topic.is_some()),
        ("--mount", choices.mount.is_some()),
    ];
    if let Some((flag, _)) = given.into_iter().find(|flag| flag.1) {
        return Err(Cause::NotForCarmen(flag));
    }
    let (input, size) = (Input::open(path)?, size_of(path));
    let (mut content, mut bytes) = (BufReader::new(input.content), Vec::new());
    let (mut spools, mut counts) = (Spools::new()?, [0; KINDS.len()]);
    // For each kind, the last line's own stamp and the time at which it is played.
    let mut clocks = [(Duration::MAX, Duration::ZERO); KINDS.len()];
    let (mut warnings, mut first_bad, mut bad_lines) = (Vec::new(), None, 0);
    for number in 1_u64.. {
        bytes.clear();
        let mut line = content.by_ref().take(MAX_LINE_BYTES);
        match line.read_until(b'\n', &mut bytes) {
            Ok(0) => break,
            Ok(_) => progress(input.position.get(), size),
            Err(error) => {
                warnings.push(format!(
                    "it is cut off or damaged at line {number}: {error}"
                ));
                break;
            }
        }
        let line = String::from_utf8_lossy(&bytes);
        let mut words = line.trim_start_matches('\u{feff}').split_ascii_whitespace();
        let kind = words.next();
        let Some(source) = KINDS.iter().position(|&known| kind == Some(known)) else {
            continue;
        };
        match parse_line(KINDS[source], Words(words)) {
            Ok((own_stamp, odometry, beams)) => {
                let (last, played) = clocks[source];
                let pause = Some(own_stamp.saturating_sub(last)).filter(|&gap| gap > PAUSE);
                let stamp = played.saturating_add(pause.unwrap_or(PERIOD));
                (clocks[source], counts[source]) = ((own_stamp, stamp), counts[source] + 1);
                let envelope = Envelope {
                    source,
                    stamp,
                    logged: stamp,
                };
                spools.odometry.push(&(envelope, odometry))?;
                spools.scans.push(&(envelope, own_stamp, beams))?;
            }
            Err(error) => {
                first_bad.get_or_insert_with(|| format!("line {number}: {error}"));
                bad_lines += 1;
            }
        }
    }
    let skipped = |first| format!("{bad_lines} of its laser lines cannot be read; {first}");
    warnings.extend(first_bad.map(skipped));
    let source = usize::from(counts[1] >= counts[0]);
    if counts[source] == 0 {
        return Err(warnings.pop().map_or(Cause::UnknownFormat, Cause::Damaged));
    }
    let in_file = |warning| format!("{}: {warning}", path.display());
    Ok(Recording {
        sources: format!("{} lines", KINDS[source]),
        warnings: warnings.iter().map(in_file).collect(),
        scans: counts[source],
        path: path.to_owned(),
        spools,
        selection: Selection {
            laser: source,
            odometry: source,
            mount: Mount {
                pose: Pose::default(),
                upside_down: false,
            },
            clock_offset: 0.0,
            has_exact_stamps: false,
        },
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(line: &str) -> Result<(Duration, [f64; 3], Beams), LineError> {
        let mut words = line.split_ascii_whitespace();
        parse_line(words.next().unwrap(), Words(words))
    }

    #[test]
    fn flaser_spans_a_half_circle_with_or_without_its_last_beam() {
        for (count, step) in [(180, 1.0), (181, 1.0), (360, 0.5), (361, 0.5)] {
            let ranges = "2.5 ".repeat(count);
            let line = format!("FLASER {count} {ranges} 1 2 3 4 5 6 976052876.785832 host 19.4");
            let (stamp, odometry, beams) = parsed(&line).unwrap();
            assert_eq!(stamp, Duration::new(976_052_876, 785_832_000));
            assert_eq!((odometry, beams.angle_min), ([1.0, 2.0, 3.0], -FRAC_PI_2));
            assert!((beams.angle_increment.to_degrees() - step).abs() < 1e-9);
        }
    }

    #[test]
    fn robotlaser_states_its_angles_and_may_have_remissions() {
        let line =
            "ROBOTLASER1 0 -1 2 0.5 8.1 0.01 1 3 4 5 6 2 70 80 1 2 3 7 7 7 0 0 0 0 0 9.5 h 1";
        let (stamp, odometry, beams) = parsed(line).unwrap();
        assert_eq!((stamp.as_millis(), odometry), (9500, [1.0, 2.0, 3.0]));
        assert_eq!((beams.angle_max, beams.range_max), (0.0, 8.1));
        assert_eq!(beams.ranges, [4.0, 5.0, 6.0]);
    }

    #[test]
    fn a_line_that_does_not_fit_its_count_is_refused() {
        let error = |line| parsed(line).unwrap_err();
        assert_eq!(
            error("FLASER 2 1 1 0 0 0 0 0 0 97"),
            LineError::Short("host")
        );
        assert_eq!(error("FLASER 1 1 1 0 0 0 0 0 0 97 h 1"), LineError::Long);
        let message = error("FLASER 99999999999 1").to_string();
        assert_eq!(message, r#""99999999999" cannot be its count of ranges"#);
    }
}
