//! The numbers in a table's cells, with errors that name the line and the column.

use super::{Row, Table, number};
use crate::Result;
use crate::error::bad_input;
use crate::input::options::DecimalMark;
use crate::wording::excerpt;

/// Reads the numbers of some columns, which share a decimal mark.
pub(in crate::input) struct Numbers<'t> {
    table: &'t Table<'t>,
    mark: DecimalMark,
}

impl Table<'_> {
    pub fn numbers(&self, columns: &[usize]) -> Result<Numbers<'_>> {
        let cells = self
            .body
            .iter()
            .flat_map(|row| columns.iter().map(move |&at| (row, self.cell(row, at))));
        match self.decimal.map_or_else(|| number::decimal_mark(cells, self.grid.delimiter), Ok) {
            Ok(mark) => Ok(Numbers { table: self, mark }),
            Err((row, cell)) => bad_input!(
                "{}: does `{cell}` have a decimal mark or a mark between thousands? Name the decimal mark with decimal=point or decimal=comma",
                self.place(row)
            ),
        }
    }
}

impl Numbers<'_> {
    pub fn parse(&self, cell: &str) -> Option<f64> {
        match self.table.decimal {
            Some(mark) => number::parse(cell, mark),
            None => number::either(cell, self.mark),
        }
    }

    pub fn at(&self, row: &Row, column: usize) -> Result<f64> {
        self.checked(row, column, "a finite number", self.parse(self.table.cell(row, column)))
    }

    pub fn length_at(&self, row: &Row, column: usize) -> Result<f64> {
        let number = self.parse(self.table.cell(row, column)).filter(|&number| number >= 0.0);
        self.checked(row, column, "a finite number, 0 or more,", number)
    }

    pub fn checked(
        &self,
        row: &Row,
        column: usize,
        expected: &str,
        number: Option<f64>,
    ) -> Result<f64> {
        if let Some(number) = number.filter(|number| number.is_finite()) {
            return Ok(number);
        }
        let found = match self.table.cell(row, column) {
            "" => "an empty cell".to_owned(),
            cell => format!("`{}`", excerpt(cell)),
        };
        let (place, column) = (self.table.place(row), self.table.list(&[column]));
        bad_input!("{place}: expected {expected} in column {column}, not {found}")
    }
}
