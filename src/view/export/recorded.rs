//! Saves what a recording gives: the floor, its picture, and the path. It has no graph, and nothing
//! proves that it is complete.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::backup::Reason;
use super::results::{Notice, replace, save_floor_result};
use super::{
    Cause, ExportError, Format, begin_replacement, check_writable_charted, svg, with_path,
};
use crate::laser::{Chart, Pose};

/// The results of mapping a recording.
pub(crate) struct Recorded<'a> {
    pub(crate) chart: &'a Chart,
    pub(crate) poses: &'a [(Duration, Pose)],
    /// One line for the picture's heading.
    pub(crate) summary: &'a str,
}

fn is_path(path: &Path) -> bool {
    path.extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("tum"))
}

/// Like `check_writable_charted`, for [`Recorded::save`].
pub(crate) fn check_writable_recorded(path: &Path) -> Result<Vec<PathBuf>, ExportError> {
    match Format::of(path) {
        Some(Format::Floor | Format::Svg) => check_writable_charted(path),
        _ if is_path(path) => with_path(path, || {
            begin_replacement(path).map(|_| vec![path.to_owned()])
        }),
        _ => with_path(path, || Err(Cause::UnknownRecordedFormat)),
    }
}

impl Recorded<'_> {
    pub(crate) fn save(&self, path: &Path) -> Result<Vec<Notice>, ExportError> {
        if Format::of(path) == Some(Format::Floor) {
            return save_floor_result((&self.chart.floor, None), false, path);
        }
        with_path(path, || {
            let mut file = begin_replacement(path)?;
            match is_path(path) {
                true => write_tum(self.poses, file.writer())?,
                false => {
                    let caption =
                        "UNFINISHED MAP: a recording cannot prove that it shows every room";
                    svg::write_floor(self.chart, [caption, self.summary], file.writer())?;
                }
            }
            file.writer().flush()?;
            // A path claims nothing about the floor, so it replaces an earlier one outright.
            replace(
                path,
                vec![file],
                (!is_path(path)).then_some(Reason::Unfinished),
            )
        })
    }
}

/// The trajectory format of the TUM benchmark: `stamp x y z qx qy qz qw`.
fn write_tum(poses: &[(Duration, Pose)], out: &mut impl Write) -> io::Result<()> {
    poses.iter().try_for_each(|(stamp, Pose { x, y, yaw })| {
        let (seconds, nanoseconds) = (stamp.as_secs(), stamp.subsec_nanos());
        let (qz, qw) = (yaw / 2.0).sin_cos();
        writeln!(
            out,
            "{seconds}.{nanoseconds:09} {x:.4} {y:.4} 0 0 0 {qz:.7} {qw:.7}"
        )
    })
}
