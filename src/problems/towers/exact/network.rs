//! `tower-network` as the cover's program with cuts for connectivity.
//!
//! In a network, a unit of flow can go from any village to any other along links. The cuts say so
//! in terms of the towers alone. Only links of short towers need binaries of their own, and those
//! come into play last, when all else is whole.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::village::{HIGH, Village};
use crate::Result;
use crate::lp::{Cut, LazyProgram};
use crate::problems::shared::connectivity::{Arc, directed_cuts};
use crate::problems::shared::incumbent::Incumbent;
use crate::problems::shared::network_search::NetworkSearch;
use crate::problems::towers::Solution;
use crate::problems::towers::reach::{
    COST_ERROR, Reach, TALL, least_height, make_good, sees_ground,
};
use crate::space::plane::Pair;

/// For branching, against 1 for a height above L.
const LINK_IMPORTANCE: f64 = 1e-4;

/// A possible link from a short tower, `pair.from`, to a tall one.
struct ShortLink {
    pair: Pair,
    is_used: usize,
    /// How far below L the short tower may be, as long as the tall one does not see its ground.
    relief: Vec<(usize, f64)>,
    /// The lowest canonical height that does see its ground.
    seeing_level: usize,
}

struct Model<'a> {
    reach: &'a Reach,
    villages: Vec<Village>,
    links: Vec<ShortLink>,
}

/// Improves `best`, which is a network, until it is proved optimal or time is up.
pub(super) fn solve(reach: &Reach, best: &mut Incumbent<'_, '_, Solution>) -> Result<()> {
    let mut program = LazyProgram::default();
    program.cost_error = COST_ERROR;
    let model = Model::new(reach, &mut program);
    let villages = 0..reach.village_count();
    let offers = villages.clone().map(|village| model.offers_to(village)).collect_vec();
    let [relaxed, exact] = [false, true].map(|with_links| model.flow_network(with_links));
    let mut root = 0;
    let cuts = |values: &[f64]| {
        // Cuts hug their terminal, so each round sends the flow from another village.
        root = (root + 1) % villages.len();
        let separate = |(nodes, arcs): &(usize, Vec<Arc>)| {
            directed_cuts(
                *nodes,
                arcs,
                root,
                villages.clone().filter(|&village| village != root),
                values,
            )
        };
        let mut cuts = separate(&relaxed);
        if cuts.is_empty() && model.has_whole_towers(values) {
            cuts = separate(&exact);
        }
        cuts.extend(
            model
                .villages
                .iter()
                .zip(&offers)
                .map(|(village, offers)| village.service_cut(reach, offers, values)),
        );
        cuts
    };
    let mut search = NetworkSearch { model: reach, price: |height| reach.cost(height), work: 0 };
    let round = |values: &[f64], is_whole: bool| {
        let heights = search.repair(if is_whole {
            model.heights_made_good(values)
        } else {
            model.heights(values)
        });
        reach.priced(&heights)
    };
    let deferred = |values: &[f64]| model.idle_binaries(values);
    program.deferred = Some(&deferred);
    best.minimise(program, cuts, round)
}

impl<'a> Model<'a> {
    fn new(reach: &'a Reach, program: &mut LazyProgram<'_>) -> Self {
        let villages = (0..reach.village_count())
            .map(|village| Village::new(reach, village, program))
            .collect_vec();
        let mut links = Vec::new();
        for pair in
            reach.pairs().flat_map(|pair| [pair, Pair { from: pair.to, to: pair.from, ..pair }])
        {
            let (short, tall, radii) =
                (&villages[pair.from], &villages[pair.to], reach.radii(pair.to));
            let seeing_level = radii.partition_point(|&radius| !sees_ground(radius, pair.distance));
            let needs =
                radii.iter().map(|&radius| least_height(radius, pair.distance)).collect_vec();
            let needs = &needs;
            let savings = |level: usize| {
                (level + 1..needs.len())
                    .map(move |higher| (tall.weights[higher], needs[level] - needs[higher]))
            };
            let is_used = program.binary(0.0, LINK_IMPORTANCE);
            for needed in [short.is_short, tall.reaches[0]] {
                program.require_lazily(Cut::within([is_used], [needed]));
            }
            // A short tower that is not high needs the other above L.
            let lifts = savings(0).map(|(weight, saving)| (weight, saving / (TALL - HIGH)));
            program.require_lazily(
                Cut { terms: lifts.collect(), least: 0.0 }
                    .plus(short.is_high, 1.0)
                    .plus(is_used, -1.0),
            );
            // A link demands what any one height would, less what the taller ones in the mixture save.
            for (level, need) in needs[..seeing_level].iter().enumerate() {
                let terms = savings(level).chain([(short.short_height, 1.0), (is_used, -need)]);
                program.require_lazily(Cut { terms: terms.collect(), least: 0.0 });
            }
            links.push(ShortLink {
                pair,
                is_used,
                relief: savings(0).take(seeing_level).collect(),
                seeing_level,
            });
        }
        Self { reach, villages, links }
    }

