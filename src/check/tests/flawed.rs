//! A robot driver with one flaw of the kind that people really write.

use std::collections::VecDeque;
use std::time::Duration;

use crate::check::{Received, Transport};
use crate::protocol::{Command, Observation, Outcome};
use crate::world::SimulatedRobot;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Flaw {
    None,
    // Flaws in handling runs and steps.
    Mute,
    RefusesEverything,
    RefusesMoves,
    MovesAgain,
    MovesAgainInSecret,
    IgnoresRepeats,
    RefusesRepeats,
    RefusesWhileDriving,
    BlockedKeepsStep,
    OneRunOnly,
    SkipsSteps,
    RedoesOldSteps,
    JoinsAnyRun,
    RemembersOneRun,
    SilentInsteadOfLost,
    LostButMoves,
    LostDropsRun,
    // Flaws in driving.
    AcceptsUnknownPort,
    BlockedButMoves,
    VeersOnTheWayBack,
    CannotTurnBack,
    EchoesExitPort,
    StayClearsEntryPort,
    NewRunKeepsEntryPort,
    // Flaws in reporting.
    TruncatesRunId,
    UnknownResult,
    WrongDegree,
    RimBothWays,
    AlwaysLooks,
    NeverLooks,
    Flickers,
    MisreadsNeighbors,
    WrongBackPorts,
    NoRim,
    WrongRimPorts,
    BlindInTransit,
    DockEverywhere,
}

/// A driver that handles runs and steps itself, and uses the simulated robot only to move and look.
pub(super) struct FlawedRobot {
    pub(super) body: SimulatedRobot,
    body_steps: u64,
    flaw: Flaw,
    runs: Vec<u64>,
    last: Option<(Command, Observation)>,
    entry_port: Option<u32>,
    answers: VecDeque<Observation>,
    now: Duration,
}

impl FlawedRobot {
    pub(super) fn new(body: SimulatedRobot, flaw: Flaw) -> Self {
        Self {
            body,
            body_steps: 0,
            flaw,
            runs: Vec::new(),
            last: None,
            entry_port: None,
            answers: VecDeque::new(),
            now: Duration::ZERO,
        }
    }

    fn act(&mut self, port: Option<u32>) -> Observation {
        self.body_steps += 1;
        self.body.answer(&Command {
            run_id: 0,
            step: self.body_steps - 1,
            port,
            look: true,
        })
    }

    fn respond(&mut self, command: &Command) -> Option<Observation> {
        let flaw = self.flaw;
        let last = self
            .last
            .clone()
            .filter(|(last, _)| last.run_id == command.run_id);
        match last {
            _ if flaw == Flaw::Mute => None,
            _ if flaw == Flaw::RefusesEverything => self.refuse(command),
            _ if flaw == Flaw::RefusesMoves && self.is_real_move(command) => self.refuse(command),
            Some((last, answer)) if command.step == last.step => self.repeat(command, answer),
            Some((last, _))
                if command.step == last.step + 1
                    || flaw == Flaw::SkipsSteps && command.step > last.step
                    || flaw == Flaw::RedoesOldSteps && command.step < last.step =>
            {
                Some(self.perform(command))
            }
            None if self.takes_up(command) => {
                self.runs.push(command.run_id);
                self.entry_port
                    .take_if(|_| flaw != Flaw::NewRunKeepsEntryPort);
                Some(self.perform(command))
            }
            _ => self.refuse(command),
        }
    }

    fn is_real_move(&mut self, command: &Command) -> bool {
        let neighbors = self.act(None).ball.unwrap().neighbors;
        neighbors.iter().any(|n| Some(n.port) == command.port)
    }

    fn takes_up(&self, command: &Command) -> bool {
        let remembered = match self.flaw {
            Flaw::OneRunOnly => return self.runs.is_empty(),
            Flaw::RemembersOneRun => &self.runs[self.runs.len().saturating_sub(2)..],
            _ => &self.runs,
        };
        (command.step == 0 || self.flaw == Flaw::JoinsAnyRun)
            && !remembered.contains(&command.run_id)
    }

