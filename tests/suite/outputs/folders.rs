//! A user's files in a results folder.

use super::{assert_refused, contents};
use crate::folders::swept;
use crate::support::{SMALL_SWEEP, Sandbox, assert_contains};

#[test]
fn a_users_file_under_a_name_that_the_report_needs_stops_the_sweep_before_it_runs() {
    let sandbox = swept();
    let table = "[[table]]\nname = 'mine'\nrows = 'algorithm'\n";
    sandbox
        .write("more.toml", format!("{SMALL_SWEEP}{table}"))
        .write("out/tables/mine.tex", "mine");
    assert_refused(&sandbox, "ratiolab run more.toml --out out --set L=9", "tables/mine.tex");
    assert_refused(&sandbox, "ratiolab report out --config more.toml", "tables/mine.tex");
    sandbox.run("run more.toml --out other").exits(0);
    assert_refused(&sandbox, "ratiolab report other --out out", "tables/mine.tex");
    sandbox.run("check c.toml --bless --out other").exits(0);
    sandbox.write("out/check.md", "## Gate notes of mine");
    assert_refused(&sandbox, "ratiolab check c.toml --out out", "check.md");
}

#[test]
fn a_sweep_removes_only_what_it_wrote() {
    let sandbox = swept();
    let theirs = ["unfinished/notes.txt", "tables/notes.md", "manifest.json.draft", "plots/.draft"];
    // The second sweep has no `greedy`, and would remove its picture.
    let theirs = theirs.into_iter().chain(["plots/grid-worst-of-greedy.svg"]);
    theirs.clone().for_each(|name| _ = sandbox.write(&format!("out/{name}"), "mine"));
    sandbox.run("run c.toml --out out -a primal-dual").exits(0);
    theirs.for_each(|name| assert_eq!(sandbox.read(&format!("out/{name}")), "mine"));
    assert!(!sandbox.path("out/plots/grid-worst-of-greedy.csv").exists());
}

#[test]
fn an_edited_table_is_kept_when_the_report_is_written_again() {
    let sandbox = swept();
    let name = "out/tables/grid-summary.tex";
    let ours = sandbox.read(name);
    sandbox.write(name, "my caption").run("report out").exits(0).tells(&["out/edited/"]);
    assert_eq!(sandbox.read(name), ours);
    assert_eq!(Vec::from_iter(contents(&sandbox.path("out/edited")).into_values()), ["my caption"]);
    assert!(!sandbox.run("report out").exits(0).stderr.contains("edited"));
}

#[test]
fn a_folder_from_elsewhere_cannot_name_files_outside_it() {
    let sandbox = swept();
    sandbox.write("paper/main.tex", "mine");
    let script = "rm -rf out/.ratiolab-files out/plots out/tables; ln -s ../paper out/plots
        printf 'plots/main.tex\\ntables/../../paper/main.tex\\n' >>out/.report-files
        ratiolab report out";
    sandbox.shell(script).exits(0);
    assert_eq!(sandbox.read("paper/main.tex"), "mine");
}

#[test]
fn a_moved_folder_is_resumed_and_reported_on_with_or_without_its_hidden_files() {
    let sandbox = swept();
    sandbox.shell("mkdir bare; cp -R out/* bare; mv out moved").exits(0);
    for folder in ["moved", "./bare"] {
        sandbox.run(&format!("report {folder}")).exits(0);
        sandbox
            .run(&format!("run c.toml --out {folder} --set L=4,6,8"))
            .exits(0)
            .tells(&["32 reused"]);
        assert!(!sandbox.path(folder).join("edited").exists());
    }
}

#[test]
fn a_run_that_an_edit_disturbed_is_not_blessed() {
    let sandbox = Sandbox::new();
    let config = "[[solver]]\nname = 's'\ncommand = ['sh', 's.sh']\n[[experiment]]\nproblem = 'k-median'\n\
        instances = { generator = 'uniform', n = 4 }\nparams = { k = 1 }\nalgorithms = 's'";
    sandbox.write("c.toml", config).write("s.sh", "echo '{\"open\": [1]}'; echo >>s.sh\n");
    sandbox.run("check c.toml --bless --baseline b.csv").exits(1);
    assert_contains(&sandbox.read("results/c/check.md"), &["disturbed the run"]);
    assert!(!sandbox.path("b.csv").exists());
}