    /// The number of nodes, of which the first are the villages, and arcs that carry flow as links do.
    ///
    /// Flow between a tall tower and the ground passes each canonical height up to the one that sees
    /// it. A short tower links only if its height and its relief come to L; without `with_links`,
    /// flow may use either of the two, which every network allows but so do some that are none.
    fn flow_network(&self, with_links: bool) -> (usize, Vec<Arc>) {
        let (mut nodes, mut arcs) = (self.villages.len(), Vec::new());
        let mut fresh = |count: usize| {
            nodes += count;
            nodes - count
        };
        // Each chain leads down into a tower or up out of it, starting from its foot.
        let chains = self
            .villages
            .iter()
            .map(|village| [(); 2].map(|()| fresh(village.reaches.len())))
            .collect_vec();
        let shorts = self.villages.iter().map(|_| [(); 4].map(|()| fresh(1))).collect_vec();
        for (index, village) in self.villages.iter().enumerate() {
            let ([down, up], [before, entrance, exit, after]) = (chains[index], shorts[index]);
            arcs.extend(
                [(index, down), (up, index), (index, entrance), (exit, index)]
                    .map(|(tail, head)| Arc::open(tail, head)),
            );
            arcs.extend([
                Arc::of(down, up, village.reaches[0]),
                Arc::of(entrance, exit, village.is_short),
            ]);
            arcs.extend([
                Arc::of(before, entrance, village.short_height),
                Arc::of(exit, after, village.short_height),
            ]);
            for (level, &reaches) in village.reaches.iter().enumerate().skip(1) {
                arcs.extend([
                    Arc::of(down + level, down + level - 1, reaches),
                    Arc::of(up + level - 1, up + level, reaches),
                ]);
            }
        }
        for ShortLink { pair, is_used, relief, seeing_level } in &self.links {
            let ([down, up], [before, entrance, exit, after]) =
                (chains[pair.to], shorts[pair.from]);
            arcs.extend(
                [
                    (pair.from, down + seeing_level),
                    (up + seeing_level, pair.from),
                    (up, chains[pair.from][0]),
                ]
                .map(|(tail, head)| Arc::open(tail, head)),
            );
            let capacity = if with_links { vec![(*is_used, 1.0)] } else { relief.clone() };
            arcs.extend([(up, entrance), (exit, down)].map(|(tail, head)| Arc {
                tail,
                head,
                capacity: Some(capacity.clone()),
            }));
            if !with_links {
                arcs.extend([Arc::open(up, before), Arc::open(after, down)]);
            }
        }
        (nodes, arcs)
    }

    /// The disks of other villages that could serve this one, cheapest first, in costs of a tall tower.
    fn offers_to(&self, village: usize) -> Vec<(usize, f64)> {
        let reach = self.reach;
        let offers = reach.neighbours(village).iter().flat_map(|centre| {
            let costs = reach
                .radii(centre.village)
                .iter()
                .map(|&radius| reach.service_cost(radius, centre.distance) / reach.cost(TALL));
            self.villages[centre.village].weights.iter().copied().zip(costs)
        });
        offers.sorted_by(|a, b| a.1.total_cmp(&b.1)).collect()
    }

    fn has_whole_towers(&self, values: &[f64]) -> bool {
        self.villages.iter().all(|village| village.is_whole(values))
    }

    /// Binaries that cost nothing to move are often fractional by chance, and branching on one only
    /// copies its node. A link matters only if it would join what whole towers leave apart.
    fn idle_binaries(&self, values: &[f64]) -> Vec<usize> {
        let (is_whole, heights) = (self.has_whole_towers(values), self.heights(values));
        let mut groups = UnionFind::new(heights.len());
        for pair in self.reach.linked_pairs(&heights) {
            groups.union(pair.from, pair.to);
        }
        let matters = |&ShortLink { pair: Pair { from, to, .. }, .. }: &ShortLink| {
            is_whole
                && heights[from] > 0.0
                && heights[from] < TALL
                && heights[to] >= TALL
                && !groups.equiv(from, to)
        };
        let links = self.links.iter().filter(|link| !matters(link)).map(|link| link.is_used);
        let tall = self.villages.iter().filter(|village| village.comes_to_tall(values));
        links.chain(tall.flat_map(|village| [village.reaches[0], village.is_short])).collect()
    }

    /// The heights of whole towers, or else those of the tall towers, rounded.
    fn heights(&self, values: &[f64]) -> Vec<f64> {
        let height = if self.has_whole_towers(values) { Village::height } else { Village::level };
        self.villages
            .iter()
            .enumerate()
            .map(|(index, village)| height(village, self.reach.radii(index), values))
            .collect()
    }

    /// For whole values, where the solver's tolerance may have left a link short.
    fn heights_made_good(&self, values: &[f64]) -> Vec<f64> {
        let heights = self.heights(values);
        let used = self.links.iter().filter(|link| {
            values[link.is_used] > 0.5
                && heights[link.pair.from] > 0.0
                && heights[link.pair.to] >= TALL
        });
        make_good(heights.clone(), used.map(|link| link.pair))
    }
}
