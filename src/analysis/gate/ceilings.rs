//! Statistics that a config holds below a limit.

use super::{Finding, Severity};
use crate::Result;
use crate::analysis::frame::Runs;
use crate::analysis::results::Results;
use crate::analysis::summary::Summary;
use crate::config::Config;
use crate::space::tolerance::at_most;
use crate::wording::{counted, significant};

/// A ceiling also fails if a run under it has no value, or there is no run: it would prove nothing.
pub(crate) fn check_ceilings(config: &Config, results: &Results<'_>) -> Result<Vec<Finding>> {
    let runs = Runs::new(config, &results.rows)?;
    let mut findings = Vec::new();
    for ceiling in &config.views.ceilings {
        let summary =
            Summary::new(&runs, &ceiling.view, &[], std::slice::from_ref(&ceiling.measure))?;
        let measured = &summary.measured[0];
        let (what, actual) = match (measured.value(&[]), measured.left_out().count()) {
            (Some(value), _) if !at_most(value, ceiling.at_most) => {
                ("ceiling exceeded", significant(value, 8))
            }
            (Some(_), 0) => continue,
            (None, 0) => ("ceiling untested", "no run matches".to_owned()),
            (_, lacking) => {
                ("ceiling untested", format!("{} without a value", counted(lacking, "run")))
            }
        };
        findings.push(Finding {
            severity: Severity::Failure,
            what,
            subject: format!("{}: {}", ceiling.view.name, ceiling.measure.label),
            expected: format!("at most {}", ceiling.at_most),
            actual,
        });
    }
    Ok(findings)
}
