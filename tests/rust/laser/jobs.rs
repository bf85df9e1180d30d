//! Runs that are interrupted: by a reboot, by being carried, by a call home, or by the battery.

use binocular_explorer::explore::State;
use binocular_explorer::laser::{Halt, Pose, Velocity};
use binocular_explorer::laser_sim::{Measures, Results, Scenario, Trial};

use crate::common::floors::{FLAT, starting_at, trial};
use crate::common::shared::shared_world;

/// A half turn maps this loop onto itself.
const LOOP: &str = "corridors:9,6";

fn upset(list: &str, scenario: Scenario) -> Scenario {
    let upsets = list.parse().unwrap();
    Scenario { upsets, ..scenario }
}

fn run_until(trial: &mut Trial, is_there: impl Fn(&Trial) -> bool) {
    while !is_there(trial) {
        assert!(!trial.is_over(), "{:?}", trial.explorer.status());
        trial.step();
    }
}

#[track_caller]
fn right_end(trial: Trial) -> Measures {
    let Results { map, measures, .. } = trial.finish();
    assert_eq!(
        (map.status.state, measures.contacts),
        (State::Complete, 0),
        "{:?}",
        map.status
    );
    assert!(
        measures.fit_the_floor() && measures.wall_error < 0.06,
        "{measures:?}"
    );
    assert!(map.edges.iter().all(|edge| !edge.closed));
    measures
}

fn metres_from_start(trial: &Trial, start: Pose) -> f64 {
    let at = trial.robot.true_pose();
    (at.x - start.x).hypot(at.y - start.y)
}

#[test]
fn a_job_goes_on_wherever_the_robot_wakes_up_or_is_put_down() {
    let undisturbed = right_end(trial(FLAT, &Scenario::default())).metres;
    for way in ["reboot", "dock", "anywhere", "carry"] {
        let measures = right_end(trial(
            FLAT,
            &upset(&format!("{way}=12"), Scenario::default()),
        ));
        let found = measures
            .searches
            .iter()
            .map(|search| search.metres.is_some());
        assert_eq!(found.collect::<Vec<_>>(), [true], "{way}");
        let searched = measures.searches[0].metres.unwrap();
        assert!(measures.metres - searched < undisturbed + 15.0, "{way}");
    }
}

#[test]
fn a_robot_finds_itself_on_a_map_of_one_place() {
    let scenario = Scenario {
        seed: 4,
        ..upset("reboot=1", Scenario::default())
    };
    assert_eq!(right_end(trial("hall:12,8", &scenario)).searches.len(), 1);
}

#[test]
fn a_first_view_that_fits_hundreds_of_poses_keeps_the_true_one() {
    let Some(plan) = shared_world("plans/mrpb_shopping_mall.yaml") else {
        return;
    };
    // This is a bare corner at the edge of the map, which the robot leaves as it searches.
    let (x, y, yaw) = (16.725, -18.175, -0.615);
    let scenario = Scenario {
        carried: Some((120.4, Pose { x, y, yaw })),
        seed: 1,
        ..Scenario::default()
    };
    let mut run = trial(plan.to_str().unwrap(), &scenario);
    run_until(&mut run, |run| run.driver.is_searching());
    run_until(&mut run, |run| !run.driver.is_searching());
    run.explorer.abort("the search is over");
    let measures = run.finish().measures;
    assert_eq!((measures.searches.len(), measures.wrong_poses), (1, 0));
}

#[test]
fn a_robot_that_is_lifted_and_carried_smoothly_searches() {
    for seed in 0..4 {
        let scenario = Scenario {
            seed,
            ..upset("carry=8", starting_at(0.5, 1.0, 0.0))
        };
        let mut run = trial("rooms:20,2", &scenario);
        run_until(&mut run, |run| run.driver.is_searching());
    }
}

