//! Simulated annealing on short lists, for so many facilities that each serves few clients.
//!
//! Each client lists its cheapest facilities, so pricing a facility reads only the clients that list
//! it, and no step depends on k. A sweep offers every facility a change: a closed one may open, alone
//! or in place of a neighbour, and an open one may close.
//!
//! The limit of k is relaxed: each open facility pays a penalty, which rises while too many are open.
//! So a facility can close in one place and another open far away, at different times.
//!
//! Costs are whole numbers here, so that the running sums never drift. Work is counted, not timed.
//!
//! With 3,000 to 15,000 facilities, kicks in its place end up to 0.25% higher on random points and
//! 1.6% higher on a lattice, in 0.8 to 3 times the time.

use std::collections::BinaryHeap;

/// The temperature falls from this share of the penalty to 0. A hotter start melts more of a poor
/// solution, and leaves less time to settle. On pla85900, 0.04 to 0.1 end within 0.05% of each other.
const HOTTEST: f64 = 0.07;
/// A change that costs this many temperatures is refused without a draw.
const HOPELESS: f64 = 12.0;
/// A facility sits out so many sweeps for each temperature that its change would cost, up to a
/// limit. Longer pauses save work on hopeless changes, and notice later that one has become good.
const PAUSE: f64 = 1.0;
const LONGEST_PAUSE: f64 = 16.0;
/// Facilities are swept in runs of neighbours, which share their clients in the cache. Longer runs
/// would let the count stray from k.
const RUN: usize = 64;
/// What closing a fixed facility is said to cost.
const NEVER: i64 = i64::MAX / 4;

/// A facility on a client's list, and the cost between them.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub facility: u32,
    pub cost: i32,
}

/// A client that lists a facility, and the cost between them.
#[derive(Clone, Copy, Default)]
struct Customer {
    client: u32,
    cost: i32,
}

/// An instance on lists. Facilities that are near each other should have near numbers.
pub(super) struct Lists {
    /// For each client `width` facilities, cheapest first.
    pub offers: Vec<Offer>,
    pub width: usize,
    /// What each client pays if none on its list is open.
    pub ceilings: Vec<i32>,
    pub opening: Vec<i64>,
    pub fixed: Vec<usize>,
    pub k: Option<usize>,
}

/// A client's two cheapest open facilities. Where it has none, that is one past the last facility.
#[derive(Clone, Copy)]
struct Served {
    first: Offer,
    second: Offer,
}

/// What opening a facility would save, and what closing `replaced` would add after that.
struct Swap {
    gain: i64,
    closing: i64,
    replaced: usize,
}

pub(super) struct Annealing<'a> {
    lists: &'a Lists,
    /// The clients that list each facility, cheapest first, from `starts[facility]` on.
    customers: Vec<Customer>,
    starts: Vec<usize>,
    served: Vec<Served>,
    is_open: Vec<bool>,
    count: usize,
    /// What closing each open facility would add to the total.
    closing: Vec<i64>,
    /// The entries looked at so far.
    work: usize,
}

impl<'a> Annealing<'a> {
    pub fn new(lists: &'a Lists, open: &[usize]) -> Self {
        let facilities = lists.opening.len();
        let mut starts = vec![0; facilities + 1];
        lists.offers.iter().for_each(|offer| starts[offer.facility as usize + 1] += 1);
        (0..facilities).for_each(|facility| starts[facility + 1] += starts[facility]);
        let (mut customers, mut next) =
            (vec![Customer::default(); lists.offers.len()], starts.clone());
        for (index, &Offer { facility, cost }) in lists.offers.iter().enumerate() {
            customers[next[facility as usize]] =
                Customer { client: (index / lists.width) as u32, cost };
            next[facility as usize] += 1;
        }
        for ends in starts.windows(2) {
            customers[ends[0]..ends[1]].sort_unstable_by_key(|it| (it.cost, it.client));
        }
        let mut closing: Vec<i64> = lists.opening.iter().map(|cost| -cost).chain([NEVER]).collect();
        lists.fixed.iter().for_each(|&facility| closing[facility] = NEVER);
        let unserved = |&ceiling: &i32| {
            let nobody = Offer { facility: facilities as u32, cost: ceiling };
            Served { first: nobody, second: nobody }
        };
        let mut annealing = Self {
            served: lists.ceilings.iter().map(unserved).collect(),
            is_open: vec![false; facilities],
            count: 0,
            work: 0,
            lists,
            customers,
            starts,
            closing,
        };
        open.iter().for_each(|&facility| annealing.open(facility));
        annealing
    }

