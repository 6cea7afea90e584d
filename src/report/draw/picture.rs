//! Renders a problem's picture of a solution.

use std::ops::Range;

use itertools::Itertools;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, VPos};

use super::axis::{Axis, padded};
use super::canvas::{Area, Canvas, Chart, Drawn, Pixel, font};
use super::marks::{Dash, Glyph, draw_line};
use super::palette::{GREY, colour};
use crate::Result;
use crate::problems::picture::{Ink, Layer, Marker, Picture, Shapes, Stroke};
use crate::space::plane::Point;
use crate::wording::excerpt;

/// The longer side of a drawing in pixels, alone and beside another.
const SIDES: [f64; 2] = [600.0, 390.0];
/// The same for the size of a drawing that is not to scale.
const PROFILE_SIZES: [(u32, u32); 2] = [(800, 340), (420, 260)];
const REGION_OPACITY: f64 = 0.13;

/// Pictures of one instance in a row, each under its title, with the same axes and one legend.
/// The frame fits the markers and segments, and cuts off regions that reach farther.
pub(crate) fn draw(panels: &[(Picture, String)]) -> Result<String> {
    draw_around(panels, &[])
}

/// The same, in a frame that also holds the points `within`.
pub(crate) fn draw_around(panels: &[(Picture, String)], within: &[Point]) -> Result<String> {
    let (first, beside) = (&panels[0].0, usize::from(panels.len() > 1));
    let layers = panels
        .iter()
        .flat_map(|(picture, _)| &picture.layers)
        .filter(|layer| !layer.shapes.is_empty());
    let keyed = layers.clone().unique_by(|layer| layer.legend).collect_vec();
    let shown = layers.flat_map(|layer| match &layer.shapes {
        Shapes::Markers(_, points) => points.as_slice(),
        Shapes::Segments(_, segments) => segments.as_flattened(),
        Shapes::Regions(_) => &[],
    });
    let shown = shown.chain(within).copied().collect_vec();
    let length = |range: &Range<f64>| range.end - range.start;
    let ([x, y], size) = if first.is_to_scale {
        let [x, y] = frame(&shown);
        let scale = SIDES[beside] / length(&x).max(length(&y));
        let size = ((length(&x) * scale).round() as u32, (length(&y) * scale).round() as u32);
        ([x, y], size)
    } else {
        (
            [0, 1].map(|axis| padded(shown.iter().map(|point| point[axis]), 0.04)),
            PROFILE_SIZES[beside],
        )
    };
    let panel = |(index, (picture, title)): (usize, &(Picture, String))| {
        let canvas = Canvas {
            title,
            size,
            x: Axis::numeric(first.axes[0].to_owned(), x.clone()).within(size.0),
            y: Axis::numeric(first.axes[1].to_owned(), y.clone()),
            grid: [true; 2],
            legend: keyed
                .iter()
                .filter(|_| index + 1 == panels.len())
                .map(|layer| layer.legend.to_owned())
                .collect(),
            footnote: Vec::new(),
        };
        canvas.render(
            |area, chart| draw_panel(area, chart, picture),
            |area, index, at| draw_swatch(area, keyed[index], at),
        )
    };
    let mut drawings: Vec<String> = panels.iter().enumerate().map(panel).try_collect()?;
    Ok(if beside == 1 { side_by_side(&drawings) } else { drawings.remove(0) })
}

fn draw_panel(area: &Area<'_>, chart: &mut Chart<'_, '_>, picture: &Picture) -> Drawn {
    let count = |layer: &Layer| {
        if let Shapes::Markers(_, points) = &layer.shapes { points.len() } else { 0 }
    };
    let marker_size = match picture.layers.iter().map(count).sum::<usize>() {
        0..300 => 4,
        300..3000 => 2,
        _ => 1,
    };
    picture.layers.iter().try_for_each(|layer| draw_layer(area, chart, layer, marker_size))?;
    draw_labels(area, chart, &picture.labels)
}

/// Ranges around `points`. Neither is much shorter than the other, so a row of points has room.
fn frame(points: &[Point]) -> [Range<f64>; 2] {
    let extent = |axis: usize| points.iter().map(move |point| point[axis]);
    let spread =
        |axis: usize| extent(axis).minmax().into_option().map_or(0.0, |(low, high)| high - low);
    let longest = spread(0).max(spread(1));
    let longest = if longest > 0.0 {
        longest
    } else {
        extent(0).chain(extent(1)).map(f64::abs).fold(1.0, f64::max)
    };
    [0, 1].map(|axis| {
        let middle = extent(axis).fold(f64::INFINITY, f64::min) + spread(axis) / 2.0;
        let half = spread(axis).max(0.35 * longest) / 2.0 + 0.06 * longest;
        middle - half..middle + half
    })
}

