//! Turns what an algorithm brought back, and what the checker made of it, into a result.

use super::worker::Attempt;
use crate::space::tolerance::{at_least, at_most};
use crate::store::result::{Answer, Doubt, RunResult, Status};

/// `check` is there if the algorithm gave a solution.
pub(super) fn judge(attempt: Attempt, check: Option<Attempt>) -> (RunResult, Answer) {
    let was_cut_short = |attempt: &Attempt| attempt.was_disturbed && attempt.timed_out();
    let is_suspect = was_cut_short(&attempt) || check.as_ref().is_some_and(was_cut_short);
    let Attempt { outcome, mut interruption, usage, .. } = attempt;
    let mut result = RunResult {
        lower_bound: outcome.lower_bound,
        factor: outcome.factor,
        details: outcome.details,
        message: None,
        ..RunResult::bare(Status::Feasible, String::new())
    };
    let checker = check.as_ref().map(|check| check.usage);
    match check.map(|check| (check.interruption, check.checked)) {
        // Nothing else that such a run says can be trusted.
        Some((Some((Status::Invalid, fault)), _)) => {
            result = RunResult::bare(Status::Invalid, fault)
        }
        Some((Some((status, cause)), _)) => {
            let verb = if status.hit_a_limit() { "" } else { "failed: " };
            interruption = Some((status, format!("the checker {verb}{cause}")));
        }
        Some((None, checked)) => result.cost = checked.map(|checked| checked.cost),
        None => {
            let nothing = || (Status::Error, "the algorithm returned no solution".to_owned());
            interruption.get_or_insert_with(nothing);
        }
    }
    if result.status == Status::Feasible {
        let proved = settle_bound(&mut result);
        match interruption {
            Some((status, message)) => (result.status, result.message) = (status, Some(message)),
            None if proved => result.status = Status::Optimal,
            None => {}
        }
    }
    (result.seconds, result.peak_bytes, result.checker) =
        (usage.seconds, usage.peak_bytes, checker);
    result.doubt = is_suspect.then_some(Doubt::Suspended);
    (result, Answer { solution: outcome.solution.unwrap_or_default(), trace: outcome.trace })
}

/// Whether the cost is proved optimal. A bound that passes the cost by rounding alone is lowered to
/// it; one that is really higher stays, to be reported as a contradiction.
fn settle_bound(result: &mut RunResult) -> bool {
    match (result.cost, &mut result.lower_bound) {
        (Some(cost), Some(bound)) if at_most(*bound, cost) => {
            *bound = bound.min(cost);
            at_least(*bound, cost)
        }
        (Some(cost), None) => cost == 0.0,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::execute::worker::Checked;
    use crate::problems::Outcome;

    /// `check` is the checker's cost, or the status with which it stopped.
    fn judged(
        check: Option<Result<f64, Status>>,
        bound: f64,
        interruption: Option<Status>,
    ) -> RunResult {
        let attempt = Attempt {
            outcome: Outcome { lower_bound: Some(bound), ..Outcome::default() },
            interruption: interruption.map(|status| (status, String::new())),
            ..Attempt::default()
        };
        let check = check.map(|check| Attempt {
            checked: check.ok().map(|cost| Checked { cost }),
            interruption: check.err().map(|status| (status, "why".to_owned())),
            ..Attempt::default()
        });
        judge(attempt, check).0
    }

    #[test]
    fn only_a_bound_that_meets_the_cost_proves_it() {
        let status = |bound| judged(Some(Ok(2.0)), bound, None).status;
        assert_eq!(status(1.999), Status::Feasible);
        assert_eq!(status(1.999_999_9), Status::Optimal);
        assert_eq!(status(2.1), Status::Feasible);
        assert_eq!(judged(Some(Ok(2.0)), 2.000_000_1, None).lower_bound, Some(2.0));
        assert_eq!(judged(Some(Ok(2.0)), 2.1, None).lower_bound, Some(2.1));
    }

    #[test]
    fn a_refused_solution_scores_nothing_and_certifies_nothing() {
        for interruption in [None, Some(Status::Timeout)] {
            let result = judged(Some(Err(Status::Invalid)), 1.0, interruption);
            assert_eq!(
                (result.status, result.cost, result.lower_bound),
                (Status::Invalid, None, None)
            );
        }
    }

    #[test]
    fn a_run_that_was_cut_off_keeps_what_it_had() {
        let result = judged(Some(Ok(3.0)), 1.5, Some(Status::Timeout));
        assert_eq!(
            (result.status, result.cost, result.lower_bound),
            (Status::Timeout, Some(3.0), Some(1.5))
        );
        assert_eq!(judged(None, 1.5, Some(Status::Timeout)).lower_bound, Some(1.5));
        assert_eq!(judged(None, 1.5, None).status, Status::Error);
    }

    #[test]
    fn a_solution_that_the_checker_could_not_finish_has_no_cost() {
        for status in [Status::Timeout, Status::OutOfMemory, Status::Error] {
            let result = judged(Some(Err(status)), 1.0, None);
            assert_eq!((result.status, result.cost), (status, None));
            assert!(result.message.unwrap().starts_with("the checker"));
        }
    }
}
