//! Bars from 0, with their intervals. Floors and published values are drawn hollow beside ours.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, VPos};

use super::layout::{SIZE, value_title, x_title};
use super::series::{Mark, Series, Source, arrange};
use crate::Result;
use crate::analysis::summary::Summary;
use crate::config::views::{Paper, PlotView};
use crate::report::draw::axis::{Axis, padded};
use crate::report::draw::canvas::{Area, Canvas, Chart, Drawn, Pixel, fits, font};
use crate::report::draw::marks::hatch;
use crate::report::draw::palette::{GREY, Palette};
use crate::report::figure::Figure;
use crate::report::numbers::four_digits;

/// Up to this many bars each show their value.
const MOST_LABELLED: usize = 14;
const LEAST_BAR_WIDTH: u32 = 8;

pub(super) fn draw(
    view: &PlotView,
    summary: &Summary<'_>,
    palette: &Palette<'_>,
    paper: Option<Paper>,
    figure: &mut Figure,
) -> Result<()> {
    let (positions, all) = arrange(view, summary, palette);
    if all.is_empty() {
        return Ok(());
    }
    let marks = all.iter().flat_map(|series| series.marks.iter().flatten());
    let heights = marks.flat_map(|mark| [mark.value, top(mark)]).chain([0.0]);
    let range = heights.clone().fold(0.0, f64::min) * 1.1..padded(heights, 0.1).end;
    let x = Axis::categories(x_title(view, summary), &positions);
    // The axis names the algorithms, and each bar takes its algorithm's colour.
    let is_by_algorithm = view.x.as_deref() == Some("algorithm");
    let is_alone = all.iter().filter(|series| series.source == Source::Ours).count() <= 1;
    let colour =
        |series: &Series<'_>, mark: Option<&Mark<'_>>| match mark.and_then(|mark| mark.algorithm) {
            _ if !(is_by_algorithm && is_alone) => series.style.fill(),
            Some(algorithm) => palette.of(algorithm).colour,
            None => GREY,
        };
    let canvas = Canvas {
        title: &view.view.title,
        size: (
            SIZE.0.max(x.least_width()).max(LEAST_BAR_WIDTH * (all.len() * positions.len()) as u32),
            SIZE.1,
        ),
        x,
        y: Axis::numeric(view.y_label.clone().unwrap_or_else(|| value_title(summary)), range),
        grid: [false, true],
        legend: all
            .iter()
            .filter(|_| all.len() > 1 || view.series.is_some() || all[0].source == Source::Floor)
            .map(|series| series.label.clone())
            .collect(),
        footnote: summary.omissions(),
    };
    let swatch = |area: &Area<'_>, index: usize, (x, y): Pixel| {
        draw_bar(area, colour(&all[index], None), (&all, index), [(x - 10, y - 6), (x + 10, y + 6)])
    };
    figure.draw(&canvas, paper, |area, chart| draw_bars(area, chart, &all, &colour), swatch)
}

fn top(mark: &Mark<'_>) -> f64 {
    mark.interval.map_or(mark.value, |[_, high]| high.max(mark.value))
}

fn draw_bars(
    area: &Area<'_>,
    chart: &Chart<'_, '_>,
    all: &[Series<'_>],
    colour: &dyn Fn(&Series<'_>, Option<&Mark<'_>>) -> RGBColor,
) -> Drawn {
    let width = (0.8 / all.len() as f64).min(0.16 * all[0].marks.len() as f64);
    let (style, across) =
        (font(14, HPos::Center, VPos::Bottom), chart.plotting_area().dim_in_pixel().0);
    let share = if all.len() == 1 { 1.0 } else { width };
    let room = (f64::from(across) * share / all[0].marks.len() as f64) as i32;
    let mut marks = all.iter().flat_map(|series| series.marks.iter().flatten());
    let is_labelled = all.len() * all[0].marks.len() <= MOST_LABELLED
        && marks.all(|mark| fits(area, &four_digits(mark.value), &style, room));
    for (slot, series) in all.iter().enumerate() {
        for (position, mark) in
            series.marks.iter().enumerate().filter_map(|(at, mark)| Some((at, mark.as_ref()?)))
        {
            let middle = position as f64 + (slot as f64 + 0.5 - all.len() as f64 / 2.0) * width;
            let at =
                |offset: f64, height: f64| chart.backend_coord(&(middle + offset * width, height));
            draw_bar(
                area,
                colour(series, Some(mark)),
                (all, slot),
                [at(-0.46, mark.value), at(0.46, 0.0)],
            )?;
            if let Some([low, high]) = mark.interval {
                let whisker =
                    [(-0.1, low), (0.1, low), (0.0, low), (0.0, high), (-0.1, high), (0.1, high)];
                let whisker = whisker.map(|(offset, height)| at(offset, height));
                // A white edge keeps it visible on a dark bar.
                area.draw(&PathElement::new(whisker, WHITE.stroke_width(3)))?;
                area.draw(&PathElement::new(whisker, BLACK))?;
            }
            if is_labelled {
                let (x, y) = at(0.0, top(mark));
                area.draw_text(&four_digits(mark.value), &style, (x, y - 4))?;
            }
        }
    }
    Ok(())
}

/// A bar of the series in this `slot`.
fn draw_bar(
    area: &Area<'_>,
    colour: RGBColor,
    (all, slot): (&[Series<'_>], usize),
    corners: [Pixel; 2],
) -> Drawn {
    let is_hollow = all[slot].source != Source::Ours;
    area.draw(&Rectangle::new(corners, colour.mix(if is_hollow { 0.12 } else { 1.0 }).filled()))?;
    let earlier = all[..slot].iter().filter(|series| series.source == Source::Ours).count();
    hatch(area, corners, if is_hollow { 0 } else { earlier })?;
    area.draw(&Rectangle::new(corners, colour))
}
