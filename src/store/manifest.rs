//! `manifest.json`: what a folder is, and what made it.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::config::Config;
use crate::error::bad_input;
use crate::plan::Shard;
use crate::program::BUILD;
use crate::{Error, Result};

pub(super) const MANIFEST: &str = "manifest.json";
const FORMAT: &str = "ratiolab-results";
/// Raise it when an older release could misread the folder, and migrate in `Manifest::read`.
const FORMAT_VERSION: u64 = 1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Manifest {
    format: String,
    format_version: u64,
    pub build: Build,
    pub machine: Machine,
    pub shard: Option<Shard>,
    pub config: Config,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Build {
    pub version: String,
    pub fingerprint: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Machine {
    pub os: String,
    pub arch: String,
    pub cpu: Option<String>,
    pub cores: usize,
}

impl Manifest {
    pub fn new(config: Config, shard: Option<Shard>) -> Self {
        let cpuinfo = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let cpu = cpuinfo.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
        Self {
            format: FORMAT.to_owned(),
            format_version: FORMAT_VERSION,
            build: Build {
                version: env!("CARGO_PKG_VERSION").to_owned(),
                fingerprint: BUILD.to_owned(),
            },
            machine: Machine {
                os: std::env::consts::OS.to_owned(),
                arch: std::env::consts::ARCH.to_owned(),
                cpu: cpu.map(|(_, name)| name.trim().to_owned()),
                cores: std::thread::available_parallelism().map_or(1, usize::from),
            },
            shard,
            config,
        }
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        let foreign = |why: String| {
            Error::Input(format!("{} is not a ratiolab results folder ({why})", folder.display()))
        };
        let unread = |cause: &dyn std::fmt::Display| foreign(format!("{}: {cause}", MANIFEST));
        let bytes = std::fs::read(&path).map_err(|cause| unread(&cause))?;
        let json: Value = serde_json::from_slice(&bytes).map_err(|cause| unread(&cause))?;
        if json["format"] != FORMAT {
            return Err(unread(&"it belongs to another program"));
        }
        let version = &json["format_version"];
        if version.as_u64().is_none_or(|version| version > FORMAT_VERSION) {
            bad_input!(
                "{} has format version {version}, but this ratiolab reads up to {FORMAT_VERSION}; upgrade it",
                folder.display()
            );
        }
        Self::deserialize(json).map_err(|cause| Error::unreadable(&path, cause))
    }
}
