//! JSON objects.

use indexmap::IndexMap;
use serde::de::{DeserializeOwned, IgnoredAny};

use crate::error::bad_input;
use crate::{Error, Result};

/// Parses a JSON object. An error gives the line and column.
pub(crate) fn parse_object<T: DeserializeOwned>(text: &str) -> Result<T> {
    match text.trim_start().chars().next() {
        Some('{') => parse(text),
        Some(other) => bad_input!("expected a JSON object, which starts with `{{`, not `{other}`"),
        None => bad_input!("the file is empty; expected a JSON object"),
    }
}

pub(super) fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|cause| Error::Input(cause.to_string()))
}

/// Whether `text` is meant as JSON, well formed or not, and not as a table.
pub(super) fn looks_like(text: &str) -> bool {
    let start = text.trim_start();
    let is_list =
        start.strip_prefix('[').is_some_and(|rest| !rest.starts_with(char::is_alphabetic));
    is_list
        || (start.starts_with('{') && !start.starts_with("{Begin"))
        || start.starts_with("```json")
}

/// The top-level keys of a JSON object.
pub(crate) fn keys(text: &str) -> Result<Vec<String>> {
    let object: IndexMap<String, IgnoredAny> = parse_object(text)?;
    Ok(object.into_keys().collect())
}
