//! Long-lived programs: where a run ends, whose answer is whose, and what `seconds` covers.

use crate::support::{Row, Sandbox, assert_contains, number, project_file};

/// With k = 1, opening point 0, 1, 2 or 3 costs 13, 11, 11 or 27.
const LINE: &str = r#"{"points": [[0, 0], [1, 0], [2, 0], [10, 0]]}"#;
const PICKS: &str = "{ name = 'mine', options = { pick = [0, 1, 3] } }";
const IN_TURN: &str = "lines = sys.stdin";
/// It takes all input as soon as that comes.
const READING_AHEAD: &str = "waiting = queue.Queue()
def read():
    for line in sys.stdin: waiting.put(line)
    waiting.put(None)
threading.Thread(target=read, daemon=True).start()
lines = iter(waiting.get, None)";
const ADVICE: &str = "print \"final\": false";

/// `body` is run for each of `lines`. It has `pick`, and prints with `say`.
fn sandbox(reader: &str, body: &str) -> Sandbox {
    let config = format!(
        "[[solver]]\nname = 'mine'\ncommand = ['python3', 'mine.py']\nlong_lived = true\n\
         options = {{ pick = 0 }}\nsources = []\n\
         [[experiment]]\nproblem = 'k-median'\ninstances = {{ files = 'line.json' }}\n\
         params = {{ k = 1 }}\nalgorithms = [{PICKS}, 'exact']\n"
    );
    let script = format!(
        "import json, os, queue, sys, threading, time\n\
         def say(**keys): print(json.dumps(keys), flush=True)\n{reader}\n\
         for line in lines:\n    pick = json.loads(line)['options']['pick']\n    {}\n",
        body.replace('\n', "\n    ")
    );
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", config).write("line.json", LINE).write("mine.py", script);
    sandbox
}

fn edit(sandbox: &Sandbox, from: &str, to: &str) {
    sandbox.write("c.toml", sandbox.read("c.toml").replace(from, to));
}

#[track_caller]
fn rows(sandbox: &Sandbox, flags: &str, code: i32) -> Vec<Row> {
    sandbox.run(&format!("run c.toml --out out --jobs 1 {flags}")).exits(code);
    sandbox.csv("out/runs.csv")
}

fn costs(rows: &[Row]) -> Vec<&str> {
    rows.iter().map(|row| row["cost"].as_str()).collect()
}

#[test]
fn a_solver_with_one_answer_may_read_ahead() {
    let body = "time.sleep(0.05)\nsay(open=[pick], details={'pid': os.getpid()})";
    let through_tee = sandbox(IN_TURN, body);
    edit(&through_tee, "'python3', 'mine.py'", "'sh', '-c', 'tee seen | python3 mine.py'");
    for sandbox in [sandbox(READING_AHEAD, body), through_tee] {
        let rows = rows(&sandbox, "", 0);
        assert_eq!(costs(&rows), ["13.0", "11.0", "27.0", "11.0"]);
        assert_eq!(rows[1]["pid"], rows[2]["pid"]);
    }
}

#[test]
fn a_solver_that_reads_ahead_and_idles_for_long_is_still_heard_out() {
    let sandbox = sandbox(READING_AHEAD, "say(level='info')\ntime.sleep(1)\nsay(open=[pick])");
    assert_eq!(costs(&rows(&sandbox, "--set pick=1,3", 0)), ["11.0", "27.0", "11.0"]);
}

#[test]
fn a_solver_may_mark_its_answers_as_not_final() {
    for last in ["say(open=[pick])", "say(open=[pick], final=False)\nsay(final=True)"] {
        let body = format!("say(open=[2], final=False)\ntime.sleep(0.05)\n{last}");
        let rows = rows(&sandbox(READING_AHEAD, &body), "", 0);
        assert_eq!(costs(&rows), ["13.0", "11.0", "27.0", "11.0"]);
    }
}

