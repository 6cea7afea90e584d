//! The checker of a user's problem: a program, or a Rust function.

use std::any::{Any, TypeId};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::contract::settings::show_value;
use crate::input::json;
use crate::outside::{Object, Program, ProgramLimits, Question, Service};
use crate::wording::excerpt;
use crate::{Error, Result};

type Parse = fn(&str) -> Result<Box<dyn Any>>;
type Check = dyn Fn(&dyn Any, &Value) -> Result<f64> + Send + Sync;

pub(crate) enum Checker {
    Program(Service),
    Function { instance_type: TypeId, parse: Parse, check: Box<Check> },
}

impl Checker {
    pub fn program(program: Program) -> Self {
        Self::Program(Service::new("the checker".to_owned(), program))
    }

    pub fn function<I: DeserializeOwned + 'static, S: DeserializeOwned>(
        check: impl Fn(&I, &S) -> Result<f64> + Send + Sync + 'static,
    ) -> Self {
        let check = move |instance: &dyn Any, solution: &Value| {
            let lost = || Error::Failed("the checker got an instance of another type".to_owned());
            check(instance.downcast_ref().ok_or_else(lost)?, &json::read_solution(solution)?)
        };
        Self::Function {
            instance_type: TypeId::of::<I>(),
            parse: |input| Ok(Box::new(json::parse_object::<I>(input)?)),
            check: Box::new(check),
        }
    }

    pub fn service(&self) -> Option<&Service> {
        if let Self::Program(service) = self { Some(service) } else { None }
    }

    /// The instance as `check` takes it, from its JSON with the parameters added.
    pub fn parse(&self, input: String) -> Result<Box<dyn Any>> {
        match self {
            Self::Program(_) => Ok(Box::new(input)),
            Self::Function { parse, .. } => parse(&input),
        }
    }

    /// A checker that crashes or gives no answer is `Error::Failed`, which blames no algorithm.
    pub fn check(&self, instance: &dyn Any, solution: &Value) -> Result<f64> {
        let cost = match self {
            Self::Function { check, .. } => check(instance, solution)?,
            Self::Program(service) => {
                ask(service, instance.downcast_ref().map_or("{}", String::as_str), solution)?
            }
        };
        if cost.is_finite() && cost >= 0.0 {
            // Adding zero turns -0 into 0.
            return Ok(cost + 0.0);
        }
        Err(Error::Failed(format!(
            "the checker gave the cost {cost}, but a ratio needs a finite cost of at least 0"
        )))
    }
}

fn ask(service: &Service, instance: &str, solution: &Value) -> Result<f64> {
    let solution = solution.to_string();
    let question = Question {
        text: &format!("{{\"instance\":{instance},\"solution\":{solution}}}"),
        files: &[("{instance}", instance), ("{solution}", &solution)],
        is_an_answer: Arc::new(|object: &Object| {
            ["cost", "invalid"].iter().any(|&key| object.contains_key(key))
        }),
    };
    // The worker that calls this is held to the limits.
    let answer = Value::Object(service.ask(&question, ProgramLimits::default())?);
    match (&answer["invalid"], answer["cost"].as_f64()) {
        (Value::Null | Value::Bool(false), Some(cost)) => Ok(cost),
        (Value::Null | Value::Bool(false), None) => Err(Error::Failed(format!(
            "the checker printed {}; expected {{\"cost\": a number}} or {{\"invalid\": \"why\"}}",
            excerpt(&answer.to_string())
        ))),
        (Value::Bool(true), _) => Err(Error::InvalidSolution("the checker refuses it".to_owned())),
        (why, _) => Err(Error::InvalidSolution(show_value(why))),
    }
}
