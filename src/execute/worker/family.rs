//! A process's descendants, including those that have left its process group. They can be listed
//! on Linux only; elsewhere a group is all that can be killed.

use std::collections::HashSet;

/// Makes this process the parent of its descendants' orphans, so that none drops out of sight.
pub(super) fn adopt_orphans() {
    #[cfg(target_os = "linux")]
    // SAFETY: it sets a flag of this process.
    unsafe {
        libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1);
    }
}

pub(super) fn descendants(process: u32) -> Vec<u32> {
    let mut found = children(process);
    let mut next = 0;
    while let Some(&parent) = found.get(next) {
        found.extend(children(parent));
        next += 1;
    }
    found
}

fn children(process: u32) -> Vec<u32> {
    let threads =
        std::fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let lists =
        threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok());
    lists
        .flat_map(|list| list.split_whitespace().flat_map(str::parse).collect::<Vec<u32>>())
        .collect()
}

pub(super) fn signal(process: u32, signal: i32) {
    // SAFETY: sending a signal touches no memory. The process may be gone, which is no harm.
    unsafe { libc::kill(process.cast_signed(), signal) };
}

/// Looks again after each round, since a process can start another just before it dies.
pub(super) fn kill_descendants(process: u32) {
    let mut killed = HashSet::new();
    loop {
        let mut alive = descendants(process);
        alive.retain(|&descendant| killed.insert(descendant));
        if alive.is_empty() {
            return;
        }
        alive.into_iter().for_each(|descendant| signal(descendant, libc::SIGKILL));
    }
}

/// Kills a group's leader, its group and its descendants.
pub(super) fn kill_all(leader: u32) {
    kill_descendants(leader);
    // SAFETY: as in `signal`.
    unsafe { libc::killpg(leader.cast_signed(), libc::SIGKILL) };
}

/// Collects this process's dead children, adopted ones included.
pub(super) fn reap() {
    // SAFETY: a null status pointer is allowed.
    while unsafe { libc::waitpid(-1, std::ptr::null_mut(), libc::WNOHANG) } > 0 {}
}

/// Whether a signal has stopped the process.
pub(super) fn is_stopped(process: u32) -> bool {
    let state = std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap_or_default();
    state.rsplit_once(") ").is_some_and(|(_, fields)| fields.starts_with('T'))
}
