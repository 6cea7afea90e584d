//! The files and the summary of a hunt.

mod commands;
mod figures;
mod summary;

use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::{Value, json};

pub(crate) use self::summary::Summary;
use crate::config::hunt::Hunt;
use crate::hunt::{Crew, Find, Findings, Reason, Specimen};
use crate::store::{Outputs, privacy};
use crate::{Error, Result};

const SUMMARY: &str = "hunt.json";
const WORST: [&str; 2] = ["worst.json", "worst.svg"];
const PROGRESS: [&str; 2] = ["progress.csv", "progress.svg"];
const BY_SIZE: [&str; 2] = ["by-n.csv", "by-n.svg"];
/// It has a folder for each find but the best.
const OTHERS: &str = "others";

/// Whether a file at this place in a hunt's folder would be part of the find that it shows.
fn is_of_the_find(name: &str) -> bool {
    match name.split_once('/') {
        Some((folder, name)) => folder.starts_with("n-") && WORST.contains(&name),
        None => {
            let examples = summary::EXAMPLES.map(|(_, name)| name);
            name == SUMMARY || [WORST, PROGRESS, BY_SIZE, examples].concat().contains(&name)
        }
    }
}

/// Fails if the hunt may need the name of a file that is not as an earlier hunt left it.
pub(crate) fn reserve(hunt: &Hunt, outputs: &Outputs) -> Result<()> {
    let examples = summary::EXAMPLES.map(|(_, name)| name);
    let mut names = [&WORST[..], &PROGRESS, &examples, &[SUMMARY]]
        .concat()
        .into_iter()
        .map(str::to_owned)
        .collect_vec();
    if hunt.sizes.len() > 1 {
        names.extend(BY_SIZE.map(str::to_owned));
        names.extend(hunt.sizes.iter().flat_map(|n| WORST.map(|name| format!("n-{n}/{name}"))));
    }
    names.iter().try_for_each(|name| outputs.reserve_unchanged(name))
}

/// The folder shows the better of this find and the one that it has. The other goes to a folder of
/// its own. Returns the subfolder that this find is in, if any.
pub(crate) fn write(
    summary: &Summary<'_>,
    crew: &Crew,
    outputs: &Outputs,
) -> Result<Option<String>> {
    let files = files(summary)?;
    let read = |name: &str| {
        let path = outputs.path(name);
        std::fs::read(&path).map_err(|cause| Error::unreadable(&path, cause))
    };
    let earlier = read(SUMMARY).ok().and_then(|json| Find::parse(&json));
    let finds = earlier.zip(Find::parse(files[SUMMARY].as_bytes()));
    if let Some((earlier, new)) = finds.filter(|(earlier, new)| earlier.name() != new.name()) {
        if earlier.outranks(&new, summary.hunt, crew) {
            let folder = format!("{OTHERS}/{}", new.name());
            files
                .iter()
                .try_for_each(|(name, text)| outputs.write(&format!("{folder}/{name}"), text))?;
            return Ok(Some(folder));
        }
        for name in outputs.names().iter().filter(|it| is_of_the_find(it) && outputs.has_intact(it))
        {
            outputs.write(&format!("{OTHERS}/{}/{name}", earlier.name()), read(name)?)?;
        }
    }
    outputs.replace(&files, is_of_the_find).map(|()| None)
}

fn files(summary: &Summary<'_>) -> Result<IndexMap<String, String>> {
    let (hunt, findings) = (summary.hunt, summary.findings);
    let mut files = IndexMap::new();
    let mut add = |folder: &str, names: [&str; 2], contents: [Option<String>; 2]| {
        for (name, text) in names.into_iter().zip(contents) {
            // An option may be a path, and is part of the algorithm's label.
            files.extend(
                text.map(|text| (format!("{folder}{name}"), privacy::without_paths(&text))),
            );
        }
    };
    let has_sizes = hunt.sizes.len() > 1;
    let by_size = findings.0.iter().filter(|_| has_sizes).map(|it| (format!("n-{}/", it.most), it));
    for (folder, finding) in by_size.chain([(String::new(), findings.worst())]) {
        let instance = instance_file(hunt, &finding.specimen, &summary::headline(hunt, finding));
        add(&folder, WORST, [Some(instance), figures::solutions(hunt, finding)?]);
    }
    add("", PROGRESS, [Some(figures::progress_csv(findings)), figures::progress(hunt, findings)?]);
    if has_sizes {
        add("", BY_SIZE, [Some(figures::by_size_csv(findings)), figures::by_size(hunt, findings)?]);
    }
    let examples = summary::EXAMPLES.map(|(reason, _)| example(hunt, findings, reason));
    add("", summary::EXAMPLES.map(|(_, name)| name), examples);
    let mut json = summary.json();
    privacy::hide_in(&mut json, privacy::without_paths);
    files.insert(SUMMARY.to_owned(), format!("{json:#}\n"));
    Ok(files)
}

/// The first instance that gave no ratio for this reason.
fn example(hunt: &Hunt, findings: &Findings, reason: Reason) -> Option<String> {
    let unscored = findings.0.iter().find_map(|finding| finding.unscored.get(&reason))?;
    Some(instance_file(hunt, &unscored.first, &summary::explain(hunt, reason)))
}

/// A line for each key. Parameters are no part of an instance, so its description names them.
fn instance_file(hunt: &Hunt, specimen: &Specimen, what: &str) -> String {
    let setting = format!("{} {}", hunt.request.problem, specimen.params);
    let description = ("description".to_owned(), json!(format!("{}: {what}", setting.trim_end())));
    let line = |(key, value): (String, Value)| format!("  {}: {value}", json!(key));
    let mut lines = std::iter::once(description).chain(specimen.shape.to_json()).map(line);
    format!("{{\n{}\n}}\n", lines.join(",\n"))
}
