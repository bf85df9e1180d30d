//! Resuming a run from its journal, whatever happened to the file.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use binocular_explorer::explore::{Session, Settings, State, Strategy, replay};
use binocular_explorer::protocol::{Command, Outcome};
use binocular_explorer::world::SimulatedRobot;
use proptest::prelude::{ProptestConfig, any, prop, prop_assert, prop_assert_eq, proptest};
use proptest::test_runner::RngSeed;
use tempfile::TempDir;

use crate::common::simulation::{robot, world};

const NOW: Duration = Duration::ZERO;
const FILE_HEADER: usize = 22;
const FRAME_HEAD: usize = 12;

fn place() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.journal");
    (folder, path)
}

fn open(path: &Path, run_id: u64) -> Session {
    Session::open_unsynced(Settings::default(), Some(path), run_id).unwrap()
}

fn refusal(path: &Path) -> String {
    let before = fs::read(path).unwrap();
    let error = Session::open(Settings::default(), Some(path), 2)
        .unwrap_err()
        .to_string();
    assert_eq!(fs::read(path).unwrap(), before, "{error}");
    assert!(error.contains(path.to_str().unwrap()), "{error}");
    error
}

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/samples/journals/{name}.journal"))
}

fn small_robot() -> SimulatedRobot {
    robot(&world("cycle:5"), 1, |_| {})
}

fn drive(session: &mut Session, robot: &mut SimulatedRobot, steps: usize) -> Vec<Command> {
    let step = |_| {
        let command = session.poll_command(NOW)?;
        session.handle_observation(&robot.answer(&command), NOW);
        Some(command)
    };
    (0..steps).map_while(step).collect()
}

fn finished_journal() -> Vec<u8> {
    let (_folder, path) = place();
    drive(&mut open(&path, 1), &mut small_robot(), 100);
    fs::read(path).unwrap()
}

fn frame_starts(journal: &[u8]) -> Vec<usize> {
    let next = |&start: &usize| {
        let length = u32::from_le_bytes(journal[start..start + 4].try_into().unwrap());
        Some(start + FRAME_HEAD + length as usize).filter(|&next| next < journal.len())
    };
    std::iter::successors(Some(FILE_HEADER), next).collect()
}

fn frame(payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u32).to_le_bytes();
    let checksums = [&length, payload].map(|part| crc32fast::hash(part).to_le_bytes());
    [&length, checksums.as_flattened(), payload].concat()
}

#[test]
fn a_command_is_on_disk_before_it_goes_out_and_is_resent_as_recorded() {
    let (_folder, path) = place();
    let mut robot = robot(&world("pillars:7,7"), 3, |_| {});
    let reference = drive(
        &mut Session::open(Settings::default(), None, 1).unwrap(),
        &mut robot.clone(),
        1000,
    );
    for (index, expected) in reference.iter().enumerate() {
        let mut session =
            Session::open(Settings::default(), Some(&path), 1 + index as u64).unwrap();
        if index > 0 {
            assert_eq!(drive(&mut session, &mut robot, 1), [reference[index - 1]]);
        }
        assert_eq!(session.poll_command(NOW), Some(*expected));
        assert_eq!(replay(&path).unwrap().status.step, expected.step);
        robot.answer(expected);
    }
    let mut session = open(&path, 99);
    drive(&mut session, &mut robot, 1);
    assert!(session.resumed() && robot.matches(&session.explorer().map()));
    assert_eq!(replay(&path).unwrap(), session.explorer().map());
    assert_eq!(robot.moves(), session.explorer().status().moves);
}

#[test]
fn a_journal_cut_or_zeroed_at_any_byte_resumes_to_the_same_journal() {
    let (journal, (_folder, path)) = (finished_journal(), place());
    let starts = frame_starts(&journal);
    for (cut, is_zeroed) in (0..=journal.len()).flat_map(|cut| [(cut, false), (cut, true)]) {
        let mut torn = journal[..cut].to_vec();
        if is_zeroed {
            torn.resize(
                starts
                    .iter()
                    .copied()
                    .find(|&start| start > cut)
                    .unwrap_or(journal.len()),
                0,
            );
        }
        fs::write(&path, torn).unwrap();
        let mut session = open(&path, 1);
        let mut robot = small_robot();
        let done = session.explorer().status().moves as usize
            + usize::from(session.explorer().state() != State::Waiting);
        drive(
            &mut Session::open(Settings::default(), None, 1).unwrap(),
            &mut robot,
            done,
        );
        drive(&mut session, &mut robot, 100);
        drop(session);
        assert!(
            fs::read(&path).unwrap() == journal,
            "cut at {cut}, zeroed: {is_zeroed}"
        );
    }
}

