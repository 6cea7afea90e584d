//! The Lagrangian bound for point sets too large to list each client's offers.
//!
//! The prices come from a smaller stand-in: cells of clients, and a core of the facilities. All
//! clients of a cell then offer its price for each unit of their weight, and one streamed pass finds
//! what every facility could profit from that, which makes the bound valid for the whole instance.
//! The facilities that profit most join the core, and the two steps repeat.

use itertools::Itertools;

use super::lagrangian::{MOST_ENTRIES, Relaxation, Supply};
use super::offers::Offers;
use super::profits::{BLOCK, Cell, Facilities};
use crate::problems::Deadline;
use crate::problems::medians::{Instance, Solution, demand};
use crate::problems::shared::incumbent::Incumbent;
use crate::space::cloud::Cloud;
use crate::space::kd_tree::KdTree;
use crate::threads::Team;

/// In up to three dimensions, so many cells for each open facility cost under 1% of the bound.
const CELLS_PER_FACILITY: usize = 300;
const CELLS: [usize; 2] = [10_000, 300_000];
/// In more dimensions cells are too wide, so each client is its own while a pass over that many
/// pairs of coordinates stays within about a minute.
const MOST_STREAMED: usize = 200_000_000_000;
/// For each open facility, the core starts with so many at most, and grows by a third of that.
const CORE_PER_FACILITY: usize = 60;
/// The passes end after so many, or once the bound is this near to the stand-in's or to the last one.
const MOST_PASSES: usize = 10;
const NEAR_ENOUGH: f64 = 0.998;
/// The rounds before a pass come in batches, while each raises the stand-in's bound by this share of
/// the cost. Going on to the very end would take several times as long.
const ROUNDS: usize = 40;
const WORTH_MORE_ROUNDS: f64 = 1e-4;
/// For the rounds before each pass, in list entries looked at.
const MOST_WORK: usize = 5_000_000_000;

/// The cells that a thread takes at a time.
const CHUNK: usize = 256;

/// Raises the bound of `best`, and returns the prices of that bound unless time ran out before any.
pub(super) fn raise_bound(
    instance: &Instance,
    cloud: &Cloud,
    best: &mut Incumbent<'_, '_, Solution>,
) -> Option<Vec<f64>> {
    let (open, grain) = (best.solution.open.clone(), instance.grain());
    let (team, deadline) = (&best.control.team().clone(), best.control.deadline());
    let (groups, facilities) =
        team.both(|| groups(instance, cloud, open.len()), || Facilities::new(instance, cloud));
    let cells = team.map_chunked(&groups, CHUNK, |(), group| Cell::new(instance, cloud, group));
    let supply = Supply::of(instance);
    let density = (MOST_ENTRIES / cells.len() / 6).clamp(2, CORE_PER_FACILITY);
    let mut core = first_core(instance, cloud, &facilities, &open, density * open.len());
    let stand_in = StandIn::new(instance, cloud, &cells, &open);

    let (mut cell_prices, mut proof) = (stand_in.payments.clone(), None::<(f64, Vec<f64>)>);
    for _ in 0..MOST_PASSES {
        let hoped;
        (cell_prices, hoped) = team.lead(|| stand_in.improve(cell_prices, &core, team, deadline));
        let rates = cell_prices.iter().zip(&cells).map(|(price, cell)| price / cell.weight);
        let rates = rates.collect_vec();
        let Some(profits) = facilities.profits(&cells, &rates, team, deadline) else {
            break;
        };
        let mut prices = vec![0.0; instance.clients()];
        for (group, rate) in groups.iter().zip(&rates) {
            group.iter().for_each(|&client| prices[client] = instance.weight(client) * rate);
        }
        let chosen = supply.most_profitable(&profits);
        let bound = prices.iter().sum::<f64>()
            - chosen.iter().map(|&facility| profits[facility]).sum::<f64>()
            - supply.error(&prices, &profits, &chosen);
        best.prove(grain.round_up(bound));
        let before = proof.as_ref().map_or(f64::NEG_INFINITY, |&(before, _)| before);
        let has_stalled = (NEAR_ENOUGH * bound..=bound / NEAR_ENOUGH).contains(&before);
        if bound > before {
            proof = Some((bound, prices));
        }
        let joining = joining(&facilities, &profits, &core, (density * open.len() / 3).max(200));
        if joining.is_empty() || has_stalled || bound >= NEAR_ENOUGH * hoped || best.is_proved() {
            break;
        }
        core = core.into_iter().chain(joining).sorted().collect();
    }
    proof.map(|(_, prices)| prices)
}

/// The clients of each cell.
fn groups(instance: &Instance, cloud: &Cloud, open: usize) -> Vec<Vec<usize>> {
    let count = match cloud.dimension {
        ..=3 => (CELLS_PER_FACILITY * open).clamp(CELLS[0], CELLS[1]),
        more => (MOST_STREAMED / more / instance.facilities()).clamp(CELLS[0], CELLS[1]),
    };
    demand::cells(instance, cloud, count)
}

