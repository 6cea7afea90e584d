//! Each client's cheapest facilities, listed only as far as they are needed.

use itertools::Itertools;

use crate::problems::medians::Instance;
use crate::space::kd_tree::KdTree;

/// A tree finds lists of up to this length, in up to so many dimensions. Beyond that it skips too
/// little, and a scan of all facilities is quicker.
const LONGEST_FROM_A_TREE: usize = 200;
const MOST_DIMENSIONS: usize = 8;
/// Nor is it used unless there are this many times as many facilities as the list is long.
const LEAST_SKIPPED: usize = 20;
/// No list is shorter, so that few have to be made twice.
const SHORTEST: usize = 12;

/// The cheapest facilities of a client, cheapest first.
#[derive(Clone, Default)]
pub(super) struct Offers {
    pub facilities: Vec<u32>,
    pub costs: Vec<f64>,
    /// No facility off the list costs less.
    pub limit: f64,
}

impl Offers {
    /// The first `count` of some costs with their facilities, which come cheapest first. If there are
    /// no more, they must be all the facilities.
    pub fn first(count: usize, mut cheapest: impl Iterator<Item = (f64, usize)>) -> Self {
        let (costs, facilities) =
            cheapest.by_ref().take(count).map(|(cost, at)| (cost, at as u32)).unzip();
        Self { facilities, costs, limit: cheapest.next().map_or(f64::INFINITY, |(cost, _)| cost) }
    }

    /// The facilities that cost less than `price`, with their costs.
    pub fn below(&self, price: f64) -> impl Iterator<Item = (usize, f64)> {
        // A binary search for the end would miss the cache at every step.
        let all = self.facilities.iter().zip(&self.costs).map(|(&at, &cost)| (at as usize, cost));
        all.take_while(move |&(_, cost)| cost < price)
    }

    /// Adds what a price exceeds each cost by to that facility's takings, and counts those facilities.
    pub fn pay(&self, price: f64, takings: &mut [f64]) -> usize {
        self.below(price).fold(0, |count, (facility, cost)| {
            takings[facility] += price - cost;
            count + 1
        })
    }
}

/// Makes lists from some of the facilities, which it knows by their places among those.
pub(super) struct Lister<'a> {
    instance: &'a Instance,
    pub facilities: Vec<usize>,
    tree: Option<KdTree<'a>>,
}

impl<'a> Lister<'a> {
    pub fn new(instance: &'a Instance, facilities: Vec<usize>) -> Self {
        let points = facilities.iter().map(|&facility| instance.model.facility_point(facility));
        let cloud = instance.model.cloud().filter(|cloud| cloud.dimension <= MOST_DIMENSIONS);
        let cloud = cloud.filter(|_| facilities.len() >= LEAST_SKIPPED * SHORTEST);
        Self { tree: cloud.map(|cloud| KdTree::new(cloud, points)), instance, facilities }
    }

    /// Whether lists of this length are made without looking at every facility.
    pub fn is_quick(instance: &Instance, length: usize) -> bool {
        let cloud = instance.model.cloud().filter(|cloud| cloud.dimension <= MOST_DIMENSIONS);
        cloud.is_some() && length <= LONGEST_FROM_A_TREE.min(instance.facilities() / LEAST_SKIPPED)
    }

    /// A list that reaches well past `price`, with `least` to `most` facilities if there are so many.
    /// The costs that were looked at come with it.
    pub fn list(&self, client: usize, price: f64, [least, most]: [usize; 2]) -> (Offers, usize) {
        let (instance, model) = (self.instance, &self.instance.model);
        let cost = |place: usize| instance.cost(self.facilities[place], client);
        let length = |below: usize| (below + below / 2 + SHORTEST).max(least).min(most);
        if let Some((tree, cloud)) = self.tree.as_ref().zip(model.cloud()) {
            let (mut count, mut near) = (length(0), Vec::new());
            while count <= LONGEST_FROM_A_TREE.min(self.facilities.len() / LEAST_SKIPPED) {
                tree.nearest(cloud.position(model.client_point(client)), count + 1, &mut near);
                let offers = Offers::first(count, near.iter().map(|&(_, at)| (cost(at), at)));
                if offers.limit >= price || count == most {
                    return (offers, LEAST_SKIPPED * count);
                }
                count = (3 * count).min(most);
            }
        }
        let mut all = (0..self.facilities.len()).map(|place| (cost(place), place)).collect_vec();
        let count = length(all.iter().filter(|&&(cost, _)| cost < price).count());
        // No cost is negative, so the bits have the order of the costs, and compare more quickly.
        let order = |&(cost, place): &(f64, usize)| (cost.abs().to_bits(), place);
        if count < all.len() {
            all.select_nth_unstable_by_key(count, order);
            all.truncate(count + 1);
        }
        all.sort_unstable_by_key(order);
        (Offers::first(count, all.into_iter()), self.facilities.len())
    }
}
