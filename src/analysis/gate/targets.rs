//! What the gate has to say of each target.

use super::finding::{Finding, Severity, change};
use crate::analysis::targets::TargetResult;
use crate::analysis::verdict::Verdict;
use crate::wording::significant;

/// A target that is untested fails too, since it would prove nothing.
pub(super) fn finding(result: &TargetResult<'_>) -> Option<Finding> {
    let TargetResult { target, measurement, verdict, reason } = result;
    let in_unit = |number: String| format!("{number} {}", target.unit.symbol()).trim().to_owned();
    let finding = |severity: Severity, what: &'static str, actual: &str| {
        Finding::new(severity, what, format!("{}: {}", target.view.name, target.measure.label))
            .between(target.limits.in_words(|limit| in_unit(limit.to_string())), actual)
    };
    let reason = reason.as_deref().unwrap_or("no run matches");
    Some(match (verdict, measurement) {
        (Verdict::Holds | Verdict::Reported, _) => return None,
        (Verdict::Undecided, _) => finding(Severity::Remark, "ceiling partly tested", reason),
        (Verdict::Fails, Some(measurement)) => {
            let what = if target.is_upper() { "ceiling exceeded" } else { "floor not reached" };
            let more = if measurement.is_more_than { "more than " } else { "" };
            let actual = format!("{more}{}", in_unit(significant(measurement.value, 8)));
            Finding {
                change: target.limit().and_then(|limit| change(limit, measurement.value)),
                ..finding(Severity::Failure, what, &actual)
            }
        }
        _ => finding(Severity::Failure, "ceiling untested", reason),
    })
}
