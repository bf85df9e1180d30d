//! The ways in which a run ends, and the words for each.

use crate::explore::partial_map::PartialMap;
use crate::explore::{Settings, State};

/// With no other limit set, these keep ids and memory within bounds.
const MAX_VERTICES: u64 = 1_000_000_000;
const MAX_EDGES: u64 = 100_000_000;
/// The most vertices, and the most doors, that a detail lists.
const LISTED: usize = 8;

/// What the observations have established, whatever the limits are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Conclusion {
    Complete,
    /// Every vertex is visited, but two carry this landmark. Only `weetman` can get here, since
    /// folding would have merged the two.
    LandmarkTwice(String),
    OutsideClass(String),
}

pub(super) const ROBOT_IS_LOST: &str =
    "the robot answered LOST: it restarted, or it follows another run";

pub(super) const TRIP_HOME_FAILED: &str = "the trip home failed";

/// Why a run cannot go on.
#[derive(Debug)]
pub(crate) enum Setback {
    /// The robot, the link or the journal has failed, which says nothing about the map.
    Breakdown(String),
    /// The robot has reported what the map rules out, so the map may be wrong.
    Contradiction(String),
}

impl Setback {
    /// An older journal may record a fault for a robot that was lost on its way home with a
    /// complete map. This gives the breakdown behind such a record, so that replay can judge it
    /// afresh.
    pub(crate) fn from_recorded_lost_robot(recorded: &Ending) -> Option<Self> {
        let (_, reason) = recorded.detail.split_once(": ")?;
        (recorded.state == State::Fault && reason == ROBOT_IS_LOST)
            .then(|| Self::Breakdown(recorded.detail.clone()))
    }
}

/// A final state and its reason.
#[derive(Clone, Debug)]
pub(crate) struct Ending {
    pub(crate) state: State,
    pub(crate) detail: String,
}

impl Ending {
    pub(crate) fn new(state: State, detail: impl Into<String>) -> Self {
        Self {
            state,
            detail: detail.into(),
        }
    }

    pub(crate) fn is_of_failed_trip_home(&self) -> bool {
        self.state == State::Complete && self.detail.contains(TRIP_HOME_FAILED)
    }

    /// The same end, with a remark on the trip home.
    pub(super) fn with_remark(self, remark: &str) -> Self {
        Self::new(self.state, format!("{}; {remark}", self.detail))
    }

    pub(super) fn of_conclusion(conclusion: &Conclusion, map: &PartialMap) -> Self {
        match conclusion {
            Conclusion::Complete if map.rules().may_hide_edges() => Self::new(
                State::Complete,
                "every place that the robot has shown has been visited",
            ),
            Conclusion::Complete => Self::new(State::Complete, "every vertex has been visited"),
            Conclusion::LandmarkTwice(landmark) => Self::new(
                State::OutsideClass,
                format!(
                    "the landmark {landmark:?} is on the map twice: the world is not a Weetman \
                     graph, or that landmark is in two places; use the strategy auto"
                ),
            ),
            Conclusion::OutsideClass(reason) => Self::new(State::OutsideClass, reason),
        }
    }

    /// The end of a run that has reached a limit, if it has. `advice` says what would help.
    pub(super) fn at_limit(
        settings: &Settings,
        map: &PartialMap,
        moves: u64,
        advice: impl FnOnce() -> Option<&'static str>,
    ) -> Option<Self> {
        let counts = map.counts();
        let max_vertices = Some(settings.max_vertices)
            .filter(|&limit| limit > 0)
            .map_or(MAX_VERTICES, |limit| limit.min(MAX_VERTICES));
        let limit = if settings.max_moves > 0 && moves >= settings.max_moves {
            format!("max_moves ({})", settings.max_moves)
        } else if counts.vertices > max_vertices {
            format!("max_vertices ({max_vertices})")
        } else if counts.edges > MAX_EDGES {
            format!("the limit of {MAX_EDGES} edges")
        } else {
            return None;
        };
        let advice = advice().map_or(String::new(), |advice| format!("; {advice}"));
        let unvisited = counts.vertices - counts.visited;
        Some(Self::new(
            State::LimitReached,
            format!("stopped at {limit} with {unvisited} vertices unvisited{advice}"),
        ))
    }

    /// The end of a run that closed doors keep from its work, or from every landmark.
    pub(super) fn at_closed_doors(map: &PartialMap, is_cut_off_from_landmarks: bool) -> Self {
        let counts = map.counts();
        let vertices = counts.vertices - map.withdrawn_counts().0;
        let unvisited = vertices - counts.visited;
        let numbered = map.vertices_by_age().into_iter().enumerate();
        let waiting = numbered.filter(|&(_, vertex)| map.needs_look(vertex));
        let ids = list(waiting.map(|(id, _)| id.to_string()));
        let missing = format!("{unvisited} of the {vertices} vertices seen unvisited (ids {ids})");
        let cause = match is_cut_off_from_landmarks {
            true => format!(
                "closed edges bar every known way to a landmark, so loops are left unproved and \
                 the map may show a place more than once; that leaves {missing}"
            ),
            false => format!("closed edges leave {missing}, and whatever lies behind them"),
        };
        Self::new(
            State::Unreachable,
            format!("{cause}; closed: {}", list_closed_doors(map)),
        )
    }
}

/// Lists the closed doors, beginning with those that lead to unvisited vertices.
fn list_closed_doors(map: &PartialMap) -> String {
    let ends = map.doors.closed_ends();
    let mut doors: Vec<_> = ends.filter(|&(vertex, _)| map.is_visited(vertex)).collect();
    doors.sort_by_key(|&(vertex, port)| {
        let leads_to_visited = map
            .edge(vertex, port)
            .is_none_or(|edge| map.is_visited(edge.target));
        (leads_to_visited, vertex, port)
    });
    let describe = |(vertex, port)| format!("port {port} of vertex {}", map.public_id(vertex));
    list(doors.into_iter().map(describe))
}

fn list(items: impl Iterator<Item = String>) -> String {
    let mut items: Vec<String> = items.take(LISTED + 1).collect();
    if let Some(excess) = items.get_mut(LISTED) {
        *excess = "...".into();
    }
    items.join(", ")
}
