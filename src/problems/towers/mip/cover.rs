//! `tower-cover`: open canonical disks, and assign every village to an open one.

use crate::lp::{MAX_NONZEROS, Program, Variable};
use crate::problems::towers::disks::{CanonicalDisks, Disk};
use crate::problems::towers::reach::Reach;
use crate::search::dual_ascent::LocationProblem;
use crate::search::integer_program::Scale;
use crate::{Error, Result};

pub(super) struct Model<'a> {
    reach: &'a Reach,
    openings: Vec<(Disk, Variable)>,
}

impl<'a> Model<'a> {
    pub fn new(program: &mut Program, reach: &'a Reach, scale: Scale) -> Result<Self> {
        let villages = 0..reach.village_count();
        let edges_at =
            |centre: usize| reach.radii(centre).len() * (reach.neighbours(centre).len() + 1);
        let edges: usize = villages.clone().map(edges_at).sum();
        if 3 * edges > MAX_NONZEROS {
            return Err(Error::Unsupported(format!(
                "the model has {edges} assignment variables, more than HiGHS can hold; `primal-dual` fits this size"
            )));
        }

        let disks = CanonicalDisks::new(reach);
        let opening =
            |id: usize| (disks.disk(id), program.binary(scale.of(disks.opening_cost(id))));
        let openings: Vec<(Disk, Variable)> = (0..disks.facility_count()).map(opening).collect();
        for village in villages {
            let mut assignments = Vec::new();
            for (id, cost) in disks.facilities_of(village) {
                let assigned = program.continuous(scale.of(cost), 1.0);
                program.require([(assigned, 1.0), (openings[id].1, -1.0)], ..=0.0);
                assignments.push((assigned, 1.0));
            }
            program.require(assignments, 1.0..=1.0);
        }
        Ok(Self { reach, openings })
    }

    /// The heights that the program's `values` stand for.
    pub fn heights(&self, values: &[f64]) -> Vec<f64> {
        let mut radii = vec![0.0; self.reach.village_count()];
        for (disk, _) in self.openings.iter().filter(|(_, open)| open.is_set(values)) {
            radii[disk.centre] = disk.radius;
        }
        self.reach.serve_from(radii)
    }
}
