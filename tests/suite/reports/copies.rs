//! Copies of one instance are one run.

use super::{claim, matching, on_lines, summary_cell, verdicts};
use crate::support::{Sandbox, assert_contains, number};

#[test]
fn copies_of_a_file_change_no_figure_and_no_verdict() {
    let claims = [
        "algorithm = 'first'; statistic = 'wins'; versus = 'last'; at_least = 5",
        "algorithm = 'last'; at_most = 1.8",
    ];
    let sandbox = on_lines(r#"["last", "first", "exact"]"#, &claims.map(claim).concat());
    sandbox.run("run c.toml --out once").exits(0);
    for spaces in 0..4 {
        sandbox.write(
            &format!("line{spaces}0x.json"),
            sandbox.read("line10.json") + &" ".repeat(spaces),
        );
    }
    sandbox.run("run c.toml --out out").exits(0);
    assert_eq!(sandbox.csv("out/runs.csv").len(), 21);
    for file in ["tables/lines-paired", "tables/claims", "plots/lines-ratio", "plots/lines-profile"]
    {
        let [once, copied] =
            ["once", "out"].map(|folder| sandbox.csv(&format!("{folder}/{file}.csv")));
        assert_eq!(once, copied, "{file}");
    }
    assert_eq!(verdicts(&sandbox.csv("out/tables/claims.csv")), ["not reproduced", "reproduced"]);
    assert_contains(&sandbox.read("out/tables/lines-summary.md"), &["3 of 3", "count once"]);
    let by_instance = sandbox.csv("out/tables/lines-ratio-by-instance.csv");
    assert_eq!(matching(&by_instance, &[("algorithm", "last"), ("runs", "1")]).len(), 7);

    sandbox.run("check c.toml --bless").exits(0);
    sandbox.run("check c.toml").exits(0).prints(&["1.7167"]);
}

#[test]
fn a_copy_may_have_another_name_format_order_of_keys_or_spelling_of_numbers() {
    let sandbox = on_lines(r#"["first", "exact"]"#, "");
    for (name, text) in [
        ("line10a.json", r#"{"name": "a", "points": [[-0.0], [1.0], [1e1]]}"#),
        ("line10b.json", r#"{"points": [[0], [1], [10]], "labels": ["x", "y", "z"]}"#),
        ("line10c.csv", "x\n0\n1\n10\n"),
        ("line-weighted-a.json", r#"{"points": [[0], [1], [10]], "weights": [1, 2, 3]}"#),
        ("line-weighted-b.json", r#"{"weights": [1, 2, 3], "points": [[0], [1], [10]]}"#),
        ("line-reversed.json", r#"{"points": [[0], [1], [10]], "weights": [3, 2, 1]}"#),
    ] {
        sandbox.write(name, text);
    }
    sandbox.write("c.toml", sandbox.read("c.toml").replace("line*.json", "line*"));
    sandbox.run("run c.toml --out out").exits(0);
    assert_eq!(sandbox.csv("out/runs.csv").len(), 18);
    assert_contains(&sandbox.read("out/tables/lines-summary.md"), &["5 of 5"]);
}

#[test]
fn a_generator_that_ignores_its_seed_wins_once_in_any_number_of_experiments() {
    let experiment = |seed: u8| {
        format!(
            "[[experiment]]\nname = 'e{seed}'\nseed = {seed}\nproblem = 'k-median'\nparams.k = 1\n\
             instances = {{ generator = 'path', n = 9, repeats = 5 }}\nalgorithms = ['end', 'exact']\n"
        )
    };
    let rest = r#"
        [[solver]]
        name = "end"
        command = ["echo", '{"open": [0]}']

        [[table]]
        name = "both"
        rows = "algorithm"
        value = { label = "wins", statistic = "wins", versus = "end" }

        [[ceiling]]
        statistic = "wins"
        algorithm = "exact"
        versus = "end"
        at_least = 2
    "#;
    let sandbox = Sandbox::new();
    sandbox
        .write("c.toml", experiment(1) + &experiment(2) + rest)
        .run("run c.toml --out out")
        .exits(0);
    for table in ["e1-paired", "e2-paired", "both"] {
        assert_eq!(
            number(&summary_cell(&sandbox, table, "exact", "wins"), "value"),
            1.0,
            "{table}"
        );
    }
    assert_eq!(verdicts(&sandbox.csv("out/tables/ceilings.csv")), ["missed"]);
}
