//! Results on disk: the manifest, the plan, the instances and the journal.

mod folder;
mod journal;
mod manifest;
mod merge;
pub(crate) mod result;
pub(crate) mod shards;

pub(crate) use self::folder::{Folder, Stored};
pub(crate) use self::journal::{Journal, Record};
pub(crate) use self::manifest::Manifest;
pub(crate) use self::merge::merge;