/// `open`, and about `count` more that are spread as the clients are. In rising order.
fn first_core(
    instance: &Instance,
    cloud: &Cloud,
    facilities: &Facilities<'_>,
    open: &[usize],
    count: usize,
) -> Vec<usize> {
    if 2 * count >= instance.facilities() {
        return (0..instance.facilities()).collect();
    }
    let mut near = Vec::new();
    let central = |cell: Vec<usize>| {
        facilities.tree.nearest(&demand::centre_of_mass(instance, cloud, &cell), 1, &mut near);
        near[0].1
    };
    let spread = demand::cells(instance, cloud, count).into_iter().map(central);
    spread.chain(open.iter().copied()).sorted().dedup().collect()
}

/// Up to `count` facilities from outside the core that profit more than nearly all in it. Neighbours
/// profit alike, so only a few of each block are taken.
fn joining(
    facilities: &Facilities<'_>,
    profits: &[f64],
    core: &[usize],
    count: usize,
) -> Vec<usize> {
    let richer = |a: &usize, b: &usize| profits[*a].total_cmp(&profits[*b]);
    let to_beat = core.iter().copied().k_largest_by(core.len() / 10 + 1, richer).next_back();
    let to_beat = to_beat.map_or(0.0, |facility| profits[facility].max(0.0));
    let per_block = (4 * count * BLOCK).div_ceil(profits.len());
    let is_wanted = |at: &usize| profits[*at] > to_beat && core.binary_search(at).is_err();
    let blocks = facilities.tree.items(0).chunks(BLOCK);
    let best =
        blocks.into_iter().flat_map(|it| it.filter(is_wanted).k_largest_by(per_block, richer));
    best.k_largest_by(count, richer).collect()
}

/// The instance with each cell as one client at its centre.
struct StandIn<'a> {
    instance: &'a Instance,
    cloud: &'a Cloud,
    cells: &'a [Cell],
    weights: Vec<f64>,
    /// How many facilities a known solution opens, what each cell pays in it, and its cost.
    open: usize,
    payments: Vec<f64>,
    cost: f64,
}

impl<'a> StandIn<'a> {
    fn new(instance: &'a Instance, cloud: &'a Cloud, cells: &'a [Cell], open: &[usize]) -> Self {
        let tree = KdTree::new(cloud, open.iter().map(|&at| instance.model.facility_point(at)));
        let mut near = Vec::new();
        let pays = |cell: &Cell| {
            tree.nearest(&cell.centre, 1, &mut near);
            cell.weight * instance.rounded(near[0].0)
        };
        let payments = cells.iter().map(pays).collect_vec();
        let opening = open.iter().map(|&facility| &instance.opening_costs[facility]);
        let cost = payments.iter().chain(opening).sum();
        let weights = cells.iter().map(|cell| cell.weight).collect();
        Self { instance, cloud, cells, weights, open: open.len(), payments, cost }
    }

    /// Better prices for the cells, and the bound that they would give if only `core` could open.
    fn improve(
        &self,
        prices: Vec<f64>,
        core: &[usize],
        team: &Team,
        deadline: Deadline,
    ) -> (Vec<f64>, f64) {
        let is_late = || deadline.has_passed();
        let Self { instance, cloud, cells, .. } = *self;
        let tree = KdTree::new(cloud, core.iter().map(|&at| instance.model.facility_point(at)));
        // The facilities of about three clusters.
        let width = (3 * core.len() / self.open + 16).min(MOST_ENTRIES / cells.len());
        let offers = |near: &mut Vec<(f64, usize)>, cell: &Cell| {
            (!is_late()).then(|| tree.nearest(&cell.centre, width + 1, near))?;
            let priced = near.iter().map(|&(way, at)| (cell.weight * instance.rounded(way), at));
            Some(Offers::first(width, priced))
        };
        let Some(offers) = team.map_chunked(cells, CHUNK, offers).into_iter().collect() else {
            return (prices, 0.0);
        };
        let opening = core.iter().map(|&facility| instance.opening_costs[facility]).collect_vec();
        let fixed = core.iter().positions(|&facility| instance.is_fixed(facility)).collect_vec();
        let supply = Supply { opening: &opening, k: instance.k, fixed: &fixed };
        let mut relaxation = Relaxation::on_lists(offers, supply, prices, Some(&self.weights));
        let mut before = f64::NEG_INFINITY;
        while relaxation.work < MOST_WORK && !is_late() {
            (0..ROUNDS).take_while(|_| !is_late()).for_each(|_| relaxation.round(self.cost, team));
            if relaxation.bound - before <= WORTH_MORE_ROUNDS * self.cost {
                break;
            }
            before = relaxation.bound;
        }
        (relaxation.volume.prices, relaxation.bound)
    }
}
