//! The rules that a robot is held to.

/// Declares each rule once, with its name in reports and what it demands.
macro_rules! rules {
    ($($rule:ident $name:literal: $demand:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(super) enum Rule {
            $($rule,)*
        }

        impl Rule {
            pub(super) const ALL: &[Self] = &[$(Self::$rule,)*];

            pub(super) fn name(self) -> &'static str {
                match self {
                    $(Self::$rule => $name,)*
                }
            }

            pub(super) fn demand(self) -> &'static str {
                match self {
                    $(Self::$rule => $demand,)*
                }
            }
        }
    };
}

rules! {
    FirstStep "first_step": "step 0 of a run is taken up and answered",
    NextStep "next_step": "the step after the last is carried out and answered",
    Echo "echo": "every answer carries the run_id and step of its command",
    Valid "valid_ball": "every observation is well-formed",
    Look "look": "the ball is sent when the command says look, and only then",
    Repeatable "repeatable_ball": "staying put shows the same place again",
    Repeat "repeated_step": "the last step again gives the same result and no second move",
    UnknownPort "unknown_port": "a port that does not exist gives BLOCKED and uses up the step",
    Blocked "blocked": "after BLOCKED the robot is where it was",
    EntryPort "entry_port": "entry_port belongs to the last edge crossed in this run",
    Neighbors "neighbors_agree": "the balls at the two ends of an edge agree",
    WayBack "way_back": "going back through the entry port returns to the same ball",
    Triangles "triangles_close": "a rim edge leads round a triangle",
    Transit "transit": "a move without look still reports degree, label and landmark",
    Landmarks "unique_landmarks": "no landmark is on two places",
    Names "unique_names": "no name is on two places",
    NewRun "new_run": "step 0 of a new run is taken up in place of the current run",
    SkippedStep "skipped_step": "a step too far ahead gives LOST and changes nothing",
    OldStep "old_step": "a step before the last gives LOST and changes nothing",
    UnknownRun "unknown_run": "a later step of an unknown run gives LOST and changes nothing",
    LeftRun "left_run": "a run that was left gives LOST, even for step 0, and changes nothing",
    EndsHome "ends_home": "the robot ends where it began",
}

impl Rule {
    /// Why a check that ran to its end may have had no chance to try the rule.
    pub(super) fn skip_reason(self) -> &'static str {
        match self {
            Self::Triangles => "no triangle that could be driven was met within max_moves",
            Self::Landmarks => "the robot reported no landmark",
            Self::Names => "the robot reported no label",
            _ => "no edge could be crossed within max_moves",
        }
    }
}
