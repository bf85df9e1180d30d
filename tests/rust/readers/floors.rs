//! Floors: which cells are free, how they are joined, and where they lie.

use binocular_explorer::world::{LoadOptions, World};
use image::{GrayImage, ImageBuffer, ImageFormat, Luma, Rgba, RgbaImage};

use crate::common::world_files;
use crate::common::world_files::{Loaded, sample};

/// Loads the image that `save` writes, with the sample's YAML but for `changes`.
fn load_image(save: impl Fn(&std::path::Path), changes: &[(&str, &str)], cell_size: f64) -> Loaded {
    let folder = tempfile::tempdir().unwrap();
    let image = folder.path().join("floor.png");
    save(&image);
    let yaml = std::fs::read_to_string(sample("pillar.yaml")).unwrap();
    let yaml = yaml.replace("pillar.pgm", image.to_str().unwrap());
    let yaml = changes
        .iter()
        .fold(yaml, |text, (from, to)| text.replace(from, to));
    let mut options = LoadOptions::default();
    options.cell_size = cell_size;
    world_files::load("floor.yaml", yaml, &options)
}

fn is_free(pixel: [u8; 4], changes: &[(&str, &str)]) -> bool {
    let save = |path: &_| RgbaImage::from_pixel(1, 1, Rgba(pixel)).save(path).unwrap();
    load_image(save, changes, 0.25)
        .inspect_err(|error| assert!(error.contains("no free cell"), "{error}"))
        .is_ok()
}

#[test]
fn both_floor_formats_join_cells_but_not_past_a_corner() {
    for (name, top_left) in [
        ("pillar.map", [0.125, 0.875, 0.0]),
        ("pillar.yaml", [-0.875, 2.875, 0.0]),
    ] {
        let content = std::fs::read(sample(name)).unwrap();
        let (world, warnings) =
            world_files::load("floor", content, &LoadOptions::default()).unwrap();
        let class = world.classify();
        assert_eq!(
            (class.vertices, class.edges, class.holes),
            (10, 13, 1),
            "{name}"
        );
        assert!(warnings[0].contains("2 parts"));
        let cell = if name == "pillar.map" { "0,0" } else { "0,3" };
        assert_eq!(
            world.positions()[world.vertex_named(cell).unwrap() as usize],
            top_left
        );
    }
}

#[test]
fn a_pixel_is_free_as_in_nav2() {
    let gray = |value| [value, value, value, 255];
    assert!(is_free(gray(206), &[]) && !is_free(gray(205), &[]));
    assert!(
        is_free(gray(204), &[("0.196", "0.2")]),
        "the threshold itself is free"
    );
    assert!(!is_free([255, 255, 255, 254], &[]));
    assert!(is_free([255, 255, 0, 255], &[]) && !is_free([255, 150, 255, 255], &[]));
    for negate in ["negate: 1", "negate:\ttrue", "negate: Yes"] {
        let changes = [("negate: 0", negate)];
        assert!(is_free(gray(49), &changes) && !is_free(gray(50), &changes));
    }
    assert!(is_free(
        gray(255),
        &[("negate: 0", "negate: False"), ("trinary", "Scale")]
    ));
    let raw = [("trinary", "raw")];
    assert!(is_free(gray(0), &raw) && !is_free(gray(100), &raw) && !is_free(gray(255), &raw));
}

#[test]
fn the_gray_of_map_savers_is_unknown_whatever_the_threshold() {
    let (unknown, humble) = ([205, 205, 205, 255], ("0.196", "0.25"));
    assert!(!is_free(unknown, &[humble]));
    assert!(!is_free(unknown, &[humble, ("mode: trinary", "")]));
    assert!(is_free([204, 204, 204, 255], &[humble]));
    assert!(is_free(unknown, &[humble, ("trinary", "scale")]));
    assert!(is_free(
        unknown,
        &[("0.196", "0.9"), ("negate: 0", "negate: 1")]
    ));
}

#[test]
fn a_colour_that_releases_of_nav2_disagree_on_gets_a_warning() {
    let yellow = |path: &_| {
        RgbaImage::from_pixel(1, 1, Rgba([255, 255, 0, 255]))
            .save(path)
            .unwrap()
    };
    assert!(load_image(yellow, &[], 0.25).unwrap().1[0].contains("changes 1 cell"));
}

#[test]
fn sixteen_bit_images_are_scaled() {
    let row = |x, _| Luma([[60_000_u16, 60_000, 255][x as usize]]);
    let save = |path: &_| ImageBuffer::from_fn(3, 1, row).save(path).unwrap();
    assert_eq!(load_image(save, &[], 0.25).unwrap().0.vertex_count(), 2);
}

