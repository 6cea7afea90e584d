//! Which facility serves each client, for the problems that have such a thing.

use crate::input::Names;

/// The clients or the facilities, as their user knows them.
pub(crate) struct Party {
    pub names: Names,
    /// Longitude and latitude.
    pub places: Option<Vec<[f64; 2]>>,
}

pub(crate) struct Parties {
    pub clients: Party,
    pub facilities: Party,
}

/// How one client is served.
pub(crate) struct Assignment {
    /// Its facility and the unit cost there. Only a client of weight 0 can lack one.
    pub service: Option<(usize, f64)>,
    pub weight: f64,
    /// What it adds to the solution's cost.
    pub cost: f64,
}
