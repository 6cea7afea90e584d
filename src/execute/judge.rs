//! Turns what a worker brought back into a result. The checker runs here, outside the worker.

use super::worker::Attempt;
use crate::problems::erased::AnyInstance;
use crate::space::tolerance::{at_least, at_most};
use crate::store::result::{Answer, RunResult, Status};

pub(crate) fn judge(instance: &dyn AnyInstance, attempt: Attempt) -> (RunResult, Answer) {
    let Attempt { outcome, interruption, seconds, peak_bytes } = attempt;
    let mut result = RunResult {
        status: Status::Feasible,
        cost: None,
        lower_bound: outcome.lower_bound,
        factor: outcome.factor,
        seconds,
        peak_bytes,
        details: outcome.details,
        message: None,
    };
    match outcome.solution.as_ref().map(|solution| instance.check(solution)) {
        Some(Ok(cost)) => result.cost = Some(cost),
        // Nothing else that such a run says can be trusted.
        Some(Err(fault)) => {
            result = RunResult {
                seconds,
                peak_bytes,
                ..RunResult::bare(Status::Invalid, fault.to_string())
            };
        }
        None if interruption.is_none() => {
            (result.status, result.message) =
                (Status::Error, Some("the algorithm returned no solution".to_owned()));
        }
        None => {}
    }
    if result.status == Status::Feasible {
        let proved = settle_bound(&mut result);
        match interruption {
            Some((status, message)) => (result.status, result.message) = (status, Some(message)),
            None if proved => result.status = Status::Optimal,
            None => {}
        }
    }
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
    use serde_json::json;

    use super::*;
    use crate::problems::settings::Settings;
    use crate::problems::{Outcome, catalogue};

    /// Two villages 2 km apart, where heights `[2, 0]` cost 2.
    fn judged(heights: Option<[f64; 2]>, bound: f64, interruption: Option<Status>) -> RunResult {
        let problem = catalogue::problem("tower-network").unwrap();
        let given = serde_json::from_value(json!({"L": 1, "B": 5})).unwrap();
        let params = Settings::resolve(problem.info().parameters, "parameter", &given).unwrap();
        let loaded = problem.load(r#"{"points": [[0, 0], [2, 0]]}"#, &params).unwrap();
        let solution = heights.map(|heights| json!({ "heights": heights }));
        let attempt = Attempt {
            outcome: Outcome { solution, lower_bound: Some(bound), ..Outcome::default() },
            interruption: interruption.map(|status| (status, String::new())),
            ..Attempt::default()
        };
        judge(&*loaded.feasible().unwrap(), attempt).0
    }

    #[test]
    fn only_a_bound_that_meets_the_cost_proves_it() {
        let status = |bound| judged(Some([2.0, 0.0]), bound, None).status;
        assert_eq!(status(1.999), Status::Feasible);
        assert_eq!(status(1.999_999_9), Status::Optimal);
        assert_eq!(status(2.1), Status::Feasible);
        assert_eq!(judged(Some([2.0, 0.0]), 2.000_000_1, None).lower_bound, Some(2.0));
        assert_eq!(judged(Some([2.0, 0.0]), 2.1, None).lower_bound, Some(2.1));
    }

    #[test]
    fn a_refused_solution_scores_nothing_and_certifies_nothing() {
        for interruption in [None, Some(Status::Timeout)] {
            let result = judged(Some([0.5, 0.5]), 1.0, interruption);
            assert_eq!(
                (result.status, result.cost, result.lower_bound),
                (Status::Invalid, None, None)
            );
        }
    }

    #[test]
    fn a_run_that_was_cut_off_keeps_what_it_had() {
        let result = judged(Some([3.0, 0.0]), 1.5, Some(Status::Timeout));
        assert_eq!(
            (result.status, result.cost, result.lower_bound),
            (Status::Timeout, Some(3.0), Some(1.5))
        );
        assert_eq!(judged(None, 1.5, Some(Status::Timeout)).lower_bound, Some(1.5));
        assert_eq!(judged(None, 1.5, None).status, Status::Error);
    }
}
