//! Cuts that make a short tower high enough for several links at once.
//!
//! A short tower is as high as the greatest demand among its links. A [cut for one link](super::link_cuts)
//! only keeps its mean height above that link's mean demand, and the mean of a maximum is more than the
//! maximum of the means. Along a chain of villages such small gaps add up, and the search would have to
//! try all their combinations.
//!
//! So the heights from 0 to L are cut into *layers*, and each layer goes to the link that most often
//! demands it. The tower is at least as high as the parts of their own layers that the links demand. A
//! tower has one parent at most, so its possible parents may share a layer.

use itertools::Itertools;

use super::model::{Link, Model};
use super::village::{Village, sum};
use crate::lp::{Cut, NOISE};
use crate::problems::towers::reach::{TALL, least_height};

/// A link of a village that is not tall, whose neighbour must then be tall.
struct Need<'a> {
    link: &'a Link,
    neighbour: &'a Village,
    /// Whether it counts only as the link to the village's parent.
    is_parent: bool,
    /// How much of the village has the link and is not tall.
    used: f64,
    /// What the neighbour's heights in use demand, each with its value.
    demands: Vec<(f64, f64)>,
    /// The bottom and the top of each of its layers, in rising order.
    layers: Vec<[f64; 2]>,
}

/// A cut that `values` may break. It is `None` if no share of the village is short, or if a link cut
/// does as well, because one need or the parents would get all the layers.
pub(super) fn separate(model: &Model<'_>, index: usize, values: &[f64]) -> Option<Cut> {
    let (village, links) = (&model.villages[index], &model.links[index]);
    if sum(village.short(), values) <= NOISE {
        return None;
    }
    let (tall, mut needs) = (sum(village.tall(), values), Vec::new());
    for link in links {
        let in_any_way = model.ways(link).all().iter().map(|&way| values[way]).sum::<f64>();
        let as_parent = values[link.to_short] + values[link.to_mast];
        for (is_parent, used) in [(true, as_parent), (false, in_any_way - tall)] {
            needs.extend((used > NOISE).then(|| Need::new(model, link, is_parent, used, values)));
        }
    }
    share_out_layers(&mut needs);
    needs.retain(|need| !need.layers.is_empty());
    if needs.len() < 2 || needs.iter().all(|need| need.is_parent) {
        return None;
    }

    let mut terms = village.short_height().collect_vec();
    for need in &needs {
        let thickness = need.thickness_above(0.0);
        if need.is_parent {
            terms.extend([need.link.to_short, need.link.to_mast].map(|way| (way, -thickness)));
        } else {
            terms.extend(model.ways(need.link).all().map(|way| (way, -thickness)));
            terms.extend(village.tall().map(|variable| (variable, thickness)));
        }
        need.add_savings(values, &mut terms);
    }
    Some(Cut::of_sums(terms, 0.0))
}

/// Gives each layer to the one link, or to the parents together, that demand it the most often.
fn share_out_layers(needs: &mut [Need<'_>]) {
    let demands = needs.iter().flat_map(|need| &need.demands).map(|&(demand, _)| demand);
    let edges = demands.chain([0.0, TALL]).sorted_by(f64::total_cmp).dedup();
    for (bottom, top) in edges.tuple_windows() {
        let shares = needs.iter().map(|need| need.share_above(bottom)).collect_vec();
        let (parents, others): (Vec<_>, Vec<_>) =
            (0..needs.len()).filter(|&at| shares[at] > NOISE).partition(|&at| needs[at].is_parent);
        let together = parents.iter().map(|&at| shares[at]).sum::<f64>();
        let best = others.into_iter().max_by(|&a, &b| shares[a].total_cmp(&shares[b]));
        for at in best.filter(|&at| shares[at] > together + NOISE).map_or(parents, |at| vec![at]) {
            match needs[at].layers.last_mut() {
                Some([_, last]) if *last == bottom => *last = top,
                _ => needs[at].layers.push([bottom, top]),
            }
        }
    }
}

impl<'a> Need<'a> {
    fn new(
        model: &'a Model<'_>,
        link: &'a Link,
        is_parent: bool,
        used: f64,
        values: &[f64],
    ) -> Self {
        let neighbour = &model.villages[link.other];
        let mut need =
            Self { link, neighbour, is_parent, used, demands: Vec::new(), layers: Vec::new() };
        let in_use = neighbour.tall().filter(|&variable| values[variable] > NOISE);
        need.demands =
            in_use.map(|variable| (need.demand_of(variable), values[variable])).collect();
        need
    }

    fn demand_of(&self, variable: usize) -> f64 {
        least_height(self.neighbour.height_of(variable), self.link.distance)
    }

    /// The least share of the village of which the link demands more than `height`.
    fn share_above(&self, height: f64) -> f64 {
        let content = self.demands.iter().filter(|&&(demand, _)| demand <= height);
        self.used - content.map(|&(_, value)| value).sum::<f64>()
    }

    fn thickness_above(&self, height: f64) -> f64 {
        self.layers.iter().map(|&[bottom, top]| (top - bottom.max(height)).max(0.0)).sum()
    }

    /// Adds the neighbour's tall variables, each with the thickness of the layers that it does not demand.
    ///
    /// A real height is a mixture of the two ends of its level, and must save no more than that mixture
    /// of their savings. So the end in less use is raised until the line between them clears every edge
    /// of a layer.
    fn add_savings(&self, values: &[f64], terms: &mut Vec<(usize, f64)>) {
        let tall = self.neighbour.tall();
        for low in tall.clone().step_by(2) {
            let high = (low + 1).min(tall.end - 1);
            let [exact, raised] =
                if values[high] > values[low] { [high, low] } else { [low, high] };
            let [from, to] = [exact, raised].map(|variable| self.demand_of(variable));
            let saving = self.thickness_above(from);
            let between =
                self.layers.iter().flatten().filter(|&&edge| (edge - from) * (to - edge) > 0.0);
            let clearing = between.map(|&edge| {
                let slope = (self.thickness_above(edge) - saving) / (edge - from);
                saving + slope.clamp(-1.0, 0.0) * (to - from)
            });
            terms.push((exact, saving));
            if raised != exact {
                terms.push((raised, clearing.fold(self.thickness_above(to), f64::max)));
            }
        }
    }
}
