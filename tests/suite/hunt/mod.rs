//! `ratiolab hunt`.

mod configs;
mod faults;
mod kinds;
mod repeating;
mod scores;

use std::process::Command;

use serde_json::Value;

use crate::support::{Ran, Sandbox, assert_close};

/// No run should come near it, however loaded the machine is.
const NO_HURRY: &str = "--time-limit 60s";

/// Hunts into the folder `out`, and returns the summary.
fn hunt(sandbox: &Sandbox, arguments: &str) -> Value {
    sandbox.run(&format!("hunt {arguments} --out out --json {NO_HURRY}")).exits(0).json()
}

fn figure(summary: &Value, key: &str) -> f64 {
    summary[key].as_f64().unwrap_or_else(|| panic!("no `{key}` in {summary}"))
}

/// Every number in a value.
fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        Value::Object(fields) => fields.values().flat_map(numbers).collect(),
        other => Vec::from_iter(other.as_f64()),
    }
}

/// Runs a command that a hunt has printed, through a shell.
fn run_printed(sandbox: &Sandbox, command: &Value, more: &str) -> Ran {
    let script =
        format!("ratiolab() {{ \"$PROGRAM\" \"$@\"; }}\n{} {more}", command.as_str().unwrap());
    let mut shell = Command::new("sh");
    shell.args(["-c", &script]).env("PROGRAM", env!("CARGO_BIN_EXE_ratiolab"));
    Ran::of(shell.current_dir(sandbox.path("")))
}

/// Solves `worst.json` again, and proves its optimum with the textbook program in place of `exact`.
fn assert_is_real(sandbox: &Sandbox, summary: &Value) {
    let cost = figure(&run_printed(sandbox, &summary["replay"], "--json").exits(0).json(), "cost");
    let params = summary["params"].as_object().unwrap().iter();
    let params: String = params.map(|(name, value)| format!(" --set {name}={value}")).collect();
    let problem = summary["problem"].as_str().unwrap();
    let solved = sandbox.run(&format!("solve {problem} out/worst.json -a mip --json{params}"));
    assert!(!solved.stderr.contains("warning"), "{}", solved.stderr);
    assert_close(figure(summary, "cost"), cost);
    assert_close(figure(summary, "ratio"), cost / figure(&solved.exits(0).json(), "cost"));
}

/// A sandbox whose `c.toml` has the Python solver `mine`, with `more` keys. The script finds the
/// instance in `given`. It starts without `site` and `json`, which would triple the time of a run.
fn with_solver(script: &str, more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let prelude = "import sys\nfrom math import dist\ntrue, false = True, False\n\
        given = eval(sys.stdin.read())\npoints = given['points']\n\
        def answer(solution): print(str(solution).replace(\"'\", '\"'))\n";
    // A version manager's `python3` is a script that takes ten times as long as the interpreter.
    let python = Ran::of(Command::new("python3").args(["-c", "import sys; print(sys.executable)"]));
    let python = python.stdout.trim();
    let solver = format!("[[solver]]\nname = 'mine'\ncommand = ['{python}', '-SE', 'mine.py']\n");
    sandbox.write("mine.py", format!("{prelude}{script}\n"));
    sandbox.write("c.toml", format!("{solver}{more}"));
    sandbox
}
