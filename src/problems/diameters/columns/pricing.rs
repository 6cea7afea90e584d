//! Finds clusters whose width is less than what the duals pay for them.
//!
//! Only witnesses with a positive dual matter. Their pairs are swept from near to far, and each pair
//! becomes an edge. A cluster whose farthest pair is the newest edge is a clique among the common
//! neighbours of its ends, so the best one is a clique of greatest weight there. A branch and bound
//! finds that, and most pairs are dismissed by the weight of those neighbours alone.

use fixedbitset::{Block, FixedBitSet};
use itertools::Itertools;

use super::rules::Count;
use crate::contract::Deadline;
use crate::space::vector::{lesser, vectorised};

/// Once a cluster that holds a witness gains, only one that gains this many times as much is looked
/// for there. A higher factor makes a sweep quicker, and its bound weaker until nothing gains.
const GOOD_ENOUGH: f64 = 1.2;
/// The most branches for one clique. After them its bound stands in for it.
const MOST_BRANCHES: usize = 3000;

/// A witness with its dual, and the widths that its cluster may have.
pub(super) struct Payer {
    pub witness: usize,
    pub dual: f64,
    pub widths: [f64; 2],
}

/// A cluster of witnesses that is paid `gain` more than its width.
pub(super) struct PricedCluster {
    pub gain: f64,
    pub width: f64,
    pub members: Vec<usize>,
}

pub(super) struct Pricing<'a> {
    payers: &'a [Payer],
    /// For each payer, itself and those within the width that the sweep has reached, and their weight.
    neighbours: Vec<FixedBitSet>,
    nearby: Vec<f64>,
    /// For each payer, the gain that a cluster with it has to pass.
    wanted: Vec<f64>,
    /// Scratch space: what each payer can spare, those that can, and each one's clashes with its index.
    spare: Vec<f64>,
    sparing: FixedBitSet,
    clashing: Vec<u64>,
    branches: usize,
    deadline: Deadline,
    pub finds: Vec<PricedCluster>,
    /// No cluster gains more.
    pub most_gain: f64,
    pub work: usize,
}

impl<'a> Pricing<'a> {
    /// Prices the clusters that are narrower than `cap`. `counts` come with their duals, and `apart`
    /// has the distances between witnesses.
    pub fn run(
        payers: &'a [Payer],
        counts: &[(Count, f64)],
        apart: &[Vec<f64>],
        cap: f64,
        deadline: Deadline,
    ) -> Self {
        let size = payers.len();
        let alone = |payer: usize| {
            let mut set = FixedBitSet::with_capacity(size);
            set.insert(payer);
            set
        };
        let mut pricing = Self {
            payers,
            neighbours: (0..size).map(alone).collect(),
            nearby: payers.iter().map(|payer| payer.dual).collect(),
            wanted: vec![0.0; size],
            spare: vec![0.0; size],
            sparing: FixedBitSet::new(),
            clashing: Vec::new(),
            branches: 0,
            deadline,
            finds: Vec::new(),
            most_gain: 0.0,
            work: size * size,
        };
        let pairs = (0..size).flat_map(|a| (0..a).map(move |b| (a, b)));
        let pairs =
            pairs.map(|(a, b)| (apart[payers[a].witness][payers[b].witness], a as u32, b as u32));
        let mut pairs = pairs.filter(|pair| pair.0 < cap).collect_vec();
        // Without the sign, which -0 has too, the bits have the order of the distances.
        pairs.sort_unstable_by_key(|pair| pair.0.abs().to_bits());
        pricing.work += 20 * pairs.len();
        let mut pairs =
            pairs.into_iter().map(|(width, a, b)| (width, a as usize, b as usize)).peekable();

        // Between two of these widths, the same witnesses may join a cluster and the same counts pay.
        let steps =
            payers.iter().flat_map(|it| it.widths).chain(counts.iter().map(|it| it.0.width));
        let steps = steps.filter(|&width| width < cap).chain([0.0, cap]);
        for (start, end) in steps.sorted_by(f64::total_cmp).dedup().tuple_windows() {
            let may_join = |payer: &Payer| payer.widths[0] <= start && start < payer.widths[1];
            let mut eligible = FixedBitSet::with_capacity(size);
            eligible.extend(payers.iter().positions(may_join));
            let bonus: f64 = counts.iter().filter(|it| it.0.width <= start).map(|it| it.1).sum();
            pairs
                .peeking_take_while(|pair| pair.0 <= start)
                .for_each(|(_, a, b)| pricing.link(a, b));
            pricing.note(bonus - start, start, []);
            let mut later = eligible.clone();
            for payer in eligible.ones() {
                pricing.try_pair([payer; 2], &later, start, bonus);
                later.remove(payer);
            }
            for (width, a, b) in pairs.peeking_take_while(|pair| pair.0 < end) {
                pricing.link(a, b);
                if eligible[a] && eligible[b] {
                    pricing.try_pair([a, b], &eligible, width, bonus);
                }
            }
        }
        pricing
    }

