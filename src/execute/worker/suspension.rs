//! Noticing that this process has been suspended, by Ctrl-Z or by a scheduler.

use std::sync::Once;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// A frozen container or a paused virtual machine gets no signal, and shows only as a gap in time.
/// A shorter gap would also be taken for one on a machine that is merely busy.
const SILENT_GAP: Duration = Duration::from_secs(1);

static RESUMPTIONS: AtomicU64 = AtomicU64::new(0);

/// How often this process has been continued after a stop, since the first call.
pub(super) fn resumptions() -> u64 {
    extern "C" fn count(_signal: i32) {
        RESUMPTIONS.fetch_add(1, Ordering::Relaxed);
    }
    static LISTENING: Once = Once::new();
    // SAFETY: the handler only adds to an atomic number.
    LISTENING.call_once(|| unsafe {
        libc::signal(libc::SIGCONT, count as extern "C" fn(i32) as libc::sighandler_t);
    });
    RESUMPTIONS.load(Ordering::Relaxed)
}

/// A clock that stands still while the process does. It must be told to `tick` often.
pub(super) struct Stopwatch {
    last_tick: Instant,
    resumptions: u64,
    pub running: Duration,
    pub suspended: Duration,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self {
            last_tick: Instant::now(),
            resumptions: resumptions(),
            running: Duration::ZERO,
            suspended: Duration::ZERO,
        }
    }

    pub fn tick(&mut self) {
        self.advance(SILENT_GAP);
    }

    /// A tick after work of this process's own, which may rightly have taken long.
    pub fn tick_after_work(&mut self) {
        self.advance(Duration::MAX);
    }

    fn advance(&mut self, longest_gap: Duration) {
        let (now, resumptions) = (Instant::now(), resumptions());
        let gap = now - self.last_tick;
        if resumptions != self.resumptions || gap > longest_gap {
            self.suspended += gap;
        } else {
            self.running += gap;
        }
        (self.last_tick, self.resumptions) = (now, resumptions);
    }
}
