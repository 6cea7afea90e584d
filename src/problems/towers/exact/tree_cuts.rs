//! Cuts that make the tree reach every village from the root.
//!
//! Take a set of villages' grounds, each with its tower, and perhaps more towers. The tree's path
//! from the root to one of those grounds must enter the set. Either a tower in the set has its parent
//! outside, or a tower outside is the parent of a mast inside, and has not got its own parent there. A
//! fractional tower has only its fraction of a parent to share among all such sets. So half a ring of
//! towers cannot stand in for a path, as it could if the links had no direction.
//!
//! The sets come from minimum cuts in a flow network that has nodes only for the heights in use.

use std::ops::Range;

use itertools::Itertools;

use super::model::{Link, Model};
use super::village::sum;
use crate::lp::Cut;
use crate::space::flow::Preflow;

/// Values of cuts that differ by less than this are equal.
const NOTHING: f64 = 1e-9;

/// How much of a village is in a set. Each case includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Inside {
    Nothing,
    TallTower,
    AnyTower,
    /// Its ground too, so the village is in the set whatever stands there.
    Ground,
}

/// The nodes of a village. Flow enters a tall tower at the level that its parent needs, and climbs
/// as far as the tower is higher than that.
struct Nodes {
    ground: usize,
    tower: usize,
    /// Each level in use with its node, ascending.
    levels: Vec<(usize, usize)>,
}

impl Nodes {
    fn at_least(&self, level: usize) -> Option<usize> {
        self.levels.iter().find(|&&(own, _)| own >= level).map(|&(_, node)| node)
    }
}

/// The variable for one parent of a village, and whether that parent is in a set.
struct Parent {
    variable: usize,
    is_inside: bool,
}

/// Cuts that `values` break by more than `slack`. If the values are whole and there is none, their
/// tree reaches every village.
pub(super) fn separate(model: &Model<'_>, values: &[f64], slack: f64) -> Vec<Cut> {
    let (nodes, mut network) = flow_network(model, values);
    let sides = model.tour.iter().flat_map(|&village| {
        network.bottlenecks(nodes[village].ground, 1.0 - slack).into_iter().flatten()
    });
    let sets = sides.map(|flags| set_of(model, &nodes, &flags, values));
    sets.unique().map(|set| entering(model, &set, values)).collect()
}

/// Each village's nodes, and a network that carries a unit from the root to each ground if the
/// values are those of a tree.
fn flow_network(model: &Model<'_>, values: &[f64]) -> (Vec<Nodes>, Preflow) {
    let mut count = 0;
    let mut fresh = || {
        count += 1;
        count - 1
    };
    let nodes = model.villages.iter().map(|village| {
        let used = village.tall().filter(|&variable| values[variable] > 0.0);
        let levels = used.map(|variable| village.level_of(variable)).dedup();
        let levels = levels.map(|level| (level, fresh())).collect();
        Nodes { ground: fresh(), tower: fresh(), levels }
    });
    let (nodes, source, mut arcs) = (nodes.collect_vec(), fresh(), Vec::new());
    for (index, (own, village)) in nodes.iter().zip(&model.villages).enumerate() {
        let (links, foot) = (&model.links[index], own.at_least(0));
        arcs.push((own.tower, own.ground, f64::INFINITY));
        arcs.extend(foot.map(|foot| (foot, own.tower, f64::INFINITY)));
        for (&(below, lower), &(_, upper)) in own.levels.iter().tuple_windows() {
            let beyond = links.iter().filter(|link| link.seeing_level > below);
            let entered_above = beyond.map(|link| values[link.from_mast]).sum::<f64>();
            arcs.push((lower, upper, sum(village.at_least(below + 1), values) - entered_above));
            arcs.push((upper, lower, f64::INFINITY));
        }
        for link in links {
            let other = &nodes[link.other];
            if let Some(seeing) = own.at_least(link.seeing_level) {
                arcs.push((seeing, other.ground, values[model.reversed(link).to_mast]));
                arcs.push((other.ground, seeing, values[link.from_mast]));
            }
            arcs.extend(foot.map(|foot| (other.tower, foot, values[link.from_tower])));
            arcs.extend(other.at_least(0).map(|tall| (tall, own.tower, values[link.to_short])));
        }
        if index == model.root {
            arcs.push((source, own.ground, values[village.mast]));
            arcs.push((source, own.tower, sum(village.short(), values)));
            arcs.extend(foot.map(|foot| (source, foot, sum(village.tall(), values))));
        }
    }
    (nodes, Preflow::new(source + 1, source, arcs))
}

