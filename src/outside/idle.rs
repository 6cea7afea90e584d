//! Noticing that a program neither prints nor computes.

use std::time::{Duration, Instant};

use super::process::Process;
use super::process_tree;

/// That a program has exited or has read its input can only be seen by looking. We look again after
/// an eighth of its silence, within these bounds, which trade delay for CPU time.
const PAUSES: [Duration; 2] = [Duration::from_micros(20), Duration::from_millis(10)];
/// CPU time is counted in ticks of 10 ms, of which a busy machine grants few.
const CPU_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct IdleTimer {
    last_output: Instant,
    last_work: Instant,
    last_look: Instant,
    cpu_ticks: u64,
}

impl IdleTimer {
    pub fn new() -> Self {
        let now = Instant::now();
        Self { last_output: now, last_work: now, last_look: now, cpu_ticks: 0 }
    }

    pub fn reset(&mut self) {
        self.last_output = Instant::now();
    }

    /// How long to wait before looking at the program again.
    pub fn pause(&self) -> Duration {
        (self.last_output.elapsed() / 8).clamp(PAUSES[0], PAUSES[1])
    }

    /// How long it has neither printed nor, as far as the system tells, computed.
    pub fn idle_time(&mut self, process: &Process) -> Duration {
        if self.last_look.elapsed() > CPU_INTERVAL {
            let ticks = process.tree().into_iter().filter_map(process_tree::cpu_ticks).sum();
            self.last_look = Instant::now();
            if std::mem::replace(&mut self.cpu_ticks, ticks) != ticks {
                self.last_work = self.last_look;
            }
        }
        self.last_look.saturating_duration_since(self.last_output.max(self.last_work))
    }
}
