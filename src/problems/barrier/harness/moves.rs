//! A hunt moves points and disks, within what the user asked of the generator.

use itertools::Itertools;
use serde_json::Value;

use super::{Barrier, MIN_DISTANCE};
use crate::Result;
use crate::contract::moves::{Choices, CriticalDistances, Moves, NumbersOf, Object};
use crate::contract::spaces::moves::{Sites, distance};
use crate::error::bad_input;

impl Moves for Barrier {
    type Mutable = Sites;

    fn mutable(&self, instance: &mut Object) -> Result<Sites> {
        Sites::read(instance, Some("disks"))
    }

    fn critical_distances(&self, numbers_of: &NumbersOf<'_>) -> CriticalDistances {
        CriticalDistances { spacing: 0.0, thresholds: numbers_of(MIN_DISTANCE.name) }
    }

    /// A theorem may assume these settings, so they hold for the whole hunt.
    fn require_kept(&self, sites: &Sites, asked: &Choices) -> Result<()> {
        let is = |name: &str, value: Value| asked.get(name).is_some_and(|given| *given == [value]);
        let is_covered =
            |point: &[f64]| sites.balls().any(|(centre, radius)| distance(centre, point) <= radius);
        let most = asked.get("points").and_then(|it| it.iter().filter_map(Value::as_u64).max());
        if is("covered", false.into()) && sites.points().any(is_covered) {
            bad_input!("a disk holds a point, but covered = false");
        } else if is("radii", "equal".into())
            && !sites.balls().map(|(_, radius)| radius).all_equal()
        {
            bad_input!("the radii differ, but radii = equal");
        } else if let Some(most) = most.filter(|&most| sites.points().count() as u64 > most) {
            bad_input!("there are more than {most} points");
        }
        Ok(())
    }

    fn part_names(&self, sites: &Sites) -> Vec<String> {
        let points = (0..sites.points().count()).map(|point| point.to_string());
        points.chain((0..sites.balls().count()).map(|disk| format!("disk {disk}"))).collect()
    }
}