#[test]
fn a_jump_to_a_spot_that_looks_alike_is_noticed() {
    let (x, y, yaw) = (14.0, 0.6, 0.1);
    let scenario = Scenario {
        carried: Some((7.0, Pose { x, y, yaw })),
        reach: 4.0,
        ..starting_at(0.5, 1.0, 0.0)
    };
    let mut run = trial("rooms:30,2", &scenario);
    run_until(&mut run, |run| {
        run.driver.is_searching() || run.robot.metres() > 8.0
    });
    assert!(run.driver.is_searching());
}

#[test]
fn where_two_spots_look_alike_the_robot_says_so_unless_it_gets_a_hint() {
    let lost_in_loop = || {
        let mut run = trial(LOOP, &upset("reboot=17", starting_at(1.0, 1.0, 0.0)));
        run_until(&mut run, |run| run.driver.is_searching());
        run
    };
    let mut run = lost_in_loop();
    while !run.is_over() {
        run.step();
    }
    assert_eq!(run.driver.halt(), Some(Halt::Unlocated));
    assert!(run.explorer.status().detail.contains("initialpose"));

    let mut run = lost_in_loop();
    let Pose { x, y, yaw } = run.robot.true_pose();
    let (x, y, yaw) = (x - 1.0 + 0.4, y - 1.0 - 0.3, yaw + 0.3);
    run.driver.handle_pose_hint(Pose { x, y, yaw });
    assert_eq!(right_end(run).searches.len(), 1);
}

#[test]
fn a_hint_that_the_walls_contradict_is_not_taken() {
    let mut run = trial(FLAT, &upset("reboot=12", Scenario::default()));
    run_until(&mut run, |run| run.driver.is_searching());
    run.driver.handle_pose_hint(Pose::default());
    right_end(run);
}

#[test]
fn a_robot_that_is_called_home_waits_there_in_silence_and_then_finishes() {
    let mut run = trial(FLAT, &Scenario::default());
    let start = run.robot.true_pose();
    run_until(&mut run, |run| metres_from_start(run, start) > 4.0);
    run.driver.go_home();
    (0..1200).for_each(|_| drop(run.step()));
    assert!(metres_from_start(&run, start) < 0.2);
    assert!((run.robot.true_pose().yaw - start.yaw).sin().abs() < 0.1);
    run.robot.drive(Velocity::default());
    assert_eq!(run.driver.handle_scan(&run.robot.scan()), None);
    run.driver.go_on();
    right_end(run);
}

#[test]
fn a_job_that_needs_a_charge_gets_it_in_time_or_says_that_none_will_do() {
    let with_battery = |metres: f64, return_below: f64| {
        let mut scenario = starting_at(7.0, 6.0, 0.0);
        (scenario.battery, scenario.driver.return_below) = (Some(metres), return_below);
        trial("hall:14,12", &scenario)
    };
    let ending = |trial: Trial| trial.finish().map.status.detail;
    assert!(ending(with_battery(45.0, 0.0)).contains("battery is flat"));
    assert!(ending(with_battery(20.0, 0.3)).contains("a charge does not take the robot"));
    let mut run = with_battery(45.0, 0.05);
    while !run.is_over() {
        run.step();
        assert!(run.robot.charge() >= Some(0.05));
    }
    right_end(run);
}

#[test]
fn a_charge_in_percent_is_not_mistaken_for_a_share() {
    let mut scenario = Scenario::default();
    scenario.driver.return_below = 0.2;
    let mut run = trial(FLAT, &scenario);
    let start = run.robot.true_pose();
    run_until(&mut run, |run| metres_from_start(run, start) > 4.0);
    for percentage in [80.0, 15.0, f64::NAN, 0.95] {
        run.driver.handle_battery(percentage);
        (0..600).for_each(|_| drop((percentage < 50.0).then(|| run.step())));
    }
    assert!(metres_from_start(&run, start) < 0.2);
    run.driver.handle_battery(95.0);
    right_end(run);
}
