//! Sharing a list of work among threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use itertools::Itertools;

use crate::{Error, Result};

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// `try_map` reports a thread's panic, so the others need not fail on its account.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does `work` on each item and its position, starting them in order. Each thread has a state of
/// its own. After an error no more items are started, and the earliest item's error is returned,
/// so the outcome does not depend on the number of threads.
pub(crate) fn try_map<T: Sync, State: Default, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&mut State, usize, &T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let next = AtomicUsize::new(0);
    let one_thread = || {
        let (mut state, mut done) = (State::default(), Vec::new());
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else { return done };
            let result = work(&mut state, index, item);
            if result.is_err() {
                next.store(items.len(), Ordering::Relaxed);
            }
            done.push((index, result));
        }
    };
    let done = std::thread::scope(|scope| {
        let threads = (0..threads.min(items.len())).map(|_| scope.spawn(one_thread)).collect_vec();
        threads.into_iter().map(|thread| thread.join()).collect_vec()
    });
    let panicked =
        |_| Error::Failed("a thread panicked; finished runs are in the journal".to_owned());
    let done: Vec<_> = done.into_iter().map(|done| done.map_err(panicked)).try_collect()?;
    done.into_iter().kmerge_by(|a, b| a.0 < b.0).map(|(_, result)| result).collect()
}
