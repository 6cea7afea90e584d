//! A chart with its title, its axes and a legend that covers no data.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::surface::Medium;
pub(in crate::report) use super::surface::{Area, Chart, Drawn, Pixel};
use super::text::{LETTER_WIDTH, printable};
use crate::{Error, Result};

/// The room around the data: left, right, top, bottom.
const MARGINS: [u32; 4] = [72, 20, 46, 56];
/// The part of the left and bottom margins that stays blank.
const EDGE: u32 = 10;
const LEGEND_LINE: u32 = 22;
const FOOTNOTE_LINE: u32 = 17;

pub(in crate::report) fn font(size: u32, across: HPos, down: VPos) -> TextStyle<'static> {
    TextStyle::from(("sans-serif", size).into_font()).pos(Pos::new(across, down))
}

/// Whether a text, as it would be drawn on this area, is at most this wide.
pub(in crate::report) fn fits(
    area: &Area<'_>,
    text: &str,
    style: &TextStyle<'_>,
    room: i32,
) -> bool {
    let (width, _) = area.text_size(text, style);
    width as i32 <= room
}

/// A chart with a title above it and a legend to its right.
pub(in crate::report) struct Canvas<'a> {
    pub title: &'a str,
    /// The size of the data's area.
    pub size: (u32, u32),
    pub x: Axis,
    pub y: Axis,
    /// Whether each axis has grid lines.
    pub grid: [bool; 2],
    pub legend: Vec<String>,
    /// Lines below the chart, for what must not get lost when the image is used without its notes.
    pub footnote: Vec<String>,
}

impl Canvas<'_> {
    /// Returns the SVG. `swatch` draws the sample of a legend entry around a pixel.
    pub fn render(
        &self,
        data: impl FnOnce(&Area<'_>, &mut Chart<'_, '_>) -> Drawn,
        swatch: impl Fn(&Area<'_>, usize, Pixel) -> Drawn,
    ) -> Result<String> {
        let [left, right, top, bottom] = MARGINS;
        let left = left.max(46 + self.y.label_width());
        let bottom = bottom + if self.x.is_upright() { self.x.label_width() - 14 } else { 0 };
        let legend_width = self
            .legend
            .iter()
            .map(|label| label.chars().count() as u32)
            .max()
            .map_or(0, |letters| 56 + LETTER_WIDTH * letters);
        let chart_size = (left + self.size.0 + right, top + self.size.1 + bottom);
        let title_width = left + 9 * self.title.chars().count() as u32;
        let footnote_top = chart_size.1.max(top + LEGEND_LINE * (self.legend.len() as u32 + 1));
        let footnote_letters = self.footnote.iter().map(|line| line.chars().count() as u32).max();
        let footnote_width = left + LETTER_WIDTH * footnote_letters.unwrap_or(0);
        let size = (
            (chart_size.0 + legend_width).max(title_width).max(footnote_width),
            footnote_top + FOOTNOTE_LINE * self.footnote.len() as u32,
        );

        let mut svg = String::new();
        let draw = |root: Area<'_>| -> Drawn {
            root.fill(&WHITE)?;
            root.draw_text(
                &printable(self.title),
                &font(20, HPos::Left, VPos::Center),
                (left as i32, top as i32 / 2),
            )?;
            let area = root.clone().shrink((0, 0), chart_size);
            let mut builder = ChartBuilder::on(&area);
            builder.margin(EDGE).margin_top(top).margin_right(right);
            builder.x_label_area_size(bottom - EDGE).y_label_area_size(left - EDGE);
            let mut chart = builder.build_cartesian_2d(self.x.clone(), self.y.clone())?;
            let mut mesh = chart.configure_mesh();
            if !self.grid[0] {
                mesh.disable_x_mesh();
            }
            if !self.grid[1] {
                mesh.disable_y_mesh();
            }
            if self.x.is_upright() {
                mesh.x_label_formatter(&|_| String::new());
            }
            mesh.light_line_style(TRANSPARENT)
                .bold_line_style(BLACK.mix(0.08))
                .label_style(("sans-serif", 15))
                .axis_desc_style(("sans-serif", 17))
                .x_desc(printable(&self.x.title))
                .y_desc(printable(&self.y.title))
                .draw()?;
            for (at, name) in self.x.ticks.iter().filter(|_| self.x.is_upright()) {
                let (x, y) = chart.backend_coord(&(*at, self.y.range.start));
                let style = font(15, HPos::Right, VPos::Center).transform(FontTransform::Rotate270);
                root.draw_text(name, &style, (x, y + 9))?;
            }
            data(&root, &mut chart)?;
            for (index, label) in self.legend.iter().enumerate() {
                let (x, y) =
                    (chart_size.0 as i32 + 14, (top + 10 + LEGEND_LINE * index as u32) as i32);
                swatch(&root, index, (x, y))?;
                root.draw_text(
                    &printable(label),
                    &font(15, HPos::Left, VPos::Center),
                    (x + 22, y),
                )?;
            }
            for (index, line) in (0..).zip(&self.footnote) {
                let at = (left as i32, (footnote_top + FOOTNOTE_LINE * index) as i32);
                root.draw_text(&printable(line), &font(14, HPos::Left, VPos::Top), at)?;
            }
            root.present()
        };
        draw(Area::new(&mut svg, size, Medium::Screen))
            .map_err(|cause| Error::Failed(format!("cannot draw `{}`: {cause}", self.title)))?;
        Ok(svg)
    }
}
