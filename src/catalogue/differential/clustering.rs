//! `sum-of-radii`, `radii-cover` and `sum-of-diameters`, by dynamic programs over all subsets.

use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::json;

use super::case::{Case, Change, Trial, enumerated, least, members};
use super::spaces::{Space, Spaces};

const USUAL_POINTS: usize = 7;
const MOST_POINTS: usize = 11;

pub(super) fn sum_of_radii(spaces: Spaces) -> BoxedStrategy<Trial> {
    let draws = (spaces(USUAL_POINTS, MOST_POINTS), 1..=4_usize, 0..3, Change::any());
    let trial = |(space, k, thirds, change): (Space, usize, i32, Change)| {
        let singletons = thirds < 2;
        space.trial(&change, |space, _| {
            let all = (0..space.size()).collect_vec();
            let optimum = cheapest_cover(&balls(space, &all, &all, singletons), all.len(), k);
            let params = json!({ "k": k, "singletons": singletons });
            Case {
                is_whole: space.is_whole(),
                ..Case::new("sum-of-radii", params, space.json(), enumerated(optimum))
            }
        })
    };
    draws.prop_map(trial).boxed()
}

pub(super) fn radii_cover(spaces: Spaces) -> BoxedStrategy<Trial> {
    let picks = |most: usize| vec(0..MOST_POINTS, 1..=most);
    let draws = (spaces(9, MOST_POINTS), picks(9), picks(5), Change::any());
    let trial = |(space, clients, facilities, change): (Space, Vec<usize>, Vec<usize>, Change)| {
        space.trial(&change, |space, change| {
            let order = change.order(space.size());
            let new =
                |pick: &usize| order.iter().position(|&old| old == pick % order.len()).unwrap();
            let [clients, facilities] =
                [&clients, &facilities].map(|picks| picks.iter().map(new).collect_vec());
            let optimum = cheapest_cover(
                &balls(space, &facilities, &clients, true),
                clients.len(),
                facilities.len(),
            );
            let mut instance = space.json();
            (instance["clients"], instance["facilities"]) = (json!(clients), json!(facilities));
            Case {
                is_whole: space.is_whole(),
                ..Case::new("radii-cover", json!({}), instance, enumerated(optimum))
            }
        })
    };
    draws.prop_map(trial).boxed()
}

pub(super) fn sum_of_diameters(spaces: Spaces) -> BoxedStrategy<Trial> {
    let draws = (spaces(USUAL_POINTS, 10), 1..=4_usize, Change::any());
    let trial = |(space, k, change): (Space, usize, Change)| {
        space.trial(&change, |space, _| {
            let distances = space.distances();
            let cluster = |set: usize| {
                let pairs = members(set).cartesian_product(members(set));
                (set, pairs.map(|(a, b)| distances[a][b]).fold(0.0, f64::max))
            };
            let clusters = (1..1 << space.size()).map(cluster).collect_vec();
            let optimum = enumerated(cheapest_cover(&clusters, space.size(), k));
            Case {
                is_whole: space.is_whole(),
                ..Case::new("sum-of-diameters", json!({ "k": k }), space.json(), optimum)
            }
        })
    };
    draws.prop_map(trial).boxed()
}

/// Every ball as the set of clients in it, and its radius.
fn balls(
    space: &Space,
    centres: &[usize],
    clients: &[usize],
    singletons: bool,
) -> Vec<(usize, f64)> {
    let distances = space.distances();
    let ball = |(&centre, &edge): (&usize, &usize)| {
        let row = &distances[centre];
        let others = (0..row.len()).filter(|&point| point != centre).map(|point| row[point]);
        let radius = if singletons { row[edge] } else { row[edge].max(least(others)) };
        (
            clients.iter().positions(|&client| row[client] <= radius).map(|bit| 1 << bit).sum(),
            radius,
        )
    };
    centres.iter().cartesian_product(clients).map(ball).collect()
}

/// The least cost of at most `most` of the `sets` that cover all of `count` items.
fn cheapest_cover(sets: &[(usize, f64)], count: usize, most: usize) -> f64 {
    let mut costs = vec![f64::INFINITY; 1 << count];
    costs[0] = 0.0;
    for _ in 0..most {
        let with_one_more = |items: usize| {
            least(sets.iter().map(|&(set, cost)| cost + costs[items & !set])).min(costs[items])
        };
        costs = (0..costs.len()).map(with_one_more).collect();
    }
    costs[costs.len() - 1]
}
