//! The shape of the source: which file may use which, and which code a stored run depends on.

#[path = "../../build/fingerprints.rs"]
mod fingerprints;

use std::collections::BTreeSet;

use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use self::fingerprints::{Files, of_build, of_families, read_files};
use crate::support::project_file;

/// Imports point down this list only. A module that is not in it stands below all that are.
const LAYERS: [&str; 15] = [
    "cli",
    "report",
    "hunt",
    "analysis",
    "execute",
    "store",
    "plan",
    "config",
    "catalogue",
    "problems",
    "search",
    "contract",
    "input",
    "lp",
    "space",
];

fn files() -> Files {
    read_files(&project_file("src")).unwrap()
}

fn with_line(path: &str, line: &str) -> Files {
    let mut files = files();
    files.get_mut(path).unwrap_or_else(|| panic!("no file {path}")).insert_str(0, line);
    files
}

/// Each file with a file that it imports from by name. Re-exports and tests do not count.
fn imports(files: &Files) -> Vec<(&String, &String)> {
    let imported = |user: &str, line: &str| {
        let mut path =
            user.trim_end_matches(".rs").trim_end_matches("/mod").split('/').collect_vec();
        let mut words = line.strip_prefix("use ")?.trim_end_matches(';').split("::").peekable();
        words.peek().filter(|word| ["crate", "super", "self"].contains(word))?;
        let mut found = None;
        for word in words {
            match word {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                "self" => {}
                _ => path.push(word),
            }
            let names = [".rs", "/mod.rs"].map(|end| path.join("/") + end);
            found = names.iter().find_map(|name| Some(files.get_key_value(name)?.0)).or(found);
        }
        found
    };
    let code = files.iter().filter(|(path, _)| !path.contains("tests"));
    code.flat_map(|(user, text)| {
        text.lines().filter_map(move |line| Some((user, imported(user, line)?)))
    })
    .collect()
}

fn upward_imports(files: &Files) -> Vec<(&String, &String)> {
    let depth = |path: &str| {
        let layer = LAYERS.iter().position(|layer| path.split('/').next() == Some(layer));
        layer.unwrap_or(LAYERS.len())
    };
    // Phrases may round a number as the tolerance says.
    let is_upward = |&(user, used): &(&String, &String)| {
        depth(used) < depth(user) && used != "space/tolerance.rs"
    };
    imports(files).into_iter().filter(is_upward).collect()
}

/// A `mod.rs` is left out, since what is imported from it is mostly defined elsewhere.
fn circles(files: &Files) -> Vec<Vec<&String>> {
    let paths = files.keys().collect_vec();
    let node = |path| paths.binary_search(&path).unwrap() as u32;
    let edges = imports(files).into_iter().filter(|(_, used)| !used.ends_with("mod.rs"));
    let graph = DiGraph::<(), ()>::from_edges(edges.map(|(user, used)| (node(user), node(used))));
    let circles = tarjan_scc(&graph).into_iter().filter(|members| members.len() > 1);
    circles.map(|members| members.iter().map(|it| paths[it.index()]).sorted().collect()).collect()
}

#[test]
fn imports_point_down_only() {
    assert_eq!(upward_imports(&files()), []);
    let files = with_line("config/grid.rs", "use crate::store::{Journal, Lock};\n");
    assert_eq!(format!("{:?}", upward_imports(&files)), r#"[("config/grid.rs", "store/mod.rs")]"#);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(circles(&files()), Vec::<Vec<&String>>::new());
    let tangled = with_line("config/overrides.rs", "use super::grid::Grid;\n");
    assert_eq!(circles(&tangled), [["config/grid.rs", "config/overrides.rs"]]);
}

#[test]
fn an_edit_outdates_the_runs_that_it_can_change() {
    let original = files();
    let before = of_families(&original, "");
    let all = before.iter().map(|(family, _)| *family).collect_vec();
    let outdated = |files: &Files, lock: &str| -> BTreeSet<String> {
        let changed =
            of_families(files, lock).into_iter().filter(|family| !before.contains(family));
        changed.map(|(family, _)| family.to_owned()).collect()
    };
    for (path, expected) in [
        ("report/plot/lines.rs", &[][..]),
        ("analysis/mod.rs", &[]),
        ("problems/towers/check.rs", &["towers"]),
        ("problems/radii/exact.rs", &["diameters", "radii"]),
        ("execute/judge.rs", &all),
        ("lp/proof.rs", &all),
    ] {
        let edited = with_line(path, "const ADDED: u8 = 1;\n");
        assert_eq!(outdated(&edited, "").iter().collect_vec(), expected, "{path}");
        assert_ne!(of_build(&edited, ""), of_build(&original, ""), "{path}");
    }
    assert_eq!(outdated(&original, "another version of HiGHS").len(), all.len());
}

#[test]
fn code_that_has_moved_still_counts() {
    let mut files = files();
    let judge = files.remove("execute/judge.rs").unwrap();
    let with_judge = |text: &str| {
        let mut files = files.clone();
        files.insert("elsewhere/judge.rs".to_owned(), text.to_owned());
        of_families(&files, "").into_iter().map(|(_, hash)| hash).collect::<BTreeSet<_>>()
    };
    assert!(with_judge(&judge).is_disjoint(&with_judge("")));
}
