//! Runs what a folder still lacks, on several workers, journalling each result as it comes.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::runner::Runner;
use crate::plan::{Case, Plan, Run, Shard};
use crate::store::result::{Answer, RunResult, Status};
use crate::store::{Journal, Record};
use crate::{Error, Result};

pub(crate) struct Sweep {
    /// By default, the number of cores.
    pub jobs: Option<NonZeroUsize>,
    pub shard: Option<Shard>,
    /// Whether to run again what the journal already has.
    pub force: bool,
}

/// How many runs a sweep computed, and how many it found in the journal.
pub(crate) struct Tally {
    pub computed: usize,
    pub reused: usize,
}

impl Sweep {
    pub fn run(&self, plan: &Plan, journal: &mut Journal) -> Result<Tally> {
        let cases = self.shard.unwrap_or(Shard { index: 0, count: 1 }).select(&plan.cases);
        let jobs = self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
        let mut keys = HashSet::new();
        let (pending, reused): (Vec<(&Case, &Run)>, Vec<_>) = cases
            .flat_map(|case| case.runs.iter().map(move |run| (case, run)))
            .filter(|(_, run)| keys.insert(&run.key))
            .partition(|(_, run)| {
                self.force || !journal.get(&run.key).is_some_and(|record| settles(record, run))
            });

        let queue = Queue {
            plan,
            pending,
            next: AtomicUsize::new(0),
            journal: Mutex::new(journal),
            bar: progress_bar(),
        };
        queue.bar.set_length(queue.pending.len() as u64);
        let finished = std::thread::scope(|scope| {
            let spawn = |_| scope.spawn(|| queue.work().inspect_err(|_| queue.abandon()));
            let threads: Vec<_> = (0..jobs.min(queue.pending.len())).map(spawn).collect();
            threads
                .into_iter()
                .try_for_each(|thread| thread.join().unwrap_or_else(|_| Err(broken())))
        });
        queue.bar.finish_and_clear();
        finished.map(|()| Tally { computed: queue.pending.len(), reused: reused.len() })
    }
}

/// Whether a stored result stands. An error is tried again, and so is a limit that has been raised.
fn settles(record: &Record, run: &Run) -> bool {
    let (then, now) = (record.limits, run.job.limits);
    match record.result.status {
        Status::Error => false,
        Status::Timeout => now.seconds.is_some() && now.seconds <= then.seconds,
        Status::OutOfMemory => now.bytes.is_some() && now.bytes <= then.bytes,
        _ => true,
    }
}

struct Queue<'a> {
    plan: &'a Plan,
    pending: Vec<(&'a Case, &'a Run)>,
    next: AtomicUsize,
    journal: Mutex<&'a mut Journal>,
    bar: ProgressBar,
}

impl Queue<'_> {
    fn work(&self) -> Result<()> {
        let mut runner = Runner::default();
        while let Some(&(case, run)) = self.pending.get(self.next.fetch_add(1, Ordering::Relaxed)) {
            let (result, answer) = if let Some(reason) = &case.infeasible {
                (RunResult::bare(Status::Infeasible, reason.clone()), Answer::default())
            } else {
                self.bar.set_message(format!("{} on {}", run.label, case.instance.name));
                runner.run(&self.plan.subject(case), &run.job)?
            };
            self.journal.lock().map_err(|_| broken())?.append(case, run, result, answer)?;
            self.bar.inc(1);
        }
        Ok(())
    }

    fn abandon(&self) {
        self.next.store(self.pending.len(), Ordering::Relaxed);
    }
}

fn broken() -> Error {
    Error::Failed("a thread of the sweep panicked; finished runs are in the journal".to_owned())
}

/// Drawn on stderr, and only if that is a terminal.
fn progress_bar() -> ProgressBar {
    let style =
        ProgressStyle::with_template("{bar:30} {pos}/{len} runs, {elapsed}, ETA {eta}  {wide_msg}");
    let bar =
        ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}
