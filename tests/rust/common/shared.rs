//! Access to the worlds of other projects, which are not part of this repository.

use std::io::Write;
use std::path::{Path, PathBuf};

/// The file `../shared/worlds/{relative}`, or `None` after saying that the test is skipped.
pub fn shared_world(relative: &str) -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/worlds");
    if folder.is_dir() {
        return Some(folder.join(relative));
    }
    // Unlike `eprintln!`, this gets past the test harness's capture.
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    let notice = format!("SKIPPED {test}: no folder ../shared/worlds to read {relative} from\n");
    std::io::stderr().write_all(notice.as_bytes()).unwrap();
    None
}
