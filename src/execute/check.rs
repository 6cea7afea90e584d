//! What the problem's checker makes of an answer: its cost, and the lower bound that counts.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::catalogue::erased::AnyInstance;
use crate::space::tolerance::at_most;
use crate::{Error, Result};

/// A solution, and what is said of the optimum beside it.
#[derive(Serialize, Deserialize)]
pub(crate) struct UncheckedAnswer<'a> {
    pub solution: Cow<'a, Value>,
    pub lower_bound: Option<f64>,
    pub prices: Option<Cow<'a, [f64]>>,
    pub trust: Trust,
}

/// How far a claimed bound counts.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Trust {
    /// Only as far as prices prove it.
    None,
    /// That of a built-in algorithm counts where no prices can be checked.
    Ours,
    /// The user vouches for it, so it also counts where the prices prove less.
    Vouched,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Checked {
    pub cost: f64,
    /// One that passes the cost by rounding alone is lowered to it. One that is really higher
    /// stays, to be reported as a contradiction.
    pub lower_bound: Option<f64>,
    /// Whether the checker computed `lower_bound` from prices.
    pub bound_checked: bool,
    pub is_optimal: bool,
    /// The claimed bound, if the prices prove less.
    pub overclaimed: Option<f64>,
    /// Why the prices could not be checked.
    pub skipped_prices: Option<String>,
}

/// An infeasible solution or malformed prices are `Error::InvalidSolution`, and a solution of the
/// wrong shape is `Error::Input`.
pub(crate) fn check(
    instance: &dyn AnyInstance,
    unchecked: &UncheckedAnswer<'_>,
) -> Result<Checked> {
    let cost = instance.check(&unchecked.solution)?;
    let lower_bound = unchecked.lower_bound.filter(|_| unchecked.trust != Trust::None);
    let mut checked = Checked { cost, lower_bound, ..Checked::default() };
    match unchecked
        .prices
        .as_ref()
        .map(|prices| instance.check_prices(prices, unchecked.lower_bound))
    {
        Some(Ok(proof)) if proof.is_overclaimed && unchecked.trust == Trust::Vouched => {}
        Some(Ok(proof)) => {
            (checked.lower_bound, checked.bound_checked) = (Some(proof.bound), true);
            checked.overclaimed = unchecked.lower_bound.filter(|_| proof.is_overclaimed);
        }
        Some(Err(Error::Unsupported(reason))) => checked.skipped_prices = Some(reason),
        Some(Err(fault)) => return Err(fault),
        None => {}
    }
    // No cost is negative, so 0 is always a bound.
    let bound = checked.lower_bound.unwrap_or(0.0);
    if at_most(bound, cost) {
        checked.lower_bound = checked.lower_bound.map(|bound| bound.min(cost));
        checked.is_optimal = cost == 0.0 || instance.proves_optimal(bound.min(cost), cost);
    }
    Ok(checked)
}

/// The `prices` of an answer that a user's program wrote. Null stands for none.
pub(crate) fn read_prices(answer: &Map<String, Value>) -> Result<Option<Vec<f64>>> {
    Option::deserialize(answer.get("prices").unwrap_or(&Value::Null))
        .map_err(|_| Error::InvalidSolution("`prices` must be a list of numbers".to_owned()))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::catalogue;
    use crate::contract::settings::Settings;
    use crate::input::arrays::Arrays;

    /// Two points 2.5 apart and one median, so the optimum is 2.5. Prices of p each prove p.
    fn checked(lower_bound: Option<f64>, price: Option<f64>, trust: Trust) -> Checked {
        let problem = catalogue::problem("k-median").unwrap();
        let given = serde_json::from_value(json!({"k": 1})).unwrap();
        let params = Settings::resolve(problem.info().parameters, "parameter", &given).unwrap();
        let loaded =
            problem.load(r#"{"points": [[0, 0], [2.5, 0]]}"#, &Arrays::default(), &params).unwrap();
        let solution = Cow::Owned(json!({"open": [0]}));
        let prices = price.map(|price| vec![price; 2].into());
        check(
            &*loaded.feasible().unwrap(),
            &UncheckedAnswer { solution, lower_bound, prices, trust },
        )
        .unwrap()
    }

    #[test]
    fn only_a_bound_that_meets_the_cost_proves_it() {
        let trusted = |bound| checked(Some(bound), None, Trust::Ours);
        assert_eq!([2.499, 2.499_999_9, 2.6].map(|b| trusted(b).is_optimal), [false, true, false]);
        assert_eq!([2.500_000_1, 2.6].map(|b| trusted(b).lower_bound), [Some(2.5), Some(2.6)]);
    }

    #[test]
    fn prices_decide_unless_the_user_vouches_for_more() {
        let vouched = checked(Some(2.5), Some(1.0), Trust::Vouched);
        assert!(vouched.is_optimal && !vouched.bound_checked);
        assert_eq!(checked(Some(2.5), None, Trust::None).lower_bound, None);
        for trust in [Trust::None, Trust::Ours] {
            let checked = checked(Some(2.5), Some(1.0), trust);
            assert!((checked.lower_bound.unwrap() - 1.0).abs() < 1e-9);
            assert_eq!(checked.overclaimed, Some(2.5));
            assert!(checked.bound_checked && !checked.is_optimal);
        }
        assert!(checked(None, Some(2.5), Trust::None).is_optimal);
    }
}