#[test]
fn cells_are_whole_blocks_of_pixels_from_the_bottom_left() {
    // Only the top row and the right column are dark, and they are left over for most sizes.
    let shade = |x, y| Luma([if y == 0 || x == 12 { 0_u8 } else { 255 }]);
    let save = |path: &_| GrayImage::from_fn(13, 13, shade).save(path).unwrap();
    for (cell_size, side) in [(0.01, 12), (0.25, 6), (0.3, 4), (0.35, 3), (0.45, 3)] {
        let (world, _) = load_image(save, &[("0.25", "0.1")], cell_size).unwrap();
        assert_eq!(world.vertex_count(), side * side, "{cell_size}");
    }
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(
            load_image(save, &[], bad)
                .unwrap_err()
                .contains("cell size must be")
        );
    }
}

#[test]
fn yaw_turns_the_floor_about_its_origin() {
    let save = |path: &_| GrayImage::from_pixel(2, 1, Luma([255])).save(path).unwrap();
    let quarter_turn = [("0.0]", "1.5707963267948966]")];
    let (world, _): (World, _) = load_image(save, &quarter_turn, 0.25).unwrap();
    let [x, y, _] = world.positions()[1];
    assert!(
        (x + 1.125).abs() < 1e-9 && (y - 2.375).abs() < 1e-9,
        "{x} {y}"
    );
}

#[test]
fn an_image_that_claims_to_be_huge_is_refused_from_its_header() {
    let save = |path: &_| std::fs::write(path, "P5\n100000 100000\n255\n").unwrap();
    assert!(
        load_image(save, &[], 0.25)
            .unwrap_err()
            .contains("100000 x 100000 is too large")
    );
}

fn load_sample(from: &str, to: &str) -> Loaded {
    let yaml = std::fs::read_to_string(sample("pillar.yaml")).unwrap();
    assert!(yaml.contains(from));
    world_files::load(
        "floor.yaml",
        yaml.replace(from, to),
        &LoadOptions::default(),
    )
}

#[test]
fn a_missing_image_is_looked_for_beside_the_yaml_file() {
    for folder in [
        "/nowhere/maps/",
        "maps/",
        "~/",
        r"C:\maps\",
        "$(find robot)/",
    ] {
        let (world, warnings) = load_sample("pillar.pgm", &format!("{folder}pillar.pgm")).unwrap();
        assert_eq!(world.vertex_count(), 10);
        assert!(warnings[0].contains("is missing, so"), "{warnings:?}");
    }
    let error = load_sample("pillar.pgm", "maps/other.pgm").unwrap_err();
    assert!(
        error.contains("maps/other.pgm") && error.contains("nor is there"),
        "{error}"
    );

    let elsewhere = tempfile::tempdir().unwrap();
    let named = elsewhere.path().join("pillar.pgm");
    GrayImage::from_pixel(2, 1, Luma([255]))
        .save(&named)
        .unwrap();
    let (world, _) = load_sample("pillar.pgm", named.to_str().unwrap()).unwrap();
    assert_eq!(world.vertex_count(), 2, "the named image comes first");
}

#[test]
fn a_yaw_that_is_not_a_number_is_zero() {
    let (straight, _) = load_sample("0.0]", "0]").unwrap();
    for yaw in ["nan]", "-nan]", ".NaN]", "-nan(ind)]"] {
        let (world, warnings) = load_sample("0.0]", yaw).unwrap();
        assert_eq!(world.positions(), straight.positions());
        assert!(warnings[0].contains("yaw"));
    }
    assert!(load_sample("0.0]", "inf]").is_err() && load_sample("[-1.0", "[nan").is_err());
}

#[test]
fn an_image_is_known_by_its_content() {
    let shade = |x, _| image::Rgb([if x < 16 { 254_u8 } else { 0 }; 3]);
    for format in [ImageFormat::Jpeg, ImageFormat::Tiff, ImageFormat::Gif] {
        let image = ImageBuffer::from_fn(24, 8, shade);
        let save = |path: &_| image.save_with_format(path, format).unwrap();
        assert_eq!(
            load_image(save, &[], 0.25).unwrap().0.vertex_count(),
            16 * 8
        );
    }
    let cut_short = |path: &_| {
        let image = ImageBuffer::from_fn(240, 240, shade);
        image.save_with_format(path, ImageFormat::Jpeg).unwrap();
        let bytes = std::fs::read(path).unwrap();
        std::fs::write(path, &bytes[..bytes.len() * 3 / 4]).unwrap();
    };
    assert!(
        load_image(cut_short, &[], 0.25)
            .unwrap_err()
            .contains("cut short")
    );
    let pointer = "version https://git-lfs.github.com/spec/v1\nsize 9\n";
    let error = load_image(|path| std::fs::write(path, pointer).unwrap(), &[], 0.25);
    assert!(error.unwrap_err().contains("Git LFS"));
}

#[test]
fn an_unfinished_floor_of_ours_gets_a_warning() {
    let (_, warnings) = load_sample("negate: 0", "negate: 0\n# UNFINISHED MAP").unwrap();
    assert!(warnings[0].contains("unfinished"));
}
