//! Describing a place to the explorer.

use crate::laser::places::{DOCK, Link, PlaceId, Places};
use crate::plane::{Frame, origin};
use crate::protocol::{Ball, Command, Neighbor, Observation, Outcome, Position, RimEdge};

fn landmark_of(places: &Places, id: PlaceId) -> String {
    let is_dock = id == DOCK && !places.has_alias(id);
    if is_dock { "dock" } else { "" }.to_owned()
}

fn position_of(frame: &Frame) -> Position {
    let point = origin(frame);
    [point.x, point.y, 0.0]
}

/// An answer that says nothing of the place.
pub(super) fn lost(command: &Command) -> Observation {
    Observation {
        run_id: command.run_id,
        step: command.step,
        outcome: Outcome::Lost,
        ..Observation::default()
    }
}

/// The answer to `command` from the place `here`.
pub(super) fn describe(
    places: &Places,
    here: PlaceId,
    command: &Command,
    outcome: Outcome,
    entry_port: Option<u32>,
) -> Observation {
    Observation {
        outcome,
        entry_port,
        degree: places.shown_links(here).count() as u32,
        label: places.shown_name(here),
        landmark: landmark_of(places, here),
        position: Some(position_of(&places[here].reckoned)),
        ball: command.look.then(|| ball(places, here)),
        ..lost(command)
    }
}

fn ball(places: &Places, here: PlaceId) -> Ball {
    let links: Vec<&Link> = places.shown_links(here).collect();
    let frame = places[here].reckoned;
    let mut ball = Ball::default();
    for (index, link) in links.iter().enumerate() {
        ball.neighbors.push(Neighbor {
            port: link.port,
            back_port: link.port,
            label: places.shown_name(link.to),
            landmark: landmark_of(places, link.to),
            position: position_of(&(frame * link.pose)),
        });
        ball.rim.extend(links[..index].iter().filter_map(|other| {
            let has_alias = places.has_alias(link.to) || places.has_alias(other.to);
            let rim = places.link_to(link.to, other.to).filter(|_| !has_alias)?;
            Some(RimEdge {
                port_a: link.port,
                port_b: other.port,
                a_to_b: rim.port,
                b_to_a: rim.port,
            })
        }));
    }
    ball
}
