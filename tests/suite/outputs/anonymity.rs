//! A folder tells nothing of who made it, or where.

use std::os::unix::fs::PermissionsExt;

use super::contents;
use crate::support::{Ran, Sandbox, assert_contains};

const USER: &str = "zq-lovelace";
/// With a space, which ends a path in most text.
const HOME: &str = "people/Ada Byron/zq-lovelace";

/// It says where it runs in every way that it can, and fails if its option says so.
const SOLVER: &str = r#"
input=$(cat)
echo "$USER@$(uname -n) runs $0 with -I$HOME/include"
echo "  File \"$HOME/lib/helper.py\", line 3" >&2
case $input in *'"fails":true'*) echo "cannot open $PWD/missing.bin" >&2; exit 3 ;; esac
echo "{\"open\": [0], \"details\": {\"where\": \"$PWD\", \"who\": \"$USER\"}}"
"#;

/// Runs a job at once.
const SBATCH: &str = r#"#!/bin/sh
for word; do case $word in --output=*) log=${word#*=} ;; esac; done
SLURM_ARRAY_TASK_ID=0 sh "$word" >"$log" 2>&1; echo 41"#;

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    let home = sandbox.path(HOME).display().to_string();
    let config = format!(
        r#"
        [paper]
        [slurm]
        account = "{USER}"
        array_size = 1
        [[solver]]
        name = "mine"
        command = ["sh", "{home}/paper/mine.sh"]
        options = {{ fails = false, model = "{home}/models/m.bin" }}
        [[experiment]]
        problem = "k-median"
        instances = {{ files = ["{home}/a/i.csv", "{home}/b/i.csv"] }}
        params = {{ k = 1 }}
        algorithms = ["exact", {{ name = "mine", options = {{ fails = [false, true] }} }}]
        [[hunt]]
        problem = "k-median"
        algorithm = "mine"
        from = "{home}/a/i.csv"
        set = {{ k = 1, fails = true }}
        time_limit = "60s"
        budget = 5
        "#
    );
    let files = [
        ("paper/c.toml", config.as_str()),
        ("paper/mine.sh", SOLVER),
        ("a/i.csv", "x,y\n0,0\n1,0\n5,0\n"),
        ("b/i.csv", "x,y\n0,0\n2,0\n9,0\n"),
        ("bin/sbatch", SBATCH),
        ("bin/scontrol", "#!/bin/sh"),
    ];
    for (name, text) in files {
        let name = format!("{HOME}/{name}");
        std::fs::set_permissions(
            sandbox.write(&name, text).path(&name),
            PermissionsExt::from_mode(0o755),
        )
        .unwrap();
    }
    sandbox
}

fn as_the_author(sandbox: &Sandbox, script: &str) -> Ran {
    let login = format!(
        r#"export HOME="$PWD/{HOME}" USER={USER}; PATH="$HOME/bin:$PATH"; cd "$HOME/paper""#
    );
    sandbox.shell(&format!("{login}\n{script}"))
}

#[track_caller]
fn assert_anonymous(sandbox: &Sandbox, folder: &str) {
    let top = sandbox.path("").file_name().unwrap().display().to_string();
    let host = format!("@{}", sandbox.shell("uname -n").stdout.trim());
    let mut secrets = vec![USER, "Byron", &top, "/bin/", "/usr/", "/tmp/"];
    secrets.extend((host.len() > 3 && host != "@localhost").then_some(host.as_str()));
    let files = contents(&sandbox.path(&format!("{HOME}/paper/{folder}")));
    assert!(files.len() > 3);
    for (path, text) in files {
        for secret in &secrets {
            let line = text.lines().find(|line| line.contains(secret));
            assert!(line.is_none(), "{secret} is in {}: {line:?}", path.display());
        }
    }
}

#[test]
fn no_command_leaves_a_path_a_user_or_a_host_in_its_folder() {
    let sandbox = project();
    for (command, folder) in [
        (r#"run "$PWD/c.toml""#, "run"),
        (r#"check "$PWD/c.toml" --bless"#, "check"),
        (r#"report "$PWD/run""#, "merged"),
        (
            r#"hunt k-median --config "$PWD/c.toml" -a mine --set k=1 --set fails=true --from "$HOME/a/i.csv""#,
            "hunt",
        ),
    ] {
        as_the_author(&sandbox, &format!(r#"ratiolab {command} --out "$PWD/{folder}""#)).exits(1);
        assert_anonymous(&sandbox, folder);
    }
    // A verdict that an error has withdrawn names its cause.
    as_the_author(&sandbox, r#"ratiolab check c.toml --baseline "$HOME/none.csv" --out check"#)
        .exits(2);
    assert_anonymous(&sandbox, "check");

    let runs = sandbox.csv(&format!("{HOME}/paper/run/runs.csv"));
    assert_ne!(runs[0]["instance"], runs[3]["instance"]);
    assert!(runs.iter().any(|run| run["message"].contains("cannot open missing.bin")));
}

#[test]
fn a_cluster_leaves_none_once_its_jobs_have_ended_and_carries_out_the_hunts() {
    let sandbox = project();
    as_the_author(&sandbox, r#"ratiolab run "$PWD/c.toml" --slurm --out "$PWD/out""#).exits(0);
    assert_anonymous(&sandbox, "out");
    let read = |name: &str| sandbox.read(&format!("{HOME}/paper/out/{name}"));
    assert_contains(
        &read("slurm/merge.log"),
        &["2 optimal, 2 feasible, 2 error", "--config c.toml"],
    );
    assert_contains(&read("hunts/k-median-mine/hunt.json"), &["crash"]);
}

#[test]
fn a_kept_run_is_repeated_from_anywhere_after_the_project_has_moved() {
    let sandbox = Sandbox::new();
    let config = "[[solver]]\nname = 's'\ncommand = ['sh', 's.sh']\n[[experiment]]\nproblem = 'k-median'\n\
        instances = { files = 'i.json' }\nparams = { k = 1 }\nalgorithms = ['s', 'exact']";
    sandbox.write("old/lab/c.toml", config).write("old/lab/s.sh", r#"echo '{"open": [0]}'"#);
    sandbox.write("old/lab/i.json", r#"{"points": [[0], [10], [17]]}"#);
    let script = r#"(cd old; ratiolab run "$PWD/lab/c.toml" >/dev/null); mv old new
        PATH="$(dirname "$PROGRAM"):$PATH" sh new/results/c/kept/*/repeat.sh"#;
    sandbox.shell(script).exits(0).prints(&["27"]);
}
