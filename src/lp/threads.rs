//! HiGHS runs on one thread, whatever the run may use.
//!
//! Left alone, it takes half the machine's cores. Its search has a worker for each thread, so their
//! number would decide which of several optima it returns, and with that the answer of every algorithm
//! that goes on from there.

use std::cell::Cell;

thread_local! {
    static HAS_SOLVED: Cell<bool> = const { Cell::new(false) };
}

/// The value for HiGHS's option `threads`. HiGHS refuses to solve with a pool of another size, so one
/// that other code in this program has left is ended here.
pub(super) fn for_next_solve() -> i32 {
    if !HAS_SOLVED.replace(true) {
        // SAFETY: the pool belongs to this thread, which is not inside a solve.
        unsafe { highs_sys::Highs_resetGlobalScheduler(1) };
    }
    1
}