    fn link(&mut self, a: usize, b: usize) {
        for (own, other) in [(a, b), (b, a)] {
            self.neighbours[own].insert(other);
            self.nearby[own] += self.payers[other].dual;
        }
    }

    fn note(&mut self, gain: f64, width: f64, payers: impl IntoIterator<Item = usize>) {
        if gain > 0.0 {
            let mut members = Vec::new();
            for payer in payers {
                self.wanted[payer] = self.wanted[payer].max(GOOD_ENOUGH * gain);
                members.push(self.payers[payer].witness);
            }
            self.most_gain = self.most_gain.max(GOOD_ENOUGH * gain);
            self.finds.push(PricedCluster { gain, width, members });
        }
    }

    /// Looks for the best cluster of this width among `eligible` that holds both payers.
    fn try_pair(&mut self, [a, b]: [usize; 2], eligible: &FixedBitSet, width: f64, bonus: f64) {
        let to_beat = width - bonus + self.wanted[a].max(self.wanted[b]);
        if self.nearby[a].min(self.nearby[b]) <= to_beat {
            return;
        }
        let mut lens = self.neighbours[a].clone();
        lens.intersect_with(&self.neighbours[b]);
        lens.intersect_with(eligible);
        let mut best = (to_beat, None);
        self.branches = 0;
        let unexplored = self.heaviest(lens, &mut best);
        self.most_gain = self.most_gain.max(unexplored + bonus - width);
        if let (weight, Some(clique)) = best {
            self.note(weight + bonus - width, width, clique.ones());
        }
    }

    /// Improves `best` with a clique among `pool`. Returns the most that a clique which it had no
    /// branches left for could weigh.
    fn heaviest(&mut self, mut pool: FixedBitSet, best: &mut (f64, Option<FixedBitSet>)) -> f64 {
        let (total, worst) = vectorised(
            #[inline(always)]
            || self.assess(&pool, best.0),
        );
        if total <= best.0 {
            return f64::NEG_INFINITY;
        }
        let Some(worst) = worst else {
            *best = (total, Some(pool));
            return f64::NEG_INFINITY;
        };
        self.branches += 1;
        if self.branches > MOST_BRANCHES || (self.branches > 1 && self.deadline.has_passed()) {
            return total;
        }
        let with = &pool & &self.neighbours[worst];
        pool.remove(worst);
        self.heaviest(pool, best).max(self.heaviest(with, best))
    }

    /// The most that a clique among `pool` can weigh, as far as is needed to tell that it is at most
    /// `to_beat`. The payer with the most clashes comes with it, unless the pool is a clique.
    #[inline(always)]
    fn assess(&mut self, pool: &FixedBitSet, to_beat: f64) -> (f64, Option<usize>) {
        let mut total: f64 = pool.ones().map(|payer| self.payers[payer].dual).sum();
        self.work += 20 + pool.count_ones(..);
        if total <= to_beat {
            return (total, None);
        }
        self.clashing.clear();
        for payer in pool.ones() {
            let blocks = pool.as_slice().iter().zip(self.neighbours[payer].as_slice());
            let count = blocks.fold(0, |count, (all, near)| count + (all & !near).count_ones());
            self.clashing.extend((count > 0).then_some(u64::from(count) << 32 | payer as u64));
            self.spare[payer] = self.payers[payer].dual;
            self.work += 5;
        }
        self.clashing.sort_unstable();
        // Of two payers that clash, one stays out. So each clash loses what both can still spare.
        self.sparing.clone_from(pool);
        for payer in self.clashing.iter().map(|&key| key as u32 as usize) {
            self.work += 10;
            self.sparing.remove(payer);
            let mut own = self.spare[payer];
            let blocks =
                self.sparing.as_mut_slice().iter_mut().zip(self.neighbours[payer].as_slice());
            for (first, (block, near)) in (0..).step_by(Block::BITS as usize).zip(blocks) {
                let mut rivals = *block & !near;
                while rivals != 0 && own > 0.0 {
                    let bit = rivals.trailing_zeros() as usize;
                    let other = &mut self.spare[first + bit];
                    let lost = lesser(own, *other);
                    (own, *other, total) = (own - lost, *other - lost, total - lost);
                    *block &= !(Block::from(*other == 0.0) << bit);
                    rivals &= rivals - 1;
                }
            }
            if total <= to_beat {
                break;
            }
        }
        (total, self.clashing.last().map(|&key| key as u32 as usize))
    }
}
