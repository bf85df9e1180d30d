//! Whatever a file holds, a reader gives a sound world or a one-line error, and never panics.

use binocular_explorer::world::{LoadOptions, World};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::common::world_files::{Loaded, load, sample};

const SAMPLES: [&str; 15] = [
    "flat.rmf.yaml",
    "flat.tmap2",
    "flat.lif.json",
    "saved.json",
    "saved.graphml",
    "saved.geojson",
    "flat.edges",
    "flat.csv",
    "flat.g6",
    "flat.graphml",
    "yed.graphml",
    "flat.json",
    "flat.geojson",
    "pillar.map",
    "pillar.yaml",
];
const TOKENS: [&str; 40] = [
    "",
    "\0",
    "\n",
    "\r",
    " ",
    "\t",
    ",",
    ";",
    "\"",
    "'",
    "#",
    "%",
    "{",
    "}",
    "[",
    "]",
    "<",
    ">",
    "&",
    "*",
    ":",
    "~",
    "-",
    "é",
    "\u{feff}",
    "NaN",
    ".nan",
    "1e999",
    "1e300",
    "-1",
    "0",
    "1",
    "4294967295",
    "99999999999999999999",
    "null",
    "\\u0000",
    "&#0;",
    "source",
    "target",
    "{'",
];

/// A place, how many bytes to remove there, and what to put in.
fn edits() -> impl Strategy<Value = Vec<(Index, usize, Vec<u8>)>> {
    let token = select(&TOKENS[..]).prop_map(|token| token.as_bytes().to_vec());
    let insertion = prop_oneof![4 => token, 1 => vec(any::<u8>(), 1..3)];
    vec((any::<Index>(), 0..5_usize, insertion), 1..4)
}

fn edited(mut bytes: Vec<u8>, edits: Vec<(Index, usize, Vec<u8>)>) -> Vec<u8> {
    for (place, removed, inserted) in edits {
        let start = place.index(bytes.len() + 1);
        bytes.splice(start..bytes.len().min(start + removed), inserted);
    }
    bytes
}

fn assert_sound(name: &str, loaded: Loaded) {
    let messages = loaded.map_or_else(
        |error| vec![error],
        |(world, warnings)| {
            let edges: Vec<_> = world.edges().collect();
            let connected = World::from_edges(world.vertex_count(), &edges).unwrap();
            if !world.positions().is_empty() {
                connected
                    .with_positions(world.positions().to_vec())
                    .unwrap();
            }
            warnings
        },
    );
    for message in messages {
        assert!(
            message.contains(name) && !message.contains(char::is_control),
            "{message:?}"
        );
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn arbitrary_bytes(name in select(&SAMPLES[..]), bytes in vec(any::<u8>(), 0..60)) {
        assert_sound(name, load(name, bytes, &LoadOptions::default()));
    }

    #[test]
    fn arbitrary_tokens(name in select(&SAMPLES[..]), tokens in vec(select(&TOKENS[2..]), 0..20)) {
        assert_sound(name, load(name, tokens.concat(), &LoadOptions::default()));
    }

    #[test]
    fn edited_samples(name in select(&SAMPLES[..]), edits in edits()) {
        let bytes = edited(std::fs::read(sample(name)).unwrap(), edits);
        assert_sound(name, load(name, bytes, &LoadOptions::default()));
    }

    #[test]
    fn edited_images(format in select(&["pgm", "png", "bmp"][..]), edits in edits()) {
        let file = tempfile::Builder::new().suffix(&format!(".{format}")).tempfile().unwrap();
        image::open(sample("pillar.pgm")).unwrap().save(file.path()).unwrap();
        std::fs::write(&file, edited(std::fs::read(&file).unwrap(), edits)).unwrap();
        let yaml = std::fs::read_to_string(sample("pillar.yaml")).unwrap();
        let yaml = yaml.replace("pillar.pgm", file.path().to_str().unwrap());
        assert_sound("a.yaml", load("a.yaml", yaml, &LoadOptions::default()));
    }

    #[test]
    fn arbitrary_generator_arguments(
        spec in "(path|cycle|star|clique|tree|ktree|chordal|copwin|johnson|hypercube|triangular|king|pillars|torus):\
                 (([0-9]|4294967295|10000001|-1|x|),){0,3}"
    ) {
        let loaded = World::load(&spec, &LoadOptions::default());
        assert_sound(&spec, loaded.map_err(|error| error.to_string()));
    }
}
