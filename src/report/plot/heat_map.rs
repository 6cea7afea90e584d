//! One value over two axes, as coloured cells.

use itertools::Itertools;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, VPos};
use serde_json::Value;

use super::layout::{value_title, x_title};
use crate::Result;
use crate::analysis::summary::Summary;
use crate::config::views::{Paper, PlotView};
use crate::report::cell_text::CellText;
use crate::report::draw::axis::Axis;
use crate::report::draw::canvas::{Area, Canvas, Chart, Pixel, fits, font};
use crate::report::draw::palette::ramp;
use crate::report::figure::Figure;
use crate::report::numbers::four_digits;

const CELL: (u32, u32) = (64, 32);
/// Of the text in a cell.
const LETTER_WIDTH: u32 = 9;
const LEAST_SIZE: (u32, u32) = (400, 300);
const SCALE_STEPS: usize = 7;

pub(in crate::report) struct HeatMap<'a> {
    pub title: &'a str,
    pub x: Axis,
    pub y: Axis,
    pub value_title: String,
    /// Column by column, the value that colours each cell and the text that it shows.
    pub cells: Vec<Option<(f64, String)>>,
    pub footnote: Vec<String>,
}

pub(super) fn draw(
    view: &PlotView,
    summary: &Summary<'_>,
    paper: Option<Paper>,
    figure: &mut Figure,
) -> Result<()> {
    let [xs, ys] = [0..1, 1..2].map(|axis| summary.keys(axis).concat());
    let cell = |(x, y): (&Value, &Value)| {
        let cell = summary.measured[0].cells.get(&vec![x.clone(), y.clone()])?;
        Some((cell.figure()?, CellText::of(cell, four_digits)?.figure))
    };
    let map = HeatMap {
        title: &view.view.title,
        x: Axis::categories(x_title(view, summary), &xs),
        y: Axis::categories(view.y_label.clone().unwrap_or_else(|| summary.heading(1)), &ys),
        value_title: value_title(summary),
        cells: xs.iter().cartesian_product(&ys).map(cell).collect(),
        footnote: summary.omissions(),
    };
    map.draw(paper, figure)
}

impl HeatMap<'_> {
    /// Without a value, it leaves the figure undrawn.
    pub fn draw(self, paper: Option<Paper>, figure: &mut Figure) -> Result<()> {
        let values = self.cells.iter().flatten().map(|&(value, _)| value);
        let Some((low, high)) = values.minmax().into_option() else { return Ok(()) };
        let (columns, rows) = (self.x.ticks.len(), self.y.ticks.len());
        let steps = if high - low > 1e-6 * high.abs() { SCALE_STEPS } else { 1 };
        let share = |value: f64| if steps > 1 { (value - low) / (high - low) } else { 0.0 };
        let scale = (0..steps)
            .rev()
            .map(|step| low + (high - low) * step as f64 / (steps - 1).max(1) as f64)
            .collect_vec();
        let letters = self.cells.iter().flatten().map(|(_, text)| text.chars().count()).max();
        let width = CELL.0.max(LETTER_WIDTH * letters.unwrap_or(0) as u32);
        let canvas = Canvas {
            title: self.title,
            size: (
                LEAST_SIZE.0.max(width * columns as u32).max(self.x.least_width()),
                LEAST_SIZE.1.max(CELL.1 * rows as u32),
            ),
            x: self.x,
            y: self.y,
            grid: [false; 2],
            legend: [self.value_title]
                .into_iter()
                .chain(scale.iter().map(|&value| four_digits(value)))
                .collect(),
            footnote: self.footnote,
        };
        let cells = |area: &Area<'_>, chart: &mut Chart<'_, '_>| {
            let style = font(16, HPos::Center, VPos::Center);
            let room = (chart.plotting_area().dim_in_pixel().0 as usize / columns) as i32;
            let has_room = self.cells.iter().flatten().all(|(_, it)| fits(area, it, &style, room));
            for ((column, row), cell) in (0..columns).cartesian_product(0..rows).zip(&self.cells) {
                let at = |offset: f64| {
                    chart.backend_coord(&(column as f64 + offset, row as f64 + offset))
                };
                let Some((value, text)) = cell else {
                    area.draw_text("-", &style, at(0.0))?;
                    continue;
                };
                area.draw(&Rectangle::new([at(-0.49), at(0.49)], ramp(share(*value)).filled()))?;
                let ink = if share(*value) < 0.55 { &WHITE } else { &BLACK };
                if has_room {
                    area.draw_text(text, &style.color(ink), at(0.0))?;
                }
            }
            Ok(())
        };
        let swatch = |area: &Area<'_>, index: usize, (x, y): Pixel| match index {
            0 => Ok(()),
            _ => area.draw(&Rectangle::new(
                [(x - 10, y - 9), (x + 12, y + 9)],
                ramp(share(scale[index - 1])).filled(),
            )),
        };
        figure.draw(&canvas, paper, cells, swatch)
    }
}
