//! k-median and facility location.

mod optima;
mod portals;
