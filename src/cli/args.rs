//! The command's arguments. The doc comments here are its `--help`.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::{Args, Parser, Subcommand, ValueHint};

use super::console;
use super::drive_args::DriveArgs;
use super::lanes::LanesArgs;
use super::map::MapArgs;
use super::values::{fraction, positive};
use crate::explore::{Settings, SettingsError, Strategy};
use crate::world::{Drift, Landmarks, LoadOptions, Names, Ports, RobotOptions, World, WorldError};

/// Maps a world exactly with a simulated robot that sees only its neighbours.
#[derive(Parser)]
#[command(name = "binocular", version, propagate_version = true)]
#[command(after_help = "Exit code: 0 for a complete map, 1 for any other end, 2 for bad input.")]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) action: Action,
}

#[derive(Subcommand)]
pub(super) enum Action {
    /// Explore a world, and compare the map with it
    Explore(ExploreArgs),
    /// Explore a floor with a simulated robot that has a laser and wheels
    Drive(Box<DriveArgs>),
    /// Map a recording of a robot with a laser: a ROS 2 bag or a CARMEN log
    Map(MapArgs),
    /// Lay lanes on a floor, for Nav2, Open-RMF or a VDA 5050 fleet
    Lanes(LanesArgs),
    /// Tell whether a world is chordal or Weetman, and count its holes
    Classify(ClassifyArgs),
    /// Rebuild the map from a journal
    Replay(ReplayArgs),
    /// Print a shell's completion script
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct ExploreArgs {
    #[command(flatten)]
    pub(super) world: WorldArgs,
    /// auto maps any world that has a landmark; weetman is the paper's algorithm
    #[arg(long, value_name = "auto|weetman", default_value_t)]
    pub(super) strategy: Strategy,
    /// Stop after this many moves, 0 for never [default: 100 a vertex plus 10000, more with hubs]
    #[arg(long, value_name = "N")]
    max_moves: Option<u64>,
    /// Stop when the map outgrows this many vertices
    #[arg(long, value_name = "N", default_value_t = Settings::default().max_vertices)]
    max_vertices: u64,
    /// What the robot recognises: nothing, its start, or also this share of all vertices
    #[arg(long, value_name = "none|dock|FRACTION", default_value = "dock")]
    landmarks: Landmarks,
    /// Number the edges at random or by direction [default: shuffled, or as in a saved map]
    #[arg(long, value_name = "shuffled|compass")]
    ports: Option<Ports>,
    /// The position error that a move adds, as a share of its length; none for no positions
    #[arg(long, value_name = "SIGMA|none", default_value = "0")]
    drift: Drift,
    /// The robot names each place, for good or for this many moves; use with --labels-are-names
    #[arg(long, value_name = "none|lasting|MOVES", default_value = "none")]
    names: Names,
    /// The chance that a look misses an edge; use with --changing-world
    #[arg(long, value_name = "FRACTION", default_value_t = 0.0, value_parser = fraction)]
    miss_rate: f64,
    /// The share of edges that are doors, which open and shut; use with --changing-world
    #[arg(long, value_name = "FRACTION", default_value_t = 0.0, value_parser = fraction)]
    doors: f64,
    /// The steps after which each door is open or shut anew
    #[arg(long, value_name = "N", default_value_t = RobotOptions::default().door_period)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    door_period: u64,
    /// Take equal labels to mean the same place, and different labels to mean nothing
    #[arg(long)]
    labels_are_names: bool,
    /// Allow a look to lack edges that another shows, and map all that was shown
    #[arg(long)]
    changing_world: bool,
    /// In a changing world, how often to look at each new place
    #[arg(long, value_name = "N", default_value_t = Settings::default().looks_per_place)]
    looks_per_place: u32,
    /// Choose routes and the next place by metres, not by moves
    #[arg(long)]
    route_by_distance: bool,
    /// Drive back to the start at the end
    #[arg(long)]
    return_home: bool,
    /// Record the run in this file, or resume the run that it holds
    #[arg(long, value_name = "FILE")]
    pub(super) journal: Option<PathBuf>,
    /// Exit with 1 if the map differs from the world, even if the run is complete
    #[arg(long)]
    pub(super) require_match: bool,
    #[command(flatten)]
    pub(super) results: ResultArgs,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct ClassifyArgs {
    #[command(flatten)]
    pub(super) world: WorldArgs,
    /// Print the result as one JSON object
    #[arg(long)]
    pub(super) json: bool,
}

#[derive(Args)]
pub(super) struct ReplayArgs {
    /// A journal written by `binocular explore` or by the explorer node
    pub(super) journal: PathBuf,
    #[command(flatten)]
    pub(super) results: ResultArgs,
}

#[derive(Args)]
pub(super) struct WorldArgs {
    /// A file, or a generator such as johnson:6,3, ktree:1000,3, king:30,40 or pillars:30,20
    #[arg(value_name = "WORLD", value_hint = ValueHint::FilePath)]
    pub(super) spec: String,
    /// Chooses everything that is random: the same arguments give the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The side of a cell in an occupancy map
    #[arg(long, value_name = "METRES", value_parser = positive)]
    #[arg(default_value_t = LoadOptions::default().cell_size)]
    cell_size: f64,
    /// Which graph of a graph6 file to use, counted from 1
    #[arg(long, value_name = "N")]
    line: Option<usize>,
    /// Where to start, and so which part of the world to keep: a name, a floor's COLUMN,ROW, or
    /// metres as in 1.5,2.0 [default: chosen by the seed, or a saved map's homebase]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    start: Option<String>,
}

#[derive(Args)]
pub(super) struct ResultArgs {
    /// Save the map as .json, .graphml, .dot, .svg, .geojson, .rmf.yaml or .lif.json; may be
    /// repeated
    #[arg(long, value_name = "FILE")]
    pub(super) output: Vec<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    pub(super) json: bool,
}

impl WorldArgs {
    /// Loads the world and prints its warnings.
    pub(super) fn load_with(
        &self,
        load: impl FnOnce(&str, &LoadOptions) -> Result<(World, Vec<String>), WorldError>,
    ) -> Result<World> {
        let options = LoadOptions {
            cell_size: self.cell_size,
            line: self.line,
            seed: self.seed,
            start: self.start.clone(),
        };
        let (world, warnings) = load(&self.spec, &options)?;
        console::warn(&warnings);
        Ok(world)
    }
}

impl ExploreArgs {
    pub(super) fn settings(&self, world: &World) -> Result<Settings> {
        let settings = Settings {
            strategy: self.strategy,
            max_moves: self.max_moves.unwrap_or_else(|| world.default_move_limit()),
            max_vertices: self.max_vertices,
            return_home: self.return_home,
            labels_are_names: self.labels_are_names,
            changing_world: self.changing_world,
            looks_per_place: self.looks_per_place,
            route_by_distance: self.route_by_distance,
            ..Settings::default()
        };
        settings.validate().map_err(|error| {
            let name = match error {
                SettingsError::NeedsAuto(name) => name,
                SettingsError::LooksPerPlace => "looks_per_place",
            };
            anyhow!("--{}: {error}", name.replace('_', "-"))
        })?;
        Ok(settings)
    }

    pub(super) fn robot_options(&self) -> RobotOptions {
        RobotOptions {
            seed: self.world.seed,
            start: self.world.start.clone(),
            landmarks: self.landmarks,
            ports: self.ports,
            drift: self.drift,
            names: self.names,
            miss_rate: self.miss_rate,
            doors: self.doors,
            door_period: self.door_period,
            ..RobotOptions::default()
        }
    }
}