/// The set for the nodes that `flags` put on the sink's side. A tower is in it only with its ground
/// or where that changes the cut's value, which keeps the cut tight for towers that are not in use.
fn set_of(model: &Model<'_>, nodes: &[Nodes], flags: &[bool], values: &[f64]) -> Vec<Inside> {
    let inside = |(index, own): (usize, &Nodes)| {
        let has_tall = own.at_least(0).is_some_and(|foot| flags[foot]);
        let has_short = sum(model.villages[index].short(), values) > 0.0;
        if flags[own.ground] {
            Inside::Ground
        } else if flags[own.tower] && (has_tall || has_short) {
            Inside::AnyTower
        } else if has_tall {
            Inside::TallTower
        } else {
            Inside::Nothing
        }
    };
    nodes.iter().enumerate().map(inside).collect()
}

/// The cut for a `set` that holds some ground.
fn entering(model: &Model<'_>, set: &[Inside], values: &[f64]) -> Cut {
    let (mut terms, mut parents, mut children) = (Vec::new(), Vec::new(), Vec::new());
    for (index, village) in model.villages.iter().enumerate() {
        let (links, is_root) = (&model.links[index], index == model.root);
        // Counts these `heights` unless the parent is inside. If the `parents` are all that they can
        // have, that equals the count of those outside, and the form with fewer terms is taken.
        let mut count = |heights: Range<usize>, parents: &mut Vec<Parent>, are_all: bool| {
            let inside = parents.iter().filter(|parent| parent.is_inside).count();
            if is_root {
                terms.extend(heights.map(|variable| (variable, 1.0)));
            } else if are_all && parents.len() - inside <= heights.len() + inside {
                terms.extend(
                    parents.iter().filter(|own| !own.is_inside).map(|own| (own.variable, 1.0)),
                );
            } else {
                terms.extend(heights.map(|variable| (variable, 1.0)));
                terms.extend(
                    parents.iter().filter(|own| own.is_inside).map(|own| (own.variable, -1.0)),
                );
            }
            parents.clear();
        };
        let has = |link: &Link, least: Inside| set[link.other] >= least;
        let parent =
            |variable, link: &Link, least| Parent { variable, is_inside: has(link, least) };
        let masts = links.iter().map(|link| parent(link.from_mast, link, Inside::Ground));
        if set[index] >= Inside::TallTower {
            parents.extend(masts);
            parents
                .extend(links.iter().map(|link| parent(link.from_tower, link, Inside::AnyTower)));
            count(village.tall(), &mut parents, true);
        } else if links.iter().any(|link| has(link, Inside::Ground)) {
            let level = counted_level(model, index, set, values);
            let nearer = links.partition_point(|link| link.seeing_level < level);
            let inside = links[..nearer].iter().filter(|link| has(link, Inside::Ground));
            children.extend(inside.map(|link| (model.reversed(link).to_mast, 1.0)));
            if nearer < links.len() {
                parents.extend(masts.skip(nearer));
                count(village.at_least(level), &mut parents, false);
            }
        }
        if set[index] >= Inside::AnyTower {
            parents.extend(links.iter().map(|link| parent(link.to_short, link, Inside::TallTower)));
            count(village.short(), &mut parents, true);
        }
        if is_root && set[index] == Inside::Ground {
            terms.push((village.mast, 1.0));
        }
    }
    terms.extend(children);
    Cut { terms, least: 1.0 }
}

/// The level from which a tower outside a set counts once for all the masts inside that it sees. Each
/// nearer mast counts its own binary. It is the lowest level that gives the cut its least value, or
/// `usize::MAX` if every mast should count its own binary.
fn counted_level(model: &Model<'_>, index: usize, set: &[Inside], values: &[f64]) -> usize {
    let village = &model.villages[index];
    let inside = model.links[index].iter().filter(|link| set[link.other] == Inside::Ground);
    let mut parents: f64 = inside.clone().map(|link| values[link.from_mast]).sum();
    let (mut children, mut least_value, mut best_level) = (0.0, f64::INFINITY, usize::MAX);
    for link in inside {
        let value = children + sum(village.at_least(link.seeing_level), values) - parents;
        if value < least_value - NOTHING {
            (least_value, best_level) = (value, link.seeing_level);
        }
        if children >= least_value {
            break;
        }
        children += values[model.reversed(link).to_mast];
        parents -= values[link.from_mast];
    }
    if children < least_value - NOTHING { usize::MAX } else { best_level }
}
