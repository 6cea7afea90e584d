//! Memory use, as Linux reports it. Elsewhere it is unknown.

use super::family::descendants;

/// The resident bytes of a process and its descendants.
pub(super) fn resident(process: u32) -> Option<u64> {
    let own = |process: u32| status_field(&process.to_string(), "VmRSS:");
    Some(own(process)? + descendants(process).into_iter().filter_map(own).sum::<u64>())
}

/// This process's most resident bytes since `reset_peak`.
pub(super) fn peak() -> Option<u64> {
    status_field("self", "VmHWM:")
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

fn status_field(process: &str, field: &str) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let value = status.lines().find_map(|line| line.strip_prefix(field))?;
    let kibibytes: u64 = value.trim().strip_suffix(" kB")?.parse().ok()?;
    Some(kibibytes * 1024)
}
