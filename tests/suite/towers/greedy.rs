//! The greedy algorithms against Algorithm 4.1, transcribed with nothing cached.

use ratiolab::problems::Control;
use ratiolab::problems::towers::{self, Goal, GreedyOptions, Instance, Ladder, Params, StarPrice};

use super::{canonical_heights, distance, instances, least_height, neighbours, tower_cost};

fn star_greedy(instance: &Instance, options: GreedyOptions) -> ratiolab::Result<towers::Solution> {
    Ok(towers::star_greedy(instance, options, &mut Control::default())?.solution.unwrap())
}

pub fn greedy_priced(instance: &Instance) -> towers::Solution {
    star_greedy(instance, GreedyOptions::default().with_price(StarPrice::Cost)).unwrap()
}

/// A label for each village's component.
fn components(instance: &Instance, heights: &[f64]) -> Vec<usize> {
    let mut labels: Vec<usize> = (0..heights.len()).collect();
    for tall in
        (0..heights.len()).filter(|&v| heights[v] > instance.params().obstacle_height - 1e-9)
    {
        for other in neighbours(instance, tall) {
            if heights[other] > least_height(instance, tall, heights[tall], other) - 1e-7 {
                let (from, to) = (labels[other], labels[tall]);
                labels.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
            }
        }
    }
    labels
}

/// As `least_height`, but `centre` may be short, so that `village` must see over both obstacles.
fn partner_height(instance: &Instance, centre: usize, height: f64, village: usize) -> f64 {
    let Params { obstacle_height, clearance, .. } = instance.params();
    let apart = distance(instance, centre, village);
    let over_the_far_obstacle =
        (obstacle_height * apart - height * (apart - clearance)) / clearance;
    least_height(instance, centre, height, village).max(over_the_far_obstacle)
}

/// `price` takes a tower's height before and after. With `rungs`, no other height is built.
fn as_printed(
    instance: &Instance,
    rungs: Option<&[f64]>,
    price: impl Fn(f64, f64) -> f64,
) -> Vec<f64> {
    let round_up = |height: f64| match rungs {
        Some(rungs) if height > 0.0 => *rungs.iter().find(|&&rung| rung > height - 1e-9).unwrap(),
        _ => height,
    };
    let mut heights = vec![0.0; instance.points().len()];
    loop {
        let labels = components(instance, &heights);
        if labels.iter().all(|&label| label == labels[0]) {
            return heights;
        }
        let mut best = (f64::INFINITY, Vec::new());
        for centre in 0..heights.len() {
            for height in rungs
                .map_or_else(|| canonical_heights(instance, centre), <[f64]>::to_vec)
                .into_iter()
                .filter(|&h| h > heights[centre] + 1e-9)
            {
                let needed = |v: usize| {
                    round_up(partner_height(instance, centre, height, v)).max(heights[v])
                };
                let increment = |v: usize| price(heights[v], needed(v));
                let mut list = neighbours(instance, centre);
                list.sort_by_key(|&v| (increment(v) * 1e8).round() as i64);
                let (mut joined, mut raised) = (vec![labels[centre]], heights.clone());
                let mut total = price(heights[centre], height);
                raised[centre] = height;
                for village in list {
                    if !joined.contains(&labels[village]) {
                        total += increment(village);
                        raised[village] = needed(village);
                        if total / (joined.len() as f64) < best.0 - 1e-9 {
                            best = (total / joined.len() as f64, raised.clone());
                        }
                        joined.push(labels[village]);
                    }
                }
            }
        }
        heights = best.1;
    }
}

#[test]
fn both_greedies_make_the_printed_choices() {
    // On a lattice, rounding decides between stars whose ratios are equal on paper.
    let scattered =
        instances(Goal::Network, 2..30, 100).filter(|instance| instance.points()[0] != [0.0, 0.0]);
    for instance in scattered {
        for (solution, expected) in [
            (towers::greedy(&instance), as_printed(&instance, None, |from, to| to - from)),
            (
                greedy_priced(&instance),
                as_printed(&instance, None, |from, to| {
                    tower_cost(&instance, to) - tower_cost(&instance, from)
                }),
            ),
        ] {
            let agree = solution.heights.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-6);
            assert!(agree, "{:?}\n{solution:?}\n{expected:?}", instance.params());
        }
    }
}

#[test]
fn only_the_priced_greedy_notices_beta() {
    let points = instances(Goal::Network, 40..41, 2).last().unwrap().points().to_vec();
    let with_beta = |beta| {
        Instance::new(Goal::Network, points.clone(), Params::new(6.0, 15.0).with_beta(beta))
            .unwrap()
    };
    let by_height = towers::greedy(&with_beta(0.0));
    assert_eq!(towers::greedy(&with_beta(14.0)), by_height);
    assert_eq!(greedy_priced(&with_beta(0.0)), by_height);
    assert_ne!(greedy_priced(&with_beta(14.0)), by_height);
}

#[test]
fn a_price_for_each_raise_makes_the_printed_choices() {
    let scattered = instances(Goal::Network, 2..20, 50)
        .filter(|instance| instance.points()[0] != [0.0, 0.0] && instance.params().alpha > 0.0);
    let mut differing = 0;
    for instance in scattered {
        let options = GreedyOptions::default().with_price(StarPrice::Raise);
        let solution = star_greedy(&instance, options).unwrap();
        let expected = as_printed(&instance, None, |from, to| {
            if to > from + 1e-9 { tower_cost(&instance, to - from) } else { 0.0 }
        });
        assert!(solution.heights.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-6));
        differing += usize::from(solution != greedy_priced(&instance));
    }
    assert!(differing > 0);
}

#[test]
fn a_ladder_makes_the_printed_choices_on_its_rungs() {
    // With L a power of two, stars that tie on paper also tie in floating point.
    for instance in instances(Goal::Network, 2..16, 40) {
        let params = Params::new(8.0, instance.params().range);
        let instance = Instance::new(Goal::Network, instance.points().to_vec(), params).unwrap();
        let even: Vec<f64> = (1..=40).map(|rung| 3.0 * f64::from(rung)).collect();
        let doubling: Vec<f64> = (0..8).map(|rung| 2f64.powi(rung)).collect();
        for (ladder, rungs) in [(Ladder::Even(3.0), even), (Ladder::Doubling(1.0), doubling)] {
            let options = GreedyOptions::default().with_ladder(ladder);
            let solution = star_greedy(&instance, options).unwrap();
            assert_eq!(solution.heights, as_printed(&instance, Some(&rungs), |from, to| to - from));
            towers::check(&instance, &solution).unwrap();
        }
    }
}

#[test]
fn a_ladder_without_a_sensible_step_is_refused() {
    let instance = instances(Goal::Network, 5..6, 1).next().unwrap();
    for (step, cause) in [(0.0, "positive"), (f64::NAN, "positive"), (1e-9, "raise it")] {
        let options = GreedyOptions::default().with_ladder(Ladder::Even(step));
        assert!(star_greedy(&instance, options).unwrap_err().to_string().contains(cause));
    }
}
