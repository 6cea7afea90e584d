//! The files and the summary of a hunt.

mod commands;
mod figures;
mod summary;

use itertools::Itertools;
use serde_json::{Value, json};

pub(crate) use self::summary::Summary;
use crate::Result;
use crate::config::hunt::Hunt;
use crate::hunt::{Finding, Findings, Reason, Specimen};
use crate::store::Outputs;

pub(crate) fn write(hunt: &Hunt, findings: &Findings, outputs: &Outputs) -> Result<()> {
    let summary = Summary { hunt, findings, outputs };
    write_finding(hunt, findings.worst(), outputs, "")?;
    let has_sizes = hunt.sizes.len() > 1;
    for finding in findings.0.iter().filter(|_| has_sizes) {
        write_finding(hunt, finding, outputs, &format!("n-{}/", finding.most))?;
    }
    outputs.write("progress.csv", Some(&figures::progress_csv(findings)))?;
    outputs.write("progress.svg", figures::progress(hunt, findings)?.as_deref())?;
    outputs.write("by-n.csv", has_sizes.then(|| figures::by_size_csv(findings)).as_deref())?;
    let by_size = if has_sizes { figures::by_size(hunt, findings)? } else { None };
    outputs.write("by-n.svg", by_size.as_deref())?;
    for (reason, name) in summary::EXAMPLES {
        outputs.write(name, example(hunt, findings, reason).as_deref())?;
    }
    outputs.write("hunt.json", Some(&format!("{:#}\n", summary.json())))
}

fn write_finding(hunt: &Hunt, finding: &Finding, outputs: &Outputs, folder: &str) -> Result<()> {
    let instance = instance_file(hunt, &finding.specimen, &summary::headline(hunt, finding));
    outputs.write(&format!("{folder}worst.json"), Some(&instance))?;
    outputs.write(&format!("{folder}worst.svg"), figures::solutions(hunt, finding)?.as_deref())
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