#[test]
fn a_changed_byte_before_the_last_record_is_refused() {
    let (journal, (_folder, path)) = (finished_journal(), place());
    let starts = frame_starts(&journal);
    for index in 0..starts[starts.len() - 1] {
        let mut damaged = journal.clone();
        damaged[index] ^= 0x40;
        fs::write(&path, damaged).unwrap();
        let expected = match starts.iter().rfind(|&&start| start <= index) {
            Some(start) => format!("damaged at byte {start}:"),
            None if index < FILE_HEADER - 4 => "not a journal".into(),
            None => "format version".into(),
        };
        assert!(
            refusal(&path).contains(&expected),
            "byte {index}: {}",
            refusal(&path)
        );
    }
}

#[test]
fn other_files_locks_and_strategies_are_refused() {
    let (folder, path) = place();
    fs::write(&path, "notes").unwrap();
    assert!(refusal(&path).contains("not a journal"));
    fs::remove_file(&path).unwrap();
    let mut weetman = Settings::default();
    weetman.strategy = Strategy::Weetman;
    let holder = Session::open(weetman, Some(&path), 1).unwrap();
    assert!(refusal(&path).contains("another explorer holds it"));
    drop(holder);
    assert!(refusal(&path).contains("strategy weetman"));
    assert!(
        replay(folder.path())
            .unwrap_err()
            .to_string()
            .contains("not a regular file")
    );
}

#[test]
fn a_missing_record_is_refused_and_complete_is_not_taken_on_trust() {
    let (journal, (_folder, path)) = (finished_journal(), place());
    let starts = frame_starts(&journal);
    for gap in starts.windows(2) {
        fs::write(&path, [&journal[..gap[0]], &journal[gap[1]..]].concat()).unwrap();
        assert!(refusal(&path).contains("damaged at byte"));
    }
}

#[test]
fn a_recorded_move_through_a_port_that_no_ball_showed_is_refused() {
    let (journal, (_folder, path)) = (finished_journal(), place());
    let after_first_answer = frame_starts(&journal)[3];
    let command = Command {
        run_id: 1,
        step: 1,
        port: Some(999),
        look: true,
    };
    let forged = frame(&postcard::to_stdvec(&(1_u8, command)).unwrap());
    fs::write(&path, [&journal[..after_first_answer], &forged].concat()).unwrap();
    assert!(refusal(&path).contains(&format!("damaged at byte {after_first_answer}")));
}

#[test]
fn a_run_that_resumes_in_mid_move_knows_whether_it_is_on_its_way_home() {
    for (return_home, state) in [(true, State::Returning), (false, State::Exploring)] {
        let (_folder, path) = place();
        let mut first = open(&path, 1);
        drive(&mut first, &mut small_robot(), 3);
        first.poll_command(NOW).unwrap();
        drop(first);
        let mut limited = Settings::default();
        (limited.max_moves, limited.return_home) = (2, return_home);
        let resumed = Session::open_unsynced(limited, Some(&path), 2).unwrap();
        assert_eq!(resumed.explorer().state(), state);
    }
}

#[test]
fn a_fault_stands_and_a_limit_can_be_raised() {
    let (_folder, path) = place();
    let (mut limited, mut robot) = (Settings::default(), small_robot());
    limited.max_moves = 2;
    drive(
        &mut Session::open(limited.clone(), Some(&path), 1).unwrap(),
        &mut robot,
        100,
    );
    assert_eq!(replay(&path).unwrap().status.state, State::LimitReached);
    assert_eq!(
        Session::open(limited, Some(&path), 2)
            .unwrap()
            .explorer()
            .state(),
        State::LimitReached
    );

    let mut session = open(&path, 3);
    let mut answer = robot.answer(&session.poll_command(NOW).unwrap());
    assert_eq!((answer.outcome, answer.step), (Outcome::Ok, 3));
    answer.outcome = Outcome::Lost;
    session.handle_observation(&answer, NOW);
    let status = session.explorer().status();
    drop(session);
    assert_eq!(
        (status.state, open(&path, 4).explorer().status()),
        (State::Fault, status.clone())
    );
}

#[test]
fn a_journal_with_another_order_of_moves_resumes() {
    for (strategy, seed) in [Strategy::Auto, Strategy::Weetman]
        .into_iter()
        .flat_map(|s| (0..10).map(move |seed| (s, seed)))
    {
        let mut robot = robot(&world("ktree:40,2"), seed, |_| {});
        let start = postcard::to_stdvec(&(0_u8, 1_u64, strategy)).unwrap();
        let mut journal = [b"binocular-journal\n\x01\0\0\0".to_vec(), frame(&start)].concat();
        // The homebase, then a wander among its neighbours, which both strategies have on the map.
        let home = robot.answer(&Command {
            run_id: 1,
            step: 0,
            port: None,
            look: true,
        });
        let neighbors = &home.ball.as_ref().unwrap().neighbors;
        let wander = neighbors
            .iter()
            .skip(1)
            .flat_map(|neighbor| [Some(neighbor.port), Some(neighbor.back_port)]);
        for (step, port) in (0..).zip([None].into_iter().chain(wander)) {
            let command = Command {
                run_id: 1,
                step,
                port,
                look: true,
            };
            journal.extend(frame(&postcard::to_stdvec(&(1_u8, command)).unwrap()));
            journal.extend(frame(
                &postcard::to_stdvec(&(2_u8, robot.answer(&command))).unwrap(),
            ));
        }
        let (_folder, path) = place();
        fs::write(&path, journal).unwrap();
        let mut settings = Settings::default();
        settings.strategy = strategy;
        let mut session = Session::open_unsynced(settings, Some(&path), 2).unwrap();
        drive(&mut session, &mut robot, 1000);
        assert!(
            session.explorer().state() == State::Complete
                && robot.matches(&session.explorer().map())
        );
    }
}

