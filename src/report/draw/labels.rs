//! Placing the labels of a picture's points where they hide the least.

use itertools::Itertools;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, VPos};

use super::canvas::{Area, Chart, Drawn, Pixel, font};
use crate::contract::picture::{Picture, Shapes};
use crate::space::plane::Point;
use crate::wording::excerpt;

/// Between a point and its label, in pixels.
const GAP: i32 = 6;
/// How far a marker reaches from its point.
const MARKER_REACH: i32 = 3;
const INK: RGBColor = RGBColor(50, 50, 50);

/// The top left and the bottom right corner.
type Frame = [Pixel; 2];

/// Each label goes to the side of its point on which it crosses the fewest lines and markers, and
/// lies on white if it must cross any. One that would cover an earlier label is left out.
pub(super) fn draw_labels(area: &Area<'_>, chart: &Chart<'_, '_>, picture: &Picture) -> Drawn {
    let pixel = |point: &Point| chart.backend_coord(&(point[0], point[1]));
    let (mut lines, mut markers): (Vec<Frame>, Vec<Frame>) = (Vec::new(), Vec::new());
    for layer in picture.layers.iter().filter(|_| !picture.labels.is_empty()) {
        match &layer.shapes {
            Shapes::Segments(_, ends) => {
                lines.extend(ends.iter().map(|it| it.each_ref().map(pixel)))
            }
            Shapes::Markers(_, points) => markers.extend(points.iter().map(pixel).map(|(x, y)| {
                [(x - MARKER_REACH, y - MARKER_REACH), (x + MARKER_REACH, y + MARKER_REACH)]
            })),
            Shapes::Regions(_) => {}
        }
    }
    let ((across, down), mut taken) = (chart.plotting_area().get_pixel_range(), Vec::new());
    let style = font(13, HPos::Center, VPos::Center).color(&INK);
    for (point, label) in &picture.labels {
        let (label, (x, y)) = (excerpt(label), pixel(point));
        let (width, height) = area.text_size(&label, &style);
        let (half_width, half_height) = (width as i32 / 2 + 1, height as i32 * 2 / 5 + 1);
        let sides = [(1, -1), (-1, -1), (1, 1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1)];
        let frames = sides.into_iter().map(|(right, below)| {
            let (x, y) = (x + right * (GAP + half_width), y + below * (GAP + half_height));
            [(x - half_width, y - half_height), (x + half_width, y + half_height)]
        });
        let is_free = |frame: &Frame| {
            frame.iter().all(|(x, y)| across.contains(x) && down.contains(y))
                && !taken.iter().any(|other| overlap(frame, other))
        };
        let hidden = |frame: &Frame| {
            // A marker is data, so hiding one is worse than interrupting a line.
            lines.iter().filter(|line| crosses(line, frame)).count()
                + 3 * markers.iter().filter(|marker| overlap(frame, marker)).count()
        };
        let scored = frames.filter(is_free).map(|frame| (hidden(&frame), frame));
        let Some((hidden, frame @ [a, b])) = scored.min_by_key(|&(hidden, _)| hidden) else {
            continue;
        };
        if hidden > 0 {
            area.draw(&Rectangle::new(frame, WHITE.mix(0.8).filled()))?;
        }
        area.draw_text(&label, &style, ((a.0 + b.0) / 2, (a.1 + b.1) / 2))?;
        taken.push(frame);
    }
    Ok(())
}

fn overlap([a, b]: &Frame, [c, d]: &Frame) -> bool {
    a.0 <= d.0 && c.0 <= b.0 && a.1 <= d.1 && c.1 <= b.1
}

/// A segment misses a frame if its own frame does, or if all four corners are on one side of it.
fn crosses(&[p, q]: &[Pixel; 2], frame @ &[a, b]: &Frame) -> bool {
    let own = [(p.0.min(q.0), p.1.min(q.1)), (p.0.max(q.0), p.1.max(q.1))];
    let side = |(x, y): Pixel| ((q.0 - p.0) * (y - p.1) - (q.1 - p.1) * (x - p.0)).signum();
    overlap(&own, frame) && ![a, (b.0, a.1), b, (a.0, b.1)].into_iter().map(side).all_equal()
}
