//! `ratiolab verify`.

use std::path::PathBuf;

use serde_json::Value;

use super::args::InstanceArguments;
use super::output::{Answer, print, warn};
use crate::error::bad_input;
use crate::input::{json, read_text};
use crate::space::tolerance::{at_least, at_most};
use crate::wording::significant;
use crate::{Error, Result};

/// Check a solution and compute its cost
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
    let document: Value =
        json::parse_object(&read_text(&arguments.solution)?).map_err(|error| error.at(&file))?;
    let solution = document.get("solution").unwrap_or(&document);
    if solution.is_null() {
        bad_input!("{file}: `solution` is null, so there is nothing to verify");
    }
    match instance.check(solution) {
        Ok(cost) => {
            let claimed = document["cost"].as_f64();
            if let Some(claimed) =
                claimed.filter(|&claimed| !(at_most(claimed, cost) && at_least(claimed, cost)))
            {
                warn(format!(
                    "{file} claims a cost of {claimed}; was it solved with other parameters?"
                ));
            }
            print(format!("valid: cost {}", significant(cost, 10))).map(|()| Answer::Positive)
        }
        Err(Error::InvalidSolution(fault)) => {
            print(format!("invalid: {fault}")).map(|()| Answer::Negative)
        }
        Err(error) => Err(error.at(file)),
    }
}
