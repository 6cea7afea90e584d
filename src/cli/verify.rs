//! `ratiolab verify`.

use std::borrow::Cow;
use std::path::PathBuf;

use serde_json::{Map, Value};

use super::args::InstanceArguments;
use super::output::{Answer, print, warn};
use crate::error::bad_input;
use crate::execute::check::{Checked, Claims, check, read_prices};
use crate::input::{json, read_text};
use crate::space::tolerance::{at_least, at_most};
use crate::wording::significant;
use crate::{Error, Result};

/// Check a solution and compute its cost, and the lower bound that its prices prove
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ratiolab verify tower-network villages.json heights.json --set L=6 --set B=15"
)]
pub(super) struct Arguments {
    #[command(flatten)]
    instance: InstanceArguments,
    /// The solution JSON, or the output of `solve --json`; - for standard input
    solution: PathBuf,
}

pub(super) fn run(arguments: Arguments) -> Result<Answer> {
    if [&arguments.instance.file, &arguments.solution].iter().all(|file| file.as_os_str() == "-") {
        bad_input!("only one of the instance and the solution can come from standard input");
    }
    let info = arguments.instance.problem()?.info();
    let [params, reading] = arguments
        .instance
        .settings([(info.parameters, "parameter"), (&info.reading_settings(), "setting")])?;
    let instance = arguments.instance.load(params, &reading)?.1.feasible()?;
    let file = arguments.solution.display();
    let answer: Map<String, Value> =
        json::parse_object(&read_text(&arguments.solution)?).map_err(|error| error.at(&file))?;
    let solution = answer.get("solution").cloned().unwrap_or_else(|| answer.clone().into());
    if solution.is_null() {
        bad_input!("{file}: `solution` is null, so there is nothing to verify");
    }
    let claimed = |key: &str| answer.get(key).and_then(Value::as_f64);
    let claims = read_prices(&answer).map(|prices| Claims {
        solution: Cow::Owned(solution),
        lower_bound: claimed("lower_bound"),
        prices: prices.map(Cow::Owned),
        is_trusted: false,
    });
    match claims.and_then(|claims| check(&*instance, &claims)) {
        Ok(Checked { cost, lower_bound, overclaimed, skipped_prices, .. }) => {
            let differs = |&claimed: &f64| !(at_most(claimed, cost) && at_least(claimed, cost));
            if let Some(claimed) = claimed("cost").filter(differs) {
                warn(format!(
                    "{file} claims a cost of {claimed}; was it solved with other parameters?"
                ));
            }
            if let Some(claimed) = overclaimed {
                warn(format!(
                    "{file} claims a lower bound of {claimed}, which its prices do not prove"
                ));
            }
            skipped_prices.iter().for_each(|reason| warn(format!("{file}: {reason}")));
            print(format!("valid: cost {}", significant(cost, 10)))?;
            let mut line =
                lower_bound.iter().map(|&bound| format!("lower bound {}", significant(bound, 10)));
            line.try_for_each(print).map(|()| Answer::Positive)
        }
        Err(Error::InvalidSolution(fault)) => {
            print(format!("invalid: {fault}")).map(|()| Answer::Negative)
        }
        Err(error) => Err(error.at(file)),
    }
}
