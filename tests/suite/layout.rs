//! The shape of the source: which file may use which, and which code a stored run depends on.

#[path = "../../build/fingerprints.rs"]
mod fingerprints;
#[path = "../../build/imports.rs"]
mod imports;
#[path = "../../build/tokens.rs"]
mod tokens;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use self::fingerprints::Fingerprints;
use self::imports::{Source, read_files};
use crate::support::project_file;

/// Imports point down this list only. A module that is not in it stands below all that are.
const LAYERS: [&str; 12] = [
    "cli", "report", "hunt", "analysis", "execute", "store", "plan", "config", "problems", "input",
    "lp", "space",
];

type Files = BTreeMap<String, String>;

fn files() -> Files {
    read_files(&project_file("src")).unwrap()
}

fn with_line(module: &str, line: &str) -> Files {
    let mut files = files();
    files.get_mut(module).unwrap_or_else(|| panic!("no module {module}")).push_str(line);
    files
}

fn imports(files: &Files) -> Vec<(String, String)> {
    let source = Source::parse(files);
    let used = |user: &String| {
        source.uses(user).modules.into_iter().map(|used| (user.clone(), used)).collect_vec()
    };
    files.keys().flat_map(used).collect()
}

fn upward_imports(files: &Files) -> Vec<(String, String)> {
    let depth = |module: &str| {
        let layer = LAYERS.iter().position(|layer| module.split('/').next() == Some(layer));
        layer.unwrap_or(LAYERS.len())
    };
    // Phrases may round a number as the tolerance says.
    let is_upward =
        |(user, used): &(String, String)| depth(used) < depth(user) && used != "space/tolerance";
    imports(files).into_iter().filter(is_upward).collect()
}

fn circles(files: &Files) -> Vec<Vec<&String>> {
    let mut graph = DiGraph::<&String, ()>::new();
    let nodes: BTreeMap<_, _> =
        files.keys().map(|module| (module, graph.add_node(module))).collect();
    for (user, used) in imports(files) {
        graph.add_edge(nodes[&user], nodes[&used], ());
    }
    let circles = tarjan_scc(&graph).into_iter().filter(|members| members.len() > 1);
    circles.map(|members| members.into_iter().map(|node| graph[node]).sorted().collect()).collect()
}

#[test]
fn imports_point_down_only() {
    assert_eq!(upward_imports(&files()), []);
    let upward = upward_imports(&with_line("config/grid", "use crate::store::{Journal};"));
    assert_eq!(upward, [("config/grid".to_owned(), "store/journal".to_owned())]);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(circles(&files()), Vec::<Vec<&String>>::new());
    let tangled = with_line("config/overrides", "fn grid() -> super::grid::Grid {}");
    assert_eq!(circles(&tangled), [["config/grid", "config/overrides"]]);
}

/// The hashes of a few runs' code. An outside solver depends on the checker alone.
fn hashes(files: &Files, lock: &str) -> BTreeMap<&'static str, String> {
    let source = Source::parse(files);
    let families = Fingerprints::new(&source, lock).families();
    let family = |problem: &str| {
        families.iter().find(|family| family.0.contains(&problem.to_owned())).unwrap()
    };
    let algorithm = |problem: &str, name: &str| {
        family(problem).3.iter().find(|(known, _)| known == name).unwrap().1.clone()
    };
    BTreeMap::from([
        ("all-tall", algorithm("tower-cover", "all-tall")),
        ("tower mip", algorithm("tower-cover", "mip")),
        ("tower solver", family("tower-cover").1.clone()),
        ("barrier mip", algorithm("barrier", "mip")),
    ])
}

#[test]
fn an_edit_outdates_the_runs_that_it_can_change_and_no_others() {
    const CODE: &str = "const ADDED: u8 = 1;";
    const PROSE: &str = "// A comment.\n#[cfg(test)]\nmod more { fn test() {} }";
    let lock = std::fs::read_to_string(project_file("Cargo.lock")).unwrap();
    let before = hashes(&files(), &lock);
    let outdated = |files: &Files, lock: &str| -> BTreeSet<&str> {
        let after = hashes(files, lock);
        before.keys().copied().filter(|run| before[run] != after[run]).collect()
    };
    let towers = ["all-tall", "tower mip", "tower solver"];
    for (module, line, expected) in [
        ("problems/towers/check", PROSE, &[][..]),
        ("report/plot/lines", CODE, &[]),
        ("problems/towers/picture", CODE, &[]),
        ("problems/medians/heuristic", CODE, &[]),
        ("problems/towers/all_tall", CODE, &["all-tall"]),
        ("problems/towers/check", CODE, &towers),
        ("problems/medians/heuristic", "impl crate::problems::towers::Instance {}", &towers),
        ("execute/judge", CODE, &["all-tall", "tower mip", "tower solver", "barrier mip"]),
    ] {
        let outdated = outdated(&with_line(module, line), &lock);
        // The tower `mip` may start from any other algorithm's solution.
        let is_open = |run: &&str| *run == "tower mip" && module.ends_with("all_tall");
        let outdated: BTreeSet<_> = outdated.into_iter().filter(|run| !is_open(run)).collect();
        assert_eq!(outdated, BTreeSet::from_iter(expected.iter().copied()), "{module}: {line}");
    }

    let documented =
        files().into_iter().map(|(module, text)| (module, text.replace("/// ", "/// So ")));
    assert_eq!(outdated(&documented.collect(), &lock), BTreeSet::new());
    let upgraded = |name: &str| {
        lock.replace(
            &format!("name = \"{name}\"\nversion = \""),
            &format!("name = \"{name}\"\nversion = \"1"),
        )
    };
    assert_eq!(outdated(&files(), &upgraded("plotters")), BTreeSet::new());
    assert!(
        outdated(&files(), &upgraded("highs-sys"))
            .is_superset(&["tower mip", "barrier mip"].into())
    );
}

#[test]
fn the_fingerprint_of_the_build_ignores_comments_only() {
    let whole = |files: &Files| Fingerprints::new(&Source::parse(files), "").whole();
    assert_eq!(whole(&with_line("report", "// A comment.")), whole(&files()));
    assert_ne!(whole(&with_line("report", "fn added() {}")), whole(&files()));
}
