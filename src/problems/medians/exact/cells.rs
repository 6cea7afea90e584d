//! A lower bound for point sets too large for the relaxation, from cells of points.
//!
//! A cell stands for all its clients, and for any of its facilities. By the triangle inequality,
//! its clients pay at least the distance between the two middles, less the radius of the facility's
//! cell and their own distances to their middle.

use std::collections::BinaryHeap;

use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::lagrangian::Relaxation;
use crate::problems::medians::Instance;
use crate::space::cloud::Cloud;

const MOST_CELLS: usize = 16_000;

pub(super) struct Cells {
    middles: Vec<Vec<f64>>,
    radii: Vec<f64>,
    sizes: Vec<f64>,
    mean_radii: Vec<f64>,
    opening: Vec<f64>,
    cell_of: Vec<usize>,
}

impl Cells {
    pub fn new(instance: &Instance, cloud: &Cloud) -> Self {
        let groups = narrow_groups(cloud);
        let mut cells = Self {
            middles: vec![],
            radii: vec![],
            sizes: vec![],
            mean_radii: vec![],
            opening: vec![],
            cell_of: vec![0; cloud.len()],
        };
        for (cell, group) in groups.iter().enumerate() {
            let middle = (0..cloud.dimension)
                .map(|axis| extent(cloud, group, axis).iter().sum::<f64>() / 2.0)
                .collect_vec();
            let away = group
                .iter()
                .map(|&point| cloud.metric.distance(cloud.point(point), &middle))
                .collect_vec();
            cells.radii.push(
                away.iter().copied().fold(0.0, f64::max) + instance.slack().unwrap_or(0.0) / 2.0,
            );
            cells.mean_radii.push(away.iter().sum::<f64>() / away.len() as f64);
            cells.sizes.push(away.len() as f64);
            cells.opening.push(
                group
                    .iter()
                    .map(|&point| instance.opening_costs[point])
                    .fold(f64::INFINITY, f64::min),
            );
            cells.middles.push(middle);
            group.iter().for_each(|&point| cells.cell_of[point] = cell);
        }
        cells
    }

    /// The relaxation over the cells, started from those of `open`.
    pub fn relaxation<'a>(
        &'a self,
        cloud: &'a Cloud,
        k: Option<usize>,
        open: &[usize],
    ) -> Relaxation<'a, impl Fn(usize, usize) -> f64 + use<'a>> {
        let cost = |facility: usize, client: usize| {
            let between = cloud.metric.distance(&self.middles[facility], &self.middles[client]);
            // The margin is for the rounding in the three distances.
            self.sizes[client]
                * (between * (1.0 - 1e-10) - self.radii[facility] - self.mean_radii[client])
                    .max(0.0)
        };
        Relaxation::new(
            cost,
            &self.opening,
            k,
            self.sizes.len(),
            &open.iter().map(|&point| self.cell_of[point]).collect_vec(),
        )
    }
}

fn extent(cloud: &Cloud, group: &[usize], axis: usize) -> [f64; 2] {
    group
        .iter()
        .map(|&point| cloud.point(point)[axis])
        .minmax()
        .into_option()
        .unwrap_or_default()
        .into()
}

/// Cuts the widest group across the middle of its widest axis, until there are enough.
fn narrow_groups(cloud: &Cloud) -> Vec<Vec<usize>> {
    let measured = |group: Vec<usize>| {
        let spans = (0..cloud.dimension).map(|axis| (extent(cloud, &group, axis), axis));
        let widest = spans
            .map(|([low, high], axis)| (OrderedFloat(high - low), axis, OrderedFloat(low)))
            .max();
        (widest.unwrap_or_default(), group)
    };
    let mut queue = BinaryHeap::from([measured((0..cloud.len()).collect())]);
    while queue.len() < MOST_CELLS && queue.peek().is_some_and(|((width, ..), _)| width.0 > 0.0) {
        let Some(((width, axis, low), group)) = queue.pop() else { break };
        let halves: (Vec<_>, Vec<_>) =
            group.into_iter().partition(|&point| cloud.point(point)[axis] - low.0 < width.0 / 2.0);
        queue.extend(<[_; 2]>::from(halves).map(measured));
    }
    queue.into_iter().map(|(_, group)| group).collect()
}
