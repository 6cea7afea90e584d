//! Plots, each with the CSV behind it.

mod bars;
mod heat_map;
mod lines;
mod series;
mod steps;

use itertools::Itertools;

use super::draw::palette::Palette;
use super::figure::Figure;
use super::frame::Runs;
use super::summary::Summary;
use crate::Result;
use crate::harness::config::views::{PlotKind, PlotView};

const SIZE: (u32, u32) = (500, 330);

pub(super) fn figure(view: &PlotView, runs: &Runs<'_>, palette: &Palette<'_>) -> Result<Figure> {
    if matches!(view.kind, PlotKind::Profile | PlotKind::Solved) {
        return steps::figure(view, runs, palette);
    }
    let summary = Summary::new(runs, &view.view, &view.axes(), &view.measures)?;
    let mut figure = Figure::new(&view.view, summary.notes());
    figure.csv = summary.csv(None)?;
    match view.kind {
        PlotKind::Bar => figure.svg = bars::draw(view, &summary, palette)?,
        PlotKind::HeatMap => figure.svg = heat_map::draw(view, &summary)?,
        _ => lines::draw(view, &summary, palette, &mut figure)?,
    }
    Ok(figure)
}

fn x_title(view: &PlotView, summary: &Summary<'_>) -> String {
    let heading = || view.x.as_ref().map_or(String::new(), |_| summary.heading(0));
    view.x_label.clone().unwrap_or_else(heading)
}

/// What the values are, with their unit or their denominator.
fn value_title(summary: &Summary<'_>) -> String {
    let titles = summary.measured.iter().map(|measured| {
        let (measure, statistic) = (measured.measure, measured.measure.statistic.name());
        match summary.basis().filter(|_| measure.is_a_ratio()) {
            Some(basis) => format!("{statistic} of cost / {}", basis.divisor()),
            None if measure.quantity().starts_with("seconds")
                && measure.over.is_none()
                && measure.versus.is_none() =>
            {
                format!("{statistic} time (s)")
            }
            None => measure.label.clone(),
        }
    });
    titles.unique().join(", ")
}
