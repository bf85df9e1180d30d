//! What comes next: another look, the strategy's move, a move towards home, or the end.

use super::{Ending, Exploration};
use crate::explore::partial_map::{HOMEBASE, Port};
use crate::explore::route::{Metric, Reach, Search};
use crate::explore::{Settings, State};

#[derive(Debug)]
pub(crate) enum Plan {
    /// `patience` is above 0 when only doors that were closed that many times are left to try.
    Move {
        port: Option<Port>,
        look: bool,
        patience: u32,
    },
    End(Ending),
}

const STAY_AND_LOOK: Plan = Plan::Move {
    port: None,
    look: true,
    patience: 0,
};

impl Exploration {
    pub(crate) fn plan(&mut self, settings: &Settings) -> Plan {
        if self.map.is_empty()
            || self.conclusion.is_none() && self.map.needs_look(self.map.current())
        {
            return STAY_AND_LOOK;
        }
        self.map.doors.open_due(self.moves);
        if let Some(ending) = self.reason_to_stop(settings) {
            return self.wind_up(ending, settings);
        }
        // The strategy may compact the map, which voids every route but its own.
        self.way_home.clear();
        self.through_doors(|run| run.planner.next_port(&mut run.map, run.moves))
            .unwrap_or_else(|| {
                let is_cut_off = self.planner.is_cut_off_from_landmarks(&self.map);
                self.wind_up(Ending::at_closed_doors(&self.map, is_cut_off), settings)
            })
    }

    fn reason_to_stop(&mut self, settings: &Settings) -> Option<Ending> {
        // Only the conclusion of this moment can say `complete`, whatever it was on setting out home.
        let earlier = self.returning.take();
        let earlier = earlier.filter(|ending| ending.state != State::Complete);
        let conclusion = self.conclusion.as_ref();
        conclusion
            .map(|conclusion| Ending::of_conclusion(conclusion, &self.map))
            .or(earlier)
            .or_else(|| Ending::at_limit(settings, &self.map, self.moves, || self.advice()))
    }

    /// Ends the run, once the robot is home if it should be.
    fn wind_up(&mut self, ending: Ending, settings: &Settings) -> Plan {
        if !settings.return_home || self.map.current() == HOMEBASE {
            return Plan::End(ending);
        }
        let Some(plan) = self.through_doors(|run| run.port_homewards(settings.metric())) else {
            let detail = format!(
                "{}; closed edges bar the way back to the homebase",
                ending.detail
            );
            return Plan::End(Ending { detail, ..ending });
        };
        self.returning = Some(ending);
        plan
    }

    /// The move that `choose` finds, if need be after opening the doors that have attempts left.
    fn through_doors(&mut self, choose: impl Fn(&mut Self) -> Option<Port>) -> Option<Plan> {
        let (port, patience) = choose(self)
            .map(|port| (port, 0))
            .or_else(|| {
                // Each copy of a loop brings a copy of the door, and taking them in turns would
                // cost a lap for each attempt.
                let is_cut_off = self.planner.is_cut_off_from_landmarks(&self.map);
                let attempts = is_cut_off.then(|| self.map.open_doors_here())??;
                Some((choose(self)?, attempts))
            })
            .or_else(|| {
                let attempts = self.map.doors.open_all()?;
                Some((choose(self)?, attempts))
            })?;
        let target = self.map.edge(self.map.current(), port)?.target;
        Some(Plan::Move {
            port: Some(port),
            look: !self.map.rules().is_final(&self.map, target),
            patience,
        })
    }

    fn port_homewards(&mut self, metric: Metric) -> Option<Port> {
        let map = &self.map;
        self.way_home.follow(map).or_else(|| {
            self.way_home =
                Search::new(metric).route(map, map.current(), |vertex| match vertex {
                    HOMEBASE => Reach::Goal,
                    _ if map.needs_look(vertex) => Reach::Avoid,
                    _ => Reach::Pass,
                })?;
            self.way_home.follow(map)
        })
    }
}
