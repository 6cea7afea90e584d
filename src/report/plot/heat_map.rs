//! One value over two axes, as coloured cells.

use itertools::Itertools;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, VPos};

use super::layout::{value_title, x_title};
use crate::Result;
use crate::analysis::summary::Summary;
use crate::config::views::PlotView;
use crate::report::draw::axis::Axis;
use crate::report::draw::canvas::{Area, Canvas, Chart, Pixel, font};
use crate::report::draw::palette::ramp;
use crate::report::table::four_digits;

const CELL: (u32, u32) = (64, 32);
const LEAST_SIZE: (u32, u32) = (400, 300);
const SCALE_STEPS: usize = 7;

/// The SVG, unless there is no value to draw.
pub(super) fn draw(view: &PlotView, summary: &Summary<'_>) -> Result<Option<String>> {
    let measured = &summary.measured[0];
    let Some((low, high)) =
        measured.cells.values().filter_map(|cell| cell.value).minmax().into_option()
    else {
        return Ok(None);
    };
    let [xs, ys] = [0..1, 1..2].map(|axis| summary.keys(axis).concat());
    let steps = if high - low > 1e-6 * high.abs() { SCALE_STEPS } else { 1 };
    let share = |value: f64| if steps > 1 { (value - low) / (high - low) } else { 0.0 };
    let scale = (0..steps)
        .rev()
        .map(|step| low + (high - low) * step as f64 / (steps - 1).max(1) as f64)
        .collect_vec();
    let x = Axis::categories(x_title(view, summary), &xs);
    let canvas = Canvas {
        title: &view.view.title,
        size: (
            LEAST_SIZE.0.max(CELL.0 * xs.len() as u32).max(x.least_width()),
            LEAST_SIZE.1.max(CELL.1 * ys.len() as u32),
        ),
        x,
        y: Axis::categories(view.y_label.clone().unwrap_or_else(|| summary.heading(1)), &ys),
        grid: [false; 2],
        legend: [value_title(summary)]
            .into_iter()
            .chain(scale.iter().map(|&value| four_digits(value)))
            .collect(),
    };
    let cells = |area: &Area<'_>, chart: &mut Chart<'_, '_>| {
        for ((column, x), (row, y)) in
            xs.iter().enumerate().cartesian_product(ys.iter().enumerate())
        {
            let at =
                |offset: f64| chart.backend_coord(&(column as f64 + offset, row as f64 + offset));
            let (key, text) = ([x.clone(), y.clone()], font(16, HPos::Center, VPos::Center));
            let Some(value) = measured.value(&key) else {
                area.draw_text("-", &text, at(0.0))?;
                continue;
            };
            area.draw(&Rectangle::new([at(-0.49), at(0.49)], ramp(share(value)).filled()))?;
            area.draw_text(
                &four_digits(value),
                &text.color(if share(value) < 0.55 { &WHITE } else { &BLACK }),
                at(0.0),
            )?;
        }
        Ok(())
    };
    let swatch = |area: &Area<'_>, index: usize, (x, y): Pixel| match index {
        0 => Ok(()),
        _ => area.draw(&Rectangle::new(
            [(x - 10, y - 11), (x + 12, y + 11)],
            ramp(share(scale[index - 1])).filled(),
        )),
    };
    canvas.render(cells, swatch).map(Some)
}