    /// Cools down over `most_work`, and returns the open facilities. `penalty` is about what a facility
    /// must save to be worth opening, `draw` gives random bits, and `is_cut_off` ends the run early.
    pub fn run(
        mut self,
        penalty: f64,
        most_work: usize,
        mut draw: impl FnMut() -> u32,
        is_cut_off: impl Fn() -> bool,
    ) -> Vec<usize> {
        let (facilities, k) = (self.is_open.len(), self.lists.k);
        let mut runs: Vec<usize> = (0..facilities).step_by(RUN).collect();
        // Being this far above k raises the penalty by one temperature.
        let leeway = (self.count as f64).sqrt();
        let excess = |count: usize| k.map_or(0.0, |k| (count as f64 - k as f64) / leeway);
        let mut base = if k.is_some() { penalty } else { 0.0 };
        let mut pauses = vec![0_u8; facilities];
        while self.work < most_work && !is_cut_off() {
            let left = 1.0 - self.work as f64 / most_work as f64;
            let temperature = penalty * HOTTEST * left * left.sqrt();
            for index in 0..runs.len() {
                let other = index + draw() as usize % (runs.len() - index);
                runs.swap(index, other);
                for (facility, pause) in
                    (runs[index]..).zip(pauses[runs[index]..].iter_mut().take(RUN))
                {
                    if *pause > 0 {
                        *pause -= 1;
                        continue;
                    }
                    let accepts = |delta: f64| {
                        *pause = (PAUSE * delta / temperature).min(LONGEST_PAUSE) as u8;
                        delta <= 0.0
                            || (delta < HOPELESS * temperature
                                && f64::from(draw()) < chance(delta / temperature))
                    };
                    self.offer(facility, base + temperature * excess(self.count), accepts);
                }
            }
            self.work += facilities / 2;
            base += temperature * excess(self.count) / 2.0;
        }
        k.into_iter().for_each(|k| self.open_exactly(k));
        (0..facilities).filter(|&facility| self.is_open[facility]).collect()
    }

    /// Makes the best change at a facility, if `accepts` takes what that adds to the total.
    fn offer(&mut self, facility: usize, penalty: f64, accepts: impl FnOnce(f64) -> bool) {
        self.work += 4;
        if self.is_open[facility] {
            if self.count > 1 && accepts(self.closing[facility] as f64 - penalty) {
                self.close(facility);
            }
            return;
        }
        let Swap { gain, closing, replaced } = self.price(facility);
        if accepts(penalty.min(closing as f64) - gain as f64) {
            self.open(facility);
            if (closing as f64) < penalty {
                self.close(replaced);
            }
        }
    }

    /// The swap of a closed facility for its nearest open one.
    fn price(&mut self, facility: usize) -> Swap {
        let customers = &self.customers[self.starts[facility]..self.starts[facility + 1]];
        self.work += customers.len();
        let nobody = self.is_open.len() as u32;
        let rival =
            customers.first().map_or(nobody, |it| self.served[it.client as usize].first.facility);
        let (mut gain, mut spared) = (-self.lists.opening[facility], 0);
        // This is the hot loop, and it has no branch to mispredict.
        for &Customer { client, cost } in customers {
            let Served { first, second } = self.served[client as usize];
            gain += i64::from((first.cost - cost).max(0));
            let saving = (second.cost - cost.max(first.cost)).max(0);
            spared += i64::from(saving * i32::from(first.facility == rival));
        }
        Swap { gain, closing: self.closing[rival as usize] - spared, replaced: rival as usize }
    }

    fn open(&mut self, facility: usize) {
        (self.is_open[facility], self.count) = (true, self.count + 1);
        self.work += self.starts[facility + 1] - self.starts[facility];
        for index in self.starts[facility]..self.starts[facility + 1] {
            let Customer { client, cost } = self.customers[index];
            let (Served { first, second }, new) =
                (self.served[client as usize], Offer { facility: facility as u32, cost });
            if cost < first.cost {
                self.serve(client as usize, Served { first: new, second: first });
            } else if cost < second.cost {
                self.serve(client as usize, Served { first, second: new });
            }
        }
    }

    fn close(&mut self, facility: usize) {
        (self.is_open[facility], self.count) = (false, self.count - 1);
        self.work += self.starts[facility + 1] - self.starts[facility];
        let Lists { offers, width, ceilings, opening, .. } = self.lists;
        for index in self.starts[facility]..self.starts[facility + 1] {
            let client = self.customers[index].client as usize;
            let Served { first, second } = self.served[client];
            if [first.facility, second.facility].contains(&(facility as u32)) {
                let own = offers[client * width..][..*width].iter().copied();
                let mut open = own.filter(|offer| self.is_open[offer.facility as usize]);
                let nobody = Offer { facility: opening.len() as u32, cost: ceilings[client] };
                let [first, second] = [(); 2].map(|()| open.next().unwrap_or(nobody));
                self.serve(client, Served { first, second });
                self.work += width / 2;
            }
        }
    }

    fn serve(&mut self, client: usize, new: Served) {
        let old = std::mem::replace(&mut self.served[client], new);
        self.closing[old.first.facility as usize] -= i64::from(old.second.cost - old.first.cost);
        self.closing[new.first.facility as usize] += i64::from(new.second.cost - new.first.cost);
    }

    /// Closes or opens the best facilities, one at a time, until k are open. Each step only makes the
    /// other steps worse, so an old worth is a bound.
    fn open_exactly(&mut self, k: usize) {
        let are_too_many = self.count > k;
        let worth = |state: &mut Self, facility: usize| {
            (
                if are_too_many { -state.closing[facility] } else { state.price(facility).gain },
                facility,
            )
        };
        let eligible = (0..self.is_open.len()).filter(|&it| self.is_open[it] == are_too_many);
        let mut queue: BinaryHeap<_> = eligible.map(|facility| (i64::MAX, facility)).collect();
        while let Some((_, facility)) = queue.pop().filter(|_| self.count != k) {
            match worth(self, facility) {
                entry if queue.peek().is_some_and(|next| *next > entry) => queue.push(entry),
                _ if are_too_many => self.close(facility),
                _ => self.open(facility),
            }
        }
    }
}

/// How many of the 2³² draws accept a change that costs so many temperatures.
fn chance(temperatures: f64) -> f64 {
    libm::exp(-temperatures) * f64::from(u32::MAX)
}
