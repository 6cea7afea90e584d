//! Statistics of plain numbers.

use std::f64::consts::FRAC_PI_2;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::config::views::Statistic;

/// More resamples steady the ends of an interval, and cost time in proportion.
pub(super) const RESAMPLES: usize = 2000;
/// With fewer instances, resampling says next to nothing.
pub(crate) const FEWEST_INSTANCES: usize = 3;

/// The chance that noise alone puts a figure outside its interval.
pub(crate) const RISK: f64 = 0.05;

/// A statistic that counts is the sum of its runs' marks, each 0 or 1.
pub(crate) fn compute(statistic: Statistic, values: &[f64]) -> Option<f64> {
    // Sorted, so that a sum does not depend on the order of a config's entries.
    compute_in_order(statistic, &mut values.iter().copied().sorted_by(f64::total_cmp).collect_vec())
}

/// [`compute`], summing the values in the order given.
pub(super) fn compute_in_order(statistic: Statistic, values: &mut [f64]) -> Option<f64> {
    let size = values.len() as f64;
    let value = match statistic {
        Statistic::Mean | Statistic::Share => values.iter().sum::<f64>() / size,
        Statistic::GeometricMean => {
            libm::exp(values.iter().map(|&x| libm::log(x)).sum::<f64>() / size)
        }
        Statistic::Median => {
            values.sort_unstable_by(f64::total_cmp);
            quantile(values, 0.5)?
        }
        Statistic::Min => values.iter().copied().reduce(f64::min)?,
        Statistic::Max => values.iter().copied().reduce(f64::max)?,
        _ => values.iter().sum::<f64>() + 0.0,
    };
    value.is_finite().then_some(value)
}

/// The range that holds the middle 95% of the values.
pub(crate) fn central_range(values: &[f64]) -> Option<[f64; 2]> {
    range_beyond(0.025, values)
}

/// The range that holds this share of the values, and leaves as many below it as above.
pub(super) fn range_holding(share: f64, values: &[f64]) -> Option<[f64; 2]> {
    range_beyond((1.0 - share) / 2.0, values)
}

fn range_beyond(tail: f64, values: &[f64]) -> Option<[f64; 2]> {
    let sorted = values.iter().copied().sorted_by(f64::total_cmp).collect_vec();
    Some([quantile(&sorted, tail)?, quantile(&sorted, 1.0 - tail)?])
        .filter(|ends| ends.iter().all(|end| end.is_finite()))
}

fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    let place = share * sorted.len().checked_sub(1)? as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    // An infinite neighbour must not spoil a value that needs no interpolation.
    Some(if place.fract() == 0.0 { below } else { below + (above - below) * place.fract() })
}

/// The 95% percentile bootstrap interval of a mean, a geometric mean or a median. It resamples whole
/// instances, since the runs on one instance under several parameters are not independent.
pub(super) fn interval(
    statistic: Statistic,
    mut instances: Vec<Vec<f64>>,
    seed: u64,
) -> Option<[f64; 2]> {
    if instances.len() < FEWEST_INSTANCES || !statistic.is_central() {
        return None;
    }
    instances.iter_mut().for_each(|values| values.sort_by(f64::total_cmp));
    instances.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    let is_geometric = statistic == Statistic::GeometricMean;
    let sum = |values: &Vec<f64>| {
        values.iter().map(|&x| if is_geometric { libm::log(x) } else { x }).sum()
    };
    let sums: Vec<f64> = instances.iter().map(sum).collect();
    let owned = instances
        .iter()
        .enumerate()
        .flat_map(|(instance, values)| values.iter().map(move |&x| (x, instance)));
    let ascending = owned.sorted_by(|a, b| a.0.total_cmp(&b.0)).collect_vec();

    let (mut rng, mut draws) = (ChaCha8Rng::seed_from_u64(seed), vec![0_usize; instances.len()]);
    let resample = |_| {
        draws.fill(0);
        let (mut size, mut total) = (0, 0.0);
        for _ in 0..instances.len() {
            let drawn = rng.random_range(0..instances.len() as u32) as usize;
            draws[drawn] += 1;
            (size, total) = (size + instances[drawn].len(), total + sums[drawn]);
        }
        match statistic {
            Statistic::Median => {
                let repeated = ascending
                    .iter()
                    .flat_map(|&(x, instance)| std::iter::repeat_n(x, draws[instance]));
                let middle = repeated.skip((size - 1) / 2).take(2 - size % 2);
                middle.sum::<f64>() / (2 - size % 2) as f64
            }
            _ if is_geometric => libm::exp(total / size as f64),
            _ => total / size as f64,
        }
    };
    central_range(&(0..RESAMPLES).map(resample).collect_vec())
}

