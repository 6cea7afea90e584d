//! Results on disk: the manifest, the plan, the instances and the journal.
//!
//! Each sweep into a folder is a *round*, and the rounds are numbered. The journal keeps the runs
//! of all rounds. The manifest and the plan are those of one round, and a report sees the journal
//! as it was when that round ended. So a later round changes no report until it has finished.
//!
//! Each journal line, the plan and the manifest have a checksum, and an instance's name is its
//! hash. A sweep moves a damaged line to `journal.damaged`, computes its run again, and rewrites
//! any other damaged file. A report skips such a line, restores the manifest from its copy, and
//! draws generated instances again. It can rebuild the plan only if all instances are generated and
//! the code is unchanged.

mod disk;
mod folder;
mod instances;
mod journal;
mod lock;
mod manifest;
mod merge;
mod outputs;
pub(crate) mod privacy;
pub(crate) mod result;
mod retired;
mod setup;
pub(crate) mod shards;
mod stored;
mod submission;

pub(crate) use self::folder::Folder;
pub(crate) use self::instances::{EarlierDraws, Instances};
pub(crate) use self::journal::{Journal, Origin, Record};
pub(crate) use self::manifest::Manifest;
pub(crate) use self::merge::merge;
pub(crate) use self::outputs::{Destination, Format, Inputs, Outputs};
pub(crate) use self::retired::Retired;
pub(crate) use self::setup::Setup;
pub(crate) use self::stored::Stored;
pub(crate) use self::submission::Submission;
