//! The solvers' table of who sees whom. A *level* is a position among a village's candidates.

use itertools::Itertools;

use super::{Instance, Solution};
use crate::search::star_greedy::Visibility;

/// In the table: no level is high enough.
const NEVER: u8 = u8::MAX;

pub(super) struct Sight<'a> {
    pub candidates: &'a [Vec<f64>],
    /// By village and level, the least level at which each village links to it.
    least_level: Vec<Vec<Vec<u8>>>,
    /// Nearest first.
    neighbours: Vec<Vec<usize>>,
}

impl<'a> Sight<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let (places, candidates, ground) =
            (instance.places(), instance.candidates(), &instance.ground);
        let feet = places.iter().map(|&x| ground.rise(x)).collect_vec();
        let order =
            (0..places.len()).sorted_by(|&a, &b| places[a].total_cmp(&places[b])).collect_vec();
        let mut least_level = candidates
            .iter()
            .map(|heights| vec![vec![NEVER; places.len()]; heights.len()])
            .collect_vec();
        for (rank, &from) in order.iter().enumerate() {
            // Highest first, so that the lowest level that links is the last to be noted.
            for (level, height) in candidates[from].iter().enumerate().rev() {
                let (x, top) = (places[from], feet[from] + height);
                let (mut corner, mut horizon) =
                    (ground.profile.partition_point(|corner| corner[0] <= x), None::<f64>);
                for &to in &order[rank + 1..] {
                    while let Some(&[corner_x, corner_y]) =
                        ground.profile.get(corner).filter(|corner| corner[0] < places[to])
                    {
                        let slope = (corner_y - ground.leeway - top) / (corner_x - x);
                        (corner, horizon) =
                            (corner + 1, Some(horizon.map_or(slope, |horizon| horizon.max(slope))));
                    }
                    let is_hidden = |height: &f64| {
                        horizon.is_some_and(|horizon| {
                            (feet[to] + height - top) / (places[to] - x) < horizon
                        })
                    };
                    let needed = candidates[to].partition_point(is_hidden);
                    if needed < candidates[to].len() {
                        least_level[from][level][to] = needed as u8;
                        least_level[to][needed..]
                            .iter_mut()
                            .for_each(|row| row[from] = level as u8);
                    }
                }
            }
        }
        let in_sight = |(village, rows): (usize, &Vec<Vec<u8>>)| {
            let others = rows[rows.len() - 1].iter().positions(|&level| level != NEVER);
            others
                .sorted_by(|&a, &b| {
                    (places[a] - places[village])
                        .abs()
                        .total_cmp(&(places[b] - places[village]).abs())
                })
                .collect()
        };
        Self {
            candidates,
            neighbours: least_level.iter().enumerate().map(in_sight).collect(),
            least_level,
        }
    }

    /// The least level at which `other` links to `village` at `level`.
    pub fn needs(&self, village: usize, level: usize, other: usize) -> Option<usize> {
        Some(self.least_level[village][level][other])
            .filter(|&level| level != NEVER)
            .map(usize::from)
    }

    /// The pairs of levels at which two villages link and neither could be lower.
    pub fn least_pairs(
        &self,
        village: usize,
        other: usize,
    ) -> impl Iterator<Item = (usize, usize)> {
        let pairs = (0..self.candidates[village].len())
            .filter_map(move |level| Some((level, self.needs(village, level, other)?)));
        pairs.dedup_by(|a, b| a.1 == b.1)
    }

    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.neighbours.iter().enumerate().flat_map(|(village, others)| {
            others.iter().filter(move |&&other| other > village).map(move |&other| (village, other))
        })
    }

    pub fn solution(&self, levels: impl IntoIterator<Item = usize>) -> Solution {
        Solution {
            heights: self
                .candidates
                .iter()
                .zip(levels)
                .map(|(heights, level)| heights[level])
                .collect(),
        }
    }
}

impl Visibility for Sight<'_> {
    type Neighbour = usize;

    fn village_count(&self) -> usize {
        self.candidates.len()
    }

    fn centre_heights(&self, village: usize) -> &[f64] {
        &self.candidates[village]
    }

    fn neighbours(&self, village: usize) -> &[usize] {
        &self.neighbours[village]
    }

    fn village_of(neighbour: usize) -> usize {
        neighbour
    }

    fn reversed(village: usize, _: usize) -> usize {
        village
    }

    fn demands(&self, village: usize, height: f64) -> impl Fn(usize) -> f64 {
        let row = &self.least_level[village]
            [self.candidates[village].partition_point(|&lower| lower < height)];
        move |other| {
            self.candidates[other].get(usize::from(row[other])).copied().unwrap_or(f64::INFINITY)
        }
    }

    fn links(&self, village: usize, height: f64) -> impl Fn(usize, f64) -> bool {
        let demand = self.demands(village, height);
        move |other, other_height| other_height >= demand(other)
    }
}
