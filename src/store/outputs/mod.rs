//! The one rule for all that a user gets to see: ratiolab replaces or removes only a file that it
//! wrote, and never one that the command reads. A command asks before its work starts, and the rule
//! is applied again at each write.
//!
//! `rule` decides. A file proves that it is ours by the `inventory` of its `folder`, or, if it is
//! a `single` one that a flag names, by its content.

mod folder;
mod inventory;
mod rule;
mod single;

pub(crate) use self::folder::Outputs;
pub(super) use self::inventory::INVENTORY;
pub(crate) use self::rule::Inputs;
pub(crate) use self::single::{Destination, Format};
