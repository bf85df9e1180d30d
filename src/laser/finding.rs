//! One line of the report on a robot's set-up.

use std::fmt;

use serde::Serialize;

/// How good a finding is, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// Nothing is wrong.
    Good,
    /// The checkup saw too little, or ended too soon.
    NotMeasured,
    /// The driver allows for it, or the robot is no worse off than under any other program.
    Warning,
    /// The robot must not drive.
    Fault,
}

/// What the checkup has found of one part of the set-up.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Finding {
    /// The part, such as `mount`.
    pub name: &'static str,
    /// How good it is.
    pub verdict: Verdict,
    /// What was measured, and the remedy if it is not good.
    pub text: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}
