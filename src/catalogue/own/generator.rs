//! A generator that is a program of the user's.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::defaults::Defaults;
use crate::contract::Generator;
use crate::contract::settings::Settings;
use crate::error::bad_input;
use crate::outside::{Object, Program, ProgramLimits, Question, Service};
use crate::threads::locked;
use crate::{Error, Result};

/// Each with its program. The last of a name counts.
static KNOWN: Mutex<Vec<(&'static Generator, Program)>> = Mutex::new(Vec::new());

/// A `[[generator]]`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Declaration {
    pub name: String,
    pub program: Program,
    pub settings: Defaults,
    /// The seconds that one draw may take.
    pub time_limit: Option<f64>,
}

impl Declaration {
    pub fn register(&self) {
        let title = format!("the generator `{}`", self.name);
        let service = Service::new(title, self.program.clone());
        let time_limit = self.time_limit.and_then(|limit| Duration::try_from_secs_f64(limit).ok());
        let limits = ProgramLimits { time_limit, threads: None };
        self.register_with(move |settings, seed| draw(&service, limits, settings, seed));
    }

    /// Makes the name and the settings known, but not the command. A results folder may come from
    /// anyone, so opening it must start none of its programs.
    pub fn register_without_its_program(&self) {
        let name = self.name.clone();
        self.register_with(move |_, _| {
            bad_input!("only its config can run the generator `{name}`")
        });
    }

    fn register_with(&self, draw: impl Fn(&Settings, u64) -> Result<Value> + Sync + 'static) {
        let generator = Generator {
            name: self.name.clone().leak(),
            summary: "your own",
            settings: self.settings.settings(),
            draw: Box::leak(Box::new(draw)),
        };
        locked(&KNOWN).push((Box::leak(Box::new(generator)), self.program.clone()));
    }
}

/// The newest first.
pub(crate) fn all() -> Vec<&'static Generator> {
    locked(&KNOWN).iter().rev().map(|&(generator, _)| generator).collect()
}

/// The fingerprint of the program behind a generator, if it is the user's.
pub(crate) fn fingerprint(name: &str) -> Option<String> {
    program(name).map(|program| program.fingerprint)
}

/// Whether what a generator drew earlier is known to be what it would draw now.
pub(crate) fn is_fully_known(name: &str) -> bool {
    program(name).is_none_or(|program| program.has_sources)
}

fn program(name: &str) -> Option<Program> {
    let known = locked(&KNOWN);
    known.iter().rfind(|(generator, _)| generator.name == name).map(|(_, program)| program.clone())
}

fn draw(service: &Service, limits: ProgramLimits, settings: &Settings, seed: u64) -> Result<Value> {
    let own = settings.iter().map(|(name, value)| (name.to_owned(), value.clone()));
    let ours = [("settings".to_owned(), json!(settings)), ("seed".to_owned(), json!(seed))];
    let text = Value::Object(own.chain(ours).collect()).to_string();
    // A line of a log is taken for the instance only if no object has a list.
    let is_an_answer = Arc::new(|object: &Object| object.values().any(Value::is_array));
    match service.ask(&Question { text: &text, files: &[], is_an_answer }, limits) {
        Ok(instance) => Ok(instance.into()),
        Err(refusal @ Error::Unattributable { .. }) => Err(refusal),
        Err(failure) => Err(Error::Input(failure.to_string())),
    }
}
