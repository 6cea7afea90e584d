//! `[slurm]`: what a sweep asks of a cluster.

use serde::{Deserialize, Serialize};

use super::node::Node;
use crate::Result;

/// `[slurm]` in a config.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cluster {
    pub partition: Option<String>,
    pub account: Option<String>,
    pub array_size: u64,
    pub cpus_per_task: u64,
    /// More arguments for the `sbatch` of the shards.
    pub options: Vec<String>,
    /// More arguments for the `sbatch` of the merge.
    #[serde(default)]
    pub merge_options: Vec<String>,
}

impl Default for Cluster {
    fn default() -> Self {
        Self {
            partition: None,
            account: None,
            array_size: 10,
            cpus_per_task: 1,
            options: Vec::new(),
            merge_options: Vec::new(),
        }
    }
}

pub(super) fn read_cluster(node: &Node<'_>) -> Result<Cluster> {
    let table = node.table(&[
        "partition",
        "account",
        "array_size",
        "cpus_per_task",
        "options",
        "merge_options",
    ])?;
    let count = |key: &str| table.read(key, |count| count.whole(1..=100_000));
    let words = |key: &str| -> Result<Vec<String>> {
        table.items(key)?.iter().map(|word| word.text().map(str::to_owned)).collect()
    };
    let usual = Cluster::default();
    Ok(Cluster {
        partition: table.text("partition")?,
        account: table.text("account")?,
        array_size: count("array_size")?.unwrap_or(usual.array_size),
        cpus_per_task: count("cpus_per_task")?.unwrap_or(usual.cpus_per_task),
        options: words("options")?,
        merge_options: words("merge_options")?,
    })
}
