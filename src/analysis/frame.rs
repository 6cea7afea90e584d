//! The runs as a polars data frame.

use itertools::Itertools;
use polars::prelude::{
    AnyValue, BooleanChunked, ChunkCompareEq, ChunkFull, Column, CsvWriter, DataFrame, DataType,
    GroupsIndicator, PolarsError, SerWriter,
};
use serde_json::Value;

use crate::analysis::cells;
use crate::analysis::results::Row;
use crate::config::views::Filter;
use crate::config::{Config, Experiment, columns};
use crate::contract::settings::{canonical, show_value};
use crate::{Error, Result};

/// A column that views see but `runs.csv` does not: the position in `Runs::rows`.
const ROW_NUMBER: &str = "#row";

fn failed(cause: PolarsError) -> Error {
    Error::Failed(format!("cannot build a table: {cause}"))
}

pub(crate) struct Runs<'a> {
    experiments: &'a [Experiment],
    pub rows: &'a [Row<'a>],
    /// Of the bootstrap.
    pub seed: u64,
    /// The columns of `runs.csv`.
    pub names: Vec<String>,
    frame: DataFrame,
}

impl<'a> Runs<'a> {
    pub fn new(config: &'a Config, rows: &'a [Row<'a>]) -> Result<Self> {
        let Config { experiments, seed, .. } = config;
        let names = cells::column_names(config, rows);
        let mut all = names.iter().map(|name| column(name, &cells(rows, name))).collect_vec();
        all.push(Column::new(ROW_NUMBER.into(), (0..rows.len() as i64).collect_vec()));
        let frame = DataFrame::new(rows.len(), all).map_err(failed)?;
        Ok(Self { experiments, rows, seed: *seed, names, frame })
    }

    pub fn csv(&self) -> Result<String> {
        columns_as_csv(self.names.iter().map(|name| (name.as_str(), cells(self.rows, name))))
    }

    /// The rows that have one of the given values in each of the given columns.
    pub fn matching(&self, filter: &Filter) -> Result<Vec<&'a Row<'a>>> {
        self.rows_of(&self.select(filter, &[])?)
    }

    /// The matching rows for each combination of values on `axes`.
    pub fn grouped(
        &self,
        filter: &Filter,
        axes: &[String],
    ) -> Result<Vec<(Vec<Value>, Vec<&'a Row<'a>>)>> {
        let frame = self.select(filter, axes)?;
        let rows = self.rows_of(&frame)?;
        if rows.is_empty() || axes.is_empty() {
            return Ok(Vec::from_iter((!rows.is_empty()).then(|| (Vec::new(), rows))));
        }
        let grouped = frame.group_by_stable(axes).map_err(failed)?;
        let keys = grouped.keys();
        let group = |(index, members): (usize, GroupsIndicator<'_>)| {
            let cell = |axis: &Column| axis.get(index).map(value_of).map_err(failed);
            let members = match members {
                GroupsIndicator::Idx((_, members)) => {
                    members.iter().map(|&member| rows[member as usize]).collect()
                }
                GroupsIndicator::Slice([first, length]) => {
                    rows[first as usize..][..length as usize].to_vec()
                }
            };
            Ok((keys.iter().map(cell).try_collect()?, members))
        };
        grouped.get_groups().iter().enumerate().map(group).collect()
    }

    fn rows_of(&self, frame: &DataFrame) -> Result<Vec<&'a Row<'a>>> {
        let numbers = frame.column(ROW_NUMBER).and_then(Column::i64).map_err(failed)?;
        Ok(numbers.into_no_null_iter().map(|number| &self.rows[number as usize]).collect())
    }

    fn select(&self, filter: &Filter, kept: &[String]) -> Result<DataFrame> {
        let constant = |value: bool| BooleanChunked::full("".into(), value, self.frame.height());
        let mut keep = constant(true);
        for (name, values) in filter {
            let series = self.frame.column(name).map_err(failed)?.as_materialized_series();
            let mut any = constant(false);
            for value in values {
                let equal = match (series.dtype(), value.as_f64()) {
                    _ if value.is_null() => Ok(series.is_null()),
                    (DataType::String, _) => series.equal_missing(show_value(value).as_str()),
                    (_, Some(number)) => series
                        .cast(&DataType::Float64)
                        .and_then(|series| series.equal_missing(number)),
                    (_, None) => continue,
                };
                any = any | equal.map_err(failed)?;
            }
            keep = keep & any;
        }
        let kept = self.frame.select(kept.iter().map(String::as_str).chain([ROW_NUMBER]));
        kept.and_then(|frame| frame.filter(&keep)).map_err(failed)
    }

    /// A value of a column, readable without a heading: `L = 4 m`, or text as it is.
    pub fn name_of(&self, column: &str, value: &Value) -> String {
        name_of(column, self.unit(column), value)
    }

    pub fn unit(&self, column: &str) -> Option<&'static str> {
        columns::unit(self.experiments, column)
    }
}

/// [`Runs::name_of`], for a column with this unit.
pub(super) fn name_of(column: &str, unit: Option<&str>, value: &Value) -> String {
    let (title, unit) =
        (columns::title(column), unit.map_or(String::new(), |unit| format!(" {unit}")));
    match value {
        Value::String(text) if text.parse::<bool>().is_err() => text.clone(),
        Value::Null => format!("no {title}"),
        _ => format!("{title} = {}{unit}", show_value(value)),
    }
}

fn cells(rows: &[Row<'_>], name: &str) -> Vec<Value> {
    rows.iter().map(|row| cells::cell(row, name)).collect()
}

/// A column of the narrowest type that holds all `values`.
fn column(name: &str, values: &[Value]) -> Column {
    let present = || values.iter().filter(|value| !value.is_null());
    if present().all(Value::is_i64) {
        Column::new(name.into(), values.iter().map(Value::as_i64).collect_vec())
    } else if present().all(Value::is_number) {
        Column::new(name.into(), values.iter().map(Value::as_f64).collect_vec())
    } else {
        let text = |value: &Value| (!value.is_null()).then(|| show_value(value));
        Column::new(name.into(), values.iter().map(text).collect_vec())
    }
}

fn value_of(cell: AnyValue<'_>) -> Value {
    match cell {
        AnyValue::Null => Value::Null,
        AnyValue::Int64(number) => number.into(),
        AnyValue::Float64(number) => canonical(&number.into()),
        other => other.str_value().into_owned().into(),
    }
}

/// Each line has a value for each name.
pub(crate) fn csv<'n>(
    names: impl IntoIterator<Item = &'n str>,
    mut lines: Vec<Vec<Value>>,
) -> Result<String> {
    let column = |(index, name): (usize, &'n str)| {
        (name, lines.iter_mut().map(|line| line[index].take()).collect())
    };
    columns_as_csv(names.into_iter().enumerate().map(column))
}

fn columns_as_csv<'n>(columns: impl IntoIterator<Item = (&'n str, Vec<Value>)>) -> Result<String> {
    let columns = columns.into_iter().map(|(name, values)| {
        column(&cells::defuse(name), &values.into_iter().map(defuse).collect_vec())
    });
    let mut frame = DataFrame::new_infer_height(columns.collect()).map_err(failed)?;
    let mut bytes = Vec::new();
    CsvWriter::new(&mut bytes).finish(&mut frame).map_err(failed)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn defuse(value: Value) -> Value {
    value.as_str().map(|text| cells::defuse(text).into()).unwrap_or(value)
}
