//! Generators of point sets. Random ones lie in or near a cube with sides of 1000.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use crate::Result;
use crate::contract::Generator;
use crate::contract::settings::{Fallback, Kind, Setting, Settings};
use crate::error::bad_input;

const SIDE: f64 = 1000.0;
/// A generator refuses to draw more numbers than this, so that a mistyped size does not exhaust
/// memory.
const MOST_COORDINATES: usize = 50_000_000;

pub(super) const N: Setting = Setting::count("n", Fallback::Required, "number of points");
const DIMENSION: Setting = Setting::count("dimension", Fallback::Is("2"), "number of coordinates");
const CLUSTERS: Setting = Setting::count("clusters", Fallback::Is("5"), "number of blobs");
const SPREAD: Setting =
    Setting::positive("spread", Fallback::Is("15"), "standard deviation of a blob");

pub(super) const UNIFORM: Generator = Generator {
    name: "uniform",
    summary: "uniform points in a cube with sides of 1000",
    settings: &[N, DIMENSION],
    draw: &|settings, seed| {
        let (n, mut sampler) = Sampler::new(settings, "n", seed)?;
        Ok(json!({ "points": sampler.uniform(n) }))
    },
};

pub(super) const BLOBS: Generator = Generator {
    name: "blobs",
    summary: "Gaussian blobs of equal size around uniform centres",
    settings: &[N, CLUSTERS, SPREAD, DIMENSION],
    draw: &|settings, seed| {
        let (n, mut sampler) = Sampler::new(settings, "n", seed)?;
        let centres = sampler.uniform(settings.get::<usize>("clusters")?.min(n));
        Ok(json!({ "points": sampler.around(&centres, n, settings.get("spread")?) }))
    },
};

pub(super) const NESTED: Generator = Generator {
    name: "nested",
    summary: "clusters of clusters: each level splits every blob into smaller ones",
    settings: &[
        N,
        Setting::count("branching", Fallback::Is("3"), "blobs within each blob"),
        Setting {
            kind: Kind::Count { most: 12 },
            ..Setting::count("levels", Fallback::Is("3"), "depth of the nesting")
        },
        Setting::positive("shrink", Fallback::Is("6"), "how many times smaller each level is"),
        DIMENSION,
    ],
    draw: &|settings, seed| {
        let (n, mut sampler) = Sampler::new(settings, "n", seed)?;
        let (branching, shrink): (usize, f64) =
            (settings.get("branching")?, settings.get("shrink")?);
        if shrink <= 1.0 {
            bad_input!("`shrink` must be above 1");
        }
        let (mut centres, mut spread) = (sampler.uniform(branching.min(n)), SIDE / 3.0 / shrink);
        for _ in 1..settings.get("levels")? {
            centres =
                sampler.around(&centres, centres.len().saturating_mul(branching).min(n), spread);
            spread /= shrink;
        }
        Ok(json!({ "points": sampler.around(&centres, n, spread) }))
    },
};

pub(super) const LATTICE: Generator = Generator {
    name: "lattice",
    summary: "the first n points of the smallest square integer lattice that has them",
    settings: &[N],
    draw: &|settings, _| {
        let n = settings.get("n")?;
        let side = square_side(n);
        Ok(
            json!({ "points": (0..n).map(|index| [index % side, index / side]).collect::<Vec<_>>() }),
        )
    },
};

pub(super) const EXPONENTIAL: Generator = Generator {
    name: "exponential",
    summary: "points in random directions from the origin, each `growth` times as far out as the last",
    settings: &[
        N,
        Setting::positive("growth", Fallback::Is("1.5"), "ratio of successive distances"),
        DIMENSION,
    ],
    draw: &|settings, seed| {
        let (n, mut sampler) = Sampler::new(settings, "n", seed)?;
        let growth: f64 = settings.get("growth")?;
        if n as f64 * libm::log10(growth).abs() > 29.0 {
            bad_input!(
                "{n} points at a growth of {growth} span more than 29 orders of magnitude; lower `n` or `growth`"
            );
        }
        let distances = std::iter::successors(Some(1.0), |distance| Some(distance * growth));
        let point = |distance: f64| -> Vec<f64> {
            let direction: Vec<f64> = (0..sampler.dimension).map(|_| sampler.normal()).collect();
            let length = direction.iter().map(|x| x * x).sum::<f64>().sqrt();
            direction.iter().map(|x| x / length * distance).collect()
        };
        Ok(json!({ "points": distances.take(n).map(point).collect::<Vec<_>>() }))
    },
};

pub(crate) const CLIENTS_AND_FACILITIES: Generator = Generator {
    name: "clients-facilities",
    summary: "clients and facilities drawn from the same Gaussian blobs",
    settings: &[
        Setting { help: "number of clients", ..N },
        Setting::count("facilities", Fallback::Is("20"), "number of facilities"),
        CLUSTERS,
        SPREAD,
        DIMENSION,
    ],
    draw: &|settings, seed| {
        let (facilities, _) = Sampler::new(settings, "facilities", seed)?;
        let (n, mut sampler) = Sampler::new(settings, "n", seed)?;
        let (centres, spread) =
            (sampler.uniform(settings.get::<usize>("clusters")?.min(n)), settings.get("spread")?);
        Ok(
            json!({ "clients": sampler.around(&centres, n, spread), "facilities": sampler.around(&centres, facilities, spread) }),
        )
    },
};

pub(super) fn square_side(points: usize) -> usize {
    (points - 1).isqrt() + 1
}

struct Sampler {
    rng: ChaCha8Rng,
    dimension: usize,
}

impl Sampler {
    /// Also returns the setting `count`, once it is known that so many points fit in memory.
    fn new(settings: &Settings, count: &str, seed: u64) -> Result<(usize, Self)> {
        let (points, dimension): (usize, usize) =
            (settings.get(count)?, settings.get("dimension")?);
        if points.saturating_mul(dimension) > MOST_COORDINATES {
            bad_input!("`{count}` times `dimension` must be at most {MOST_COORDINATES}");
        }
        Ok((points, Self { rng: ChaCha8Rng::seed_from_u64(seed), dimension }))
    }

    fn uniform(&mut self, count: usize) -> Vec<Vec<f64>> {
        (0..count)
            .map(|_| (0..self.dimension).map(|_| SIDE * self.rng.random::<f64>()).collect())
            .collect()
    }

    /// Gaussian points around each of `centres` in turn.
    fn around(&mut self, centres: &[Vec<f64>], count: usize, spread: f64) -> Vec<Vec<f64>> {
        let centres = centres.iter().cycle().take(count);
        centres.map(|centre| centre.iter().map(|x| x + spread * self.normal()).collect()).collect()
    }

    /// Box and Muller's method. Unlike the system's functions, `libm` gives the same bits everywhere.
    fn normal(&mut self) -> f64 {
        let (size, turn): (f64, f64) = (self.rng.random(), self.rng.random());
        (-2.0 * libm::log(1.0 - size)).sqrt() * libm::cos(std::f64::consts::TAU * turn)
    }
}
