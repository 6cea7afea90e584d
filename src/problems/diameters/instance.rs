//! Instances and solutions.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::contract::requirements::require_k_for_components;
use crate::space::Space;

/// A partition of the points.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "an object with `clusters`")]
pub struct Solution {
    /// The indices of each cluster's points.
    pub clusters: Vec<Vec<usize>>,
}

/// A space and a `k` that are known to have a solution.
#[derive(Debug, Clone)]
pub struct Instance {
    space: Space,
    k: usize,
}

impl Instance {
    /// At most `k` clusters. Where a matrix is not symmetric, the larger distance counts.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `k` is 0, and
    /// [`Error::Infeasible`](crate::Error::Infeasible) if a graph has more components.
    pub fn new(space: Space, k: usize) -> Result<Self> {
        require_k_for_components(&space, k)?;
        Ok(Self { space, k })
    }

    /// The points and their distances.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The most clusters.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The points, with only the first of any that coincide.
    pub(super) fn distinct_points(&self) -> Vec<usize> {
        self.space.distinct(0..self.space.size())
    }

    pub(super) fn cost_of(&self, clusters: &[Vec<usize>]) -> f64 {
        clusters.iter().fold(0.0, |sum, cluster| sum + self.space.diameter(cluster))
    }

    /// The partition for sets that cover the distinct points. A point in several goes to the first,
    /// and a repeated point follows its twin.
    pub(super) fn solution(&self, sets: &[Vec<usize>]) -> Solution {
        let mut home: Vec<Option<usize>> = vec![None; self.space.size()];
        for (index, set) in sets.iter().enumerate() {
            set.iter().for_each(|&point| home[point] = home[point].or(Some(index)));
        }
        if let Some(cloud) = self.space.cloud().filter(|_| home.contains(&None)) {
            let bits = |point: usize| cloud.point(point).iter().map(|x| x.to_bits()).collect_vec();
            let by_place: std::collections::HashMap<_, _> =
                (0..home.len()).filter_map(|point| Some((bits(point), home[point]?))).collect();
            home.iter_mut().enumerate().for_each(|(point, home)| {
                *home = home.or_else(|| by_place.get(&bits(point)).copied())
            });
        }
        let mut clusters = vec![Vec::new(); sets.len()];
        home.iter()
            .enumerate()
            .filter_map(|(point, home)| Some((point, (*home)?)))
            .for_each(|(point, home)| clusters[home].push(point));
        Solution {
            clusters: clusters.into_iter().filter(|cluster| !cluster.is_empty()).sorted().collect(),
        }
    }
}

#[cfg(test)]
impl Solution {
    /// What is left of the clusters among these points.
    pub(super) fn among(self, points: &[usize]) -> Vec<Vec<usize>> {
        let kept = |cluster: Vec<usize>| {
            cluster.into_iter().filter(|it| points.contains(it)).collect_vec()
        };
        self.clusters.into_iter().map(kept).filter(|cluster| !cluster.is_empty()).collect()
    }

    /// The debug solution among these points.
    pub(super) fn watched(
        search: &'static str,
        space: &Space,
        points: &[usize],
    ) -> Option<crate::search::debug_solution::Watched<Vec<Vec<usize>>>> {
        let solution = crate::search::debug_solution::optimum::<Self>()?.among(points);
        let cost = solution.iter().map(|cluster| space.diameter(cluster)).sum();
        Some(crate::search::debug_solution::Watched { search, solution, cost })
    }
}
