//! Glyphs and lines.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::canvas::{Area, Drawn, Pixel};

#[derive(Clone, Copy)]
pub(in crate::report) enum Glyph {
    Circle,
    Square,
    Triangle,
    Diamond,
    DottedRing,
}

impl Glyph {
    /// Shapes repeat after 4 and colours after 13, so 52 series all look different.
    pub fn of_series(index: usize) -> Self {
        [Self::Circle, Self::Square, Self::Triangle, Self::Diamond][index % 4]
    }

    pub fn draw(
        self,
        area: &Area<'_>,
        (x, y): Pixel,
        size: i32,
        colour: RGBColor,
        filled: bool,
    ) -> Drawn {
        let corners = match self {
            Self::Circle if filled => {
                return area.draw(&Circle::new((x, y), size, colour.filled()));
            }
            Self::Circle => {
                area.draw(&Circle::new((x, y), size, WHITE.filled()))?;
                return area.draw(&Circle::new((x, y), size, colour));
            }
            Self::DottedRing => {
                let dot = |step: i32| (f64::from(step) * std::f64::consts::TAU / 12.0).sin_cos();
                let offset = |part: f64| (part * 2.8 * f64::from(size)).round() as i32;
                let mut dots =
                    (0..12).map(dot).map(|(sin, cos)| (x + offset(cos), y + offset(sin)));
                return dots.try_for_each(|at| area.draw(&Circle::new(at, 1, colour.filled())));
            }
            Self::Square => vec![(-size, -size), (size, -size), (size, size), (-size, size)],
            Self::Triangle => vec![(0, -size - 3), (size + 2, size), (-size - 2, size)],
            Self::Diamond => vec![(0, -size - 2), (size + 2, 0), (0, size + 2), (-size - 2, 0)],
        };
        let mut outline: Vec<Pixel> =
            corners.into_iter().map(|(dx, dy)| (x + dx, y + dy)).collect();
        area.draw(&Polygon::new(outline.clone(), if filled { colour } else { WHITE }))?;
        outline.push(outline[0]);
        area.draw(&PathElement::new(outline, colour))
    }
}

#[derive(Clone, Copy)]
pub(in crate::report) enum Dash {
    Solid,
    Dashed,
    Dotted,
}

pub(in crate::report) fn draw_line(
    area: &Area<'_>,
    points: Vec<Pixel>,
    style: ShapeStyle,
    dash: Dash,
) -> Drawn {
    match dash {
        Dash::Solid => area.draw(&PathElement::new(points, style)),
        Dash::Dashed => area.draw(&DashedPathElement::new(points, 6, 4, style)),
        Dash::Dotted => area.draw(&DashedPathElement::new(points, 2, 4, style)),
    }
}