#[test]
fn the_samples_of_every_version_open_whole() {
    for (name, state, vertices, edges, label) in [
        ("v1-auto", State::Complete, 10, 13, None),
        ("v1-weetman", State::LimitReached, 6, 11, None),
        ("v2-imperfect", State::Complete, 9, 12, Some("p2.0")),
        ("v3-barred", State::Complete, 2, 1, Some("p0")),
    ] {
        let map = replay(&sample(name)).unwrap();
        assert_eq!(
            (map.status.state, map.vertices.len(), map.edges.len()),
            (state, vertices, edges)
        );
        let homebase = &map.vertices[map.homebase as usize];
        assert_eq!(homebase.landmark, "dock");
        assert!(label.is_none_or(|label| homebase.label == label));
        assert!(map.vertices.iter().all(|vertex| vertex.position.is_some()));
    }
}

#[test]
fn a_wrong_complete_of_version_1_opens_whole_with_the_right_end() {
    let (_folder, path) = place();
    fs::copy(sample("v1-landmark-twice"), &path).unwrap();
    let map = replay(&path).unwrap();
    assert_eq!(
        (map.status.state, map.vertices.len(), map.edges.len()),
        (State::OutsideClass, 70, 560)
    );
    let mut weetman = Settings::default();
    weetman.strategy = Strategy::Weetman;
    for _ in 0..2 {
        let session = Session::open(weetman.clone(), Some(&path), 1).unwrap();
        assert_eq!(session.explorer().map(), map);
    }
}

#[test]
fn a_journal_is_resumed_only_with_the_settings_that_give_it_its_meaning() {
    let (_folder, path) = place();
    let recorded = fs::read(sample("v2-imperfect")).unwrap();
    fs::write(&path, &recorded).unwrap();
    let mut settings = Settings::default();
    type Mend = fn(&mut Settings);
    let mends: [(&str, Mend); 3] = [
        ("labels_are_names true", |settings| {
            settings.labels_are_names = true
        }),
        ("changing_world true", |settings| {
            settings.changing_world = true
        }),
        ("looks_per_place 2", |settings| settings.looks_per_place = 2),
    ];
    for (demand, mend) in mends {
        let error = Session::open(settings.clone(), Some(&path), 1).unwrap_err();
        assert!(error.to_string().contains(demand), "{error}");
        mend(&mut settings);
    }
    let session = Session::open(settings.clone(), Some(&path), 1).unwrap();
    assert_eq!(session.explorer().map(), replay(&path).unwrap());
    assert_eq!(fs::read(&path).unwrap(), recorded);
    let (_folder, old) = place();
    fs::copy(sample("v1-auto"), &old).unwrap();
    let error = Session::open(settings, Some(&old), 1).unwrap_err();
    assert!(
        error.to_string().contains("labels_are_names false"),
        "{error}"
    );
}

#[test]
fn a_version_1_header_with_no_run_behind_it_starts_a_new_one() {
    let (old, (_folder, path)) = (fs::read(sample("v1-auto")).unwrap(), place());
    for length in FILE_HEADER - 4..FILE_HEADER + 5 {
        fs::write(&path, &old[..length]).unwrap();
        drive(&mut open(&path, 1), &mut small_robot(), 100);
        assert_eq!(fs::read(&path).unwrap(), finished_journal());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn arbitrary_content_opens_or_is_refused_untouched(
        record in any::<prop::sample::Index>(),
        place_in_record in any::<prop::sample::Index>(),
        bytes in prop::collection::vec(any::<u8>(), 1..12),
        has_valid_checksum: bool,
    ) {
        let (journal, (_folder, path)) = (finished_journal(), place());
        let starts = frame_starts(&journal);
        let index = record.index(starts.len() - 1);
        let mut payload = journal[starts[index] + FRAME_HEAD..starts[index + 1]].to_vec();
        let from = place_in_record.index(payload.len());
        payload.iter_mut().skip(from).zip(&bytes).for_each(|(old, new)| *old = *new);
        let changed = if has_valid_checksum { frame(&payload) } else { bytes };
        let content = [&journal[..starts[index]], &changed, &journal[starts[index + 1]..]].concat();
        fs::write(&path, &content).unwrap();
        match Session::open_unsynced(Settings::default(), Some(&path), 2) {
            Ok(session) => {
                let status = session.explorer().status();
                prop_assert!(status.state != State::Complete || (status.vertices, status.edges) == (5, 5));
            }
            Err(_) => prop_assert_eq!(fs::read(&path).unwrap(), content),
        }
    }
}
