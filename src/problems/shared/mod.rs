//! Methods that are not tied to one family.

pub(crate) mod annealing;
pub(crate) mod benders;
pub(crate) mod branch_and_price;
pub(crate) mod connectivity;
pub(crate) mod dual_ascent;
pub(crate) mod farthest_first;
pub(crate) mod incumbent;
pub(crate) mod integer_program;
pub(crate) mod network_search;
pub(crate) mod separators;
pub(crate) mod star_greedy;
