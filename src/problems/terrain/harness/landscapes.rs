//! Random terrains with villages on them.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::Result;
use crate::contract::Generator;
use crate::contract::settings::{Fallback, Kind, Setting, Settings};
use crate::error::bad_input;
use crate::problems::terrain::Village;
use crate::problems::terrain::ground::Ground;
use crate::problems::terrain::instance::MOST_VILLAGES;
use crate::space::plane::Point;

/// More corners put more hills between neighbours. Changing this changes every generated instance.
const CORNERS_PER_VILLAGE: usize = 3;

pub(super) const N: Setting = Setting {
    kind: Kind::Count { most: MOST_VILLAGES as u64 },
    ..Setting::count("n", Fallback::Required, "number of villages")
};
const CANDIDATES: Setting = Setting {
    kind: Kind::Count { most: 100 },
    ..Setting::count(
        "candidates",
        Fallback::Is("4"),
        "the most candidate heights of a village, besides 0",
    )
};

const DERIVED: Setting = Setting {
    name: "derived",
    kind: Kind::Flag,
    fallback: Fallback::Is("false"),
    unit: None,
    help: "list no heights, so that each village gets the doubling series",
};

pub(super) const RANDOM_WALK: Generator = Generator {
    name: "random-walk",
    summary: "a terrain that rises or falls by up to 10 at each step",
    settings: &[N, CANDIDATES, DERIVED],
    draw: &|settings, seed| {
        let (mut rng, n): (_, usize) = (ChaCha8Rng::seed_from_u64(seed), settings.get("n")?);
        let mut next = |&[x, y]: &Point| {
            Some([
                x + f64::from(rng.random_range(1..=8)),
                y + f64::from(rng.random_range(-10..=10)),
            ])
        };
        let corners = std::iter::successors(Some([0.0, 200.0]), &mut next)
            .take(CORNERS_PER_VILLAGE * n)
            .collect();
        settle(corners, settings, &mut rng)
    },
};

pub(super) const FRACTAL: Generator = Generator {
    name: "fractal",
    summary: "a terrain by midpoint displacement",
    settings: &[
        N,
        CANDIDATES,
        DERIVED,
        Setting::positive(
            "roughness",
            Fallback::Is("0.65"),
            "the share of a displacement that the next finer one keeps",
        ),
    ],
    draw: &|settings, seed| {
        let (mut rng, n, roughness): (_, usize, f64) =
            (ChaCha8Rng::seed_from_u64(seed), settings.get("n")?, settings.get("roughness")?);
        if roughness > 1.0 {
            bad_input!("`roughness` must be at most 1");
        }
        let (mut elevations, mut size) = (vec![500.0_f64; 2], 300.0);
        while elevations.len() < CORNERS_PER_VILLAGE * n {
            let middles = elevations
                .iter()
                .tuple_windows()
                .map(|(a, b)| (a + b) / 2.0 + size * (2.0 * rng.random::<f64>() - 1.0))
                .collect_vec();
            (elevations, size) =
                (elevations.into_iter().interleave(middles).collect(), size * roughness);
        }
        settle(
            elevations
                .iter()
                .enumerate()
                .map(|(step, y)| [10.0 * step as f64, y.round()])
                .collect(),
            settings,
            &mut rng,
        )
    },
};

/// Puts villages at random whole x, each with random whole candidates. Its highest is at least as
/// tall as the ground between it and the next village on either side, so all can be connected.
fn settle(corners: Vec<Point>, settings: &Settings, rng: &mut ChaCha8Rng) -> Result<Value> {
    let (n, count): (usize, usize) = (settings.get("n")?, settings.get("candidates")?);
    let ground = Ground::new(corners, &[])?;
    let mut places = std::collections::BTreeSet::new();
    while places.len() < n {
        places.insert(rng.random_range(0..=ground.ends()[1] as u64));
    }
    let places = places.into_iter().map(|x| x as f64).collect_vec();
    let is_derived: bool = settings.get(DERIVED.name)?;
    let village = |index: usize| {
        if is_derived {
            return Village::new(places[index]);
        }
        let near = places[index.saturating_sub(1)]..=places[(index + 1).min(n - 1)];
        let peak = ground
            .corners
            .iter()
            .filter(|corner| near.contains(&corner[0]))
            .fold(f64::MIN, |most, corner| corner[1].max(most));
        let highest = (peak - ground.elevation(places[index])).max(0.0).ceil() as u64
            + rng.random_range(10..=25);
        let lower = (1..count).map(|_| rng.random_range(1..highest));
        Village::new(places[index]).with_heights(
            [0, highest]
                .into_iter()
                .chain(lower)
                .sorted()
                .dedup()
                .map(|height| height as f64)
                .collect(),
        )
    };
    Ok(json!({ "terrain": ground.corners, "villages": (0..n).map(village).collect_vec() }))
}
