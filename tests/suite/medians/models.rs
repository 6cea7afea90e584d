//! Weights, candidate sites, fixed facilities, unreachable pairs and one-way costs.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ratiolab::Error;
use ratiolab::problems::medians::{self, Instance, Model, Solution, check, check_prices};
use ratiolab::problems::{Control, Metric, Outcome, Space};

use crate::support::{Sandbox, assert_close};

/// An instance written out plainly, so that its costs owe nothing to the library's model.
struct Plain {
    /// `None` for a table.
    points: Option<Vec<[f64; 2]>>,
    /// A row for each facility.
    costs: Vec<Vec<f64>>,
    weights: Vec<f64>,
    fixed: Vec<usize>,
    opening: Vec<f64>,
    k: Option<usize>,
}

impl Plain {
    /// The low bits of the seed turn on each feature, so that all combinations come up.
    fn draw(seed: u64) -> Self {
        let [has_weights, is_apart, has_fixed, has_gaps, is_one_way, has_k] =
            [0, 1, 2, 3, 4, 5].map(|bit| seed >> bit & 1 == 1);
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let sites = rng.random_range(2..=8);
        let clients = if is_apart { rng.random_range(1..=12) } else { sites };
        let first_site = if is_apart { clients } else { 0 };
        let points: Vec<[f64; 2]> = (0..first_site + sites)
            .map(|_| [(); 2].map(|()| rng.random_range(0..9).into()))
            .collect();
        let mut cost = |site: usize, client: usize| {
            let ([a, b], [x, y]) = (points[first_site + site], points[client]);
            let is_elsewhere = first_site + site != client;
            let detour = if is_one_way && is_elsewhere { rng.random_range(0..9) } else { 0 };
            let is_cut = has_gaps && is_elsewhere && rng.random_bool(0.45);
            if is_cut { f64::INFINITY } else { (a - x).hypot(b - y) + f64::from(detour) }
        };
        let costs = (0..sites).map(|i| (0..clients).map(|j| cost(i, j)).collect()).collect();
        let weight = |client| match has_weights {
            true if client > 0 => [0.0, 0.0, 1.0, 2.0, 5.0, 40.0][rng.random_range(0..6)],
            _ => 1.0,
        };
        let weights = (0..clients).map(weight).collect();
        let fixed = (0..sites).filter(|_| has_fixed && rng.random_bool(0.25)).collect_vec();
        let opening = (0..sites).map(|_| if has_k { 0 } else { rng.random_range(0..30) }.into());
        let opening = opening.collect();
        let k = has_k.then(|| (fixed.len() + rng.random_range(0..=3)).max(1));
        let points = Some(points).filter(|_| !has_gaps && !is_one_way);
        Self { points, costs, weights, fixed, opening, k }
    }

    fn instance(&self) -> ratiolab::Result<Instance> {
        let (clients, sites) = (self.weights.len(), self.opening.len());
        let space = self.points.as_ref().map(|points| Space::from_points(points, Metric::L2));
        let model = match space.transpose()? {
            Some(space) if space.size() == sites => Model::on(space),
            Some(space) => {
                Model::between(space, (0..clients).collect(), (clients..clients + sites).collect())?
            }
            None => Model::from_costs(self.costs.clone())?,
        };
        let model =
            model.with_weights(self.weights.clone())?.with_fixed_open(self.fixed.clone())?;
        match self.k {
            Some(k) => Instance::with_k(model, k),
            None => Instance::with_opening_costs(model, self.opening.clone()),
        }
    }

    /// Infinite unless `open` is a solution.
    fn cost(&self, open: &[usize]) -> f64 {
        if self.k.is_some_and(|k| open.len() > k) || !self.fixed.iter().all(|it| open.contains(it))
        {
            return f64::INFINITY;
        }
        let pays = |(client, weight): (usize, &f64)| {
            weight * open.iter().map(|&at| self.costs[at][client]).fold(f64::INFINITY, f64::min)
        };
        let service =
            self.weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0).map(pays);
        service.chain(open.iter().map(|&facility| self.opening[facility])).sum()
    }

    fn optimum(&self) -> f64 {
        (0..self.opening.len())
            .powerset()
            .map(|open| self.cost(&open))
            .fold(f64::INFINITY, f64::min)
    }

    /// The same instance with each client as many times as its weight says.
    fn repeated(&self) -> Self {
        let copies = self.weights.iter().enumerate();
        let copies =
            copies.flat_map(|(client, &weight)| vec![client; weight as usize]).collect_vec();
        Self {
            points: None,
            costs: self
                .costs
                .iter()
                .map(|row| copies.iter().map(|&at| row[at]).collect())
                .collect(),
            weights: vec![1.0; copies.len()],
            fixed: self.fixed.clone(),
            opening: self.opening.clone(),
            k: self.k,
        }
    }
}

