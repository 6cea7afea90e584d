//! Memory use, as Linux reports it. Elsewhere it is unknown.

use std::fs::File;
use std::io::Read;
use std::time::Instant;

use super::family::descendants;

/// Dividing shared pages among processes makes the kernel walk all their pages. The gauge then
/// rests this many times as long as that took, which trades prompt kills for CPU time.
const REST_FACTOR: u32 = 4;

/// Measures a process together with its descendants.
pub(super) struct Gauge {
    process: u32,
    rests_until: Instant,
}

impl Gauge {
    pub fn new(process: u32) -> Self {
        Self { process, rests_until: Instant::now() }
    }

    /// Raises `peak` to the resident memory of this moment. A page that forks share counts once.
    pub fn raise(&mut self, peak: &mut Option<u64>) {
        let sizes: Vec<u64> = self.family().into_iter().filter_map(resident).collect();
        // The truth lies between the largest process and the sum of all.
        *peak = (*peak).max(sizes.iter().max().copied());
        let started = Instant::now();
        if Some(sizes.iter().sum()) > *peak && !sizes.is_empty() && started >= self.rests_until {
            // The processes are read one after another. If some start or end meanwhile, the shares
            // do not add up, so a new peak has to be seen three times in a row.
            let mut least = u64::MAX;
            for _ in 0..3 {
                if Some(least) > *peak {
                    least = least.min(self.family().into_iter().filter_map(share).sum());
                }
            }
            *peak = (*peak).max(Some(least));
            self.rests_until = Instant::now() + started.elapsed() * REST_FACTOR;
        }
    }

    fn family(&self) -> Vec<u32> {
        [vec![self.process], descendants(self.process)].concat()
    }
}

fn resident(process: u32) -> Option<u64> {
    field(&format!("/proc/{process}/status"), "VmRSS:")
}

/// A process's own pages, and its part of those that it shares.
fn share(process: u32) -> Option<u64> {
    field(&format!("/proc/{process}/smaps_rollup"), "Pss:").or_else(|| resident(process))
}

/// This process's most resident bytes since `reset_peak`.
pub(super) fn peak() -> Option<u64> {
    field("/proc/self/status", "VmHWM:")
}

/// Makes the next run's figure its own, and not that of a larger run before it.
pub(super) fn reset_peak() -> bool {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only returns free pages to the system.
    unsafe {
        libc::malloc_trim(0);
    }
    std::fs::write("/proc/self/clear_refs", "5").is_ok()
}

fn field(file: &str, name: &str) -> Option<u64> {
    // With room for all of it, one call reads the file. This runs twice for every run.
    let mut text = String::with_capacity(4096);
    File::open(file).ok()?.take(u64::MAX).read_to_string(&mut text).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(name))?;
    let kibibytes: u64 = value.trim().strip_suffix(" kB")?.parse().ok()?;
    Some(kibibytes * 1024)
}
