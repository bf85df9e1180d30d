//! What lanes are laid on and for, and the space that this leaves them.

use std::fmt;

use super::passages::{Opening, bar};
use super::space::{Segment, Space};
use crate::plane::{Frame, Grid, Occupancy, Point, bounds, frame_at};

/// A coarser floor is divided into cells of about this many metres.
const CELL: f64 = 0.05;
/// A floor may have this many cells, which take about 4 GB.
const MAX_CELLS: f64 = 1e8;
/// A part of fewer square metres is a nook, which gets no lane and no remark.
const NOOK: f64 = 1.0;

/// A named spot that must be a node.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Station {
    pub(crate) name: String,
    pub(crate) at: Point,
    /// The heading in which a robot stands there.
    pub(crate) yaw: Option<f64>,
}

impl Station {
    pub(crate) const DOCK: &str = "dock";

    pub(crate) fn is_dock(&self) -> bool {
        self.name == Self::DOCK
    }
}

/// All positions are in the frame of the floor.
#[derive(Clone)]
pub(crate) struct Site<'a> {
    pub(crate) floor: &'a Grid<Occupancy>,
    /// Its occupied cells are forbidden.
    pub(crate) keepout: Option<&'a Grid<Occupancy>>,
    pub(crate) robot_radius: f64,
    pub(crate) margin: f64,
    pub(crate) stations: Vec<Station>,
    /// A point in the part that gets the lanes. Without one, the part with most stations does, or
    /// else the largest.
    pub(crate) start: Option<Point>,
    pub(crate) ways: Ways,
}

/// What a run has learnt beyond its floor, whose origin is the dock. Empty if there was no run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ways {
    pub(crate) has_dock: bool,
    /// The map's edges. They stay open where they lack only the margin.
    pub(crate) proved: Vec<Segment>,
    /// Where the robot was turned back, and where it was going.
    pub(crate) shut: Vec<Segment>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum BadSite {
    #[error(
        "the floor has no room for a lane: the robot's radius and margin need a free strip \
         {0:.2} m wide"
    )]
    NoRoom(f64),
    #[error("the floor has no room for a lane at the start, ({:.2}, {:.2})", .0.x, .0.y)]
    NoRoomAtStart(Point),
    #[error("the floor is too large: the limit is {MAX_CELLS} cells of about 5 cm")]
    TooLarge,
}

/// What the lanes do not lead to.
#[derive(Clone, Debug)]
pub(crate) enum Omission {
    /// The square metres of each other part, with a point in it. The largest comes first.
    Parts(Vec<(f64, Point)>),
    Station {
        station: Station,
        fits: bool,
    },
}

impl fmt::Display for Omission {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Parts(others) => write!(
                formatter,
                "for this robot the floor falls into {} parts, and only one has lanes; the \
                 largest without has {:.0} square metres, at ({:.1}, {:.1})",
                others.len() + 1,
                others[0].0,
                others[0].1.x,
                others[0].1.y,
            ),
            Self::Station { station, fits } => write!(
                formatter,
                "the station {:?} at ({:.2}, {:.2}) cannot be reached: {}",
                station.name,
                station.at.x,
                station.at.y,
                match fits {
                    true => "no way there is wide enough",
                    false => "the robot does not fit on the free floor there",
                }
            ),
        }
    }
}

impl<'a> Site<'a> {
    pub(crate) fn new(
        floor: &'a Grid<Occupancy>,
        [robot_radius, margin]: [f64; 2],
        stations: &[Station],
    ) -> Self {
        let (stations, ways) = (stations.to_vec(), Ways::default());
        Self {
            floor,
            keepout: None,
            robot_radius,
            margin,
            stations,
            start: None,
            ways,
        }
    }

    /// The site after a run. Its dock takes the place of any station of that name.
    pub(crate) fn after(mut self, ways: &Ways, keepout: Option<&'a Grid<Occupancy>>) -> Self {
        if ways.has_dock {
            let (name, at) = (Station::DOCK.to_owned(), Point::origin());
            self.stations.retain(|station| !station.is_dock());
            self.stations.insert(
                0,
                Station {
                    name,
                    at,
                    yaw: Some(0.0),
                },
            );
            self.start = Some(at);
        }
        Self {
            ways: ways.clone(),
            keepout,
            ..self
        }
    }

