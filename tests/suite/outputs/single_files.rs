//! The files that `--svg`, `--geojson`, `--assignments` and `--bless` name.

use super::{TOWNS, assert_refused};
use crate::support::{SMALL_SWEEP, Sandbox, assert_contains};

const SOLVE: &str = "ratiolab solve k-median towns.csv --set k=1";
const TOWERS: &str = "ratiolab solve tower-network towns.csv --set L=6 --set B=15";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("towns.csv", TOWNS).write("answer.json", r#"{"open": [1]}"#);
    sandbox.write("c.toml", SMALL_SWEEP);
    sandbox
}

#[test]
fn no_name_of_an_input_is_written_to() {
    let sandbox = sandbox();
    sandbox.shell("ln -s towns.csv soft; ln towns.csv hard; mkdir sub").exits(0);
    for name in ["towns.csv", "./sub/../towns.csv", "\"$PWD/towns.csv\"", "soft", "hard"] {
        for command in [
            format!("{SOLVE} --svg"),
            format!("{SOLVE} --assignments"),
            format!("{TOWERS} --geojson"),
            "ratiolab solve k-median - --set k=1 <towns.csv --svg".to_owned(),
            "ratiolab verify k-median towns.csv answer.json --set k=1 --svg".to_owned(),
        ] {
            assert_refused(&sandbox, &format!("{command} {name}"), "is an input");
        }
    }
    let verify = "ratiolab verify k-median towns.csv answer.json --set k=1 --svg answer.json";
    assert_refused(&sandbox, verify, "is an input");
    assert_refused(&sandbox, "ratiolab check c.toml --bless --baseline c.toml", "is an input");

    // Even one that we wrote.
    sandbox.shell(&format!("{SOLVE} --assignments a.geojson")).exits(0);
    let again = "ratiolab solve k-median a.geojson --set k=1 --assignments a.geojson";
    let ours = sandbox.read("a.geojson");
    sandbox.shell(again).exits(2);
    assert_eq!(sandbox.read("a.geojson"), ours);
}

#[test]
fn a_users_file_stays_and_our_own_is_replaced() {
    let sandbox = sandbox();
    for (command, name, theirs) in [
        (format!("{SOLVE} --svg"), "a.svg", "<svg xmlns='http://www.w3.org/2000/svg'></svg>"),
        (format!("{SOLVE} --assignments"), "a.csv", "client,facility\nAsh,Bay\n"),
        (format!("{SOLVE} --assignments"), "a.geojson", r#"{"type":"FeatureCollection"}"#),
        (format!("{TOWERS} --geojson"), "b.geojson", r#"{"type":"FeatureCollection"}"#),
        ("ratiolab check c.toml --bless --baseline".to_owned(), "b.csv", "cost,ratio\n1,2\n"),
    ] {
        let command = format!("{command} {name}");
        assert_refused(sandbox.write(name, theirs), &command, "not overwritten");
        std::fs::remove_file(sandbox.path(name)).unwrap();
        sandbox.write(&format!("{name}.draft"), "mine");
        sandbox.shell(&format!("{command}\n{command}")).exits(0);
        assert_eq!(sandbox.read(&format!("{name}.draft")), "mine");
        // A `check` that is refused would withdraw the verdict there.
        sandbox.shell("rm -rf results").exits(0);
        sandbox.write(name, sandbox.read(name).replacen('\n', ",my note\n", 1));
        assert_refused(&sandbox, &command, "not overwritten");
    }
}

#[test]
fn a_link_a_pipe_and_an_empty_file_are_written_through() {
    let sandbox = sandbox();
    sandbox
        .shell(&format!("touch real.csv; ln -s real.csv link; {SOLVE} --assignments link"))
        .exits(0);
    assert!(sandbox.path("link").is_symlink());
    assert_contains(&sandbox.read("real.csv"), &["Ash,Bay"]);
    sandbox.shell(&format!("{SOLVE} --assignments /dev/stdout")).exits(0).prints(&["Ash,Bay"]);
    sandbox.shell(&format!("{SOLVE} --assignments /dev/stdout >all.txt")).exits(0);
    assert_contains(&sandbox.read("all.txt"), &["optimal", "Ash,Bay"]);
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_work() {
    let sandbox = sandbox();
    assert_refused(&sandbox, &format!("{SOLVE} --svg a --assignments ./a"), "two outputs");
    assert_refused(&sandbox, &format!("{SOLVE} --svg no/such.svg"), "no/such.svg");
    assert_refused(
        &sandbox,
        "ratiolab check c.toml --bless --baseline c.toml/b.csv",
        "c.toml/b.csv",
    );
}

#[test]
fn a_name_that_is_taken_during_the_work_costs_neither_file() {
    let sandbox = sandbox();
    let script = r#"echo mine >a.csv; echo '{"open": [1]}'"#;
    sandbox
        .write("s.sh", script)
        .write("c.toml", "[[solver]]\nname = 's'\ncommand = ['sh', 's.sh']");
    let told =
        sandbox.shell(&format!("{SOLVE} --config c.toml -a s --assignments a.csv")).exits(1).stderr;
    assert_eq!(sandbox.read("a.csv"), "mine\n");
    let spare = told.trim_end().rsplit_once("the new one is ").unwrap().1;
    assert_contains(&sandbox.read(spare), &["Ash,Bay"]);
}
