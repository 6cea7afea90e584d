//! The roundings of benchmark formats.

use serde::Deserialize;

/// How a distance becomes a cost.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Rounding {
    /// As it is.
    #[default]
    None,
    /// Down to a whole number.
    Floor,
    /// To the nearest whole number, and up from a half.
    Nearest,
    /// Up to a whole number, unless it is above one by 1e-9 at most.
    Ceil,
}

impl Rounding {
    /// By its name in a file.
    pub(crate) fn named(name: Option<&str>) -> Self {
        serde_json::from_value(name.into()).unwrap_or_default()
    }

    #[inline(always)]
    pub(crate) fn of(self, distance: f64) -> f64 {
        // Without a rounding instruction in the base instruction set, a cast is the quick way.
        let floor = |x: f64| if x < 1e15 { x as i64 as f64 } else { x.floor() };
        match self {
            Self::None => distance,
            Self::Floor => floor(distance),
            Self::Nearest => floor(distance + 0.5),
            Self::Ceil => floor(distance + (1.0 - 1e-9)),
        }
    }
}
