//! From too many clusters to few enough, by replacing groups of them with single balls.

use itertools::Itertools;

use super::ascent::{Bracket, Cluster};
use crate::problems::radii::Ball;
use crate::problems::radii::cover::{Cover, total};

/// Clusters that may be merged.
struct Group {
    apart: Vec<Ball>,
    together: Ball,
    /// What merging is taken to add to the cost.
    added: f64,
}

impl Group {
    fn new(cover: &Cover<'_>, clusters: &[&Cluster]) -> Self {
        let apart = clusters.iter().map(|cluster| cluster.grown(cover)).collect_vec();
        let served = clusters.iter().flat_map(|cluster| &cluster.served).copied().collect_vec();
        let together = cover.smallest_ball(&served);
        Self { added: together.radius - total(&apart), apart, together }
    }

    fn added_per_ball_saved(&self) -> f64 {
        self.added / (self.apart.len() as f64 - 1.0).max(f64::MIN_POSITIVE)
    }
}

/// Without a guess: groups `many` by the cluster of `few` that serves their centres.
pub(super) fn by_centres(cover: &Cover<'_>, many: &[Cluster], few: &[Cluster]) -> Vec<Ball> {
    let home = |of: &&Cluster| few.iter().position(|home| home.served.contains(&of.ball.center));
    let groups = many.iter().into_group_map_by(home).into_iter().sorted_by_key(|&(home, _)| home);
    merged(groups.map(|(_, group)| Group::new(cover, &group)).collect(), cover.most)
}

/// After a guess: the cheaper of the two covers in the proof, each with at most `most` balls.
pub(super) fn as_proved(cover: &Cover<'_>, bracket: &Bracket, most: usize) -> Vec<Ball> {
    let Bracket { few, many } = bracket;
    let mut homes = few.iter().collect_vec();
    let mut home_of: Vec<Option<usize>> = vec![None; cover.clients.len()];
    for (home, cluster) in few.iter().enumerate() {
        cluster.inside.iter().for_each(|&client| home_of[client] = Some(home));
    }
    // The few cover everything already, so a ball that joins them matters only to the groups.
    let as_it_is = few.iter().map(|cluster| cluster.grown(cover)).collect_vec();
    let mut groups: Vec<Vec<&Cluster>> = vec![Vec::new(); few.len()];
    for cluster in many {
        match cluster.inside.iter().find_map(|&client| home_of[client]) {
            Some(home) => groups[home].push(cluster),
            None => {
                homes.push(cluster);
                groups.push(vec![cluster]);
            }
        }
    }
    // With `most` disjoint balls paid for, the few are within the factor 3.
    if many.is_empty() || homes.len() >= most {
        return as_it_is;
    }
    // The order goes by the radii of the proof, whose rounding of the last group relies on it.
    let group = |(home, clusters): (&&Cluster, &Vec<&Cluster>)| {
        let radii = clusters.iter().map(|cluster| cluster.ball.radius);
        let together = home.ball.radius + 4.0 * radii.clone().reduce(f64::max)?;
        Some(Group { added: together - 3.0 * radii.sum::<f64>(), ..Group::new(cover, clusters) })
    };
    let merged = merged(homes.iter().zip(&groups).filter_map(group).collect(), most);
    if total(&merged) < total(&as_it_is) { merged } else { as_it_is }
}

/// Merges groups, least added cost per ball saved first, until at most `most` balls are left.
fn merged(mut groups: Vec<Group>, most: usize) -> Vec<Ball> {
    groups.sort_by(|a, b| a.added_per_ball_saved().total_cmp(&b.added_per_ball_saved()));
    let mut count: usize = groups.iter().map(|group| group.apart.len()).sum();
    let mut balls = Vec::new();
    for Group { apart, together, .. } in groups {
        if count > most && apart.len() > 1 {
            count -= apart.len() - 1;
            balls.push(together);
        } else {
            balls.extend(apart);
        }
    }
    balls
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::problems::radii::primal_dual::ascent::{Duals, bracket};
    use crate::problems::radii::{Instance, check};
    use crate::space::{Metric, Space};

    /// The best of many guesses is nearly always far within the factor, so this holds one guess's
    /// remainder to the inequality of the proof, with the duals in place of the optimum.
    #[test]
    fn the_cover_is_within_the_factor_of_the_duals_and_twice_the_largest_radius() {
        let (mut rng, mut merges) = (ChaCha8Rng::seed_from_u64(2), 0);
        for round in 0..300 {
            let mut coordinate = || {
                let jitter = if round % 2 == 0 { rng.random() } else { 0.0 };
                f64::from(rng.random_range(0..12)) + jitter
            };
            let points = (0..60).map(|_| [coordinate(), coordinate()]).collect_vec();
            let (k, largest) = (rng.random_range(5..45), rng.random_range(1.0..4.0));
            let space = Space::from_points(&points, Metric::L2).unwrap();
            let instance = Instance::clustering(space, k).unwrap();
            let cover = Cover::new(&instance);
            let mut reaches = cover.centres.iter().map(|&centre| cover.reach(centre)).collect_vec();
            reaches.iter_mut().for_each(|reach| reach.retain(|&(radius, _)| radius <= largest));

            let mut bound = 0.0_f64;
            let keep_the_best = |duals: Duals| {
                bound = bound.max(duals.bound(|_| true, cover.most));
                true
            };
            let bracket = bracket(&cover, &reaches, cover.most, keep_the_best).unwrap();
            if bracket.few.len() <= cover.most {
                let balls = as_proved(&cover, &bracket, cover.most);
                let cost = check(&instance, &cover.solution(&balls)).unwrap();
                assert!(cost <= 3.504 * bound + 2.0 * largest, "round {round}: {cost}, {bound}");
                merges += usize::from(balls.len() != bracket.few.len());
            }
        }
        assert!(merges >= 20, "{merges}");
    }
}
