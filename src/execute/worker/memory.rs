//! Memory use, as Linux reports it. Elsewhere it is unknown.

use std::time::Instant;

use crate::outside::process_tree::descendants;

/// Dividing shared pages among processes makes the kernel walk all their pages. The gauge then
/// rests this many times as long as that took, which trades prompt kills for CPU time.
const REST_FACTOR: u32 = 4;
/// Without a memory limit nothing has to be killed promptly, so the walks leave the CPU to the run.
const UNLIMITED_REST_FACTOR: u32 = 100;
/// By this much a task's peak may be that of an earlier one. Less would mean more resets.
const SLACK_BYTES: u64 = 512 << 10;

/// Measures a process together with its descendants.
pub(super) struct Gauge {
    process: u32,
    rest_factor: u32,
    rests_until: Instant,
}

impl Gauge {
    pub fn new(process: u32, is_limited: bool) -> Self {
        let rest_factor = if is_limited { REST_FACTOR } else { UNLIMITED_REST_FACTOR };
        Self { process, rest_factor, rests_until: Instant::now() }
    }

    /// Raises `peak` to the resident memory of this moment. A page that forks share counts once.
    pub fn raise(&mut self, peak: &mut Option<u64>) {
        let sizes: Vec<u64> = self.tree().into_iter().filter_map(resident).collect();
        // The truth lies between the largest process and the sum of all.
        *peak = (*peak).max(sizes.iter().max().copied());
        let started = Instant::now();
        if Some(sizes.iter().sum()) > *peak && !sizes.is_empty() && started >= self.rests_until {
            // The processes are read one after another. If some start or end meanwhile, the shares
            // do not add up, so a new peak has to be seen three times in a row.
            let mut least = u64::MAX;
            for _ in 0..3 {
                if Some(least) > *peak {
                    least = least.min(self.tree().into_iter().filter_map(share).sum());
                }
            }
            *peak = (*peak).max(Some(least));
            self.rests_until = Instant::now() + started.elapsed() * self.rest_factor;
        }
    }

    fn tree(&self) -> Vec<u32> {
        [vec![self.process], descendants(self.process)].concat()
    }
}

/// The largest of this process's descendants. A short run ends before the gauge looks at them.
pub(super) fn largest_descendant() -> Option<u64> {
    descendants(std::process::id()).into_iter().filter_map(resident).max()
}

fn resident(process: u32) -> Option<u64> {
    field(&format!("/proc/{process}/status"), "VmRSS:")
}

/// A process's own pages, and its part of those that it shares.
fn share(process: u32) -> Option<u64> {
    field(&format!("/proc/{process}/smaps_rollup"), "Pss:").or_else(|| resident(process))
}

/// This process's own peak, task by task. Asking the kernel for it and resetting it take longer
/// than a small run does, so both are left out while nothing has grown.
#[derive(Default)]
pub(super) struct Peak {
    /// The peak just after the last reset, if that worked.
    floor: Option<u64>,
    /// The last sample, and the number of page faults before it.
    sample: Option<(u64, i64)>,
    /// Whether memory has grown since `forget_instance`.
    has_grown: bool,
}

impl Peak {
    /// Makes the next task's figure its own, and not that of a larger task before it.
    pub fn start_task(&mut self) {
        if self.read().zip(self.floor).is_none_or(|(peak, floor)| peak > floor + SLACK_BYTES) {
            self.reset();
            self.has_grown = true;
        }
    }

    /// To be called once an instance has been dropped. If it was large, the floor is too high.
    pub fn forget_instance(&mut self) {
        if std::mem::take(&mut self.has_grown) {
            self.reset();
        }
    }

    /// The most resident bytes since `start_task`.
    pub fn of_task(&mut self) -> Option<u64> {
        self.floor.and(self.read())
    }

    fn reset(&mut self) {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: it only returns free pages to the system.
        unsafe {
            libc::malloc_trim(0);
        }
        let has_worked = std::fs::write("/proc/self/clear_refs", "5").is_ok();
        self.sample = None;
        self.floor = self.read().filter(|_| has_worked);
    }

    /// Resident memory grows only by page faults, which are cheap to count.
    fn read(&mut self) -> Option<u64> {
        // SAFETY: all zeros are a valid `rusage`, and the call only fills it in.
        let faults = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::getrusage(libc::RUSAGE_SELF, &mut usage);
            usage.ru_minflt + usage.ru_majflt
        };
        if self.sample.is_none_or(|(_, then)| then != faults) {
            self.sample = field("/proc/self/status", "VmHWM:").map(|peak| (peak, faults));
        }
        self.sample.map(|(peak, _)| peak)
    }
}

fn field(file: &str, name: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(name))?;
    let kibibytes: u64 = value.trim().strip_suffix(" kB")?.parse().ok()?;
    Some(kibibytes * 1024)
}
