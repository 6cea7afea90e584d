//! Instances and solutions, and what makes an instance valid.

use serde::{Deserialize, Serialize};

use crate::contract::settings::{Fallback, Kind, Setting};
use crate::error::bad_input;
use crate::space::components::components;
use crate::space::plane::{Pair, PointSet};
use crate::space::tolerance::{LARGEST_NUMBER, ROUNDING, TOLERANCE};
use crate::wording::{describe_groups, significant};
use crate::{Error, Result};

pub(super) const PARAMETERS: [Setting; 5] = [
    Setting {
        name: "L",
        kind: Kind::Positive,
        fallback: Fallback::Required,
        unit: Some("m"),
        help: "height of the obstacles",
    },
    Setting {
        name: "B",
        kind: Kind::Positive,
        fallback: Fallback::Required,
        unit: Some("km"),
        help: "longest link",
    },
    Setting {
        name: "d",
        kind: Kind::Positive,
        fallback: Fallback::Is("1"),
        unit: Some("km"),
        help: "distance from a village to its obstacles",
    },
    Setting {
        name: "alpha",
        kind: Kind::NonNegative,
        fallback: Fallback::Is("1"),
        unit: None,
        help: "cost per metre of tower",
    },
    Setting {
        name: "beta",
        kind: Kind::NonNegative,
        fallback: Fallback::Is("0"),
        unit: Some("m"),
        help: "fixed cost of a tower",
    },
];

/// Which links a solution must have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// `tower-cover`: each village is tall (`h >= L`) or linked to a tall one.
    Cover,
    /// `tower-network`: the links connect all villages.
    Network,
}

/// The obstacle model and the cost of a tower.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Params {
    /// `L`, in m.
    pub obstacle_height: f64,
    /// `B`, the longest link, in km.
    pub range: f64,
    /// `d`, the distance from a village to its obstacles, in km.
    pub clearance: f64,
    /// The cost per metre of tower.
    pub alpha: f64,
    /// The fixed cost of a tower, in m.
    pub beta: f64,
}

impl Params {
    /// `L` and `B`, with `d = 1`, `alpha = 1` and `beta = 0`.
    pub fn new(obstacle_height: f64, range: f64) -> Self {
        Self { obstacle_height, range, clearance: 1.0, alpha: 1.0, beta: 0.0 }
    }

    /// Sets `d`.
    #[must_use]
    pub fn with_clearance(self, clearance: f64) -> Self {
        Self { clearance, ..self }
    }

    /// Sets `alpha`.
    #[must_use]
    pub fn with_alpha(self, alpha: f64) -> Self {
        Self { alpha, ..self }
    }

    /// Sets `beta`.
    #[must_use]
    pub fn with_beta(self, beta: f64) -> Self {
        Self { beta, ..self }
    }

    fn validate(&self) -> Result<()> {
        let values = [self.obstacle_height, self.range, self.clearance, self.alpha, self.beta];
        for (setting, value) in PARAMETERS.iter().zip(values) {
            setting.accept_number(value)?;
        }
        if self.alpha == 0.0 && self.beta == 0.0 {
            bad_input!("`alpha` and `beta` are both 0, so every tower would be free");
        }
        Ok(())
    }
}

/// A tower height for each village.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(expecting = "an object with `heights`")]
pub struct Solution {
    /// In m, in the order of the villages.
    pub heights: Vec<f64>,
}

/// Villages and parameters that are known to have a solution.
#[derive(Debug, Clone)]
pub struct Instance {
    goal: Goal,
    villages: PointSet,
    params: Params,
}

impl Instance {
    /// Validates villages given as `[x, y]` in km.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a number is out of range, there is no village, or two are closer than
    /// `2d`. [`Error::Infeasible`] if no heights can connect a network.
    pub fn new(goal: Goal, points: Vec<[f64; 2]>, params: Params) -> Result<Self> {
        params.validate()?;
        if points.is_empty() {
            bad_input!("`points` is empty; an instance needs at least one village");
        }
        let in_bounds = |point: &[f64; 2]| point.iter().all(|x| x.abs() <= LARGEST_NUMBER);
        if let Some(village) = points.iter().position(|point| !in_bounds(point)) {
            let point = points[village];
            bad_input!(
                "village {village} is at {point:?}; coordinates must be within ±{LARGEST_NUMBER:e}"
            );
        }
        let instance = Self { goal, villages: PointSet::new(points), params };
        instance.require_spacing()?;
        if goal == Goal::Network {
            instance.require_connectable()?;
        }
        Ok(instance)
    }

    /// Which links a solution must have.
    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// The villages, as `[x, y]` in km.
    pub fn points(&self) -> &[[f64; 2]] {
        self.villages.points()
    }

    /// The obstacle model and the cost of a tower.
    pub fn params(&self) -> Params {
        self.params
    }

    /// Each pair with `D <= B`. The checker and the solvers must agree on these exactly: one more
    /// pair can lower the optimum by far more than the tolerance.
    pub(super) fn pairs_in_range(&self) -> impl Iterator<Item = Pair> {
        (0..self.points().len())
            .flat_map(|village| self.in_range_of(village))
            .filter(|pair| pair.from < pair.to)
    }

    /// The pairs in range that go from `village` to another.
    pub(super) fn in_range_of(&self, village: usize) -> impl Iterator<Item = Pair> {
        self.villages.within(village, self.params.range * (1.0 + TOLERANCE))
    }

    /// A network of one village needs no link, and so no tower.
    pub(super) fn needs_no_tower(&self) -> bool {
        self.goal == Goal::Network && self.points().len() == 1
    }

    fn require_spacing(&self) -> Result<()> {
        let spacing = 2.0 * self.params.clearance;
        if let Some(pair) = self.villages.pairs_within(spacing * (1.0 - ROUNDING)).next() {
            bad_input!(
                "villages {} and {} are {} km apart, closer than 2d = {spacing} km; merge them or lower d",
                pair.from,
                pair.to,
                significant(pair.distance, 10)
            );
        }
        Ok(())
    }

    fn require_connectable(&self) -> Result<()> {
        let groups = components(self.points().len(), self.pairs_in_range().map(Pair::ends));
        let Some(gap) = (groups.len() > 1).then(|| self.villages.bottleneck()).flatten() else {
            return Ok(());
        };
        Err(Error::Infeasible(format!(
            "no heights can connect the villages with B = {} km: they fall into {}; \
             the least B that would do is {} km, the distance between villages {} and {}",
            self.params.range,
            describe_groups(&groups),
            // Eight digits are within the tolerance, so the figure works as printed.
            significant(gap.distance, 8),
            gap.from,
            gap.to
        )))
    }
}