    fn repeat(&mut self, command: &Command, answer: Observation) -> Option<Observation> {
        match self.flaw {
            Flaw::MovesAgain => return Some(self.perform(command)),
            Flaw::MovesAgainInSecret if answer.outcome == Outcome::Ok && command.port.is_some() => {
                // The secret move avoids the way back, or two such moves would cancel out.
                self.stray(self.entry_port);
            }
            Flaw::IgnoresRepeats => return None,
            Flaw::RefusesRepeats => return self.refuse(command),
            Flaw::RefusesWhileDriving if !self.answers.is_empty() => {
                let refusal = self.refuse(command)?;
                self.answers.push_front(refusal);
                return None;
            }
            _ => {}
        }
        Some(answer)
    }

    fn refuse(&mut self, command: &Command) -> Option<Observation> {
        match self.flaw {
            Flaw::SilentInsteadOfLost => return None,
            Flaw::LostButMoves => drop(self.act(command.port)),
            Flaw::LostDropsRun => self.last = None,
            _ => {}
        }
        Some(Observation {
            run_id: command.run_id,
            step: command.step,
            outcome: Outcome::Lost,
            ..Observation::default()
        })
    }

    /// Crosses some edge other than the one behind `avoided`.
    fn stray(&mut self, avoided: Option<u32>) -> Observation {
        let neighbors = self.act(None).ball.unwrap().neighbors;
        let way = neighbors.iter().find(|n| Some(n.port) != avoided);
        self.act(way.map(|neighbor| neighbor.port))
    }

    fn perform(&mut self, command: &Command) -> Observation {
        let turns_back = command.port.is_some() && command.port == self.entry_port;
        let mut answer = match self.flaw {
            Flaw::VeersOnTheWayBack if turns_back && !command.look => self.stray(command.port),
            Flaw::CannotTurnBack if turns_back => self.act(Some(999)),
            _ => self.act(command.port),
        };
        let crossed = command.port.is_some() && answer.outcome == Outcome::Ok;
        match self.flaw {
            Flaw::BlockedButMoves if crossed => answer.outcome = Outcome::Blocked,
            Flaw::AcceptsUnknownPort => answer.outcome = Outcome::Ok,
            _ => {}
        }
        match self.flaw {
            Flaw::EchoesExitPort if crossed => self.entry_port = command.port,
            Flaw::StayClearsEntryPort if !crossed => self.entry_port = None,
            _ if crossed => self.entry_port = answer.entry_port,
            _ => {}
        }
        (answer.run_id, answer.step) = (command.run_id, command.step);
        answer.entry_port = self.entry_port;
        self.misreport(&mut answer, command.look);
        if self.flaw != Flaw::BlockedKeepsStep || answer.outcome == Outcome::Ok {
            self.last = Some((*command, answer.clone()));
        }
        answer
    }

    fn misreport(&self, answer: &mut Observation, mut look: bool) {
        let ball = answer.ball.as_mut().unwrap();
        match self.flaw {
            Flaw::TruncatesRunId => answer.run_id &= u64::MAX >> 1,
            Flaw::WrongDegree => answer.degree += 1,
            Flaw::RimBothWays => ball.rim.push(ball.rim[0].reversed()),
            Flaw::AlwaysLooks => look = true,
            Flaw::NeverLooks => look = false,
            Flaw::Flickers if answer.step % 2 == 1 => drop(ball.rim.pop()),
            Flaw::MisreadsNeighbors => ball.neighbors.iter_mut().for_each(|n| n.label.push('?')),
            Flaw::WrongBackPorts => ball.neighbors.iter_mut().for_each(|n| n.back_port += 100),
            Flaw::NoRim => ball.rim.clear(),
            Flaw::WrongRimPorts => {
                for edge in &mut ball.rim {
                    (edge.a_to_b, edge.b_to_a) = (edge.a_to_b + 100, edge.b_to_a + 100);
                }
            }
            Flaw::BlindInTransit if !look => answer.degree = 0,
            Flaw::DockEverywhere => answer.landmark = "dock".to_owned(),
            _ => {}
        }
        answer.ball.take_if(|_| !look);
    }
}

impl Transport for FlawedRobot {
    fn now(&self) -> Duration {
        self.now
    }

    fn send(&mut self, command: &Command) {
        let answer = self.respond(command);
        self.answers.extend(answer);
    }

    fn receive(&mut self, deadline: Duration) -> Received {
        match self.answers.pop_front() {
            Some(_) if self.flaw == Flaw::UnknownResult => {
                Received::Undecodable("result 7".to_owned())
            }
            Some(answer) => Received::Observation(answer),
            None => {
                self.now = deadline;
                Received::Nothing
            }
        }
    }
}