    /// Also returns the stations that can be reached.
    pub(super) fn space(&self) -> Result<(Space, Vec<Station>, Vec<Omission>), BadSite> {
        let need = self.robot_radius + self.margin;
        let (mut is_free, corner) = self.free_cells()?;
        let local = |point: Point| corner.inverse_transform_point(&point);
        let mut room = is_free.room();
        if !self.ways.shut.is_empty() {
            (self.ways.shut.iter()).for_each(|way| bar(&mut is_free, &room, way.map(local)));
            room = is_free.room();
        }
        let mut opening = Opening::new(&room, self.robot_radius, need);
        (self.ways.proved.iter()).for_each(|way| opening.open_way(way.map(local)));
        let stops = self.stations.iter().map(|station| local(station.at));
        let stops: Vec<_> = stops.map(|stop| opening.open_stop(stop)).collect();
        let start = self.start.map(|start| (start, opening.entry(local(start))));

        let area = |part: &[usize]| part.len() as f64 * room.resolution().powi(2);
        let mut parts = opening.is_open.parts();
        parts.iter_mut().for_each(|part| part.sort_unstable());
        parts.sort_by_key(Vec::len);
        let holds = |part: &[usize], cell: &usize| part.binary_search(cell).is_ok();
        let stops_in = |part| stops.iter().flatten().filter(|it| holds(part, it)).count();
        let chosen = match start {
            Some((start, entry)) => (0..parts.len())
                .find(|&part| entry.is_some_and(|cell| holds(&parts[part], &cell)))
                .ok_or(BadSite::NoRoomAtStart(start))?,
            None => (0..parts.len())
                .max_by_key(|&part| (area(&parts[part]) >= NOOK, stops_in(&parts[part])))
                .ok_or(BadSite::NoRoom(2.0 * need))?,
        };
        let part = parts.remove(chosen);

        let roomiest = |part: &[usize]| {
            let cell = part.iter().max_by(|&&a, &&b| room[a].total_cmp(&room[b]));
            corner * room.centre(*cell.expect("a part has a cell"))
        };
        let others = parts.iter().rev().filter(|part| area(part) >= NOOK);
        let others: Vec<_> = others.map(|part| (area(part), roomiest(part))).collect();
        let mut omissions = Vec::from_iter((!others.is_empty()).then_some(Omission::Parts(others)));
        let mut reached = Vec::new();
        for (station, stop) in self.stations.iter().cloned().zip(&stops) {
            let fits = stop.is_some();
            match stop.is_some_and(|cell| holds(&part, &cell)) {
                true => reached.push(station),
                false => omissions.push(Omission::Station { station, fits }),
            }
        }
        let mut is_open = room.map(|_| false);
        part.iter().for_each(|&cell| is_open[cell] = true);
        let space = Space::new(room, is_open, corner, [self.robot_radius, need]);
        Ok((space, reached, omissions))
    }

    /// The box around the free floor, with a border of cells that are not free, and its pose.
    fn free_cells(&self) -> Result<(Grid<bool>, Frame), BadSite> {
        let floor = self.floor;
        let free = (0..floor.cells().len()).filter(|&cell| floor[cell] == Occupancy::Free);
        let indices = free.map(|cell| floor.column_and_row(cell));
        let (low, high) = bounds(indices.map(|(x, y)| Point::new(x as f64, y as f64)))
            .ok_or(BadSite::NoRoom(2.0 * (self.robot_radius + self.margin)))?;
        let split = (floor.resolution() / CELL).round().max(1.0);
        let side = floor.resolution() / split;
        let size = (high - low).map(|cells| (cells + 1.0) * split + 2.0);
        if size.product() > MAX_CELLS {
            return Err(BadSite::TooLarge);
        }
        let size = size.map(|cells| cells as usize);
        let corner = floor.origin().frame() * frame_at(low.map(|x| (x * split - 1.0) * side));
        let is_free = Grid::from_fn((size.x, size.y), side, Frame::identity(), |x, y| {
            let centre = corner * (Point::new(x as f64 + 0.5, y as f64 + 0.5) * side);
            floor.at(centre) == Some(&Occupancy::Free)
        });
        Ok((self.without_keepout(is_free, &corner), corner))
    }

    /// A mask may be finer or coarser than the floor, so cells of both are looked up in the other.
    fn without_keepout(&self, mut is_free: Grid<bool>, corner: &Frame) -> Grid<bool> {
        let Some(mask) = self.keepout else {
            return is_free;
        };
        for cell in (0..mask.cells().len()).filter(|&cell| mask[cell] == Occupancy::Occupied) {
            if let Some(cell) = is_free.cell_at(corner.inverse_transform_point(&mask.centre(cell)))
            {
                is_free[cell] = false;
            }
        }
        let is_forbidden =
            |cell| mask.at(corner * is_free.centre(cell)) == Some(&Occupancy::Occupied);
        is_free.map(|cell| is_free[cell] && !is_forbidden(cell))
    }
}
