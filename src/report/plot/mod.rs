//! Plots, each with the CSV behind it.

mod bars;
pub(super) mod heat_map;
mod layout;
mod lines;
mod series;
mod steps;

use super::draw::palette::Palette;
use super::figure::Figure;
use crate::Result;
use crate::analysis::frame::Runs;
use crate::analysis::summary::Summary;
use crate::config::views::{PlotKind, PlotView};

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