#[test]
fn every_combination_of_models_agrees_with_enumeration() {
    let mut found_infeasible = 0;
    for seed in 0..64 * 12 {
        let (plain, control) = (Plain::draw(seed), &mut Control::default());
        let optimum = plain.optimum();
        let instance = match plain.instance() {
            Err(Error::Infeasible(_)) if optimum.is_infinite() => continue,
            instance => instance.unwrap(),
        };
        for open in (0..instance.facilities()).powerset() {
            match check(&instance, &Solution { open: open.clone() }) {
                Ok(cost) => assert_close(cost, plain.cost(&open)),
                Err(_) => assert!(plain.cost(&open).is_infinite(), "seed {seed}: {open:?}"),
            }
        }
        if optimum.is_infinite() {
            for solver in
                [medians::exact, medians::mip, medians::local_search, medians::lagrangian_bound]
            {
                assert!(matches!(solver(&instance, control), Err(Error::Infeasible(_))), "{seed}");
            }
            assert!(matches!(
                medians::heuristic(&instance, 1.0, control),
                Err(Error::Infeasible(_))
            ));
            found_infeasible += 1;
            continue;
        }
        let cost = |solution: Option<Solution>| plain.cost(&solution.unwrap().open);
        let is_optimum = |value: f64| (value - optimum).abs() <= 1e-6 * optimum;
        for solver in [medians::exact, medians::mip] {
            let outcome = solver(&instance, control).unwrap();
            assert!(is_optimum(outcome.lower_bound.unwrap()), "seed {seed}");
            assert!(is_optimum(cost(outcome.solution)), "seed {seed}");
        }
        assert!(
            is_optimum(cost(medians::heuristic(&instance, 1.0, control).unwrap().solution)),
            "seed {seed}"
        );

        // Only a gap may leave an algorithm without an answer.
        let has_gaps = plain.costs.iter().flatten().any(|cost| cost.is_infinite());
        let dual = medians::primal_dual(&instance, control);
        let greedy = medians::greedy(&instance);
        assert!(has_gaps || (dual.is_ok() && greedy.is_ok()), "seed {seed}");
        assert!(greedy.is_err() || cost(greedy.ok()).is_finite(), "seed {seed}");
        for outcome in
            dual.iter().cloned().chain([medians::lagrangian_bound(&instance, control).unwrap()])
        {
            let proved = check_prices(&instance, &outcome.prices.unwrap()).unwrap();
            assert!(proved.max(outcome.lower_bound.unwrap()) <= optimum * (1.0 + 1e-12), "{seed}");
            assert!(cost(outcome.solution).is_finite(), "seed {seed}");
        }
        if let Ok(Outcome { lower_bound: Some(bound), prices: Some(prices), .. }) = &dual {
            assert!(check_prices(&instance, prices).unwrap() >= bound * (1.0 - 1e-9), "{seed}");
        }
        let local = cost(medians::local_search(&instance, control).unwrap().solution);
        assert!(local.is_finite(), "seed {seed}");
        if plain.points.is_some() && plain.k.is_none() {
            assert!(cost(dual.unwrap().solution).max(local) <= 3.0 * optimum + 1e-9, "seed {seed}");
        }
    }
    assert!(found_infeasible >= 20, "{found_infeasible}");
}

#[test]
fn whole_weights_are_repeated_clients() {
    for seed in (1..64 * 6).step_by(2) {
        let (plain, control) = (Plain::draw(seed), &mut Control::default());
        if plain.optimum().is_infinite() {
            continue;
        }
        let instances = [plain.instance(), plain.repeated().instance()].map(Result::unwrap);
        let [weighted, repeated] = instances.each_ref().map(|instance| {
            check(instance, &medians::exact(instance, control).unwrap().solution.unwrap()).unwrap()
        });
        assert_close(weighted, repeated);
        // The ascent too must treat a weight as so many clients, or its factor would not hold.
        let duals = instances.map(|instance| medians::primal_dual(&instance, control));
        if let ([Ok(weighted), Ok(repeated)], None) = (duals, plain.k) {
            let [a, b] = [weighted, repeated].map(|outcome| outcome.lower_bound.unwrap());
            assert!((a - b).abs() <= 1e-7 * (1.0 + a), "seed {seed}: {a} and {b}");
        }
    }
}

