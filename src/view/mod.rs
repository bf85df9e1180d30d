//! Shows a map and saves it for other tools. Start with [`save`].
//!
//! Inside, `layout` gives each vertex a position. From a map and those positions, `markers` builds
//! what rviz draws and `export` writes files. These two share the colours and sizes in `style`, and
//! the escaping and captions in `text`.

mod export;
#[cfg(test)]
mod fixtures;
mod layout;
#[cfg(any(feature = "ros", test))]
pub(crate) mod markers;
mod style;
mod text;

pub(crate) use export::mask_files;
pub(crate) use export::{
    Backdrop, LaidLanes, Recorded, check_writable_lanes, check_writable_recorded, save_result,
};
pub use export::{ExportError, check_writable, check_writable_charted, save, save_charted};
#[cfg(feature = "ros")]
pub(crate) use export::{Notice, check_writable_floor, image_beside, save_floor_result};
pub(crate) use layout::Layout;
