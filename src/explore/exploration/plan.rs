//! What comes next: another look, the strategy's move, a move towards home, or the end.

use super::ending::TRIP_HOME_FAILED;
use super::{Conclusion, Ending, Exploration, Setback};
use crate::explore::partial_map::{HOMEBASE, Port};
use crate::explore::route::{Metric, Reach, Search};
use crate::explore::{Settings, State};

#[derive(Debug)]
pub(crate) enum Plan {
    /// A command to send. `refusals` is above 0 when only closed doors are left to try. It is the
    /// fewest times that one of them has turned the robot back, and sets the wait before this move.
    Move {
        port: Option<Port>,
        look: bool,
        refusals: u32,
    },
    End(Ending),
}

const STAY_AND_LOOK: Plan = Plan::Move {
    port: None,
    look: true,
    refusals: 0,
};

impl Exploration {
    pub(crate) fn plan(&mut self, settings: &Settings) -> Plan {
        if self.map.is_empty() {
            return STAY_AND_LOOK;
        }
        if self.conclusion.is_none() && self.map.needs_look(self.map.current()) {
            if self.map.is_passed(self.map.current()) && self.returning.is_none() {
                // The limits are checked before the strategy spends a guess, so that a run that is
                // resumed from here goes on as if it had never stopped.
                if let Some(ending) = self.reason_to_stop(settings) {
                    return self.end_or_head_home(ending, settings);
                }
                if let Some(port) = self.planner.pass_unseen(&mut self.map, self.moves) {
                    return self.move_through(port, 0);
                }
            }
            return STAY_AND_LOOK;
        }
        self.map.doors.open_due(self.moves);
        if let Some(ending) = self.reason_to_stop(settings) {
            return self.end_or_head_home(ending, settings);
        }
        // The strategy may compact the map, which voids every route but its own.
        self.way_home.clear();
        self.move_retrying_doors(|run| run.planner.next_port(&mut run.map, run.moves))
            .unwrap_or_else(|| {
                let is_cut_off = self.planner.is_cut_off_from_landmarks(&self.map);
                self.end_or_head_home(Ending::at_closed_doors(&self.map, is_cut_off), settings)
            })
    }

    /// Up to `most` of the moves that are to follow the last one planned.
    pub(crate) fn ports_ahead(&self, most: usize, settings: &Settings) -> Vec<Port> {
        let allowed = settings
            .max_moves
            .wrapping_sub(1)
            .saturating_sub(self.moves);
        match self.returning {
            Some(_) => self.way_home.ports().take(most).collect(),
            None => self.planner.ports_ahead(allowed.min(most as u64) as usize),
        }
    }

    /// Works out again whether the robot is on its way home, after a replay that stops in mid-move.
    pub(crate) fn restore_trip_home(&mut self, settings: &Settings) {
        if settings.return_home && !self.map.is_empty() {
            self.returning = self.reason_to_stop(settings);
        }
    }

    /// The end of a run that cannot go on. A map that is proven complete stays so after a
    /// breakdown, but not after a contradiction.
    pub(crate) fn ending_after(&self, setback: &Setback) -> Ending {
        match (setback, self.proven_ending()) {
            (Setback::Breakdown(reason), Some(ending)) => {
                ending.with_remark(&format!("{TRIP_HOME_FAILED}: {reason}"))
            }
            (Setback::Breakdown(reason) | Setback::Contradiction(reason), _) => {
                Ending::new(State::Fault, reason)
            }
        }
    }

    /// The end to put in a map that is saved during the trip home, if that map is complete.
    pub(crate) fn ending_away_from_home(&self) -> Option<Ending> {
        Some(
            self.proven_ending()?
                .with_remark("the trip home is not finished"),
        )
    }

    fn proven_ending(&self) -> Option<Ending> {
        self.is_proven()
            .then(|| Ending::of_conclusion(&Conclusion::Complete, &self.map))
    }

    fn reason_to_stop(&mut self, settings: &Settings) -> Option<Ending> {
        // The map may have grown since the trip home began, so `complete` must come from the
        // current conclusion and never from the earlier end.
        let earlier = self.returning.take();
        let earlier = earlier.filter(|ending| ending.state != State::Complete);
        let conclusion = self.conclusion.as_ref();
        conclusion
            .map(|conclusion| Ending::of_conclusion(conclusion, &self.map))
            .or(earlier)
            .or_else(|| Ending::at_limit(settings, &self.map, self.moves, || self.advice()))
    }

    /// Ends the run, once the robot is home if it should be.
    fn end_or_head_home(&mut self, ending: Ending, settings: &Settings) -> Plan {
        if !settings.return_home || self.map.current() == HOMEBASE {
            return Plan::End(ending);
        }
        let Some(plan) = self.move_retrying_doors(|run| run.port_homewards(settings.metric()))
        else {
            return Plan::End(ending.with_remark("closed edges bar the way back to the homebase"));
        };
        self.returning = Some(ending);
        plan
    }

    /// The move that `choose` finds, if need be after opening the doors that have attempts left.
    fn move_retrying_doors(&mut self, choose: impl Fn(&mut Self) -> Option<Port>) -> Option<Plan> {
        let (port, refusals) = choose(self)
            .map(|port| (port, 0))
            .or_else(|| {
                // When the robot is cut off, the doors at the current vertex are tried first. Each
                // copy of a loop has a copy of the door, and trying those in turn would cost a lap
                // for each attempt.
                let is_cut_off = self.planner.is_cut_off_from_landmarks(&self.map);
                let attempts = is_cut_off.then(|| self.map.open_doors_here())??;
                Some((choose(self)?, attempts))
            })
            .or_else(|| {
                let attempts = self.map.doors.open_all()?;
                Some((choose(self)?, attempts))
            })?;
        Some(self.move_through(port, refusals))
    }

    fn move_through(&self, port: Port, refusals: u32) -> Plan {
        let (map, edge) = (&self.map, self.map.edge(self.map.current(), port));
        let is_known = edge.is_some_and(|edge| map.rules().is_final(map, edge.target));
        let is_skipped = || self.may_pass_unseen() && self.planner.skips_look(map, port);
        Plan::Move {
            port: Some(port),
            look: !is_known && !is_skipped(),
            refusals,
        }
    }

    fn port_homewards(&mut self, metric: Metric) -> Option<Port> {
        let map = &self.map;
        self.way_home.follow(map).or_else(|| {
            self.way_home =
                Search::new(metric).route(map, map.current(), |vertex| match vertex {
                    HOMEBASE => Reach::Goal,
                    _ if map.needs_look(vertex) && !map.is_passed(vertex) => Reach::Avoid,
                    _ => Reach::Pass,
                })?;
            self.way_home.follow(map)
        })
    }
}
