//! Planted bugs are found and shrunk, and no solver can end a hunt by misbehaving.

use serde_json::{Value, json};

use super::{NO_HURRY, figure, numbers, with_solver};
use crate::support::Sandbox;

fn fault(sandbox: &Sandbox, arguments: &str) -> Value {
    let line = format!("hunt {arguments} -a mine --config c.toml --out out --json {NO_HURRY}");
    sandbox.run(&line).exits(1).tells(&["hunt found a fault"]).json()
}

/// It takes points that nearly coincide for one, and so its ball can miss the second of them.
const MERGES_NEAR_POINTS: &str = "
reach = max(dist(points[0], point) for point in points)
kept = []
for point in points:
    if all(dist(point, other) >= reach / 1000 for other in kept):
        kept.append(point)
answer({'balls': [{'center': 0, 'radius': max(dist(points[0], point) for point in kept)}]})";

#[test]
fn a_bug_that_a_thousand_random_instances_miss_is_found_and_shrunk() {
    let experiment = "[[experiment]]\nproblem = 'sum-of-radii'\nalgorithms = 'mine'\n\
        instances = { generator = 'uniform', n = 8, repeats = 1000 }\nparams = { k = 2 }";
    let sandbox = with_solver(MERGES_NEAR_POINTS, experiment);
    sandbox.run("run c.toml --out random").exits(0);
    let runs = sandbox.csv("random/runs.csv");
    assert_eq!(runs.iter().filter(|run| run["status"] == "feasible").count(), 1000);

    let found = fault(&sandbox, "sum-of-radii --set n=8 --set k=2 --budget 3000");
    assert_eq!((&found["fault"]["kind"], &found["n"]), (&json!("invalid"), &json!(3)));
    // The gap must be a thousandth of the reach, so whole coordinates cannot be much smaller.
    let is_small = |x: &f64| x.fract() == 0.0 && x.abs() <= 2000.0;
    assert!(numbers(&found["instance"]).iter().all(is_small), "{found}");
    sandbox.write("answer.json", found["solution"].to_string());
    let verify = "verify sum-of-radii out/worst.json answer.json --set k=2";
    assert!(format!("{:?}", sandbox.run(verify).exits(1)).contains("is in no ball"));
}

#[test]
fn a_crash_is_shrunk_to_its_cause() {
    let script = "slopes = [(y - points[0][1]) / (x - points[0][0]) for x, y in points[1:]]\n\
        answer({'open': [0]})";
    let found = fault(&with_solver(script, ""), "k-median --set k=2 --budget 1000");
    assert_eq!((&found["fault"]["kind"], &found["n"]), (&json!("crash"), &json!(2)));
    assert!(found["fault"]["message"].as_str().unwrap().contains("ZeroDivisionError"));
    assert!(numbers(&found["instance"]).iter().all(|&x| x == 0.0), "{found}");
}

#[test]
fn a_ratio_above_the_proved_factor_is_a_fault() {
    // The first point is within n - 1 times the best single median, and no better.
    let sandbox = with_solver("answer({'open': [0]})", "factor = 3");
    let found = fault(&sandbox, "k-median --set n=7 --set k=1 --budget 1000");
    assert_eq!((&found["fault"]["kind"], &found["n"]), (&json!("broken-factor"), &json!(5)));
    assert!(figure(&found, "ratio") > 3.0);
    let within = format!("hunt k-median -a mine --config c.toml --set n=4 --set k=1 {NO_HURRY}");
    sandbox.run(&format!("{within} --budget 150")).exits(0).prints(&["proved factor  3"]);
}

#[test]
fn a_hang_costs_one_evaluation() {
    // It hangs on its fifth call.
    let script = "with open('calls', 'a') as calls:\n    calls.write('.')\n    count = calls.tell()\n\
        if count == 5:\n    import time\n    time.sleep(600)\nanswer({'open': [0]})";
    let sandbox = with_solver(script, "");
    let line = "hunt k-median -a mine --config c.toml --set k=1 --budget 60 -j 1 --out out --json";
    let found = sandbox.run(line).exits(0).tells(&["reached its time", "slow.json"]).json();
    assert!(figure(&found["unscored"], "limit") >= 1.0 && figure(&found, "ratio") > 1.0);
    assert_eq!(found["evaluations"], 60);
    sandbox.run("solve k-median out/slow.json --set k=1").exits(0);
}
