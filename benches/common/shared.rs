//! The worlds that are kept outside the repository.

use std::path::{Path, PathBuf};

/// Their folder. Where it is absent, this says that `table` is skipped.
pub fn worlds_for(table: &str) -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/worlds");
    if !folder.is_dir() {
        println!("SKIPPED: the table of {table} needs the worlds in ../shared/worlds");
        return None;
    }
    Some(folder)
}

/// The floors of `plans`, the smallest first.
pub const PLANS: [&str; 11] = [
    "plans/aws_small_house",
    "plans/aws_bookstore",
    "plans/kth_50052751",
    "plans/mrpb_office02",
    "plans/kth_50052748",
    "plans/nav2_warehouse",
    "plans/kth_50037764_plan1",
    "plans/kth_50010536_plan3",
    "plans/mrpb_shopping_mall",
    "plans/kth_50010535_plan1",
    "plans/kth_50015847",
];
