//! A partial tree: the links that are in it or ruled out, and what is known of the heights.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use crate::problems::towers::reach::{Reach, sees_ground};
#[cfg(test)]
use crate::search::debug_solution::Watched;
use crate::space::plane::Pair;
use crate::space::tolerance::TOLERANCE;

/// The search takes minutes from about this size on. It must not pass 64, since a set of villages
/// is held in the bits of one number.
pub(super) const MOST_VILLAGES: usize = 40;

/// A range of heights: none, short, or from one canonical height up to the next.
pub(super) type Level = u8;
pub(super) const MAST: Level = 0;
pub(super) const SHORT: Level = 1;
/// The level that starts at height L. Each further canonical height starts one more.
pub(super) const FIRST_TALL: Level = 2;

/// A pair in range, from the end that may be the taller one.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub tall: usize,
    pub other: usize,
    pub distance: f64,
    /// From this level on, `tall` sees the ground at `other`.
    pub seeing: Level,
}

/// For each village, its links as the taller end.
pub(super) fn links(reach: &Reach) -> Vec<Vec<Link>> {
    let of = |tall: usize| {
        let links = reach.neighbours(tall).iter().map(|neighbour| {
            let too_low = reach
                .radii(tall)
                .partition_point(|&radius| !sees_ground(radius, neighbour.distance));
            let seeing = FIRST_TALL + too_low as Level;
            Link { tall, other: neighbour.village, distance: neighbour.distance, seeing }
        });
        links.collect()
    };
    (0..reach.village_count()).map(of).collect()
}

/// A question that splits the networks of a partial tree in two.
#[derive(Clone, Copy)]
pub(super) enum Question {
    /// Whether a village reaches a level.
    Reaches(usize, Level),
    /// Whether a tall village links to one that is not.
    Links(Link),
}

#[derive(Clone)]
pub(super) struct Partial {
    pub lowest: [Level; MOST_VILLAGES],
    pub highest: [Level; MOST_VILLAGES],
    /// For each village below L, the tall ones that it must link to, and those that it must not.
    required: [u64; MOST_VILLAGES],
    excluded: [u64; MOST_VILLAGES],
    /// The villages that stand at the very foot of their highest level, if they reach it.
    pinned: u64,
    /// What each village paid in the last bound, from which the next one starts.
    pub prices: [f64; MOST_VILLAGES],
    /// The heights of the debug solution, while it completes this tree.
    #[cfg(test)]
    pub watched: Option<Watched<Vec<f64>>>,
}

impl Partial {
    /// No link, and any heights.
    pub fn empty(reach: &Reach, price: f64) -> Self {
        let mut highest = [MAST; MOST_VILLAGES];
        for (village, highest) in highest.iter_mut().enumerate().take(reach.village_count()) {
            *highest = SHORT + reach.radii(village).len() as Level;
        }
        let none = [0; MOST_VILLAGES];
        Self {
            lowest: [MAST; MOST_VILLAGES],
            highest,
            required: none,
            excluded: none,
            pinned: 0,
            prices: [price; MOST_VILLAGES],
            // Where height is free, idle heights tie with those that are kept.
            #[cfg(test)]
            watched: reach.debug_heights().filter(|_| reach.cost_per_height > 0.0).map(|heights| {
                Watched { search: "tree search", cost: reach.total(&heights), solution: heights }
            }),
        }
    }

    pub fn is_tall(&self, village: usize) -> bool {
        self.lowest[village] >= FIRST_TALL
    }

    pub fn may_be_tall(&self, village: usize) -> bool {
        self.highest[village] >= FIRST_TALL
    }

    pub fn is_pinned(&self, village: usize) -> bool {
        self.pinned >> village & 1 == 1
    }

    /// A village is pinned only at the highest level that it had.
    pub fn lower_to(&mut self, village: usize, level: Level) {
        if level < self.highest[village] {
            self.highest[village] = level;
            self.pinned &= !(1 << village);
        }
    }

    /// Rules out heights that cannot pay for themselves, and returns whether any are left.
    ///
    /// Lowering a tall tower by 1 raises a short one at distance D by 1 / (D − 1). Where those shares
    /// come to less than 1, some optimum has the tower no higher than the foot of its level. With a fixed
    /// cost it may not fall further, since a mast would then need a tower.
    pub fn drop_idle_heights(&mut self, reach: &Reach, links: &[Vec<Link>]) -> bool {
        self.pinned = 0;
        for (village, links) in links.iter().enumerate() {
            let shares = |level: Level| -> f64 {
                let served = links.iter().filter(|link| {
                    link.seeing > level && !self.is_tall(link.other) && !self.excludes(link)
                });
                served.map(|link| 1.0 / (link.distance - 1.0)).sum()
            };
            let highest = self.highest[village];
            let first =
                if reach.cost_per_tower > 0.0 { highest.max(FIRST_TALL) } else { FIRST_TALL };
            if let Some(idle) = (first..=highest).find(|&level| shares(level) < 1.0 - TOLERANCE) {
                self.highest[village] = idle;
                self.pinned |= 1 << village;
            }
        }
        (0..links.len()).all(|village| self.lowest[village] <= self.highest[village])
    }

