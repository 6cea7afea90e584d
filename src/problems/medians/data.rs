//! The instance JSON of the two problems.

use itertools::Itertools;
use serde::Deserialize;

use super::{Instance, Rounding};
use crate::Result;
use crate::error::bad_input;
use crate::input::{Content, Document};
use crate::problems::Space;
use crate::problems::clustering::{ROUNDING, SpaceData, files};
use crate::problems::reading::Converted;
use crate::problems::settings::{Fallback, Kind, Setting, Settings};

/// Clients and facilities apart become a table of costs.
const MOST_PAIRS: usize = 100_000_000;

pub(super) const K: Setting =
    Setting::count("k", Fallback::Unset, "the most facilities; by default the file's own");
pub(super) const OPENING_COST: Setting = Setting {
    name: "opening_cost",
    kind: Kind::NonNegative,
    help: "one cost for every facility, in place of `opening_costs`",
    ..ROUNDING
};

type Rows = Vec<Vec<f64>>;

/// The keys of a space are spelled out: flattening them would hold a large file in memory twice more.
#[derive(Deserialize)]
pub(crate) struct Data {
    points: Option<Rows>,
    metric: Option<String>,
    distances: Option<Rows>,
    nodes: Option<usize>,
    edges: Option<Rows>,
    rounding: Option<Rounding>,
    k: Option<usize>,
    opening_costs: Option<Vec<f64>>,
    costs: Option<Rows>,
    clients: Option<Rows>,
    facilities: Option<Rows>,
}

pub(super) fn convert(document: &Document, has_k: bool) -> Result<Converted> {
    let converted = match &document.content {
        Content::Costs { rows, opening } => Converted::new(document)
            .with_some("opening_costs", opening.as_ref())
            .with("costs", rows),
        Content::Sites(sites) if !has_k => match sites.by_role() {
            Some([clients, facilities]) => {
                let points =
                    |rows: &[usize]| rows.iter().map(|&row| sites.point(row)).collect_vec();
                let opening =
                    |costs: &Vec<f64>| facilities.iter().map(|&row| costs[row]).collect_vec();
                Converted::new(document)
                    .with("clients", points(&clients))
                    .with("facilities", points(&facilities))
                    .with_some("opening_costs", sites.opening_costs.as_ref().map(opening))
                    .of_rows(&facilities)
            }
            None => {
                files::unrounded(document)?.with_some("opening_costs", sites.opening_costs.as_ref())
            }
        },
        _ => files::unrounded(document)?,
    };
    Ok(converted
        .with_some("k", document.k.filter(|_| has_k))
        .with_some("rounding", document.rounding))
}

impl Data {
    pub(super) fn size(&self) -> usize {
        let listed = self.clients.as_ref().or(self.points.as_ref()).or(self.distances.as_ref());
        let in_a_row = self.costs.as_ref().and_then(|rows| rows.first());
        in_a_row.map(Vec::len).or(listed.map(Vec::len)).or(self.nodes).unwrap_or(0)
    }

    pub(super) fn into_instance(self, has_k: bool, parameters: &Settings) -> Result<Instance> {
        if !has_k && self.clients.is_some() != self.facilities.is_some() {
            bad_input!("`clients` and `facilities` go together; give both or neither");
        }
        let Self { points, metric, distances, nodes, edges, .. } = self;
        let space = SpaceData { points, metric, distances, nodes, edges };
        let opening = |facilities: usize| match (
            parameters.get(OPENING_COST.name)?,
            self.opening_costs,
        ) {
            (Some(cost), _) => Ok(vec![cost; facilities]),
            (None, Some(costs)) => Ok(costs),
            (None, None) => bad_input!(
                "the instance has no `opening_costs`, nor a column `opening_cost`; give one for all, such as --set opening_cost=100"
            ),
        };
        let instance = match (self.costs, self.clients.zip(self.facilities)) {
            (Some(_), _) | (_, Some(_)) if has_k && space.is_absent() => bad_input!(
                "a table of `costs`, or `clients` and `facilities`, are for `facility-location`; `k-median` needs a space"
            ),
            (Some(costs), None) if space.is_absent() => {
                let opening = opening(costs.len())?;
                Instance::from_costs(costs, opening)
            }
            (None, Some((clients, facilities))) if space.is_absent() => {
                let opening = opening(facilities.len())?;
                between([clients, facilities], opening, &space, parameters)
            }
            (Some(_), _) | (_, Some(_)) => {
                bad_input!("expected `costs` or a space or `clients` and `facilities`, not both")
            }
            (None, None) if has_k => match parameters.get::<Option<usize>>(K.name)?.or(self.k) {
                Some(k) => Instance::k_median(space.into_space(parameters)?, k),
                None => bad_input!(
                    "`k` is missing; give it with --set k=5, or in the config's `params`"
                ),
            },
            (None, None) => {
                let space = space.into_space(parameters)?;
                let opening = opening(space.size())?;
                Instance::facility_location(space, opening)
            }
        };
        let rounding = parameters.get::<Option<Rounding>>(ROUNDING.name)?.or(self.rounding);
        Ok(instance?.with_rounding(rounding.unwrap_or_default()))
    }
}

fn between(
    sites: [Rows; 2],
    opening: Vec<f64>,
    data: &SpaceData,
    parameters: &Settings,
) -> Result<Instance> {
    let [clients, facilities] = sites.each_ref().map(Vec::len);
    if !(1..=MOST_PAIRS).contains(&clients.saturating_mul(facilities)) {
        bad_input!(
            "there are {clients} clients and {facilities} facilities; expected from 1 to {MOST_PAIRS} pairs of them"
        );
    }
    let space = Space::from_points(&sites.concat(), data.metric(parameters)?)
        .map_err(|error| error.at("clients, then facilities"))?;
    let row = |facility: usize| {
        (0..clients).map(|client| space.distance(clients + facility, client)).collect()
    };
    let mut instance = Instance::from_costs((0..facilities).map(row).collect(), opening)?;
    let place = |point: &Vec<f64>| [point[0], point.get(1).copied().unwrap_or(0.0)];
    instance.places = Some(sites.map(|points| points.iter().map(place).collect()));
    Ok(instance)
}
