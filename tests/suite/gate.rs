//! `check`: it fails for each cause, and only then.

use crate::support::{Ran, SMALL_SWEEP, Sandbox, THREE_VILLAGES, assert_contains};

const BASELINE: &str = "results/baselines/small.csv";

fn blessed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", SMALL_SWEEP).run("check c.toml --bless").exits(0).prints(&[BASELINE]);
    sandbox
}

/// Checks against a baseline in which one cell of a `primal-dual` run is changed.
fn check_edited(column: &str, edit: impl Fn(&str) -> String) -> Ran {
    let sandbox = blessed();
    let mut rows = sandbox.csv(BASELINE);
    let row = rows
        .iter_mut()
        .find(|row| row["algorithm"] == "primal-dual" && row["status"] == "feasible")
        .unwrap();
    row.insert(column.to_owned(), edit(&row[column]));
    let mut writer = csv::Writer::from_path(sandbox.path(BASELINE)).unwrap();
    writer.write_record(rows[0].keys()).unwrap();
    rows.iter().for_each(|row| writer.write_record(row.values()).unwrap());
    drop(writer);
    sandbox.run("check c.toml")
}

fn times(factor: f64) -> impl Fn(&str) -> String {
    move |cell| (cell.parse::<f64>().unwrap() * factor).to_string()
}

#[test]
fn a_blessed_config_passes_and_is_never_taken_from_the_cache() {
    let sandbox = blessed();
    let text = sandbox.read(BASELINE);
    assert!(text.starts_with(
        "experiment,problem,instance,params,algorithm,status,cost,lower_bound,ratio\n"
    ));
    assert!(text.lines().skip(1).is_sorted() && text.lines().count() == 33);
    sandbox.write(BASELINE, format!("\u{feff}{}", text.replace('\n', "\r\n")));
    sandbox
        .run("check c.toml")
        .exits(0)
        .prints(&["Gate passed", "0 improvements"])
        .tells(&["32 runs computed"]);
    assert_contains(&sandbox.read("results/small/check.md"), &["## Gate passed"]);
}

#[test]
fn a_worse_figure_fails_past_the_tolerance() {
    check_edited("cost", times(1.0 - 1e-5)).exits(1).prints(&[
        "Gate FAILED",
        "cost rose",
        "primal-dual in grid",
    ]);
    check_edited("lower_bound", times(1.0 + 1e-5)).exits(1).prints(&["bound fell"]);
    check_edited("ratio", times(0.99)).exits(1).prints(&["ratio rose"]);
    check_edited("status", |_| "optimal".into()).exits(1).prints(&["no longer proved"]);
    check_edited("cost", times(1.0 - 1e-7)).exits(0).prints(&["0 improvements"]);
}

#[test]
fn improvements_are_listed_and_pass() {
    check_edited("cost", times(1.01)).exits(0).prints(&["1 improvement", "cost fell"]);
    check_edited("lower_bound", |_| String::new()).exits(0).prints(&["bound rose"]);
    check_edited("status", |_| "timeout".into()).exits(0).prints(&["now succeeds"]);
}

#[test]
fn a_missing_run_fails_and_a_new_one_is_only_listed() {
    let sandbox = blessed();
    sandbox.write("c.toml", SMALL_SWEEP.replace("L = [4, 6]", "L = 4"));
    sandbox.run("check c.toml").exits(1).prints(&["16 failures", "4 more: run is missing"]);
    assert_eq!(sandbox.read("results/small/check.md").matches("run is missing").count(), 16);
    sandbox
        .write("c.toml", SMALL_SWEEP.replace("L = [4, 6]", "L = [8, 6, 4]"))
        .run("check c.toml")
        .exits(0)
        .prints(&["new run"]);
}

#[test]
fn a_ceiling_fails_when_passed_or_untested_and_cannot_be_blessed() {
    let sandbox = blessed();
    let before = sandbox.read(BASELINE);
    let with =
        |ceiling: &str| sandbox.write("c.toml", format!("{SMALL_SWEEP}[[ceiling]]\n{ceiling}"));
    with("algorithm = \"greedy\"\nat_most = 10").run("check c.toml").exits(0);
    with("of = \"lower_bound\"\nat_most = 1000")
        .run("check c.toml")
        .exits(1)
        .prints(&["16 runs without a value"]);
    with("where = { L = 5 }\nat_most = 10")
        .run("check c.toml")
        .exits(1)
        .prints(&["no run matches"]);
    with("algorithm = \"greedy\"\nat_most = 1.01")
        .run("check c.toml")
        .exits(1)
        .prints(&["ceiling exceeded", "max ratio of greedy"]);
    sandbox.run("check c.toml --bless").exits(1).tells(&["cannot be blessed"]);
    assert_eq!(sandbox.read(BASELINE), before);
}

#[test]
fn a_solver_that_gets_worse_fails_for_the_right_reason() {
    let config = r#"
        time_limit = "1s"
        [[solver]]
        name = "mine"
        command = ["sh", "mine.sh"]
        factor = 2
        [[experiment]]
        problem = "tower-network"
        instances = { files = "three.json" }
        params = { L = 6, B = 10 }
        algorithms = ["mine", "all-tall"]
    "#;
    let sandbox = Sandbox::new();
    let answering =
        |middle: u32| sandbox.write("mine.sh", format!("echo '{{\"heights\": [0, {middle}, 0]}}'"));
    answering(24)
        .write("three.json", THREE_VILLAGES)
        .write("c.toml", config)
        .run("check c.toml --bless")
        .exits(0);
    answering(30).run("check c.toml").exits(1).prints(&["1 failure", "cost rose"]);
    answering(60).run("check c.toml").exits(1).prints(&["more than its proved factor 2"]);
    answering(60).run("check c.toml --bless").exits(1);
    answering(1).run("check c.toml").exits(1).prints(&["stopped succeeding", "invalid"]);
    sandbox
        .write("mine.sh", "sleep 600")
        .run("check c.toml")
        .exits(1)
        .prints(&["stopped succeeding", "timeout"]);
}

#[test]
fn an_unusable_baseline_is_bad_input() {
    check_edited("cost", |_| "NaN".into()).exits(2).tells(&["small.csv:", "finite"]);
    check_edited("cost", |_| String::new()).exits(2).tells(&["needs a cost"]);
    check_edited("ratio", |_| "1,5".into()).exits(2).tells(&["small.csv:", "`ratio`", "`1,5`"]);
    let sandbox = blessed();
    sandbox.run("check c.toml --baseline absent.csv").exits(2).tells(&["absent.csv", "--bless"]);
    sandbox.write(BASELINE, "").run("check c.toml").exits(2).tells(&["header"]);
    sandbox.write(
        BASELINE,
        "experiment,problem,instance,params,algorithm,status,cost,lower_bound,ratio\n",
    );
    sandbox.run("check c.toml").exits(2).tells(&["no runs"]);
}
