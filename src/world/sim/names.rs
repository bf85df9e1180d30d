//! The names that a robot gives the places that it recognises.

use std::str::FromStr;

use rand::RngExt;

use super::dice::Purpose;
use super::error::{RobotError, require_count};

/// What the robot reports as a place's label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Names {
    /// The world's own label, if it has one.
    #[default]
    None,
    /// A name that no other place has, and that never changes.
    Lasting,
    /// A name that no other place ever has, but that the robot forgets. Each place gets a new name
    /// whenever this many moves have passed, and the places change theirs at different times.
    ForMoves(u64),
}

impl Names {
    pub(super) fn validate(self) -> Result<Self, RobotError> {
        if let Self::ForMoves(moves) = self {
            require_count("names", moves)?;
        }
        Ok(self)
    }

    /// The name of `vertex` once the robot has made `moves` moves, if the robot reports names.
    pub(super) fn name_of(self, vertex: u32, moves: u64, seed: u64) -> Option<String> {
        match self {
            Self::None => None,
            Self::Lasting => Some(format!("p{vertex}")),
            Self::ForMoves(lifetime) => {
                let mut dice = Purpose::Names.dice_for(seed, vertex.into());
                let age = moves.saturating_add(dice.random_range(0..lifetime));
                Some(format!("p{vertex}.{}", age / lifetime))
            }
        }
    }

    /// Whether `name` begins as every name of `vertex` does, and no name of another vertex.
    pub(super) fn belongs_to(name: &str, vertex: u32) -> bool {
        name.split('.').next() == Some(&format!("p{vertex}"))
    }

    pub(super) fn add_to_fingerprint(self, checksum: &mut crc32fast::Hasher) {
        match self {
            Self::None => {}
            Self::Lasting => checksum.update(&u64::MAX.to_le_bytes()),
            Self::ForMoves(moves) => checksum.update(&moves.to_le_bytes()),
        }
    }
}

/// A text could not be parsed as [`Names`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected none, lasting or a number of moves from 1, not {text:?}")]
#[non_exhaustive]
pub struct ParseNamesError {
    /// The text that was refused.
    pub text: String,
}

impl FromStr for Names {
    type Err = ParseNamesError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "none" => Ok(Self::None),
            "lasting" => Ok(Self::Lasting),
            _ => text
                .parse()
                .ok()
                .and_then(|moves| Self::ForMoves(moves).validate().ok())
                .ok_or_else(|| ParseNamesError { text: text.into() }),
        }
    }
}
