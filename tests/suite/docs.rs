//! The commands and configs that the manual shows all work.

use crate::support::{Sandbox, project_file};

/// Each fenced block of a page, as its language and its text.
pub fn code_blocks(page: &str) -> Vec<(&str, &str)> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.map(|block| block.split_once('\n').unwrap()).collect()
}

/// The blocks of one language that stand on their own. Those of the tutorial build on each other.
fn blocks(language: &str) -> Vec<String> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(project_file("docs")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|ending| ending == "md") && !path.ends_with("tutorial.md") {
            let page = std::fs::read_to_string(path).unwrap();
            let wanted = code_blocks(&page).into_iter().filter(|block| block.0 == language);
            found.extend(wanted.map(|block| block.1.to_owned()));
        }
    }
    assert!(!found.is_empty());
    found
}

#[test]
fn every_config_passes_its_own_gate() {
    for config in blocks("toml") {
        let sandbox = Sandbox::new();
        sandbox.write("c.toml", &config).run("check c.toml --bless").exits(0);
        // A config of hunts alone has no baseline.
        if config.contains("[[experiment]]") {
            sandbox
                .run("check c.toml --strict")
                .exits(0)
                .prints(&["mean before", "0 improvements"]);
        }
    }
}

#[test]
fn every_command_succeeds() {
    for commands in blocks("sh") {
        let ran = Sandbox::new().shell(&commands);
        assert_eq!(ran.code, Some(0), "{commands}\n{}\n{}", ran.stdout, ran.stderr);
    }
}