/// The slope and intercept of the least-squares line, unless all x are equal.
pub(crate) fn fit(points: &[(f64, f64)]) -> Option<(f64, f64)> {
    let mean =
        |of: &dyn Fn(&(f64, f64)) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
    let (x, y) = (mean(&|point| point.0), mean(&|point| point.1));
    let slope = mean(&|point| (point.0 - x) * (point.1 - y)) / mean(&|point| (point.0 - x).powi(2));
    slope.is_finite().then_some((slope, y - slope * x))
}

/// The interval of the least-squares slope, from the residuals. It needs three points.
pub(crate) fn slope_interval(points: &[(f64, f64)], risk: f64) -> Option<[f64; 2]> {
    let (slope, intercept) = fit(points)?;
    let freedom = points.len().checked_sub(2).filter(|&freedom| freedom > 0)?;
    let centre = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    let residuals: f64 = points.iter().map(|(x, y)| (y - intercept - slope * x).powi(2)).sum();
    let width: f64 = points.iter().map(|(x, _)| (x - centre).powi(2)).sum();
    let margin = student_quantile(freedom, risk) * (residuals / freedom as f64 / width).sqrt();
    Some([slope - margin, slope + margin])
}

/// Stretches a 95% bootstrap interval around its `estimate` as Student's t stretches a normal one. From a
/// few instances the plain interval is too narrow, and a verdict would take noise for an effect.
pub(crate) fn widened(estimate: f64, interval: [f64; 2], instances: usize, risk: f64) -> [f64; 2] {
    let freedom = instances.saturating_sub(1).max(1);
    let stretch = student_quantile(freedom, risk) / 1.96 * (1.0 + 1.0 / freedom as f64).sqrt();
    interval.map(|end| estimate + stretch * (end - estimate))
}

/// The value that Student's |t| exceeds with the chance `risk`, by bisection on the series of
/// Abramowitz and Stegun, 26.7.3 and 26.7.4.
fn student_quantile(freedom: usize, risk: f64) -> f64 {
    // More degrees of freedom would lower it by less than 1%.
    let freedom = freedom.min(200);
    let chance_within = |angle: f64| {
        let ((sin, cos), is_odd) = (libm::sincos(angle), freedom % 2 == 1);
        let (mut sum, mut term) = (0.0, if is_odd { cos } else { 1.0 });
        for power in (freedom % 2..freedom - 1).step_by(2) {
            sum += term;
            term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
        }
        if is_odd { (angle + sin * sum) / FRAC_PI_2 } else { sin * sum }
    };
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..50 {
        let middle = f64::midpoint(low, high);
        *(if chance_within(middle) < 1.0 - risk { &mut low } else { &mut high }) = middle;
    }
    (freedom as f64).sqrt() * libm::tan(low)
}

#[cfg(test)]
mod tests {
    use Statistic::{GeometricMean, Max, Mean, Median, Min};

    use super::*;

    #[test]
    fn statistics_match_values_worked_out_on_paper() {
        for (statistic, expected) in
            [(Mean, 5.5), (GeometricMean, 8f64.sqrt()), (Median, 2.5), (Min, 1.0), (Max, 16.0)]
        {
            let value = compute(statistic, &[16.0, 1.0, 4.0, 1.0]).unwrap();
            assert!((value - expected).abs() < 1e-12, "{statistic:?}: {value}");
            assert_eq!(compute(statistic, &[]), None);
        }
        assert_eq!(
            fit(&[(0.0, 1.0), (1.0, 4.0), (2.0, 4.0), (3.0, 7.0)])
                .map(|(a, b)| [a, b].map(|x| (x * 1e9).round())),
            Some([1.8e9, 1.3e9])
        );
        assert_eq!(fit(&[(1.0, 1.0), (1.0, 2.0)]), None);
    }

