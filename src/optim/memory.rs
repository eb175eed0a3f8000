//! How much more memory this process can have, and whether a piece of work fits in it.

use std::fmt;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// An amount of memory. Estimates multiply large counts, so it is no integer.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Memory {
    pub bytes: f64,
}

/// Work that was refused. It reads as the end of a sentence that names the work.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("would not fit in memory: it needs about {needed}, and {available} is free")]
pub struct Shortage {
    pub needed: Memory,
    pub available: Memory,
}

impl Memory {
    /// Less than this is taken without asking the system, which costs more than such work does.
    pub const TRIFLE: Self = Self::megabytes(16.0);

    pub const fn bytes(bytes: f64) -> Self {
        Self { bytes }
    }

    pub const fn megabytes(megabytes: f64) -> Self {
        Self::bytes(megabytes * 1e6)
    }

    /// The least that the machine, the process's control group and its own limits leave. Endless if none will say.
    pub fn available() -> Self {
        let rooms = [on_the_machine(), in_the_control_group(), under_own_limits()];
        Self::bytes(rooms.into_iter().flatten().min().map_or(f64::INFINITY, |bytes| bytes as f64))
    }

    pub fn require(self, needed: Self) -> Result<(), Shortage> {
        if needed > self { Err(Shortage { needed, available: self }) } else { Ok(()) }
    }
}

impl fmt::Display for Memory {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bytes {
            ..1e6 => write!(formatter, "{:.0} kB", self.bytes / 1e3),
            ..1e9 => write!(formatter, "{:.0} MB", self.bytes / 1e6),
            ..1e11 => write!(formatter, "{:.1} GB", self.bytes / 1e9),
            _ => write!(formatter, "{:.0} GB", self.bytes / 1e9),
        }
    }
}

fn on_the_machine() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    (system.total_memory() > 0).then(|| system.available_memory() + system.free_swap())
}

/// Cached files count towards a group's limit too, but give way.
fn in_the_control_group() -> Option<u64> {
    let own = sysinfo::get_current_pid().ok().filter(|_| cfg!(target_os = "linux"))?;
    let mut system = System::new().ok()?;
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[own]),
        false,
        ProcessRefreshKind::nothing().without_tasks(),
    );
    let limits = system.process(own)?.cgroup_limits()?;
    Some(limits.total_memory.saturating_sub(limits.rss))
}

/// `ulimit -v` and `ulimit -d`, which only Linux enforces.
#[cfg(target_os = "linux")]
fn under_own_limits() -> Option<u64> {
    use rlimit::Resource;
    let room = |(resource, counter): (Resource, &str)| {
        let limit = resource.get_soft().ok().filter(|&limit| limit != rlimit::INFINITY)?;
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let line = status.lines().find_map(|line| line.strip_prefix(counter));
        let kibibytes = line.and_then(|line| line.split_whitespace().next()?.parse::<u64>().ok());
        Some(limit.saturating_sub(1024 * kibibytes.unwrap_or(0)))
    };
    [(Resource::AS, "VmSize:"), (Resource::DATA, "VmData:")].into_iter().filter_map(room).min()
}

#[cfg(not(target_os = "linux"))]
fn under_own_limits() -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_names_both_amounts() {
        let free = Memory::megabytes(640.0);
        assert!(free.require(free).is_ok());
        let shortage = free.require(Memory::megabytes(2540.0)).unwrap_err();
        assert_eq!(shortage.to_string(), "would not fit in memory: it needs about 2.5 GB, and 640 MB is free");
    }

    #[test]
    fn the_system_says_what_is_free() {
        let free = Memory::available();
        assert!(free > Memory::TRIFLE && free.bytes.is_finite(), "{free}");
    }
}
