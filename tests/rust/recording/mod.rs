//! Reading recordings and mapping them.

mod damage;
#[path = "../../../benches/common/drive.rs"]
mod drive;
mod real;
mod simulated;
#[path = "../../../benches/common/trajectory.rs"]
mod trajectory;
