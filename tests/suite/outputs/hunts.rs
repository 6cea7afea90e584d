//! A user's files, and earlier finds, in a hunt's folder.

use serde_json::Value;

use super::{assert_refused, contents};
use crate::support::{SMALL_SWEEP, Sandbox};

const HUNT: &str = "hunt k-median -a greedy --set k=2 --time-limit 60s --out out";
const LONG: &str = "--set n=7 --budget 1500";

fn shown(sandbox: &Sandbox) -> Value {
    sandbox.read("out/hunt.json").parse().unwrap()
}

fn others(sandbox: &Sandbox) -> Vec<Value> {
    let all = contents(&sandbox.path("out/others")).into_iter();
    all.filter(|(path, _)| path.ends_with("hunt.json")).map(|(_, it)| it.parse().unwrap()).collect()
}

#[test]
fn a_hunt_neither_overwrites_nor_deletes_a_users_file() {
    for name in ["worst.json", "worst.svg", "hunt.json", "progress.csv", "slow.json"] {
        let sandbox = Sandbox::new();
        sandbox.write(&format!("out/{name}"), "mine");
        assert_refused(&sandbox, &format!("ratiolab {HUNT} --budget 50 --force"), name);
    }
    let sandbox = Sandbox::new();
    let theirs = ["out/by-n.csv", "out/by-n.svg", "out/.lock", "out/.draft", "out/n-5/worst.json"];
    theirs.iter().for_each(|name| _ = sandbox.write(name, "mine"));
    for _ in 0..2 {
        sandbox.run(&format!("{HUNT} --budget 50")).exits(0);
    }
    theirs.iter().for_each(|name| assert_eq!(sandbox.read(name), "mine"));
    assert_refused(&sandbox, &format!("ratiolab {HUNT} --set n=4,5"), "by-n.csv");
    assert_refused(&sandbox, &format!("ratiolab {HUNT} --from out/worst.json"), "is an input");
    sandbox.write("out/worst.json", sandbox.read("out/worst.json") + "\n");
    assert_refused(&sandbox, &format!("ratiolab {HUNT} --budget 50"), "has been changed");
}

#[test]
fn a_configs_hunt_is_refused_before_the_sweep_runs() {
    let sandbox = crate::folders::swept();
    let hunt = "[[hunt]]\nname = 'h'\nproblem = 'k-median'\nalgorithm = 'greedy'\nset = { k = 2 }\nbudget = 9";
    sandbox.write("c.toml", format!("{SMALL_SWEEP}{hunt}")).write("out/hunts/h/worst.svg", "mine");
    assert_refused(&sandbox, "ratiolab run c.toml --out out --force", "hunts/h/worst.svg");
}

#[test]
fn the_better_find_is_shown_and_no_find_is_lost() {
    let sandbox = Sandbox::new();
    let hunt = |more: &str| sandbox.run(&format!("{HUNT} --json {more}")).exits(0).json();
    let (first, best) = (hunt("--set n=4 --budget 3"), hunt(LONG));
    assert!(first["ratio"].as_f64() < best["ratio"].as_f64());
    assert_eq!((shown(&sandbox), others(&sandbox)), (best.clone(), vec![first]));

    let files =
        || ["worst.json", "worst.svg", "hunt.json"].map(|it| sandbox.read(&format!("out/{it}")));
    let before = files();
    for weaker in
        ["--set n=7 --budget 5 --seed 1", "--set n=7 --budget 9 --force", "--set n=3 --budget 9"]
    {
        let found = hunt(weaker);
        assert!(found["ratio"].as_f64() < best["ratio"].as_f64());
        assert_eq!(files(), before);
        assert!(others(&sandbox).contains(&found));
    }
    // Its search was kept too, and repeating it adds nothing.
    let count = others(&sandbox).len();
    sandbox.run(&format!("{HUNT} {LONG}")).exits(0).tells(&["resuming after"]);
    assert_eq!((files(), others(&sandbox).len()), (before, count));

    sandbox.run(&format!("{} --budget 5", HUNT.replace("greedy", "exact"))).exits(0);
    assert_eq!(shown(&sandbox)["algorithm"], "exact");
    assert!(others(&sandbox).contains(&best));
}

#[test]
fn a_find_that_the_mended_solver_no_longer_has_makes_way() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", "[[solver]]\nname = 's'\ncommand = ['sh', 's.sh']");
    let hunt = "hunt k-median --config c.toml -a s --set n=4 --set k=1 --budget 20 --time-limit 60s --out out --json";
    let faulty = sandbox.write("s.sh", r#"echo '{"open": [99]}'"#).run(hunt).exits(1).json();
    let mended = sandbox.write("s.sh", r#"echo '{"open": [0]}'"#).run(hunt).exits(0).json();
    assert_eq!((shown(&sandbox), others(&sandbox)), (mended, vec![faulty]));
}

#[test]
fn a_hunts_folder_without_an_inventory_is_carried_on() {
    let sandbox = Sandbox::new();
    let best = sandbox.run(&format!("{HUNT} {LONG} --json")).exits(0).json();
    sandbox.shell("rm -f out/.ratiolab-files").exits(0);
    sandbox.run(&format!("{HUNT} --set n=7 --budget 5 --seed 1")).exits(0);
    assert_eq!(shown(&sandbox), best);
    sandbox.run(&format!("{HUNT} {LONG}")).exits(0).tells(&["resuming after"]);
}

#[test]
fn a_cost_against_an_optimum_of_zero_is_above_any_ceiling() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", "[[solver]]\nname = 's'\ncommand = ['sh', 's.sh']");
    sandbox
        .write("s.sh", r#"echo '{"open": [0]}'"#)
        .write("i.json", r#"{"points": [[0], [0], [1]]}"#);
    let hunt =
        "hunt k-median --config c.toml -a s --from i.json --set k=2 --budget 40 --time-limit 60s";
    sandbox.run(&format!("{hunt} --ceiling 1e300")).exits(1).tells(&["passed its ceiling"]);
}
