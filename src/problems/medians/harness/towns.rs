//! A generator of location problems as planners have them: weighted clients and separate sites.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::Result;
use crate::contract::Generator;
use crate::contract::settings::{Fallback, Kind, Setting, Settings};
use crate::error::bad_input;

/// The side of the square, as for the other generators of points.
const SIDE: f64 = 1000.0;
/// The longitudes and latitudes that the square is stretched over, which are about those of Europe.
const CONTINENT: [[f64; 2]; 2] = [[-10.0, 40.0], [36.0, 66.0]];
/// The share of places that lie anywhere, and not around a centre.
const SCATTERED: f64 = 0.3;
/// Weights follow Zipf's law, as the sizes of towns do, from 1 up to this.
const HEAVIEST: f64 = 10_000.0;

pub(super) const TOWNS: Generator = Generator {
    name: "towns",
    summary: "clients with weights by Zipf's law, and separate candidate sites",
    settings: &[
        Setting::count("n", Fallback::Required, "number of clients"),
        Setting::count("facilities", Fallback::Is("20"), "number of candidate sites"),
        Setting::count("fixed", Fallback::Unset, "how many of the sites must stay open"),
        Setting::count(
            "clusters",
            Fallback::Is("12"),
            "number of centres that places gather around",
        ),
        Setting::positive("spread", Fallback::Is("60"), "standard deviation around a centre"),
        Setting {
            kind: Kind::Flag,
            ..Setting::count(
                "continent",
                Fallback::Is("false"),
                "longitudes and latitudes across a continent, under great-circle",
            )
        },
    ],
    draw: &draw,
};

fn draw(settings: &Settings, seed: u64) -> Result<Value> {
    let (clients, facilities): (usize, usize) = (settings.get("n")?, settings.get("facilities")?);
    let (spread, is_a_continent): (f64, bool) =
        (settings.get("spread")?, settings.get("continent")?);
    let fixed: Option<usize> = settings.get("fixed")?;
    if fixed > Some(facilities) {
        bad_input!("`fixed` must be at most `facilities`, which is {facilities}");
    }
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let centres: Vec<[f64; 2]> =
        (0..settings.get("clusters")?).map(|_: usize| rng.random()).collect();
    let mut places = |count: usize| -> Vec<[f64; 2]> {
        let scaled = |shares: [f64; 2]| {
            let ranges = if is_a_continent { CONTINENT } else { [[0.0, SIDE]; 2] };
            [0, 1].map(|axis| ranges[axis][0] + shares[axis] * (ranges[axis][1] - ranges[axis][0]))
        };
        (0..count).map(|_| scaled(place(&centres, spread / SIDE, &mut rng))).collect()
    };
    let mut instance = json!({});
    instance["clients"] = json!(places(clients));
    instance["facilities"] = json!(places(facilities));
    let weight = |_| rng.random_range(HEAVIEST.recip()..=1.0).recip() as u64;
    instance["weights"] = (0..clients).map(weight).collect();
    if let Some(fixed) = fixed {
        instance["fixed_open"] = (0..fixed).collect();
    }
    if is_a_continent {
        instance["metric"] = "great-circle".into();
    }
    Ok(instance)
}

/// A place in the unit square. One that would fall outside is scattered instead.
fn place(centres: &[[f64; 2]], spread: f64, rng: &mut ChaCha8Rng) -> [f64; 2] {
    let ([x, y], [size, turn]) =
        (centres[rng.random_range(0..centres.len())], rng.random::<[f64; 2]>());
    // Box and Muller's method. `libm` gives the same bits on every system.
    let away = spread * (-2.0 * libm::log(1.0 - size)).sqrt();
    let (sin, cos) = libm::sincos(std::f64::consts::TAU * turn);
    let near = [x + away * cos, y + away * sin];
    let is_kept = !rng.random_bool(SCATTERED) && near.iter().all(|x| (0.0..=1.0).contains(x));
    if is_kept { near } else { rng.random() }
}