/// Puts each label at a corner of its point where it covers no earlier label, or leaves it out.
fn draw_labels(area: &Area<'_>, chart: &Chart<'_, '_>, labels: &[(Point, String)]) -> Drawn {
    const HEIGHT: i32 = 11;
    const GAP: i32 = 6;
    let (across, _) = chart.plotting_area().get_pixel_range();
    let mut taken: Vec<(Pixel, i32)> = Vec::new();
    for (point, label) in labels {
        let (label, (x, y)) = (excerpt(label), chart.backend_coord(&(point[0], point[1])));
        let width = 11 * label.chars().count() as i32 / 2;
        let is_free = |&(left, bottom): &Pixel| {
            let is_clear = |&((x, y), other): &(Pixel, i32)| {
                (bottom - y).abs() >= HEIGHT || left > x + other || x > left + width
            };
            left >= across.start && left + width <= across.end && taken.iter().all(is_clear)
        };
        let corners = [y - GAP, y + GAP + HEIGHT]
            .into_iter()
            .flat_map(|y| [(x + GAP, y), (x - GAP - width, y)]);
        if let Some(corner) = corners.into_iter().find(is_free) {
            area.draw_text(&label, &font(12, HPos::Left, VPos::Bottom).color(&GREY), corner)?;
            taken.push((corner, width));
        }
    }
    Ok(())
}

fn ink(layer: &Layer) -> RGBColor {
    match layer.ink {
        Ink::Neutral => GREY,
        Ink::Colour(index) => colour(index),
    }
}

fn draw_layer(
    area: &Area<'_>,
    chart: &mut Chart<'_, '_>,
    layer: &Layer,
    marker_size: i32,
) -> Drawn {
    let pixel = |point: &Point| chart.backend_coord(&(point[0], point[1]));
    match &layer.shapes {
        Shapes::Markers(marker, points) => points.iter().try_for_each(|point| {
            draw_marker(
                area,
                layer,
                *marker,
                pixel(point),
                if points.len() > 30 || matches!(marker, Marker::Dot) { marker_size } else { 4 },
            )
        }),
        Shapes::Segments(stroke, segments) => segments
            .iter()
            .try_for_each(|ends| draw_segment(area, layer, *stroke, ends.each_ref().map(pixel))),
        // In the chart's own coordinates, which it clips to its frame.
        Shapes::Regions(regions) => regions.iter().try_for_each(|corners| {
            let rim = corners.iter().map(|&[x, y]| (x, y.max(chart.y_range().start))).collect_vec();
            chart.plotting_area().draw(&Polygon::new(rim, ink(layer).mix(REGION_OPACITY)))
        }),
    }
}

fn draw_swatch(area: &Area<'_>, layer: &Layer, (x, y): Pixel) -> Drawn {
    match layer.shapes {
        Shapes::Markers(marker, _) => draw_marker(area, layer, marker, (x, y), 4),
        Shapes::Segments(stroke, _) => {
            draw_segment(area, layer, stroke, [(x - 13, y), (x + 13, y)])
        }
        Shapes::Regions(_) => {
            area.draw(&Circle::new((x, y), 9, ink(layer).mix(1.5 * REGION_OPACITY).filled()))
        }
    }
}

fn draw_marker(area: &Area<'_>, layer: &Layer, marker: Marker, at: Pixel, size: i32) -> Drawn {
    let (glyph, filled) = match marker {
        Marker::Circle => (Glyph::Circle, false),
        Marker::Dot => {
            return Glyph::Circle.draw(
                area,
                at,
                (size - 1).max(1) + i32::from(size == 2),
                ink(layer),
                true,
            );
        }
        Marker::Square => (Glyph::Square, true),
        Marker::Triangle => (Glyph::Triangle, true),
        Marker::DottedRing => (Glyph::DottedRing, true),
    };
    glyph.draw(area, at, size, ink(layer), filled)
}

fn draw_segment(area: &Area<'_>, layer: &Layer, stroke: Stroke, ends: [Pixel; 2]) -> Drawn {
    let dashed = stroke == Stroke::Dashed;
    draw_line(
        area,
        ends.into(),
        ink(layer).stroke_width(if dashed { 2 } else { 1 }),
        if dashed { Dash::Dashed } else { Dash::Solid },
    )
}

/// Several drawings in a row, as one.
fn side_by_side(drawings: &[String]) -> String {
    let size = |svg: &str, name: &str| {
        svg.split_once(&format!("{name}=\""))
            .and_then(|(_, rest)| rest.split('"').next()?.parse::<u32>().ok())
            .unwrap_or(0)
    };
    let (mut width, mut height, mut panels) = (0, 0, String::new());
    for svg in drawings {
        panels += &format!("<g transform=\"translate({width})\">\n{svg}</g>\n");
        (width, height) = (width + size(svg, "width"), height.max(size(svg, "height")));
    }
    format!(
        "<svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" xmlns=\"http://www.w3.org/2000/svg\">\n{panels}</svg>\n"
    )
}
