//! The robot's end of the numbered exchange.

use rustc_hash::FxHashSet;

use super::Command;

/// What a robot must do with a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    /// A new run begins: forget the entry port, carry the command out and answer.
    Begin,
    /// Carry the command out once and answer.
    Perform,
    /// Give the last answer again without moving, or stay silent while still driving.
    Repeat,
    /// Answer [`Outcome::Lost`](super::Outcome::Lost) and change nothing.
    Refuse,
}

/// Keeps a robot from making a move twice or out of turn.
#[derive(Clone, Debug, Default)]
pub struct Responder {
    last: Option<Command>,
    /// Every run taken up so far, so that a late step 0 cannot revive one.
    runs: FxHashSet<u64>,
}

impl Responder {
    /// Decides what `command` calls for. Unless it is refused, the command counts as done from now
    /// on.
    pub fn receive(&mut self, command: &Command) -> Duty {
        let duty = match self.last.filter(|last| last.run_id == command.run_id) {
            Some(last) if last.step == command.step => return Duty::Repeat,
            Some(last) if last.step.checked_add(1) == Some(command.step) => Duty::Perform,
            None if command.step == 0 && self.runs.insert(command.run_id) => Duty::Begin,
            _ => return Duty::Refuse,
        };
        self.last = Some(*command);
        duty
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_command_is_performed_once_and_in_turn() {
        let mut responder = Responder::default();
        for (run_id, step, duty) in [
            (7, 1, Duty::Refuse),
            (7, 0, Duty::Begin),
            (7, 0, Duty::Repeat),
            (7, 2, Duty::Refuse),
            (7, 1, Duty::Perform),
            (7, 0, Duty::Refuse),
            (7, 1, Duty::Repeat),
            (8, 2, Duty::Refuse),
            (8, 0, Duty::Begin),
            (7, 0, Duty::Refuse),
            (7, 2, Duty::Refuse),
            (8, 1, Duty::Perform),
        ] {
            let command = Command {
                run_id,
                step,
                port: None,
                look: false,
            };
            assert_eq!(
                responder.receive(&command),
                duty,
                "run {run_id}, step {step}"
            );
        }
    }
}
