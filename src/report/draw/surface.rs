//! What plotters draws on. It is always SVG, which for a paper becomes PDF.

use plotters::chart::ChartContext;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::axis::Axis;
use super::pdf::EM;
use super::text;

pub(in crate::report) type Pixel = (i32, i32);
pub(in crate::report) type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;
pub(in crate::report) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// plotters divides a font's size by this to get the size in an SVG.
const SVG_FONT_RATIO: f32 = 1.24;

#[derive(Clone, Copy)]
pub(super) enum Medium {
    Screen,
    /// All text has one size there, whatever its style says.
    Paper,
}

/// A drawing area that knows how large its text will be.
pub(in crate::report) struct Area<'a> {
    drawing: DrawingArea<SVGBackend<'a>, Shift>,
    medium: Medium,
}

impl<'a> Area<'a> {
    pub(super) fn new(svg: &'a mut String, size: (u32, u32), medium: Medium) -> Self {
        Self { drawing: SVGBackend::with_string(svg, size).into_drawing_area(), medium }
    }

    /// Its width and height in pixels.
    pub(super) fn text_size(&self, text: &str, style: &TextStyle<'_>) -> (u32, u32) {
        let em = match self.medium {
            Medium::Screen => style.font.get_size() as f32 / SVG_FONT_RATIO,
            Medium::Paper => EM,
        };
        ((em * text::width(text)).ceil() as u32, em.ceil() as u32)
    }
}

impl<'a> std::ops::Deref for Area<'a> {
    type Target = DrawingArea<SVGBackend<'a>, Shift>;

    fn deref(&self) -> &Self::Target {
        &self.drawing
    }
}
