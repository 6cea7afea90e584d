//! Axes and their ticks.

use std::ops::Range;

use itertools::Itertools;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use serde_json::Value;

use super::text::{LETTER_WIDTH, printable};
use crate::contract::settings::show_value;
use crate::wording::significant;

const MOST_TICKS: f64 = 13.0;
/// In pixels: an axis whose labels need more than this turns them.
const WIDEST_LEVEL: u32 = 800;

/// A linear axis with chosen ticks.
#[derive(Clone)]
pub(in crate::report) struct Axis {
    pub title: String,
    pub range: Range<f64>,
    pub ticks: Vec<(f64, String)>,
    /// Whether its ticks are names, of which none can be guessed from its neighbours.
    pub has_names: bool,
}

impl Axis {
    /// An axis with ticks at round numbers.
    pub fn numeric(title: String, range: Range<f64>) -> Self {
        let ticks = RangedCoordf64::from(range.clone()).key_points(9);
        Self {
            title,
            range,
            ticks: ticks.into_iter().map(|tick| (tick, significant(tick, 10))).collect(),
            has_names: false,
        }
    }

    /// With a tick at each of `xs`, which ascend, if there is room.
    pub fn at(title: String, xs: &[f64]) -> Self {
        Self::numeric(title, padded(xs.iter().copied(), 0.05)).with_ticks_at(xs, |x| x)
    }

    /// The same on a logarithmic scale.
    pub fn logarithmic_at(title: String, xs: &[f64]) -> Self {
        Self::logarithmic(title, padded(xs.iter().map(|x| x.log10()), 0.05))
            .with_ticks_at(xs, f64::log10)
    }

    fn with_ticks_at(mut self, xs: &[f64], place: fn(f64) -> f64) -> Self {
        let least_gap = (self.range.end - self.range.start) / MOST_TICKS;
        if xs.iter().tuple_windows().all(|(&a, &b)| place(b) - place(a) > least_gap) {
            self.ticks = xs.iter().map(|&x| (place(x), significant(x, 10))).collect();
        }
        self
    }

    /// Names at 0, 1, 2 and so on.
    pub fn categories(title: String, names: &[Value]) -> Self {
        let ticks =
            names.iter().enumerate().map(|(at, name)| (at as f64, printable(&show_value(name))));
        Self {
            title,
            range: -0.5..names.len() as f64 - 0.5,
            ticks: ticks.collect(),
            has_names: true,
        }
    }

    /// Without the ticks between whole numbers.
    pub fn whole(mut self) -> Self {
        self.ticks.retain(|(at, _)| (at - at.round()).abs() < 1e-9);
        self
    }

    /// With only as many ticks as an x axis of this width has room for.
    pub fn within(mut self, width: u32) -> Self {
        let step = (self.ticks.len() as u32 * (self.label_width() + 10)).div_ceil(width.max(1));
        self.ticks = self.ticks.into_iter().step_by(step.max(1) as usize).collect();
        self
    }

    pub fn label_width(&self) -> u32 {
        LETTER_WIDTH
            * self.ticks.iter().map(|(_, name)| name.chars().count() as u32).max().unwrap_or(0)
    }

    /// Whether, as an x axis, it turns its labels to make room for them.
    pub fn is_upright(&self) -> bool {
        self.ticks.len() as u32 * (self.label_width() + 6) > WIDEST_LEVEL
    }

    /// As an x axis, so that no labels overlap.
    pub fn least_width(&self) -> u32 {
        self.ticks.len() as u32 * if self.is_upright() { 18 } else { self.label_width() + 6 }
    }

    /// An axis for values of which the decimal logarithm has been taken.
    pub fn logarithmic(title: String, range: Range<f64>) -> Self {
        let leading: &[f64] = if range.end - range.start < 3.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let powers = (range.start.floor() as i32..=range.end.ceil() as i32)
            .step_by(1 + (range.end - range.start) as usize / 12);
        let is_plain = range.start > -4.0 && range.end < 6.0;
        let label = |digit: f64, power: i32| match digit {
            _ if is_plain => significant(digit * 10f64.powi(power), 3),
            1.0 => format!("10{}", raised(power)),
            _ => format!("{digit}·10{}", raised(power)),
        };
        let ticks = powers
            .cartesian_product(leading)
            .map(|(power, &digit)| (f64::from(power) + digit.log10(), label(digit, power)));
        let mut ticks = ticks.filter(|(at, _)| range.contains(at)).collect_vec();
        if ticks.len() < 2 {
            ticks = RangedCoordf64::from(range.clone())
                .key_points(5)
                .into_iter()
                .map(|at| (at, significant(10f64.powf(at), 4)))
                .collect();
        }
        Self { title, range, ticks, has_names: false }
    }
}

fn raised(power: i32) -> String {
    let raise = |sign: char| {
        sign.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
    };
    power.to_string().chars().map(raise).collect()
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range.clone()).map(value, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|&(at, _)| at).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        let tick = self.ticks.iter().find(|(at, _)| at == value);
        tick.map(|(_, label)| label.clone()).unwrap_or_default()
    }
}

/// The range of `values`, widened by `share` of its length at each end, and never empty.
pub(in crate::report) fn padded(
    values: impl Iterator<Item = f64> + Clone,
    share: f64,
) -> Range<f64> {
    let low = values.clone().fold(f64::INFINITY, f64::min);
    let high = values.fold(f64::NEG_INFINITY, f64::max);
    let size = low.abs().max(high.abs());
    let padding = match high - low {
        length if length > 1e-9 * size => length * share,
        _ if size > 0.0 => size * 0.05,
        _ => 1.0,
    };
    low - padding..high + padding
}
