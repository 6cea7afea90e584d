//! Names from users stay text in every format.

use std::process::Command;

use itertools::Itertools;

use crate::support::{Ran, SMALL_SWEEP, Sandbox, THREE_VILLAGES, assert_contains, program};

pub const MARKUP: &str = "<b>x</b> & 50%_#{}";

/// The markup names an instance and an algorithm, and a formula names another instance.
pub fn run_with_odd_names() -> Sandbox {
    let config = format!(
        r#"
        title = "</script><!-- [a]* \\ ~^$|`--\"ε ≤ é 疵"

        [[experiment]]
        name = "=1+1"
        problem = "tower-cover"
        instances = {{ files = ["=1+1", "{MARKUP}"] }}
        params = {{ L = 6, B = 10 }}
        algorithms = ["all-tall", {{ name = "primal-dual", label = "{MARKUP}" }}]

        [[claim]]
        source = "@sum(1)"
        statement = "</script><!-- [a]* \\ ~^$|`--\"ε ≤ é 疵 {long}"
        not_testable = "{MARKUP}"
        "#,
        long = "and so on ".repeat(20)
    );
    let sandbox = Sandbox::new();
    sandbox.write("=1+1", THREE_VILLAGES).write(MARKUP, "name,x,y\n</script>,0,0\n=B,4,0");
    sandbox.write("c.toml", config).run("run c.toml --out out").exits(0);
    sandbox
}

#[test]
fn markup_is_escaped_and_a_formula_defused() {
    let sandbox = run_with_odd_names();
    for file in ["report.html", "plots/1-1-ratio.svg", "plots/1-1-ratio-by-instance.svg"] {
        let markup = sandbox.read(&format!("out/{file}"));
        assert!(markup.contains("&lt;b&gt;x") && !markup.contains("<b>"));
    }
    assert_contains(
        &sandbox.read("out/tables/1-1-ratio-by-instance.md"),
        &[r"| \<b\>x\</b\> \& 50%\_\#{}", "| =1+1 "],
    );
    assert_eq!(
        sandbox
            .csv("out/runs.csv")
            .iter()
            .map(|row| row["instance"].as_str())
            .dedup()
            .collect_vec(),
        [MARKUP, "'=1+1"]
    );
    for file in glob::glob(sandbox.path("out/**/*.csv").to_str().unwrap()).unwrap() {
        let reader = csv::ReaderBuilder::new().has_headers(false).from_path(file.unwrap());
        for record in reader.unwrap().records().map(Result::unwrap) {
            assert!(
                record
                    .iter()
                    .all(|cell| !cell.starts_with(['=', '+', '-', '@'])
                        || cell.parse::<f64>().is_ok()),
                "{record:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs pdflatex and Poppler"]
fn the_latex_compiles_fits_the_page_and_shows_names_as_typed() {
    let (pdflatex, pdftotext) = (program(&["pdflatex"]), program(&["pdftotext"]));
    let sandbox = run_with_odd_names();
    let long_and_wide =
        "[[table]]\nname = 'long'\nrows = ['instance', 'L']\ncolumns = ['algorithm', 'B']";
    sandbox
        .write("big.toml", SMALL_SWEEP.to_owned() + long_and_wide)
        .run("run big.toml --set repeats=15 --out big")
        .exits(0);
    let tables = glob::glob(sandbox.path("*/tables/*.tex").to_str().unwrap()).unwrap();
    let body =
        tables.map(|file| std::fs::read_to_string(file.unwrap()).unwrap()).join("\\clearpage\n");
    sandbox.write("paper.tex", format!("\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{body}\\end{{document}}"));
    let log = Ran::of(
        Command::new(pdflatex).args(["-halt-on-error", "paper.tex"]).current_dir(sandbox.path("")),
    )
    .exits(0)
    .stdout;
    assert!(!log.contains("Overfull") && !log.contains("too large"), "{log}");
    let text =
        Ran::of(Command::new(pdftotext).arg(sandbox.path("paper.pdf")).arg("-")).exits(0).stdout;
    // The default font draws an underscore as a rule.
    assert_contains(
        &text.replace([' ', '_'], ""),
        &["<b>x</b>&50%#{}", "=1+1", "[U+75B5]", "(continued)"],
    );
}
