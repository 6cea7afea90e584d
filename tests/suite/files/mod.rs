//! Users' files, through the commands.

mod benchmarks;
mod one_table;
mod places;
mod public;
