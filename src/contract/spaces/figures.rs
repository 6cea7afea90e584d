//! Generators of point sets in the plane that put one step of an algorithm to work.

use std::f64::consts::TAU;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use super::point_sets::N;
use crate::contract::Generator;
use crate::contract::settings::{Fallback, Kind, Setting};
use crate::error::bad_input;

const RADIUS: f64 = 500.0;
/// The single points of `rungs` are this far apart across the ladder. It is below the length of a
/// rung, so that the rungs span the widest gap and the first separator crosses them all.
const NARROWER_GAP: f64 = 0.9;

pub(super) const RING: Generator = Generator {
    name: "ring",
    summary: "the corners of a regular polygon of radius 500, with outliers around it",
    settings: &[
        N,
        Setting {
            kind: Kind::NonNegative,
            ..Setting::count(
                "outliers",
                Fallback::Is("0"),
                "how many of the points lie outside the ring",
            )
        },
        Setting::positive(
            "distance",
            Fallback::Is("1.5"),
            "of an outlier from the centre, in radii",
        ),
        Setting::positive("aspect", Fallback::Is("1"), "height over width, which makes an ellipse"),
    ],
    draw: &|settings, seed| {
        let (n, outliers): (usize, f64) = (settings.get("n")?, settings.get("outliers")?);
        if outliers.fract() != 0.0 || outliers >= n as f64 {
            bad_input!("`outliers` must be a whole number below `n`, not {outliers}");
        }
        let (distance, aspect): (f64, f64) = (settings.get("distance")?, settings.get("aspect")?);
        let at = |turns: f64, radius: f64| {
            [radius * libm::cos(TAU * turns), aspect * radius * libm::sin(TAU * turns)]
        };
        let (corners, mut rng) = (n - outliers as usize, ChaCha8Rng::seed_from_u64(seed));
        let ring = (0..corners).map(|corner| at(corner as f64 / corners as f64, RADIUS));
        // Each outlier lies in the first half of a sector of its own, so that no two are close.
        let outside = (0..n - corners).map(|sector| {
            at((sector as f64 + rng.random::<f64>() / 2.0) / outliers, distance * RADIUS)
        });
        Ok(json!({ "points": ring.chain(outside).collect_vec() }))
    },
};

pub(super) const RUNGS: Generator = Generator {
    name: "rungs",
    summary: "a ladder of close pairs that the first separator cuts, between single points",
    settings: &[N, Setting::count("pairs", Fallback::Is("5"), "number of rungs, each of length 1")],
    draw: &|settings, _| {
        let (n, pairs): (usize, usize) = (settings.get("n")?, settings.get("pairs")?);
        let Some(between) = n.checked_sub(2 * pairs + 2) else {
            bad_input!("`n` must be at least twice `pairs`, plus 2");
        };
        // The single points fill the middle third, so that it has no wide gap. Two more set the width.
        let across = |step: usize| 0.5 + NARROWER_GAP * step as f64;
        let half_width = 2.9 * across(between / 2);
        let height = |rung: f64| rung * 1.9 * half_width / pairs as f64;
        let rungs = (0..pairs).flat_map(|rung| [-0.5, 0.5].map(|x| [x, height(rung as f64)]));
        let singles = (0..between).map(|index| {
            let (step, side) = (index / 2 + 1, if index % 2 == 0 { -1.0 } else { 1.0 });
            [side * across(step), height((step % pairs) as f64 + 0.5 + side / 4.0)]
        });
        let ends = [[-half_width, 0.0], [half_width, 0.0]];
        Ok(json!({ "points": rungs.chain(singles).chain(ends).collect_vec() }))
    },
};
