//! Generators of unweighted graphs. All but `forest` are connected.

use std::collections::BTreeSet;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::point_sets::square_side;
use crate::Result;
use crate::contract::Generator;
use crate::contract::settings::{Fallback, Setting, Settings};
use crate::error::bad_input;
use crate::space::components::components;
use crate::space::plane::{Pair, PointSet};

const N: Setting = Setting::count("n", Fallback::Required, "number of nodes");
const WINDOW: Setting =
    Setting::count("window", Fallback::Is("3"), "how many earlier nodes may be the parent");
/// Edges drawn, over all attempts, after which no connected graph is hoped for.
const MOST_EDGES: f64 = 1e7;

type Edges = Vec<(usize, usize)>;

pub(super) const PATH: Generator = Generator {
    name: "path",
    summary: "a path graph",
    settings: &[N],
    draw: &|settings, _| graph(settings, |n| (1..n).map(|v| (v - 1, v)).collect()),
};

pub(super) const CYCLE: Generator = Generator {
    name: "cycle",
    summary: "a cycle graph",
    settings: &[N],
    draw: &|settings, _| {
        graph(settings, |n| {
            (1..n).map(|v| (v - 1, v)).chain((n > 2).then_some((0, n - 1))).collect()
        })
    },
};

pub(super) const TREE: Generator = Generator {
    name: "tree",
    summary: "a random tree, each node hanging from one of the few before it",
    settings: &[N, WINDOW],
    draw: &|settings, seed| forest(settings, 1, seed),
};

pub(super) const FOREST: Generator = Generator {
    name: "forest",
    summary: "several random trees of nearly equal size, with no edge between them",
    settings: &[N, Setting::count("trees", Fallback::Is("3"), "number of components"), WINDOW],
    draw: &|settings, seed| forest(settings, settings.get("trees")?, seed),
};

pub(super) const COCKTAIL_PARTY: Generator = Generator {
    name: "cocktail-party",
    summary: "a complete graph without a perfect matching, whose relaxation has a gap near 2",
    settings: &[N],
    draw: &|settings, _| {
        let n: usize = settings.get("n")?;
        if n % 2 == 1 || !(4..=4000).contains(&n) {
            bad_input!("`n` must be even, and from 4 to 4000");
        }
        graph(settings, |n| {
            (0..n).array_combinations().filter(|[u, v]| u / 2 != v / 2).map(Into::into).collect()
        })
    },
};

pub(super) const GRID: Generator = Generator {
    name: "grid",
    summary: "the first n nodes of the smallest square grid graph that has them",
    settings: &[N],
    draw: &|settings, _| {
        graph(settings, |n| {
            let side = square_side(n);
            let across = (1..n).filter(|v| v % side != 0).map(|v| (v - 1, v));
            across.chain((side..n).map(|v| (v - side, v))).collect()
        })
    },
};

pub(super) const UNIT_DISK: Generator = Generator {
    name: "unit-disk",
    summary: "uniform points in a square, joined when near, redrawn until connected",
    settings: &[
        N,
        Setting::positive("degree", Fallback::Is("9"), "expected degree, away from the border"),
    ],
    draw: &|settings, seed| {
        connected(settings, seed, |n, degree, rng| {
            let points = PointSet::new((0..n).map(|_| [rng.random(), rng.random()]).collect());
            points
                .pairs_within((degree / std::f64::consts::PI / n as f64).sqrt())
                .map(Pair::ends)
                .collect()
        })
    },
};

pub(super) const RANDOM: Generator = Generator {
    name: "random-graph",
    summary: "uniformly random edges, redrawn until connected",
    settings: &[N, Setting::positive("degree", Fallback::Is("4"), "mean degree")],
    draw: &|settings, seed| {
        connected(settings, seed, |n, degree, rng| {
            let mut edges = BTreeSet::new();
            while edges.len() < ((degree * n as f64 / 2.0).round() as usize).min(n * (n - 1) / 2) {
                let [u, v] = [(); 2].map(|()| rng.random_range(0..n as u64) as usize);
                edges.extend((u < v).then_some((u, v)));
            }
            edges
        })
    },
};

fn graph(settings: &Settings, edges: impl FnOnce(usize) -> Edges) -> Result<Value> {
    let nodes: usize = settings.get("n")?;
    Ok(json!({ "nodes": nodes, "edges": edges(nodes) }))
}

fn forest(settings: &Settings, trees: usize, seed: u64) -> Result<Value> {
    let (nodes, window): (usize, u64) = (settings.get("n")?, settings.get("window")?);
    if trees > nodes {
        bad_input!("`trees` must be at most `n`");
    }
    let (mut rng, mut edges) = (ChaCha8Rng::seed_from_u64(seed), Edges::new());
    for (root, end) in (0..=trees).map(|tree| tree * nodes / trees).tuple_windows() {
        let mut back = |v: usize| rng.random_range(1..=window.min((v - root) as u64)) as usize;
        edges.extend((root + 1..end).map(|v| (v - back(v), v)));
    }
    graph(settings, |_| edges)
}

fn connected(
    settings: &Settings,
    seed: u64,
    draw: fn(usize, f64, &mut ChaCha8Rng) -> BTreeSet<(usize, usize)>,
) -> Result<Value> {
    let (nodes, degree): (usize, f64) = (settings.get("n")?, settings.get("degree")?);
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let draws = (MOST_EDGES / (nodes as f64 * degree.clamp(2.0, 2.0 + nodes as f64))) as usize;
    if draws == 0 {
        bad_input!("`n` times `degree` must be at most {MOST_EDGES}");
    }
    let mut graphs = (0..draws).map(|_| draw(nodes, degree, &mut rng));
    match graphs.find(|edges| components(nodes, edges.iter().copied()).len() == 1) {
        Some(edges) => graph(settings, |_| edges.into_iter().collect()),
        None => bad_input!(
            "none of {draws} graphs with {nodes} nodes and degree {degree} was connected; raise `degree`"
        ),
    }
}
