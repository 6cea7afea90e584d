//! Instances that are too large to enumerate, and small enough for many proofs a second.

use std::f64::consts::TAU;

use itertools::Itertools;
use rand::seq::{IndexedRandom, index};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::catalogue::PROBLEMS;
use crate::contract::settings::Settings;

pub(super) struct Drawn {
    pub instance: Value,
    pub params: Value,
    /// The exact algorithms that start from a heuristic's solution.
    pub searches: &'static [&'static str],
    /// Those that are quick enough here to give a second opinion.
    pub others: Vec<&'static str>,
    /// An algorithm whose solution is a poor start.
    pub baseline: &'static str,
}

/// `None` if the generator finds no such layout.
pub(super) fn draw(problem: &'static str, seed: u64) -> Option<Drawn> {
    let mut draw = Draw { problem, rng: ChaCha8Rng::seed_from_u64(seed) };
    match problem {
        "tower-cover" => draw.towers(15..=60, 30),
        "tower-network" => {
            Some(Drawn { searches: &["exact", "tree-search"], ..draw.towers(8..=20, 8)? })
        }
        "terrain-network" => draw.terrain(),
        "sum-of-radii" => draw.sum_of_radii(),
        "radii-cover" => draw.radii_cover(),
        "sum-of-diameters" => draw.sum_of_diameters(),
        "k-median" | "facility-location" => draw.medians(),
        "barrier" => draw.barrier(),
        _ => panic!("{problem} needs middle-sized instances in problems/differential"),
    }
}

struct Draw {
    problem: &'static str,
    rng: ChaCha8Rng,
}

