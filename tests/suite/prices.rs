//! Prices on their way from an algorithm to the checker's bound.

use crate::support::{Row, Sandbox, assert_close, assert_contains, number};

/// With one median the optimum is 2.5, and prices of p each prove p up to that.
const TWO_POINTS: &str = r#"{"points": [[0, 0], [2.5, 0]]}"#;

const CONFIG: &str = r#"
[[solver]]
name = "mine"
command = ["cat", "answer.json"]

[[experiment]]
problem = "k-median"
instances = { files = "two.json" }
params = { k = 1 }
algorithms = ["mine"]
"#;

fn answering(beside: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("two.json", TWO_POINTS).write("c.toml", CONFIG);
    sandbox.write("answer.json", format!(r#"{{"solution": {{"open": [0]}}, {beside}}}"#));
    sandbox
}

fn row(beside: &str, code: i32) -> Row {
    let sandbox = answering(beside);
    sandbox.run("run c.toml --out out").exits(code);
    sandbox.csv("out/runs.csv").remove(0)
}

#[test]
fn an_outside_solver_earns_the_bound_that_its_prices_prove() {
    let earned = row(r#""prices": [1, 1]"#, 0);
    assert_close(number(&earned, "ratio"), 2.5);
    assert_eq!([&earned["status"], &earned["bound_checked"]], ["feasible", "true"]);
    assert_eq!(row(r#""prices": [2.5, 2.5]"#, 0)["status"], "optimal");

    let boast = row(r#""prices": [1, 1], "lower_bound": 2.5"#, 0);
    assert_close(number(&boast, "lower_bound"), 1.0);
    assert_contains(&boast["message"], &["claims the lower bound 2.5", "prove only 1"]);
    let word = row(r#""prices": null, "lower_bound": 2.5"#, 0);
    assert_eq!(
        [&word["status"], &word["lower_bound"], &word["bound_checked"]],
        ["feasible", "", ""]
    );
}

#[test]
fn malformed_prices_make_the_answer_invalid() {
    for beside in [r#""prices": [1]"#, r#""prices": "low""#] {
        let row = row(beside, 1);
        assert_eq!([&row["status"], &row["cost"]], ["invalid", ""]);
        answering(beside)
            .run("verify k-median two.json answer.json --set k=1")
            .exits(1)
            .prints(&["invalid", "prices"]);
    }
}

#[test]
fn verify_prints_the_proved_bound_and_not_the_claimed_one() {
    let verify = |beside: &str| {
        answering(beside).run("verify k-median two.json answer.json --set k=1").exits(0)
    };
    let ran = verify(r#""prices": [1, 1], "lower_bound": 2"#).tells(&["claims a lower bound of 2"]);
    assert_eq!(ran.stdout, "valid: cost 2.5\nlower bound 1\n");
    assert_eq!(verify(r#""lower_bound": 2"#).stdout, "valid: cost 2.5\n");
}

#[test]
fn a_built_in_algorithm_prints_prices_that_verify_confirms() {
    let sandbox = Sandbox::new();
    sandbox.write("i.json", sandbox.run("generate uniform --set n=15").stdout);
    let solve = |algorithm: &str| {
        sandbox.run(&format!("solve k-median i.json --set k=3 --json -a {algorithm}")).exits(0)
    };
    let ran = solve("lagrangian-bound");
    let answer = ran.json();
    assert_eq!(
        (answer["prices"].as_array().unwrap().len(), &answer["bound_checked"]),
        (15, &true.into())
    );
    let verified =
        sandbox.write("a.json", ran.stdout).run("verify k-median i.json a.json --set k=3").exits(0);
    let bound = verified.stdout.lines().find_map(|line| line.strip_prefix("lower bound ")).unwrap();
    assert_close(bound.parse().unwrap(), answer["lower_bound"].as_f64().unwrap());
    assert_eq!(solve("mip").json()["bound_checked"], false);
}
