//! The CSV behind a table or a figure. A struct is a line, and its fields are the columns.

use itertools::Itertools;
use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::analysis::cells::defuse;
use crate::contract::settings::show_value;
use crate::{Error, Result};

/// A field that a spreadsheet will not run as a formula.
#[derive(Default)]
pub(super) struct Text(String);

impl<S: Into<String>> From<S> for Text {
    fn from(text: S) -> Self {
        Self(text.into())
    }
}

impl Text {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.serialize_str(&defuse(&self.0))
    }
}

/// The names of a record's fields. Unlike the writer, it has them for a file without lines too.
pub(super) fn fields(record: &impl Serialize) -> Vec<String> {
    let record = serde_json::to_value(record).unwrap_or_default();
    record.as_object().into_iter().flat_map(|fields| fields.keys().cloned()).collect()
}

pub(super) fn csv<R: Serialize + Default>(records: impl IntoIterator<Item = R>) -> Result<String> {
    csv_under(&fields(&R::default()), records)
}

pub(super) fn csv_under(
    header: &[impl AsRef<str>],
    records: impl IntoIterator<Item = impl Serialize>,
) -> Result<String> {
    let write = || -> csv::Result<Vec<u8>> {
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        writer.write_record(header.iter().map(|name| defuse(name.as_ref())))?;
        records.into_iter().try_for_each(|record| writer.serialize(record))?;
        Ok(writer.into_inner().map_err(|cause| cause.into_error())?)
    };
    let bytes = write().map_err(|cause| Error::Failed(format!("cannot write a table: {cause}")))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Each line starts with its key, which has a value for each of the `axes`.
pub(super) fn keyed_csv(
    axes: &[String],
    fields: &[String],
    lines: &[(Vec<Value>, impl Serialize)],
) -> Result<String> {
    // As in runs.csv, 1 is written as 1.0 where other values of its column have a fraction.
    let has_fractions = |axis: usize| {
        let mut values = lines.iter().map(|(key, _)| &key[axis]);
        values.clone().any(Value::is_f64) && !values.any(Value::is_string)
    };
    let has_fractions = (0..axes.len()).map(has_fractions).collect_vec();
    let label = |(value, &has_fractions): (&Value, &bool)| match value.as_f64() {
        Some(number) if has_fractions => Text(Value::from(number).to_string()),
        _ => Text(show_value(value)),
    };
    let labels = |key: &[Value]| key.iter().zip(&has_fractions).map(label).collect_vec();
    csv_under(&[axes, fields].concat(), lines.iter().map(|(key, record)| (labels(key), record)))
}
