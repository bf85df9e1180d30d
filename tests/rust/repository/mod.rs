//! Rules for the source and the manual themselves.

mod architecture;
mod imports;
mod links;
