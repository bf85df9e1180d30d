//! What interrupts a simulated run: reboots, and being carried off.

use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Upset {
    /// The power is cut, and comes back with the robot where it stood.
    Reboot,
    /// Likewise, with the robot on its dock.
    Dock,
    /// Likewise, with the robot anywhere on the mapped floor.
    Anywhere,
    /// The running robot is lifted, and put down anywhere on the mapped floor.
    Carry,
}

/// Each upset with the metres after which it comes, in ascending order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Upsets(pub Vec<(f64, Upset)>);

#[derive(Debug, thiserror::Error)]
#[error("{0:?} is none of reboot=METRES, dock=METRES, anywhere=METRES and carry=METRES")]
pub struct UpsetsError(String);

impl FromStr for Upsets {
    type Err = UpsetsError;

    /// Reads a list such as `reboot=40,carry=75`.
    fn from_str(list: &str) -> Result<Self, UpsetsError> {
        let read = |item: &str| {
            let (name, metres) = item.split_once('=')?;
            let upset = match name {
                "reboot" => Upset::Reboot,
                "dock" => Upset::Dock,
                "anywhere" => Upset::Anywhere,
                "carry" => Upset::Carry,
                _ => return None,
            };
            Some((metres.parse().ok().filter(|&x: &f64| x >= 0.0)?, upset))
        };
        let items = list.split(',').filter(|item| !item.is_empty());
        let items = items.map(|item| read(item).ok_or_else(|| UpsetsError(item.to_owned())));
        let mut upsets = items.collect::<Result<Vec<_>, _>>()?;
        upsets.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(Self(upsets))
    }
}
