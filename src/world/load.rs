//! Loading a world from its *spec*: the path of a file, or a call of a generator.

use std::path::{Path, PathBuf};

use super::error::{WorldError, one_line};
use super::model::World;
use super::options::LoadOptions;
use super::{generate, limits, read};
use crate::lanes::Station;
use crate::plane::{Grid, Occupancy};

impl World {
    /// Reads the file at `spec` or, if there is none, runs a generator such as `king:30,40`.
    ///
    /// Also returns a one-line warning for each kind of thing that was dropped or assumed.
    ///
    /// # Errors
    /// If the source is missing, malformed, ambiguous or too large, or if it lacks the start.
    pub fn load(spec: &str, options: &LoadOptions) -> Result<(Self, Vec<String>), WorldError> {
        let generate = |spec: &str| generate::run(spec, options.seed);
        let (world, warnings) = load(spec, options, generate, read::read_world)?;
        let in_source = |error: WorldError| error.in_source(spec);
        limits::check_degrees(&world.graph).map_err(in_source)?;
        if let Some(start) = &options.start
            && world.vertex_named(start).is_none()
        {
            return Err(in_source(WorldError::new(world.unknown_start(start))));
        }
        Ok((world, warnings))
    }

    /// Like `load`, but also refuses a world with a ball that no observation can carry.
    pub(crate) fn load_for_robot(
        spec: &str,
        options: &LoadOptions,
    ) -> Result<(Self, Vec<String>), WorldError> {
        let in_source = |error: WorldError| error.in_source(spec);
        // A large clique is refused before any time is spent on building it.
        if !Path::new(spec).is_file() {
            limits::check_rim(generate::rim_lower_bound(spec)).map_err(in_source)?;
        }
        let (world, warnings) = Self::load(spec, options)?;
        limits::check_rims(&world.graph).map_err(in_source)?;
        Ok((world, warnings))
    }
}

/// Like [`World::load`], but gives the cells of a floor for a laser robot. Floors have generators
/// of their own, such as `rooms:30,20`.
///
/// # Errors
/// If the source is missing, malformed or too large, or if it holds a graph instead of a floor.
#[doc(hidden)]
pub fn load_floor(
    spec: &str,
    options: &LoadOptions,
) -> Result<(Grid<Occupancy>, Vec<String>), WorldError> {
    let generate = |spec: &str| generate::run_floor(spec, options.seed);
    load(spec, options, generate, read::read_grid)
}

/// Reads a keep-out mask. The warnings about a floor do not apply to one.
pub(crate) fn load_mask(path: &Path) -> Result<Grid<Occupancy>, WorldError> {
    read::read_grid(path, &LoadOptions::default(), &mut Vec::new())
        .map_err(|error| error.in_source(&path.to_string_lossy()))
}

/// Reads the stations of all `paths`, and returns warnings too. Of two with one name, the later counts.
pub(crate) fn load_stations(paths: &[PathBuf]) -> Result<(Vec<Station>, Vec<String>), WorldError> {
    let (mut stations, mut warnings) = (Vec::<Station>::new(), Vec::new());
    for path in paths {
        let (source, mut remarks) = (path.to_string_lossy(), Vec::new());
        let more =
            read::read_stations(path, &mut remarks).map_err(|error| error.in_source(&source))?;
        remarks.extend(more.is_empty().then(|| "it names no station".to_owned()));
        warnings.extend(
            remarks
                .iter()
                .map(|remark| one_line(&format!("{source}: {remark}"))),
        );
        stations.retain(|old| more.iter().all(|new| new.name != old.name));
        stations.extend(more);
    }
    Ok((stations, warnings))
}

/// Calls `generate` or `read`, whichever `spec` asks for, and puts `spec` before every message.
fn load<T>(
    spec: &str,
    options: &LoadOptions,
    generate: impl Fn(&str) -> Result<T, WorldError>,
    read: impl Fn(&Path, &LoadOptions, &mut Vec<String>) -> Result<T, WorldError>,
) -> Result<(T, Vec<String>), WorldError> {
    if spec.is_empty() {
        return Err(WorldError::new(
            "no world was given: name a file or a generator",
        ));
    }
    let (path, mut warnings) = (Path::new(spec), Vec::new());
    let loaded = if !(options.cell_size.is_finite() && options.cell_size > 0.0) {
        Err(WorldError::new(format!(
            "the cell size must be a positive number of metres, not {}",
            options.cell_size
        )))
    } else if generate::looks_like_call(spec) && !path.is_file() {
        generate(spec)
    } else {
        read(path, options, &mut warnings)
    };
    let loaded = loaded.map_err(|error| error.in_source(spec))?;
    let with_source = |warning| one_line(&format!("{spec}: {warning}"));
    Ok((loaded, warnings.iter().map(with_source).collect()))
}
