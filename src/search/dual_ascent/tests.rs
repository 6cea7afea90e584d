use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{LocationProblem, ascend};

struct Matrix {
    opening: Vec<f64>,
    /// By facility, then client.
    costs: Vec<Vec<f64>>,
}

impl LocationProblem for Matrix {
    fn client_count(&self) -> usize {
        self.costs[0].len()
    }

    fn facility_count(&self) -> usize {
        self.opening.len()
    }

    fn opening_cost(&self, facility: usize) -> f64 {
        self.opening[facility]
    }

    fn facilities_of(&self, client: usize) -> impl Iterator<Item = (usize, f64)> {
        let mut edges: Vec<_> = self.costs.iter().map(|row| row[client]).enumerate().collect();
        edges.sort_by(|a, b| a.1.total_cmp(&b.1));
        edges.into_iter()
    }

    fn clients_of(&self, facility: usize) -> impl Iterator<Item = (usize, f64)> {
        self.costs[facility].iter().copied().enumerate()
    }
}

impl Matrix {
    fn received(&self, facility: usize, payment: impl Fn(usize) -> f64) -> f64 {
        self.clients_of(facility).map(|(client, cost)| (payment(client) - cost).max(0.0)).sum()
    }

    /// The ascent without queues: bisect for the next moment at which some client connects.
    fn payments_by_bisection(&self) -> Vec<f64> {
        let mut payments = vec![f64::INFINITY; self.client_count()];
        while payments.contains(&f64::INFINITY) {
            let connected_at = |time: f64| -> Vec<usize> {
                (0..self.facility_count())
                    .filter(|&f| self.received(f, |c| payments[c].min(time)) >= self.opening[f])
                    .flat_map(|f| self.clients_of(f))
                    .filter(|&(client, cost)| payments[client].is_infinite() && cost <= time)
                    .map(|(client, _)| client)
                    .collect()
            };
            let (mut early, mut late) = (0.0, 100.0);
            for _ in 0..60 {
                let middle = (early + late) / 2.0;
                *(if connected_at(middle).is_empty() { &mut early } else { &mut late }) = middle;
            }
            // A hair later, so that simultaneous events all happen.
            late += 1e-11;
            for client in connected_at(late) {
                payments[client] = late;
            }
        }
        payments
    }
}

#[test]
fn events_match_a_simulation_of_continuous_time() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    for round in 0..300 {
        let (facilities, clients) = (rng.random_range(1..7), rng.random_range(1..12));
        // Small whole numbers bring ties, free edges and free facilities.
        let mut draw = |most: f64| {
            let value = rng.random_range(0.0..most);
            if round % 2 == 0 { value.floor() } else { value }
        };
        let problem = Matrix {
            opening: (0..facilities).map(|_| draw(8.0)).collect(),
            costs: (0..facilities).map(|_| (0..clients).map(|_| draw(5.0)).collect()).collect(),
        };
        let ascent = ascend(&problem);
        for (client, expected) in problem.payments_by_bisection().into_iter().enumerate() {
            assert!((ascent.payments[client] - expected).abs() < 1e-8, "round {round}");
            let witness = ascent.witnesses[client];
            assert!(ascent.paid_for.contains(&witness));
            assert!(problem.costs[witness][client] <= ascent.payments[client]);
        }
        for facility in 0..facilities {
            let lacking =
                problem.opening[facility] - problem.received(facility, |c| ascent.payments[c]);
            assert!(lacking > -1e-9, "round {round}: overpaid");
            assert_eq!(lacking < 1e-9, ascent.paid_for.contains(&facility), "round {round}");
        }
    }
}
