//! The links that a better network could need.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::problems::terrain::sight::Sight;

/// A village at a level.
#[derive(Clone, Copy)]
pub(super) struct Tower {
    pub village: usize,
    pub level: usize,
}

/// The least pairs of towers that link two groups and cost less than `to_beat`. Where one end is at
/// height 0, it does not matter which village of its group that is.
pub(super) fn useful_links(sight: &Sight<'_>, group_of: &[usize], to_beat: f64) -> Vec<[Tower; 2]> {
    let between = sight.pairs().filter(|&(u, v)| group_of[u] != group_of[v]);
    let tower = |village, level| Tower { village, level };
    let mut links = between
        .flat_map(|(u, v)| sight.least_pairs(u, v).map(move |(a, b)| [tower(u, a), tower(v, b)]))
        .collect_vec();
    links.retain(|link| {
        link.iter().map(|end| sight.candidates[end.village][end.level]).sum::<f64>() < to_beat
    });
    // The lowest level at which a village sees some ground of a group.
    let mut sees_ground: BTreeMap<(usize, usize), (usize, usize)> = BTreeMap::new();
    for (index, &[a, b]) in links.iter().enumerate() {
        for (own, other) in [(a, b), (b, a)].into_iter().filter(|(_, other)| other.level == 0) {
            let lowest = sees_ground
                .entry((own.village, group_of[other.village]))
                .or_insert((own.level, index));
            *lowest = (own.level, index).min(*lowest);
        }
    }
    let is_needless = |index: usize, own: Tower, other: Tower| {
        sees_ground
            .get(&(own.village, group_of[other.village]))
            .is_some_and(|&(level, kept)| level <= own.level && kept != index)
    };
    let kept = links
        .iter()
        .enumerate()
        .filter(|&(index, &[a, b])| !is_needless(index, a, b) && !is_needless(index, b, a));
    kept.map(|(_, &link)| link).collect()
}
