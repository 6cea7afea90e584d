//! One thing that the gate has to say.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Severity {
    Failure,
    Improvement,
    /// Neither better nor worse, or within the config's tolerance.
    Remark,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Finding {
    pub severity: Severity,
    pub what: &'static str,
    pub subject: String,
    pub expected: String,
    pub actual: String,
    /// By what share a figure has moved, if it has a value before and after.
    pub change: Option<f64>,
    /// The position of its run among the results' rows.
    pub row: Option<usize>,
}

impl Finding {
    pub fn new(severity: Severity, what: &'static str, subject: impl ToString) -> Self {
        let (subject, expected, actual) = (subject.to_string(), String::new(), String::new());
        Self { severity, what, subject, expected, actual, change: None, row: None }
    }

    pub fn between(self, expected: impl ToString, actual: impl ToString) -> Self {
        Self { expected: expected.to_string(), actual: actual.to_string(), ..self }
    }

    /// A run that lost its figure is worse than any that moved, and a missing run says least.
    pub(super) fn size(&self) -> f64 {
        match (self.change, self.actual.is_empty() && !self.expected.is_empty()) {
            (Some(change), _) => change.abs(),
            (None, false) => f64::INFINITY,
            (None, true) => 0.0,
        }
    }
}

/// By what share `now` is above `then`.
pub(crate) fn change(then: f64, now: f64) -> Option<f64> {
    (then > 0.0).then(|| now / then - 1.0)
}
