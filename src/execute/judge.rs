//! Turns what an algorithm brought back, and what the checker made of it, into a result.

use itertools::Itertools;

use super::check::{Checked, Trust};
use super::worker::Attempt;
use crate::store::result::{Answer, Doubt, RunResult, Status};
use crate::wording::significant;

/// A message is a cell of a table, so it has one line of about this many characters. The transcript
/// has the rest.
const MESSAGE_LENGTH: usize = 700;

/// `check` is there if the algorithm gave a solution.
pub(super) fn judge(attempt: Attempt, check: Option<Attempt>, trust: Trust) -> (RunResult, Answer) {
    let was_cut_short = |attempt: &Attempt| attempt.was_disturbed && attempt.timed_out();
    let is_suspect = was_cut_short(&attempt) || check.as_ref().is_some_and(was_cut_short);
    let Attempt { outcome, mut interruption, usage, mut transcript, .. } = attempt;
    let mut result = RunResult {
        lower_bound: outcome.lower_bound.filter(|_| trust != Trust::None),
        factor: outcome.factor,
        details: outcome.details,
        own_seconds: outcome.own_seconds,
        message: None,
        ..RunResult::bare(Status::Feasible, String::new())
    };
    let checker = check.as_ref().map(|check| check.usage);
    match check {
        Some(Attempt { interruption: Some((status, cause)), .. }) => {
            let subject = match status {
                Status::Invalid => "",
                _ if status.hit_a_limit() => "the checker ",
                _ if cause.starts_with("the checker") => "",
                _ => "the checker failed: ",
            };
            if status == Status::Error {
                transcript.checker.clone_from(&cause);
            }
            interruption = Some((status, format!("{subject}{cause}")));
        }
        Some(Attempt { checked: Some(checked), .. }) => accept(checked, trust, &mut result),
        _ => {
            let nothing = || (Status::Error, "the algorithm returned no solution".to_owned());
            interruption.get_or_insert_with(nothing);
        }
    }
    match interruption {
        // Nothing else that such a run says can be trusted.
        Some((Status::Invalid, fault)) => result = RunResult::bare(Status::Invalid, fault),
        Some((status, message)) => (result.status, result.message) = (status, Some(message)),
        None => {}
    }
    (result.seconds, result.peak_bytes, result.checker) =
        (usage.seconds, usage.peak_bytes, checker);
    result.bound_trusted =
        trust == Trust::Vouched && result.lower_bound.is_some() && !result.bound_checked;
    result.message = result.message.as_deref().map(on_one_line);
    result.doubt = is_suspect.then_some(Doubt::Suspended);
    let solution = outcome.solution.unwrap_or_default();
    (result, Answer { solution, trace: outcome.trace, transcript, prices: outcome.prices })
}

/// Keeps the first line, which says what happened, and the end, which says why.
fn on_one_line(message: &str) -> String {
    let Some((first, rest)) = message.split_once('\n') else { return message.to_owned() };
    let rest = rest.split_whitespace().join(" ");
    let cut = rest.ceil_char_boundary(rest.len().saturating_sub(MESSAGE_LENGTH));
    format!("{first} {}{}", if cut > 0 { "..." } else { "" }, &rest[cut..])
}

fn accept(checked: Checked, trust: Trust, result: &mut RunResult) {
    let is_ours = trust == Trust::Ours;
    (result.cost, result.lower_bound) = (Some(checked.cost), checked.lower_bound);
    result.bound_checked = checked.bound_checked;
    if checked.is_optimal {
        result.status = Status::Optimal;
    }
    // An outsider's word never counted, so only one of our own algorithms is at fault.
    result.refuted_bound = checked.overclaimed.filter(|_| is_ours);
    let overclaim = checked.overclaimed.zip(checked.lower_bound).map(|(claimed, proved)| {
        let [claimed, proved] = [claimed, proved].map(|bound| significant(bound, 10));
        format!("it claims the lower bound {claimed}, but its prices prove only {proved}")
    });
    result.message = overclaim.or(checked.skipped_prices.filter(|_| !is_ours));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contract::Outcome;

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
            checked: check.ok().map(|cost| Checked {
                cost,
                lower_bound: Some(bound),
                ..Checked::default()
            }),
            interruption: check.err().map(|status| (status, "why".to_owned())),
            ..Attempt::default()
        });
        judge(attempt, check, Trust::Ours).0
    }

    #[test]
    fn a_claim_that_prices_do_not_bear_out_is_a_fault_only_of_our_own_algorithms() {
        for trust in [Trust::Ours, Trust::None] {
            let checked = Checked {
                cost: 3.0,
                lower_bound: Some(1.0),
                overclaimed: Some(2.0),
                ..Checked::default()
            };
            let check = Attempt { checked: Some(checked), ..Attempt::default() };
            let result = judge(Attempt::default(), Some(check), trust).0;
            assert_eq!(
                (result.lower_bound, result.refuted_bound),
                (Some(1.0), (trust == Trust::Ours).then_some(2.0))
            );
            assert!(result.message.unwrap().contains("bound 2, but its prices prove only 1"));
        }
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
