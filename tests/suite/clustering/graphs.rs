//! The algorithms for unweighted graphs.

use itertools::Itertools;
use rand::RngExt;
use ratiolab::Error;
use ratiolab::problems::radii::{self, Instance};
use ratiolab::problems::{Control, Space};

use super::radii::enumerated;
use super::{Judge, components, rng, sparse_edges};

/// Half are small enough to enumerate, and some are closed into a ring.
fn instances(count: usize) -> impl Iterator<Item = Instance> {
    let mut rng = rng(count as u64);
    (0..count).map(move |round| {
        let size = rng.random_range(if round % 2 == 0 { 2..12 } else { 12..40 });
        let edges = sparse_edges(&mut rng, size)
            .into_iter()
            .chain((round % 3 == 0).then_some((0, size - 1)));
        let space = Space::from_graph(size, edges.map(|(u, v)| (u, v, 1.0))).unwrap();
        let k = components(&space) + rng.random_range(0..=size / 2);
        Instance::clustering(space, k).unwrap()
    })
}

fn optimum(instance: &Instance) -> f64 {
    if instance.space().size() < 12 {
        return enumerated(instance);
    }
    radii::check(
        instance,
        &radii::mip(instance, &mut Control::default()).unwrap().solution.unwrap(),
    )
    .unwrap()
}

fn path(nodes: usize, k: usize) -> Instance {
    Instance::clustering(Space::from_graph(nodes, (1..nodes).map(|v| (v - 1, v, 1.0))).unwrap(), k)
        .unwrap()
}

#[test]
fn without_singletons_path_dp_is_exact_and_single_ball_within_three_halves() {
    let instances =
        instances(240).filter_map(|instance| instance.without_singletons().ok()).collect_vec();
    assert!(instances.iter().filter(|instance| components(instance.space()) > 1).count() > 20);
    for instance in instances {
        let judge = Judge {
            optimum: optimum(&instance),
            check: &|solution| radii::check(&instance, solution),
        };
        judge.proves(&radii::path_dp(&instance, &mut Control::default()).unwrap());
        judge.proves(&radii::exact(&instance, &mut Control::default()).unwrap());
        judge.solution(&radii::single_ball(&instance).unwrap(), 1.5);
    }
}

#[test]
fn single_ball_reaches_three_halves_on_a_path() {
    let instance = path(18, 6).without_singletons().unwrap();
    assert_eq!(radii::check(&instance, &radii::single_ball(&instance).unwrap()), Ok(9.0));
    assert_eq!(optimum(&instance), 6.0);
}

/// On a path of four nodes, Algorithm 2 may guess the ball of radius 1 that leaves one node, whose
/// induced radius in step 4 of Algorithm 1 is 0. That would cost 1, by a singleton.
#[test]
fn path_dp_does_not_cover_a_leftover_node_by_a_singleton() {
    assert_eq!(optimum(&path(4, 2)), 1.0);
    let instance = path(4, 2).without_singletons().unwrap();
    Judge { optimum: 2.0, check: &|solution| radii::check(&instance, solution) }
        .proves(&radii::path_dp(&instance, &mut Control::default()).unwrap());
}

#[test]
fn told_about_an_optimum_with_the_fewest_balls_both_keep_their_promise() {
    for instance in instances(120) {
        let (judge, control) = (
            Judge {
                optimum: optimum(&instance),
                check: &|solution| radii::check(&instance, solution),
            },
            &mut Control::default(),
        );
        let fewest = radii::fewest_balls(&instance, control).unwrap().solution.unwrap();
        judge.solution(&fewest, 1.0);
        if let Ok(fewer) = Instance::clustering(instance.space().clone(), fewest.balls.len() - 1) {
            assert!(optimum(&fewer) > judge.optimum);
        }
        let singletons = fewest
            .balls
            .iter()
            .filter(|ball| ball.radius == 0.0)
            .map(|ball| ball.center)
            .collect_vec();
        judge.within(&radii::given_singletons(&instance, &singletons, control).unwrap(), 1.0);
        let centres = fewest.balls.iter().map(|ball| ball.center).collect_vec();
        judge.within(&radii::given_centers(&instance, &centres, control).unwrap(), 2.0);
    }
}

#[test]
fn vertices_that_cannot_be_right_are_refused() {
    for (vertices, cause) in [(&[9][..], "has 9"), (&[1], "vertex 0"), (&[2, 5], "need 5 balls")] {
        let Err(Error::Input(message)) =
            radii::given_singletons(&path(8, 3), vertices, &mut Control::default())
        else {
            panic!("{vertices:?}")
        };
        assert!(message.contains(cause), "{message}");
    }
}
