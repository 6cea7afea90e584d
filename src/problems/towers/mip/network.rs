//! The integer program for `tower-network`: continuous heights, a binary for each pair in range,
//! and a spanning tree of links that carries a unit of flow from village 0 to every other.
//!
//! Canonical heights would not do, since a tower between them can serve two short towers more
//! cheaply. A link that HiGHS's tolerances leave short is repaired by raising both its ends in
//! proportion.

use crate::lp::{Program, Variable};
use crate::problems::towers::reach::{Reach, TALL, make_good};
use crate::problems::towers::rungs::{LINKED, Rungs};
use crate::search::connectivity::require_spanning_flow;
use crate::search::integer_program::Scale;
use crate::space::plane::Pair;

/// The longest link, in units of d, for which the textbook rows are used. They multiply HiGHS's
/// tolerances by a link's length. An instance with a longer link has its heights split into rungs,
/// which are safe at any length but make a larger program.
const LONGEST_PLAIN_LINK: f64 = 100.0;

/// HiGHS's presolve gives wrong answers on weights near its tolerance of 1e-6, so each row of rungs
/// is multiplied by this.
const ROW_SCALE: f64 = 1e3;
/// A rung with a smaller weight is left out of its row and counted as built. That only relaxes the
/// program, so the bound stays valid.
const LEAST_WEIGHT: f64 = 3e-8;

pub(super) struct Model {
    towers: Vec<Tower>,
    links: Vec<(Pair, Variable)>,
}

struct Tower {
    height: Height,
    /// Only where a tower has a fixed cost.
    built: Option<Variable>,
}

enum Height {
    Plain(Variable),
    InRungs(Rungs<Variable>),
}

impl Model {
    pub fn new(program: &mut Program, reach: &Reach, scale: Scale) -> Self {
        let villages = reach.village_count();
        let is_plain = reach.pairs().all(|pair| pair.distance <= LONGEST_PLAIN_LINK);
        let tower = |village: usize| Tower::new(program, reach, village, scale, is_plain);
        let towers: Vec<Tower> = (0..villages).map(tower).collect();

        let mut links = Vec::new();
        for pair in reach.pairs() {
            let (used, length) = (program.binary(0.0), pair.distance);
            match [pair.from, pair.to].map(|end| &towers[end].height) {
                [&Height::Plain(from), &Height::Plain(to)] => {
                    for (near, far) in [(from, to), (to, from)] {
                        program.require([(near, length - 1.0), (far, 1.0), (used, -length)], 0.0..);
                    }
                }
                ends => {
                    let terms = ends
                        .into_iter()
                        .filter_map(Height::rungs)
                        .flat_map(|end| end.terms(length));
                    let (kept, left_out): (Vec<_>, Vec<_>) =
                        terms.partition(|term| term.1 >= LEAST_WEIGHT);
                    let needed = LINKED - left_out.iter().map(|term| term.1).sum::<f64>();
                    let terms = kept.into_iter().chain([(used, -needed)]);
                    program.require(
                        terms.map(|(variable, weight)| (variable, ROW_SCALE * weight)),
                        0.0..,
                    );
                }
            }
            links.push((pair, used));
        }
        require_spanning_flow(
            program,
            villages,
            &links.iter().map(|&(pair, used)| (pair.from, pair.to, used)).collect::<Vec<_>>(),
        );
        Self { towers, links }
    }

    /// The heights that the program's `values` stand for.
    pub fn heights(&self, values: &[f64]) -> Vec<f64> {
        let height = |tower: &Tower| match &tower.height {
            _ if tower.built.is_some_and(|built| !built.is_set(values)) => 0.0,
            Height::Plain(height) => height.value(values),
            Height::InRungs(rungs) => rungs.height(|rung| rung.value(values)),
        };
        let used = self.links.iter().filter(|(_, used)| used.is_set(values));
        make_good(self.towers.iter().map(height).collect(), used.map(|&(pair, _)| pair))
    }
}

impl Tower {
    fn new(
        program: &mut Program,
        reach: &Reach,
        village: usize,
        scale: Scale,
        is_plain: bool,
    ) -> Self {
        let (highest, slope) =
            (reach.radii(village).last().copied().unwrap_or(TALL), reach.cost_per_height);
        // The variables of the height, each with its upper bound.
        let (height, parts) = if is_plain {
            let height = program.continuous(scale.of(slope), highest);
            (Height::Plain(height), vec![(height, highest)])
        } else {
            let rung = |rung: f64| program.continuous(scale.of(slope * rung), 1.0);
            let rungs = Rungs::new(highest.min(scale.known_cost / slope), rung);
            let parts = rungs.variables().map(|rung| (rung, 1.0)).collect();
            (Height::InRungs(rungs), parts)
        };
        let built =
            (reach.cost_per_tower > 0.0).then(|| program.binary(scale.of(reach.cost_per_tower)));
        if let Some(built) = built {
            for (part, most) in parts {
                program.require([(part, 1.0), (built, -most)], ..=0.0);
            }
        }
        Self { height, built }
    }
}

impl Height {
    fn rungs(&self) -> Option<&Rungs<Variable>> {
        if let Self::InRungs(rungs) = self { Some(rungs) } else { None }
    }
}
