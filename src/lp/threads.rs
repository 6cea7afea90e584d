//! How many threads HiGHS may use. Left alone, it takes half the machine's cores for every run.

use std::cell::Cell;
use std::sync::atomic::{AtomicI32, Ordering};

static THREADS: AtomicI32 = AtomicI32::new(1);

thread_local! {
    /// The size of the pool that HiGHS keeps for this thread, or 0 before its first solve.
    static POOL: Cell<i32> = const { Cell::new(0) };
}

/// Sets the threads of every later solve in this process. The default is 1, and 0 counts as 1.
pub(crate) fn set_threads(threads: usize) {
    THREADS.store(i32::try_from(threads.max(1)).unwrap_or(i32::MAX), Ordering::Relaxed);
}

/// The value for HiGHS's option `threads`. HiGHS refuses to solve with a pool of another size, so
/// such a pool is ended here, as is one that other code in this program has left.
pub(super) fn for_next_solve() -> i32 {
    let threads = THREADS.load(Ordering::Relaxed);
    if POOL.replace(threads) != threads {
        // SAFETY: the pool belongs to this thread, which is not inside a solve.
        unsafe { highs_sys::Highs_resetGlobalScheduler(1) };
    }
    threads
}
