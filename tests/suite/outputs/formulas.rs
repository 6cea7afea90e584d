//! No text of a user's becomes a spreadsheet's formula.

use serde_json::json;

use super::contents;
use crate::support::{Sandbox, assert_contains};

#[test]
fn assignments_defuse_labels_and_leave_numbers() {
    let labels = ["=1+1", "@SUM(A1)", "+A1", "-A1", "\n=A1", "-5", "plain"];
    let instance = json!({ "points": [[0], [1], [2], [3], [4], [5], [6]], "labels": labels });
    let sandbox = Sandbox::new();
    sandbox.write("i.json", instance.to_string());
    for _ in 0..2 {
        sandbox.run("solve k-median i.json --set k=1 --assignments a.csv").exits(0);
    }
    let rows = sandbox.csv("a.csv");
    let clients: Vec<_> = rows.iter().map(|row| row["client"].replace('\n', "")).collect();
    assert_eq!(clients, ["'=1+1", "'@SUM(A1)", "'+A1", "'-A1", "'=A1", "-5", "plain"]);
    assert_eq!([&rows[0]["facility"], &rows[0]["cost"]], ["'-A1", "3.0"]);
}

#[test]
fn no_cell_or_heading_of_a_folder_is_a_formula() {
    let config = "[[solver]]\nname = 's'\ncommand = ['sh', 's.sh']\n\
        [[experiment]]\nname = 'e'\nproblem = 'k-median'\ninstances = { files = ['=i.json', '-5'] }\n\
        params = { k = 1 }\nalgorithms = [{ name = 's', label = '=1+1' }, 'exact']";
    let details = json!({ "=A1": 1, "gain": -2.5, "note": "\n=A1" });
    let sandbox = Sandbox::new();
    sandbox.write("answer", json!({ "open": [0], "details": details }).to_string());
    sandbox.write("c.toml", config).write("s.sh", "cat answer");
    sandbox.write("=i.json", r#"{"points": [[0], [1]]}"#).write("-5", r#"{"points": [[0], [2]]}"#);
    sandbox.run("check c.toml --bless").exits(0);
    let runs = sandbox.read("results/c/runs.csv");
    assert_contains(&runs, &["\"'\n=A1", ",-2.5"]);
    for (path, text) in contents(&sandbox.path("results")) {
        if path.extension().is_some_and(|ending| ending == "csv") {
            let mut reader =
                csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
            for cell in reader
                .records()
                .flat_map(|it| it.unwrap().deserialize::<Vec<String>>(None).unwrap())
            {
                let is_signed = cell.trim_start().starts_with(['=', '+', '-', '@']);
                assert!(!is_signed || cell.parse::<f64>().is_ok(), "{cell} in {}", path.display());
            }
        }
    }
    // As version 0.1.0 wrote it.
    let baseline = sandbox.read("results/baselines/c.csv").replace(",-5,", ",'-5,");
    sandbox.write("results/baselines/c.csv", baseline).run("check c.toml --strict").exits(0);
}