/// Flat costs leave the relaxation a gap, so both kinds of branching must respect the model.
#[test]
fn branching_agrees_with_mip_on_every_model_at_once() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for k in [0, 5, 17].repeat(3) {
        let mut cost =
            |_| if rng.random_bool(0.2) { f64::INFINITY } else { rng.random_range(10.0..20.0) };
        let costs = (0..30).map(|_| (0..50).map(&mut cost).collect()).collect();
        let weights = (0..50).map(|_| rng.random_range(0..4).into()).collect();
        let model = Model::from_costs(costs).unwrap().with_weights(weights).unwrap();
        let model = model.with_fixed_open(vec![3, 20]).unwrap();
        let instance = match k {
            0 => Instance::with_opening_costs(model, vec![25.0; 30]),
            k => Instance::with_k(model, k),
        };
        let instance = instance.unwrap();
        let [exact, mip] = [medians::exact, medians::mip].map(|solver| {
            let outcome = solver(&instance, &mut Control::default()).unwrap();
            let cost = check(&instance, &outcome.solution.unwrap()).unwrap();
            assert!(outcome.lower_bound.unwrap() >= cost * (1.0 - 1e-6));
            cost
        });
        assert_close(exact, mip);
    }
}

#[test]
fn a_cover_that_greedy_misses_is_still_found() {
    // The last site reaches the most clients, but only the first two reach them all.
    let table = r#"{"costs": [[1, 1, 1, null, null, null], [null, null, null, 1, 1, 1],
        [null, 0, 0, 0, 0, null]]}"#;
    let sandbox = Sandbox::new();
    sandbox.write("i.json", table);
    for algorithm in ["exact", "heuristic", "local-search", "lagrangian-bound", "mip"] {
        let solve = |k: usize| {
            sandbox.run(&format!("solve k-median i.json -a {algorithm} --set k={k} --json"))
        };
        assert_eq!(solve(2).exits(0).json()["cost"], 6.0);
        assert_eq!(solve(1).exits(1).json()["status"], "infeasible");
    }
    let greedy = sandbox.run("solve k-median i.json -a greedy --set k=2 --json");
    assert_eq!(greedy.tells(&["reaches none", "`exact`"]).json()["status"], "unsupported");
}

#[test]
fn bad_models_are_named() {
    let sandbox = Sandbox::new();
    let line = r#""points": [[0], [1], [2]]"#;
    let pieces = r#""nodes": 4, "edges": [[0, 1]]"#;
    for (keys, words) in [
        (format!(r#"{line}, "weights": [1, 2]"#), "`weights` has 2 entries"),
        (format!(r#"{line}, "weights": [1, -2, 1]"#), "client 1 has the weight -2"),
        (format!(r#"{line}, "weights": [0, 0, 0]"#), "every weight is 0"),
        (format!(r#"{line}, "fixed_open": [3]"#), "names facility 3"),
        (format!(r#"{line}, "fixed_open": [0, 1, 0]"#), "facility 0 twice"),
        (format!(r#"{line}, "fixed_open": [0, 1, 2]"#), "more than k = 2"),
        (format!(r#"{line}, "clients": [0], "facilities": [7]"#), "names point 7"),
        (format!(r#"{line}, "clients": [0], "facilities": []"#), "0 facilities"),
        (format!(r#"{line}, "clients": [0]"#), "go together"),
        (format!(r#"{pieces}, "clients": [0, 3], "facilities": [1]"#), "client 1 reaches no"),
        (format!(r#"{pieces}, "weights": [1, 0, 1, 0], "fixed_open": [3]"#), "leaves room for 1"),
        (r#""costs": [[1, null], [2, null]]"#.to_owned(), "client 1 reaches no facility"),
        (r#""distances": [[null, 1], [1, 0]]"#.to_owned(), "distance (0, 0)"),
        (r#""points": [[0, 91]], "metric": "great-circle""#.to_owned(), "[longitude, latitude]"),
        (r#""points": [[0, 0], [1, 1]], "metric": "cosine""#.to_owned(), "no direction"),
        (r#""points": [[0], [1e20]], "metric": "squared-l2""#.to_owned(), "scale them down"),
    ] {
        let ran = sandbox.write("i", format!("{{{keys}}}")).run("solve k-median i --set k=2");
        assert!(matches!(ran.code, Some(1 | 2)), "{keys}");
        ran.tells(&[words]);
    }
    sandbox.write("i", r#"{"distances": [[0, null], [1, 0]]}"#);
    sandbox.run("solve sum-of-radii i --set k=1").exits(2).tells(&["no way from 0 to 1"]);
    sandbox.write("i", format!(r#"{{{line}, "fixed_open": [2]}}"#)).write("s", r#"{"open": [0]}"#);
    let refused = sandbox.run("verify k-median i s --set k=2").exits(1);
    crate::support::assert_contains(&(refused.stdout + &refused.stderr), &["2 must stay open"]);
    sandbox.run("solve k-median i --set k=2 -a portal-dp").tells(&["no weights", "`exact`"]);
}
