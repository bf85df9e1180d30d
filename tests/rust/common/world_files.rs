//! Loading worlds from bytes, for the tests of the readers.

use std::path::{Path, PathBuf};

use binocular_explorer::world::{LoadOptions, World};

/// The world with its warnings, or the error as it is printed.
pub type Loaded = Result<(World, Vec<String>), String>;

pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/samples/worlds")
        .join(name)
}

/// Loads a file called `name` that holds `content`, with the sample image beside it.
pub fn load(name: &str, content: impl AsRef<[u8]>, options: &LoadOptions) -> Loaded {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(sample("pillar.pgm"), folder.path().join("pillar.pgm")).unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    World::load(path.to_str().unwrap(), options).map_err(|error| error.to_string())
}
