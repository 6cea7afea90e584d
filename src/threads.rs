//! Sharing a list of work among threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use itertools::Itertools;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, Result};

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The threads of one run. They start when they are first given work, and the default has one.
///
/// An algorithm stays independent of their number as long as each item's result is.
#[derive(Clone, Default)]
pub(crate) struct Team {
    /// Those beyond the first.
    extra: usize,
    pool: Arc<OnceLock<Option<ThreadPool>>>,
}

impl Team {
    pub fn of(threads: usize) -> Self {
        Self { extra: threads.saturating_sub(1), pool: Arc::default() }
    }

    pub fn size(&self) -> usize {
        self.extra + 1
    }

    /// `None` for one thread, also if the system grants no more.
    fn pool(&self) -> Option<&ThreadPool> {
        let start = || ThreadPoolBuilder::new().num_threads(self.size()).build().ok();
        (self.extra > 0).then(|| self.pool.get_or_init(start).as_ref()).flatten()
    }

    /// The results, in the order of the items.
    pub fn map<T: Send, R: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        match self.pool() {
            Some(pool) => {
                let items = items.into_iter().collect_vec();
                pool.install(|| items.into_par_iter().with_max_len(1).map(&work).collect())
            }
            None => items.into_iter().map(work).collect(),
        }
    }

    /// Does `work` on one of the team's own threads. If it shares many short steps, each then has one
    /// thread less to wake.
    pub fn lead<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        match self.pool() {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Does two different things side by side.
    pub fn both<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match self.pool() {
            Some(pool) => pool.join(first, second),
            None => (first(), second()),
        }
    }

    /// Like `map`, for many small items. A thread takes `chunk` of them at a time, with a scratch value.
    pub fn map_chunked<T: Sync, Scratch: Default, R: Send>(
        &self,
        items: &[T],
        chunk: usize,
        work: impl Fn(&mut Scratch, &T) -> R + Sync,
    ) -> Vec<R> {
        let each = |items: &[T]| {
            let mut scratch = Scratch::default();
            items.iter().map(|item| work(&mut scratch, item)).collect_vec()
        };
        if self.extra == 0 || items.len() <= chunk {
            return each(items);
        }
        self.map(items.chunks(chunk), each).into_iter().flatten().collect()
    }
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