    pub fn requires(&self, link: &Link) -> bool {
        self.required[link.other] >> link.tall & 1 == 1
    }

    pub fn excludes(&self, link: &Link) -> bool {
        self.excluded[link.other] >> link.tall & 1 == 1
    }

    /// Whether the link is in every network that is left. Such a link is taken into the tree at once,
    /// since a tree without it could exchange another link for it at no cost.
    fn has(&self, link: &Link) -> bool {
        self.requires(link)
            || self.lowest[link.tall] >= link.seeing
            || (self.is_tall(link.tall) && self.is_tall(link.other))
    }

    fn may_have(&self, link: &Link) -> bool {
        // A tower of height L links only to another tall one.
        let is_above_l = self.highest[link.tall] > FIRST_TALL || !self.is_pinned(link.tall);
        self.may_be_tall(link.tall)
            && (is_above_l || self.may_be_tall(link.other))
            && !self.excludes(link)
            && (self.highest[link.tall] >= link.seeing || self.highest[link.other] > MAST)
    }

    /// Whether the links that are still possible connect the villages.
    pub fn can_span(&self, links: &[Vec<Link>]) -> bool {
        let mut parts = UnionFind::new(links.len());
        let joining = links
            .iter()
            .flatten()
            .filter(|link| self.may_have(link) && parts.union(link.tall, link.other));
        joining.count() + 1 == links.len()
    }

    /// The links of the partial tree, and the parts that they leave. Links that the heights give for
    /// free come first, so that the tree asks no more of the heights than it must.
    pub fn forest(&self, links: &[Vec<Link>]) -> (Vec<Pair>, UnionFind<usize>) {
        let (mut parts, mut forest) = (UnionFind::new(links.len()), Vec::new());
        for is_required in [false, true] {
            for link in links
                .iter()
                .flatten()
                .filter(|link| self.has(link) && self.requires(link) == is_required)
            {
                if parts.union(link.tall, link.other) {
                    forest.push(Pair { from: link.tall, to: link.other, distance: link.distance });
                }
            }
        }
        (forest, parts)
    }

    /// Once all of these are answered, each link between two `parts` is in the tree or ruled out.
    pub fn questions(
        &self,
        reach: &Reach,
        links: &[Vec<Link>],
        parts: &UnionFind<usize>,
    ) -> Vec<Question> {
        let mut questions = Vec::new();
        for village in 0..links.len() {
            let (lowest, highest) = (self.lowest[village], self.highest[village]);
            if lowest < FIRST_TALL && highest >= FIRST_TALL {
                questions.push(Question::Reaches(village, FIRST_TALL));
            }
            if highest > lowest.max(FIRST_TALL) {
                questions.push(Question::Reaches(
                    village,
                    (lowest.max(FIRST_TALL) + highest).div_ceil(2),
                ));
            }
            if (lowest, highest) == (MAST, SHORT) && reach.cost_per_tower > 0.0 {
                questions.push(Question::Reaches(village, SHORT));
            }
        }
        let open = links.iter().flatten().filter(|link| {
            self.is_tall(link.tall)
                && !self.may_be_tall(link.other)
                && self.may_have(link)
                && !parts.equiv(link.tall, link.other)
        });
        questions.into_iter().chain(open.copied().map(Question::Links)).collect_vec()
    }

    /// The partial trees for yes and for no.
    pub fn answers(&self, question: Question) -> [Self; 2] {
        let [mut yes, mut no] = [self.clone(), self.clone()];
        match question {
            Question::Reaches(village, level) => {
                yes.lowest[village] = level;
                no.lower_to(village, level - 1);
            }
            Question::Links(Link { tall, other, seeing, .. }) => {
                yes.required[other] |= 1 << tall;
                if self.highest[other] == MAST {
                    yes.lowest[tall] = seeing;
                }
                no.excluded[other] |= 1 << tall;
                no.lower_to(tall, seeing - 1);
            }
        }
        [yes, no]
    }
}

#[cfg(test)]
impl Partial {
    /// Stops watching the debug solution if it no longer completes this tree, and then returns it.
    pub fn take_if_lost(
        &mut self,
        reach: &Reach,
        links: &[Vec<Link>],
    ) -> Option<Watched<Vec<f64>>> {
        use crate::problems::towers::reach::linked;

        let heights = &self.watched.as_ref()?.solution;
        let has_its_level = |(village, &height): (usize, &f64)| {
            let passed = reach.radii(village).partition_point(|&radius| radius <= height);
            let level = if height == 0.0 { MAST } else { SHORT + passed as Level };
            let is_at_the_foot = reach.radii(village).contains(&height);
            (self.lowest[village]..=self.highest[village]).contains(&level)
                && (is_at_the_foot || !self.is_pinned(village) || level < self.highest[village])
        };
        let is_as_decided = |link: &Link| {
            let is_linked = linked(heights[link.tall], heights[link.other], link.distance);
            if is_linked { !self.excludes(link) } else { !self.requires(link) }
        };
        let holds = heights.iter().enumerate().all(has_its_level)
            && links.iter().flatten().all(is_as_decided);
        self.watched.take_if(|_| !holds)
    }
}
