//! The options of `primal-dual` that stand for other readings of the thesis.

use ratiolab::problems::towers::{
    self, Goal, Instance, Params, PrimalDual, PrimalDualOptions, SpanningTree,
};

use super::instances;

#[test]
fn an_uncapped_radius_is_three_times_the_disk_and_is_optimised_away() {
    // The disk of radius 3 around the middle village is paid for first, and covers all five.
    let cross = vec![[0.0, 0.0], [3.0, 0.0], [-3.0, 0.0], [0.0, 3.0], [0.0, -3.0]];
    let instance =
        Instance::new(Goal::Cover, cross, Params::new(2.0, 4.0).with_beta(20.0)).unwrap();
    let uncapped = PrimalDualOptions::default().with_cap_tripling(false);
    let middle = |options| PrimalDual::new(&instance, options).tripled.heights[0];
    assert_eq!([middle(PrimalDualOptions::default()), middle(uncapped)], [2.0 * 4.0, 2.0 * 9.0]);

    for instance in instances(Goal::Network, 2..40, 60) {
        let (usual, other) = (
            PrimalDual::new(&instance, PrimalDualOptions::default()),
            PrimalDual::new(&instance, uncapped),
        );
        assert_eq!(usual.solution, other.solution);
    }
}

#[test]
fn the_cheapest_tree_raises_fewer_towers_than_the_closest() {
    let (mut closest, mut cheapest) = (0.0, 0.0);
    for instance in instances(Goal::Network, 20..40, 60) {
        let cost = |tree| {
            let result = PrimalDual::new(&instance, PrimalDualOptions::default().with_tree(tree));
            towers::check(&instance, &result.solution).unwrap() / result.lower_bound
        };
        closest += cost(SpanningTree::Closest);
        cheapest += cost(SpanningTree::Cheapest);
    }
    assert!(cheapest < 0.99 * closest, "{cheapest} against {closest}");
}