#[test]
fn a_solver_with_an_answer_too_many_is_refused_as_a_whole() {
    for (reader, extra) in itertools::iproduct!(
        [IN_TURN, READING_AHEAD],
        ["True", "pick == 0 and not time.sleep(0.2)", "pick == 3 and not time.sleep(0.6)"]
    ) {
        let sandbox = sandbox(reader, &format!("say(open=[pick])\nif {extra}: say(open=[2])"));
        // Trying again changes nothing.
        for _ in 0..2 {
            let rows = rows(&sandbox, "", 1);
            assert_eq!(costs(&rows), ["", "", "", "11.0"], "{extra}");
            assert_contains(&rows[0]["message"], &[ADVICE]);
        }
    }
}

#[test]
fn a_solver_that_keeps_its_best_answer_for_the_time_limit_is_not_scored_on_its_first() {
    let body = "import signal\n\
        signal.signal(signal.SIGTERM, lambda *_: (say(open=[1]), os._exit(0)))\n\
        say(open=[3])\ntime.sleep(600)";
    let sandbox = sandbox(IN_TURN, body);
    edit(&sandbox, "long_lived = true", "long_lived = true\nstartup_limit = '3s'");
    let flags = "--set pick=0 --set time_limit=2s";
    let refused = rows(&sandbox, flags, 1);
    assert_eq!(costs(&refused), ["", "11.0"]);
    assert_contains(&refused[0]["message"], &[ADVICE]);
    let solve = "solve k-median line.json --config c.toml -a mine --set k=1 --time-limit 2";
    sandbox.run(solve).exits(1).tells(&[ADVICE]);

    sandbox.write("mine.py", sandbox.read("mine.py").replace("[3]", "[3], final=False"));
    assert_eq!(costs(&rows(&sandbox, flags, 0)), ["11.0", "11.0"]);
}

#[test]
fn a_solver_that_is_killed_before_its_extra_answer_shows_is_refused_too() {
    // It is still at its second variant when the last one reaches the time limit.
    let body = "time.sleep(0.3)\nsay(open=[2])\n\
        time.sleep(600 if pick == 1 else 0.3)\nsay(open=[pick])";
    let rows = rows(&sandbox(READING_AHEAD, body), "--set time_limit=2s", 1);
    assert_eq!(costs(&rows), ["", "", "", "11.0"]);
    assert_contains(&rows[0]["message"], &[ADVICE]);
}

#[test]
fn an_answer_after_the_last_run_is_noticed_by_every_command() {
    // Only the end of its input brings the extra answer out.
    let sandbox = sandbox(IN_TURN, "say(open=[pick])");
    sandbox.write("mine.py", sandbox.read("mine.py") + "time.sleep(0.2)\nsay(open=[1])\n");
    for command in [
        "solve k-median line.json --config c.toml -a mine --set k=1",
        "hunt k-median --config c.toml -a mine --set k=1 --set n=4 --budget 20",
        "run c.toml",
    ] {
        sandbox.run(command).exits(1).tells(&[ADVICE]);
    }
    sandbox.run("check c.toml --bless").exits(1).tells(&["no baseline was written"]);
}