fn drawn(
    instance: Value,
    params: Value,
    baseline: &'static str,
    others: &[(&'static str, bool)],
) -> Drawn {
    let others = others.iter().filter(|(_, is_quick)| *is_quick).map(|(name, _)| *name).collect();
    Drawn { instance, params, searches: &["exact"], others, baseline }
}

impl Draw {
    fn among<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.rng).unwrap()
    }

    fn generate(&mut self, generator: &str, settings: Value) -> Option<Value> {
        let mut all = PROBLEMS.iter().flat_map(|problem| problem.info().generators);
        let generator = all.find(|known| known.name == generator).unwrap();
        let given = serde_json::from_value(settings).unwrap();
        let settings = Settings::resolve(generator.settings, "setting", &given).unwrap();
        (generator.draw)(&settings, self.rng.random()).ok()
    }

    /// A small fixed cost leaves many networks of short towers at nearly one cost.
    fn towers(&mut self, sizes: std::ops::RangeInclusive<u32>, most_for_mip: u32) -> Option<Drawn> {
        let (n, range) = (self.rng.random_range(sizes), self.among(&[7.0, 7.0, 10.0, 14.0]));
        let side = f64::from(n).sqrt() * self.rng.random_range(3.0..0.75 * range);
        let instance = match self.rng.random() {
            true => {
                self.generate("villages", json!({ "n": n, "side": side, "connected_at": range }))?
            }
            false => json!({ "points": self.sprawl(n as usize, range) }),
        };
        let beta = self.among(&[0.0, 0.1, 0.5, 0.5, 2.0, 14.0, 60.0]);
        let params = json!({ "L": self.among(&[6, 10]), "B": range, "beta": beta });
        Some(drawn(instance, params, "all-tall", &[("mip", n <= most_for_mip)]))
    }

    /// Villages that each lie in range of an earlier one. That is sparser than any square that is connected.
    fn sprawl(&mut self, n: usize, range: f64) -> Vec<[f64; 2]> {
        let mut points = vec![[0.0; 2]];
        while points.len() < n {
            let (length, angle) =
                (self.rng.random_range(2.0..range), self.rng.random_range(0.0..TAU));
            let [x, y] = self.among(&points);
            let [x, y] = [x + length * angle.cos(), y + length * angle.sin()];
            if points.iter().all(|other| (other[0] - x).hypot(other[1] - y) > 2.0) {
                points.push([x, y]);
            }
        }
        points
    }

    fn terrain(&mut self) -> Option<Drawn> {
        let (generator, n) =
            (self.among(&["random-walk", "fractal"]), self.rng.random_range(12..=90));
        let settings = json!({ "n": n, "candidates": self.rng.random_range(2..=6) });
        Some(drawn(self.generate(generator, settings)?, json!({}), "all-tall", &[("mip", n <= 18)]))
    }

    /// Points, a graph, or a matrix that is no metric.
    fn space(&mut self, n: usize) -> Option<Value> {
        let (dimension, spread) = (self.among(&[2, 2, 3, 8]), self.among(&[1, 15, 80]));
        match self.rng.random_range(0..10) {
            0..=2 => self.generate("uniform", json!({ "n": n, "dimension": dimension })),
            3 | 4 => {
                self.generate("blobs", json!({ "n": n, "dimension": dimension, "spread": spread }))
            }
            5..=8 => {
                let tied =
                    self.among(&["lattice", "nested", "grid", "tree", "unit-disk", "random-graph"]);
                self.generate(tied, json!({ "n": n }))
            }
            _ => {
                let costs = self.costs(n, n);
                let entry =
                    |a: usize, b: usize| if a == b { 0.0 } else { costs[a.min(b)][a.max(b)] };
                let rows = (0..n).map(|a| (0..n).map(|b| entry(a, b)).collect_vec());
                Some(json!({ "distances": rows.collect_vec() }))
            }
        }
    }

    /// Independent costs, whose relaxations are far weaker than those of any geometry.
    fn costs(&mut self, rows: usize, columns: usize) -> Vec<Vec<f64>> {
        let (most, unit) = (self.among(&[5, 100, 1000]), self.among(&[1.0, 1.0, 0.37]));
        let mut cost = || unit * f64::from(self.rng.random_range(1..=most));
        (0..rows).map(|_| (0..columns).map(|_| cost()).collect()).collect()
    }

    fn sum_of_radii(&mut self) -> Option<Drawn> {
        let n = self.rng.random_range(15..=60);
        let (most, singletons) = (self.among(&[3, 8, n / 2]), self.rng.random_bool(0.7));
        let (k, instance) = (self.rng.random_range(2..=most), self.space(n)?);
        let is_planar = instance["points"][0].as_array().is_some_and(|point| point.len() == 2);
        let others = [
            ("mip", n <= 25),
            ("enumerate", k <= 3 && n <= 30),
            ("separator-dp", is_planar && k <= 8),
        ];
        Some(drawn(
            instance,
            json!({ "k": k, "singletons": singletons }),
            "farthest-first",
            &others,
        ))
    }

    fn radii_cover(&mut self) -> Option<Drawn> {
        let (n, facilities) = (self.rng.random_range(20..=80), self.rng.random_range(8..=40));
        let mut instance = self.space(n + facilities)?;
        let order = index::sample(&mut self.rng, n + facilities, n + facilities).into_vec();
        (instance["clients"], instance["facilities"]) = (json!(order[..n]), json!(order[n..]));
        Some(drawn(instance, json!({}), "primal-dual", &[("mip", n <= 40)]))
    }

    fn sum_of_diameters(&mut self) -> Option<Drawn> {
        let n = self.rng.random_range(12..=36);
        let most = self.among(&[3, n / 2]);
        let (k, instance) = (self.rng.random_range(2..=most), self.space(n)?);
        let is_a_metric = instance.get("distances").is_none();
        let others = [
            ("mip", n <= 13 && k <= 3),
            ("two-sat", k == 2),
            ("fixed-k", is_a_metric && k <= 3 && n <= 25),
        ];
        Some(drawn(instance, json!({ "k": k }), "farthest-first", &others))
    }

    fn medians(&mut self) -> Option<Drawn> {
        let (n, facilities) = (self.rng.random_range(25..=70), self.rng.random_range(15..=40));
        let is_a_table = self.rng.random_bool(0.6);
        let (mut instance, facilities) = match is_a_table {
            true => (json!({ "costs": self.costs(facilities, n) }), facilities),
            false => (self.space(n)?, n),
        };
        if self.rng.random_bool(0.3) {
            instance["weights"] = json!((0..n).map(|_| self.among(&[0, 1, 1, 2, 9])).collect_vec());
        }
        if self.rng.random_bool(0.2) {
            instance["fixed_open"] = json!([self.rng.random_range(0..facilities)]);
        }
        let params = match self.problem {
            "k-median" => json!({ "k": self.rng.random_range(2..=facilities.min(44) / 2) }),
            _ => json!({ "opening_cost": self.among(&[2, 10, 60, 300, 1500]) }),
        };
        Some(drawn(instance, params, "greedy", &[("mip", n <= 35)]))
    }

    fn barrier(&mut self) -> Option<Drawn> {
        let (generator, n) =
            (self.among(&["field", "border", "campus", "estate"]), self.rng.random_range(30..=90));
        let settings = json!({
            "n": n,
            "points": self.rng.random_range(3..=7),
            "density": self.among(&[2.5, 4.0]),
            "radii": self.among(&["equal", "mixed"]),
            "covered": self.rng.random_bool(0.2),
        });
        Some(drawn(
            self.generate(generator, settings)?,
            json!({}),
            "all-disks",
            &[("mip", n <= 40)],
        ))
    }
}
