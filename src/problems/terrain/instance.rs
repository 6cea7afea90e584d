//! Instances and solutions, and the candidate heights of villages that have none.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::ground::Ground;
use crate::error::bad_input;
use crate::space::granularity::Granularity;
use crate::space::tolerance::LARGEST_NUMBER;
use crate::wording::describe_groups;
use crate::{Error, Result};

/// The solvers hold a table with a byte for each village and each candidate of any village, so
/// their memory grows with the square of this.
pub(super) const MOST_VILLAGES: usize = 5000;
/// A village lists fewer heights than this, so that a position among them fits in a byte.
const MOST_CANDIDATES: usize = 255;

/// A place on the ground, and the heights that its tower may have.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Village {
    x: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    heights: Option<Vec<f64>>,
}

impl Village {
    /// A village whose candidate heights are derived from the terrain.
    pub fn new(x: f64) -> Self {
        Self { x, heights: None }
    }

    /// Sets the candidate heights. Height 0 is always one, as in the thesis.
    #[must_use]
    pub fn with_heights(self, heights: Vec<f64>) -> Self {
        Self { heights: Some(heights), ..self }
    }
}

/// A tower height for each village.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(expecting = "an object with `heights`")]
pub struct Solution {
    /// In the order of the villages.
    pub heights: Vec<f64>,
}

/// A terrain with villages that their highest candidates connect.
#[derive(Debug, Clone)]
pub struct Instance {
    pub(super) ground: Ground,
    places: Vec<f64>,
    candidates: Vec<Vec<f64>>,
}

impl Instance {
    /// `terrain` is a chain of `[x, y]` with increasing x, and villages may be anywhere on it.
    ///
    /// A village without candidates gets 0 and a series of doubling heights. The optimum over
    /// those is at most 2.25 times the optimum in which such villages may have any real height.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a terrain that is not x-monotone, a village off its ends, a negative
    /// height, no village or over 5,000, or 255 candidates or more. [`Error::Infeasible`] if the
    /// highest candidates do not connect the villages.
    pub fn new(terrain: Vec<[f64; 2]>, villages: Vec<Village>) -> Result<Self> {
        let places = villages.iter().map(|village| village.x).collect_vec();
        let ground = Ground::new(terrain, &places)?;
        if !(1..=MOST_VILLAGES).contains(&villages.len()) {
            bad_input!(
                "`villages` needs from 1 to {MOST_VILLAGES} entries, not {}",
                villages.len()
            );
        }
        let [first, last] = ground.ends();
        for (index, Village { x, heights }) in villages.iter().enumerate() {
            if !(first..=last).contains(x) {
                bad_input!(
                    "village {index} is at x = {x}, off the terrain, which runs from {first} to {last}"
                );
            }
            if let Some(height) =
                heights.iter().flatten().find(|height| !(0.0..=LARGEST_NUMBER).contains(*height))
            {
                bad_input!(
                    "village {index} has the candidate height {height}; expected 0 to {LARGEST_NUMBER:e}"
                );
            }
            if heights.as_ref().is_some_and(|heights| heights.len() >= MOST_CANDIDATES) {
                bad_input!("village {index} has {MOST_CANDIDATES} candidate heights or more");
            }
        }
        let derived = if villages.iter().any(|village| village.heights.is_none()) {
            doubling_heights(&ground, &places, &villages)
        } else {
            Vec::new()
        };
        let ascending = |village: Village| {
            let heights = village
                .heights
                .unwrap_or_else(|| derived.clone())
                .into_iter()
                .filter(|&height| height > 0.0);
            [0.0].into_iter().chain(heights.sorted_by(f64::total_cmp).dedup()).collect_vec()
        };
        let candidates = villages.into_iter().map(ascending).collect_vec();

        let groups =
            ground.groups(&places, candidates.iter().map(|heights| heights[heights.len() - 1]));
        if let Some(cut_off) = groups.get(1).map(|group| group[0]) {
            return Err(Error::Infeasible(format!(
                "even their highest candidates leave the villages in {}; village {cut_off} at x = {} is cut off from village 0",
                describe_groups(&groups),
                places[cut_off],
            )));
        }
        Ok(Self { ground, places, candidates })
    }

    /// The corners of the ground profile.
    pub fn terrain(&self) -> &[[f64; 2]] {
        &self.ground.corners
    }

    /// The x of each village.
    pub fn places(&self) -> &[f64] {
        &self.places
    }

    /// Each village's candidate heights, ascending from 0.
    pub fn candidates(&self) -> &[Vec<f64>] {
        &self.candidates
    }

    pub(super) fn granularity(&self) -> Granularity {
        Granularity::of(self.candidates.iter().flatten().copied())
    }
}

/// The candidates of a village that lists none. They lose at most a factor of 2.25 to real heights.
///
/// Let P be a limit on all towers under which the n villages can be connected, while under P/2 they
/// cannot. Then the optimum over real heights is between P/2 and nP. The series doubles from P/8q to
/// qP, where q is n rounded up to a power of two. Rounding a tower up to the series at most doubles it.
/// The towers below the series add at most P/8 together, which is at most a quarter of the optimum.
fn doubling_heights(ground: &Ground, places: &[f64], villages: &[Village]) -> Vec<f64> {
    let connects = |limit: f64| {
        let tallest = |village: &Village| match &village.heights {
            Some(listed) => listed.iter().copied().filter(|&it| it <= limit).fold(0.0, f64::max),
            None => limit,
        };
        ground.groups(places, villages.iter().map(tallest)).len() == 1
    };
    if connects(0.0) {
        return Vec::new();
    }
    // Twice the relief is enough, unless a village that lists its heights has to be seen from above.
    let mut enough = 2.0 * ground.relief();
    while enough < LARGEST_NUMBER && !connects(enough) {
        enough *= 2.0;
    }
    let halvings = std::iter::successors(Some(enough / 2.0), |height| Some(height / 2.0));
    let enough = halvings.take(80).take_while(|&height| connects(height)).last().unwrap_or(enough);
    let count = places.len().next_power_of_two() as f64;
    std::iter::successors(Some(enough / 8.0 / count), |height| Some(2.0 * height))
        .take_while(|&height| height <= count * enough)
        .collect()
}
