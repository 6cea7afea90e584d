//! Every problem and generator, by name.

use indexmap::IndexMap;

use super::erased::AnyProblem;
use super::{Generator, barrier, diameters, medians, radii, terrain, towers};
use crate::Result;
use crate::wording::unknown;

/// Every problem has it: the fastest route to a proved optimum.
pub(crate) const DEFAULT_ALGORITHM: &str = "exact";

pub(crate) static PROBLEMS: &[&dyn AnyProblem] = &[
    &towers::COVER,
    &towers::NETWORK,
    &terrain::TerrainNetwork,
    &radii::SUM_OF_RADII,
    &radii::RADII_COVER,
    &diameters::SumOfDiameters,
    &medians::K_MEDIAN,
    &medians::FACILITY_LOCATION,
    &barrier::Barrier,
];

/// Looks a problem up by name or alias.
pub(crate) fn problem(name: &str) -> Result<&'static dyn AnyProblem> {
    let names =
        |problem: &dyn AnyProblem| [problem.info().name].into_iter().chain(problem.info().alias);
    let mut problems = PROBLEMS.iter().copied();
    let found = problems.find(|&problem| names(problem).any(|known| known == name));
    found.ok_or_else(|| unknown("problem", name, PROBLEMS.iter().flat_map(|&p| names(p))))
}

/// Each generator once, though several problems may share it.
pub(crate) fn generators() -> IndexMap<&'static str, &'static Generator> {
    let all = PROBLEMS.iter().flat_map(|problem| problem.info().generators);
    all.map(|generator| (generator.name, generator)).collect()
}

pub(crate) fn generator(name: &str) -> Result<&'static Generator> {
    let generators = generators();
    let found = generators.get(name).copied();
    found.ok_or_else(|| unknown("generator", name, generators.keys()))
}
