//! The problem as the harness sees it.

mod moves;
mod picture;
mod scenarios;
#[cfg(test)]
mod tests;

use itertools::Itertools;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Demand, Instance, Solution, all_disks, cycle, exact, heuristic, lp_bound, mip, prune, rec_sep,
};
use crate::Result;
use crate::contract::labels::Labels;
use crate::contract::picture::Picture;
use crate::contract::reading::{Converted, mismatch, rows};
use crate::contract::settings::{Fallback, Kind, Setting, Settings};
use crate::contract::{Algorithm, Problem, ProblemInfo};
use crate::error::bad_input;
use crate::input::{Content, Document, Needs, Shape};
use crate::space::granularity::Granularity;

static ALGORITHMS: &[Algorithm<Instance, Solution>] = &[
    exact::ALGORITHM,
    heuristic::ALGORITHM,
    rec_sep::ALGORITHM,
    prune::ALGORITHM,
    all_disks::ALGORITHM,
    cycle::PAIR_BOUND,
    lp_bound::ALGORITHM,
    mip::ALGORITHM,
];

const PAIRS: Setting = Setting {
    name: "pairs",
    kind: Kind::Pairs,
    fallback: Fallback::Unset,
    unit: None,
    help: "separate only these pairs of points, such as 0-1,2-5",
};
const MIN_DISTANCE: Setting = Setting {
    name: "min_distance",
    kind: Kind::NonNegative,
    help: "separate only the points that are at least this far apart",
    ..PAIRS
};

pub(crate) struct Barrier;

#[derive(Deserialize)]
pub(crate) struct Data {
    points: Vec<Vec<f64>>,
    disks: Vec<Vec<f64>>,
}

impl Problem for Barrier {
    type Data = Data;
    type Instance = Instance;
    type Solution = Solution;

    fn info(&self) -> ProblemInfo {
        ProblemInfo {
            name: "barrier",
            alias: None,
            summary: "the fewest disks that leave no path between any two points",
            instance_keys: &["points", "disks"],
            parameters: &[PAIRS, MIN_DISTANCE],
            needs: Needs { roles: true, radii: true, ..Needs::only(Shape::Plane) },
            own_reading_settings: &[],
            generators: scenarios::GENERATORS,
        }
    }

    fn algorithms(&self) -> &'static [Algorithm<Instance, Solution>] {
        ALGORITHMS
    }

    fn convert(&self, document: &Document, _: &Settings, _: &Settings) -> Result<Converted> {
        let expected = || {
            mismatch(
                document,
                "a table of points in the plane with a column `radius` (radius_column names another)",
            )
        };
        let Content::Sites(sites) = &document.content else { return Err(expected()) };
        let (places, radii) = sites.planar().zip(sites.radii.as_ref()).ok_or_else(expected)?;
        let by_radius = || (0..sites.len()).partition::<Vec<_>, _>(|&row| radii[row] == 0.0).into();
        let [points, disks] = document.attributes.by_role().unwrap_or_else(by_radius);
        let note = format!("{} rows are points and {} are disks", points.len(), disks.len());
        Ok(Converted::new(document)
            .with("points", points.iter().map(|&row| places[row]).collect_vec())
            .with(
                "disks",
                disks.iter().map(|&row| (places[row][0], places[row][1], radii[row])).collect_vec(),
            )
            .of_rows(&[points, disks].concat())
            .noting([note]))
    }

    fn size(&self, data: &Data) -> usize {
        data.disks.len()
    }

    fn instance(&self, data: Data, parameters: &Settings) -> Result<Instance> {
        let demand = match (parameters.pairs(PAIRS.name), parameters.get(MIN_DISTANCE.name)?) {
            (None, None) => Demand::AllPairs,
            (Some(pairs), None) => Demand::Pairs(pairs),
            (None, Some(least)) => Demand::MinDistance(least),
            (Some(_), Some(_)) => bad_input!("give `pairs` or `min_distance`, not both"),
        };
        Instance::new(
            rows(&data.points, "point", "[x, y]")?,
            rows(&data.disks, "disk", "[x, y, r]")?,
            demand,
        )
    }

    fn check(&self, instance: &Instance, solution: &Solution) -> Result<f64> {
        super::check(instance, solution)
    }

    fn granularity(&self, _: &Instance) -> Granularity {
        Granularity::ONE
    }

    fn picture(
        &self,
        instance: &Instance,
        solution: &Solution,
        _: &Value,
        labels: &Labels,
    ) -> Picture {
        picture::picture(instance, solution, labels)
    }

    /// The labels of the disks follow those of the points.
    fn labelled(&self, instance: &Instance, solution: &Solution, labels: &Labels) -> Value {
        json!({ "disks": labels.of_all(&solution.disks.iter().map(|disk| instance.points.len() + disk).collect_vec()) })
    }

    #[cfg(test)]
    fn differential(&self) -> crate::contract::tests::Differential {
        tests::differential()
    }
}