#[test]
fn a_checker_or_a_generator_with_an_answer_too_many_is_refused_too() {
    let twice = |answer: &str| {
        format!(
            "import sys, time\nfor line in sys.stdin:\n    print('{answer}')\ntime.sleep(0.2)\nprint('{answer}')"
        )
    };
    let sandbox = sandbox(IN_TURN, "say(open=[pick])");
    sandbox.write("check.py", twice("{\"cost\": 1}")).write("draw.py", twice(LINE));
    let own = "[[problem]]\nname = 'own'\nlike = 'k-median'\ncheck = ['python3', 'check.py']\nlong_lived = true\n\
        [[generator]]\nname = 'draw'\ncommand = ['python3', 'draw.py']\nlong_lived = true\n";
    sandbox.write("c.toml", sandbox.read("c.toml") + own).write("s.json", r#"{"open": [0]}"#);
    edit(&sandbox, "problem = 'k-median'", "problem = 'own'");
    edit(&sandbox, ", 'exact'", "");
    assert_eq!(costs(&rows(&sandbox, "", 1)), [""; 3]);
    edit(&sandbox, "files = 'line.json'", "generator = 'draw', repeats = 3");
    for (command, culprit) in [
        ("verify own line.json s.json --config c.toml --set k=1", "the checker printed"),
        ("generate draw --config c.toml", "the generator `draw` printed"),
        ("run c.toml", "the generator `draw` printed"),
    ] {
        assert_eq!(sandbox.run(command).exits(1).tells(&[culprit, ADVICE]).stdout, "");
    }
}

#[test]
#[ignore = "needs Node.js"]
fn a_node_solver_is_refused_until_it_marks_its_first_answer() {
    let sandbox = Sandbox::new();
    let read =
        |name: &str| std::fs::read_to_string(project_file("tests/programs").join(name)).unwrap();
    sandbox.write("c.toml", read("read-ahead.toml")).write("read-ahead.js", read("read-ahead.js"));
    let of_js = |code| rows(&sandbox, "", code).into_iter().filter(|row| row["algorithm"] == "js");
    assert_eq!(
        of_js(1).filter(|row| row["status"] == "error" && row["cost"].is_empty()).count(),
        20
    );
    let marked = read("read-ahead.js").replace("{ open: [0] },", "{ open: [0] }, final: false,");
    sandbox.write("read-ahead.js", marked);
    assert_eq!(of_js(0).filter(|row| number(row, "ratio") < 1.0 + 1e-9).count(), 20);
}

#[test]
fn an_answer_that_is_malformed_or_not_flushed_is_named_without_a_time_limit() {
    let unflushed = "out = open(1, 'w', closefd=False)\nlines = sys.stdin";
    for (reader, body, status, message) in [
        (IN_TURN, "say(open=[1.5])", "invalid", "expected a whole number"),
        (unflushed, "out.write('{\"open\": [1]}\\n')", "error", "flush the output"),
    ] {
        let rows = rows(&sandbox(reader, body), "--set pick=0", 1);
        assert_eq!(rows[0]["status"], status, "{:?}", rows[0]);
        assert_contains(&rows[0]["message"], &[message]);
    }
}

#[test]
fn no_variant_pays_for_warming_up_a_library() {
    // The first variant loads one library, and the last another.
    let body = "if pick // 2 not in loaded: time.sleep(1); loaded.add(pick // 2)\nsay(open=[pick])";
    let rows = rows(&sandbox(&format!("loaded = set()\n{IN_TURN}"), body), "", 0);
    assert!(rows.iter().all(|row| number(row, "seconds") < 0.9), "{rows:?}");
}

#[test]
fn the_time_and_its_limit_count_from_when_a_program_says_that_it_has_started() {
    let body = "say(started=False)\ntime.sleep(2)\nsay(started=True)\ntime.sleep(0.1)\nsay(open=[pick], seconds=0)";
    for long_lived in ["true", "false"] {
        let sandbox = sandbox(IN_TURN, body);
        edit(&sandbox, "long_lived = true", &format!("long_lived = {long_lived}"));
        let row = &rows(&sandbox, "--set pick=0 --set time_limit=1400ms", 0)[0];
        assert_eq!(row["status"], "feasible");
        assert!((0.02..1.4).contains(&number(row, "seconds")), "{row:?}");
    }
}

#[test]
fn a_process_serves_one_number_of_threads() {
    let sandbox =
        sandbox(IN_TURN, "say(open=[pick], details={'omp': os.environ['OMP_NUM_THREADS']})");
    edit(&sandbox, PICKS, "'mine', { name = 'mine', label = 'two', threads = 2 }");
    let rows = rows(&sandbox, "", 0);
    assert_eq!([&rows[0]["omp"], &rows[1]["omp"]], ["1", "2"]);
}
