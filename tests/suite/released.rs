//! Every public item of release 0.1.0, used as a program written against it would.
//!
//! Never edit this file. If it stops compiling or passing, the library has broken its users.

use std::fmt::Debug;
use std::process::ExitCode;
use std::time::Duration;

use ratiolab::cli::{self, Lab};
use ratiolab::problems::{
    Control, Metric, Outcome, Space, TableStatistics, barrier, diameters, medians, radii, terrain,
    towers,
};
use ratiolab::{Error, Result, TOLERANCE};
use serde::Serialize;
use serde::de::DeserializeOwned;

type Check<I, S> = fn(&I, &S) -> Result<f64>;
type Search<I, S> = fn(&I, &mut Control<'_, S>) -> Result<Outcome<S>>;
type SureSearch<I, S> = fn(&I, &mut Control<'_, S>) -> Outcome<S>;
type Table<I, E, S> = fn(&I, E, &mut Control<'_, S>) -> Result<(Outcome<S>, TableStatistics)>;

fn is_shareable<T: Debug + Clone + Send + Sync + 'static>() {}
fn is_a_value<T: Debug + Clone + PartialEq + Send + Sync + 'static>() {}
fn is_json<T: Debug + Clone + PartialEq + Send + Sync + Serialize + DeserializeOwned>() {}
fn is_a_choice<T: Debug + Copy + Eq + Send + Sync>() {}
fn is_copied<T: Copy>() {}
fn is_exact<T: Eq>() {}

/// The cost of what each search finds.
fn costs<I, S>(instance: &I, check: Check<I, S>, searches: &[Search<I, S>]) -> Vec<f64> {
    let cost = |search: &Search<I, S>| {
        let outcome = search(instance, &mut Control::default()).unwrap();
        check(instance, &outcome.solution.unwrap()).unwrap()
    };
    searches.iter().map(cost).collect()
}

#[track_caller]
fn assert_optimal(costs: Vec<f64>, optimum: f64) {
    assert!(costs.iter().all(|cost| (cost - optimum).abs() <= TOLERANCE * optimum), "{costs:?}");
}

#[track_caller]
fn assert_feasible<I, S>(instance: &I, check: Check<I, S>, solutions: &[S], optimum: f64) {
    for solution in solutions {
        assert!(check(instance, solution).unwrap() >= optimum * (1.0 - TOLERANCE));
    }
}

/// Two pairs of points, 1 apart within a pair and 9 between the pairs.
fn two_pairs() -> Space {
    Space::from_points(&[[0.0, 0.0], [1.0, 0.0], [10.0, 0.0], [11.0, 0.0]], Metric::L2).unwrap()
}

#[test]
fn errors_controls_and_the_command() {
    let kinds: [fn(String) -> Error; 5] = [
        Error::Input,
        Error::Infeasible,
        Error::Unsupported,
        Error::InvalidSolution,
        Error::Failed,
    ];
    for kind in kinds {
        let error: Box<dyn std::error::Error + Send + Sync> = Box::new(kind("why".to_owned()));
        assert_eq!(error.to_string(), "why");
    }
    is_a_value::<Error>();
    is_exact::<Error>();
    assert_eq!(TOLERANCE, 1e-6);

    let mut control = Control::<u8>::default().with_seed(7).with_time_limit(Duration::ZERO);
    control.report_solution(1);
    let state: (u64, Option<Duration>, bool) =
        (control.seed(), control.time_left(), control.time_is_up());
    assert_eq!(state, (7, Some(Duration::ZERO), true));
    let Outcome::<u8> { solution, lower_bound, timed_out, .. } = Outcome::default();
    assert_eq!((solution, lower_bound, timed_out), (None::<u8>, None::<f64>, false));
    is_json::<Outcome<u8>>();
    let TableStatistics { table_entries, most_crossing, most_inherited, .. } =
        TableStatistics::default();
    assert_eq!([table_entries, most_crossing, most_inherited], [0_usize; 3]);
    is_a_choice::<TableStatistics>();

    let _: fn() -> ExitCode = cli::main;
    let _: fn(Lab) -> ExitCode = Lab::main;
    let _: fn() -> Lab = Lab::default;
    let _: Lab =
        Lab::new().with_algorithm("tower-cover", "mine", |instance: &towers::Instance, control| {
            control.report_solution(towers::all_tall(instance));
            Ok(towers::all_tall(instance))
        });
}

#[test]
fn spaces() {
    for (metric, distance) in
        [(Metric::default(), 5.0), (Metric::L2, 5.0), (Metric::L1, 7.0), (Metric::LInf, 4.0)]
    {
        let space = Space::from_points(&[vec![0.0, 0.0], vec![3.0, 4.0]], metric).unwrap();
        assert_eq!((space.size(), space.distance(0, 1)), (2_usize, distance));
        assert_eq!(space.point(1), Some(&[3.0, 4.0][..]));
    }
    let matrix: Result<Space> = Space::from_matrix(vec![vec![0.0, 2.0], vec![2.0, 0.0]]);
    assert_eq!(matrix.unwrap().distance(1, 0), 2.0);
    assert_eq!(Space::from_graph(3, [(0, 1, 1.0), (1, 2, 2.0)]).unwrap().distance(0, 2), 3.0);
    is_shareable::<Space>();
    is_a_choice::<Metric>();
}

#[test]
fn towers_in_the_plane() {
    use towers::{Goal, Instance, Params, PrimalDual, PrimalDualOptions, Solution, Villages};

    let params = Params::new(6.0, 10.0).with_clearance(1.0).with_alpha(1.0).with_beta(14.0);
    let Params { obstacle_height, range, clearance, alpha, beta, .. } = params;
    assert_eq!([obstacle_height, range, clearance, alpha, beta], [6.0, 10.0, 1.0, 1.0, 14.0]);
    let points = vec![[0.0, 0.0], [3.0, 0.0], [6.0, 0.0]];
    let instance = Instance::new(Goal::Network, points.clone(), params).unwrap();
    assert_eq!(
        (instance.goal(), instance.points(), instance.params()),
        (Goal::Network, &points[..], params)
    );
    assert_ne!(Goal::Cover, Goal::Network);

    let optimum = 32.0 / 6.0;
    assert_optimal(
        costs(
            &instance,
            towers::check,
            &[towers::exact, towers::mip, towers::tree_search, towers::heuristic],
        ),
        optimum,
    );
    let options = PrimalDualOptions::default().with_local_optimization(false);
    assert!(!options.local_optimization);
    let PrimalDual { solution, lower_bound, payments, tripled, resized, cover, raised, .. } =
        towers::primal_dual(&instance, options);
    let _: (Vec<f64>, [Solution; 3], Vec<usize>) = (payments, [tripled, resized, cover], raised);
    assert!(lower_bound <= optimum * (1.0 + TOLERANCE));
    let direct: [fn(&Instance) -> Solution; 3] =
        [towers::all_tall, towers::greedy, towers::greedy_priced];
    assert_feasible(&instance, towers::check, &direct.map(|solve| solve(&instance)), optimum);
    assert_feasible(
        &instance,
        towers::check,
        &[solution, Solution { heights: vec![0.0, 18.0, 0.0] }],
        optimum,
    );

    let drawn: Result<Vec<[f64; 2]>> =
        Villages::new(5, 20.0).with_spacing(2.0).connected_at(15.0).draw(1);
    assert_eq!(drawn.unwrap().len(), 5);
    is_shareable::<Instance>();
    is_json::<Solution>();
    is_a_choice::<Goal>();
    is_a_choice::<PrimalDualOptions>();
    is_a_value::<(Params, PrimalDual, Villages)>();
    is_copied::<(Params, Villages)>();
}

#[test]
fn towers_on_a_terrain() {
    use terrain::{Instance, Solution, Village};

    // Two villages must look over a hill of height 2 halfway between them.
    let ground = vec![[0.0, 0.0], [1.0, 2.0], [2.0, 0.0]];
    let villages = [0.0, 2.0].map(|x| Village::new(x).with_heights(vec![0.0, 3.0]));
    let instance = Instance::new(ground.clone(), villages.into()).unwrap();
    assert_eq!((instance.terrain(), instance.places()), (&ground[..], &[0.0, 2.0][..]));
    let candidates: &[Vec<f64>] = instance.candidates();
    assert_eq!(candidates[1], [0.0, 3.0]);

    assert_optimal(costs(&instance, terrain::check, &[terrain::exact, terrain::mip]), 6.0);
    let _: Search<Instance, Solution> = terrain::lp_bound;
    let solutions = [
        Solution { heights: vec![3.0, 3.0] },
        terrain::greedy(&instance),
        terrain::heuristic(&instance, &mut Control::default()),
        terrain::klein_ravi(&instance).unwrap(),
        terrain::primal_dual(&instance).unwrap().solution.unwrap(),
    ];
    assert_feasible(&instance, terrain::check, &solutions, 6.0);
    is_shareable::<Instance>();
    is_json::<(Solution, Village)>();
}

#[test]
fn sums_of_radii() {
    use radii::{Ball, Instance, Solution};

    let instance = Instance::clustering(two_pairs(), 2).unwrap();
    assert_eq!(
        (instance.k(), instance.allows_singletons(), instance.space().size()),
        (Some(2), true, 4)
    );
    assert_optimal(
        costs(
            &instance,
            radii::check,
            &[radii::exact, radii::mip, radii::enumerate, radii::heuristic],
        ),
        2.0,
    );
    let _: [Search<Instance, Solution>; 3] =
        [radii::lp_bound, radii::via_diameters, radii::path_dp];
    let _: Table<Instance, Option<f64>, Solution> = radii::separator_dp;
    let solutions = [
        Solution { balls: vec![Ball { center: 0, radius: 11.0 }] },
        radii::farthest_first(&instance).unwrap(),
        radii::primal_dual(&instance).unwrap().solution.unwrap(),
    ];
    assert_feasible(&instance, radii::check, &solutions, 2.0);

    let path = Space::from_graph(3, [(0, 1, 1.0), (1, 2, 1.0)]).unwrap();
    let on_a_path = Instance::clustering(path, 1).unwrap();
    let given = radii::given_centers(&on_a_path, &[1]).unwrap();
    assert_feasible(&on_a_path, radii::check, &[given], 1.0);
    let on_a_path = on_a_path.without_singletons().unwrap();
    assert_feasible(&on_a_path, radii::check, &[radii::single_ball(&on_a_path).unwrap()], 1.0);
    type Fewest = fn(&Instance, &mut Control<'_, Solution>) -> Result<Option<Solution>>;
    type Given = fn(&Instance, &[usize], &mut Control<'_, Solution>) -> Result<Outcome<Solution>>;
    let _: (Fewest, Given) = (radii::fewest_balls, radii::given_singletons);
    assert!(!on_a_path.allows_singletons());

    let cover = Instance::covering(two_pairs(), vec![0, 3], vec![1, 2]).unwrap();
    assert_eq!((cover.clients(), cover.facilities()), (&[0, 3][..], &[1, 2][..]));
    is_shareable::<Instance>();
    is_json::<(Solution, Ball)>();
    is_copied::<Ball>();
}

#[test]
fn sums_of_diameters() {
    use diameters::{Instance, Solution};

    let instance = Instance::new(two_pairs(), 2).unwrap();
    assert_eq!((instance.k(), instance.space().size()), (2, 4));
    let exact = [diameters::exact, diameters::mip, diameters::fixed_k, diameters::two_sat];
    assert_optimal(costs(&instance, diameters::check, &exact), 2.0);
    let _: [Search<Instance, Solution>; 2] = [diameters::heuristic, diameters::via_radii];
    let _: Table<Instance, f64, Solution> = diameters::polygon_dp;
    let solutions = [
        Solution { clusters: vec![vec![0, 1, 2, 3]] },
        diameters::single_linkage(&instance).unwrap(),
        diameters::complete_linkage(&instance).unwrap(),
        diameters::farthest_first(&instance),
    ];
    assert_feasible(&instance, diameters::check, &solutions, 2.0);
    is_shareable::<Instance>();
    is_json::<Solution>();
    is_exact::<Solution>();
}

#[test]
fn medians_and_facilities() {
    use medians::{Indexing, Instance, PortalOptions, Rounding, Solution};

    let instance = Instance::k_median(two_pairs(), 2).unwrap().with_rounding(Rounding::default());
    assert_eq!((instance.k(), instance.facilities(), instance.clients()), (Some(2), 4, 4));
    assert_eq!((instance.service_cost(0, 2), instance.space().map(Space::size)), (10.0, Some(4)));
    assert_optimal(
        costs(&instance, medians::check, &[medians::exact, medians::mip, medians::local_search]),
        2.0,
    );
    let _: Search<Instance, Solution> = medians::primal_dual;
    let _: [SureSearch<Instance, Solution>; 2] = [medians::heuristic, medians::lagrangian_bound];
    let options = PortalOptions::new(2).with_beam(10).with_shifts(1).with_indexing(Indexing::Count);
    let (structured, _): (Solution, f64) =
        medians::portal_excess(&instance, 2, true, &mut Control::default()).unwrap();
    let solutions = [
        Solution { open: vec![0, 1] },
        structured,
        medians::greedy(&instance).unwrap(),
        medians::farthest_first(&instance).unwrap(),
        medians::portal_dp(&instance, options, &mut Control::default()).unwrap().solution.unwrap(),
    ];
    assert_feasible(&instance, medians::check, &solutions, 2.0);

    let located = Instance::facility_location(two_pairs(), vec![3.0; 4]).unwrap();
    assert_eq!(located.opening_costs(), [3.0; 4]);
    let listed =
        Instance::from_costs(vec![vec![1.0, 5.0], vec![5.0, 1.0]], vec![1.0, 1.0]).unwrap();
    assert_optimal(costs(&listed, medians::check, &[medians::exact]), 4.0);
    let roundings: Vec<Rounding> =
        serde_json::from_str(r#"["none", "floor", "nearest", "ceil"]"#).unwrap();
    assert_eq!(roundings, [Rounding::None, Rounding::Floor, Rounding::Nearest, Rounding::Ceil]);
    assert_ne!(Indexing::Count, Indexing::Cost);
    is_shareable::<(Instance, PortalOptions)>();
    is_copied::<PortalOptions>();
    is_json::<Solution>();
    is_exact::<Solution>();
    is_a_choice::<(Indexing, Rounding)>();
}

#[test]
fn barriers() {
    use barrier::{Demand, Instance, Solution, TwoPoint};

    // Three disks enclose the first point.
    let points = vec![[0.0, 0.0], [9.0, 0.0]];
    let disks = vec![[1.0, 0.0, 0.9], [-0.5, 0.87, 0.9], [-0.5, -0.87, 0.9]];
    for demand in [Demand::AllPairs, Demand::Pairs(vec![[0, 1]]), Demand::MinDistance(1.0)] {
        let instance = Instance::new(points.clone(), disks.clone(), demand).unwrap();
        assert_eq!((instance.points(), instance.pairs()), (&points[..], &[[0, 1]][..]));
        assert_eq!(instance.disks().len(), 3);
        let [x, y, radius]: [f64; 3] = instance.disks().next().unwrap();
        assert!((x, y) == (1.0, 0.0) && (radius - 0.9).abs() < TOLERANCE);
        assert_optimal(costs(&instance, barrier::check, &[barrier::exact, barrier::mip]), 3.0);
        assert!(barrier::pair_bound(&instance) <= 3.0);
        assert_feasible(
            &instance,
            barrier::check,
            &[barrier::prune(&instance), Solution { disks: vec![0, 1, 2] }],
            3.0,
        );
    }
    let _: Search<Instance, Solution> = barrier::lp_bound;
    let _: SureSearch<Instance, Solution> = barrier::heuristic;
    let _: fn(&Instance, TwoPoint) -> Result<Solution> = barrier::rec_sep;
    assert_eq!(
        [TwoPoint::Thesis, TwoPoint::Exact].map(|way| way == TwoPoint::default()),
        [true, false]
    );
    is_shareable::<Instance>();
    is_a_value::<Demand>();
    is_json::<Solution>();
    is_exact::<Solution>();
    is_a_choice::<TwoPoint>();
}