    #[test]
    fn the_interval_of_a_slope_matches_the_textbook() {
        // The residuals are -0.3, 0.9, -0.9 and 0.3, so the standard error is the root of 0.9 / 5.
        let [low, high] =
            slope_interval(&[(0.0, 1.0), (1.0, 4.0), (2.0, 4.0), (3.0, 7.0)], RISK).unwrap();
        let margin = 4.303 * 0.18f64.sqrt();
        assert!((low - (1.8 - margin)).abs() < 1e-3 && (high - (1.8 + margin)).abs() < 1e-3);
        assert_eq!(slope_interval(&[(0.0, 1.0), (1.0, 4.0)], RISK), None);
        for (freedom, risk, published) in
            [(1, 0.05, 12.706), (5, 0.05, 2.571), (30, 0.05, 2.042), (10, 0.01, 3.169)]
        {
            assert!((student_quantile(freedom, risk) - published).abs() < 0.001);
        }
    }

    #[test]
    fn a_widened_interval_holds_the_true_mean_about_95_times_in_100() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let (mut plain, mut wide) = (0, 0);
        for seed in 0..400 {
            let values = [(); 4].map(|()| (0..12).map(|_| rng.random::<f64>() - 0.5).sum::<f64>());
            let ends = interval(Mean, values.map(|x| vec![x]).into(), seed).unwrap();
            let holds = |[low, high]: [f64; 2]| usize::from((low..=high).contains(&0.0));
            plain += holds(ends);
            wide += holds(widened(compute(Mean, &values).unwrap(), ends, 4, RISK));
        }
        assert!(plain < 345 && (368..392).contains(&wide), "{plain} and {wide} of 400");
    }

    /// Resampling 50 zeros and 50 ones gives Binomial(100, 1/2), whose 2.5% and 97.5% points are 40
    /// and 60. The median of a resample of 1 to 101 is at most m when Binomial(101, m/101) is at
    /// least 51, which puts its points at 41 and 61.
    #[test]
    fn intervals_match_the_exact_bootstrap_distribution() {
        let near =
            |statistic, instances: Vec<Vec<f64>>, scale: fn(f64) -> f64, expected: [f64; 2]| {
                let ends = interval(statistic, instances, 7).unwrap().map(scale);
                assert!(
                    (0..2).all(|end| (ends[end] - expected[end]).abs() < 1.01),
                    "{statistic:?}: {ends:?}"
                );
            };
        let halves = |low: f64, high: f64, copies: usize| {
            (0..100).map(|i| vec![[low, high][i % 2]; copies]).collect()
        };
        near(Mean, halves(0.0, 100.0, 1), |x| x, [40.0, 60.0]);
        near(GeometricMean, halves(1.0, 2.0, 1), |x| 100.0 * x.log2(), [40.0, 60.0]);
        near(Median, (1..=101).map(|x| vec![f64::from(x)]).collect(), |x| x, [41.0, 61.0]);
        // More runs on the same instances are no more evidence.
        near(Mean, halves(0.0, 100.0, 16), |x| x, [40.0, 60.0]);
    }

    #[test]
    fn an_interval_depends_on_the_seed_and_not_on_the_order() {
        let instances = (1..20).map(|x| vec![f64::from(x).sqrt()]).collect_vec();
        let reversed = instances.iter().rev().cloned().collect_vec();
        assert_eq!(interval(Mean, instances.clone(), 1), interval(Mean, reversed.clone(), 1));
        assert_ne!(interval(Mean, instances.clone(), 1), interval(Mean, reversed, 2));
        assert_eq!(
            [interval(Max, instances.clone(), 1), interval(Mean, instances[..2].to_vec(), 1)],
            [None; 2]
        );
    }
}
