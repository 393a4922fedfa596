//! How much memory this process holds, and how much the system will let it have.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

/// Bytes that the process holds, or zeros where the system does not say.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Usage {
    pub resident: u64,
    /// Addresses that are reserved, whether or not they were ever touched.
    pub mapped: u64,
}

impl Usage {
    pub fn now() -> Self {
        memory_stats::memory_stats().map_or_else(Self::default, |usage| Self {
            resident: usage.physical_mem as u64,
            mapped: usage.virtual_mem as u64,
        })
    }
}

/// The resident size at which the system kills the process, or begins to swap.
pub(super) fn resident_cap() -> Option<u64> {
    static CAP: LazyLock<Option<u64>> = LazyLock::new(|| {
        let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        control_group_cap(Path::new("/sys/fs/cgroup"), &membership).into_iter().chain(physical_memory()).min()
    });
    *CAP
}

/// The tightest limit on the groups that `membership` lists and on those above them, in either version of cgroups.
fn control_group_cap(root: &Path, membership: &str) -> Option<u64> {
    let cap = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (hierarchy, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            list if list.split(',').any(|name| name == "memory") => {
                (root.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let read = |group| fs::read_to_string(hierarchy.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(read).min()
    };
    membership.lines().filter_map(cap).min()
}

#[cfg(unix)]
fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` takes no pointers.
    let read = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    read(libc::_SC_PHYS_PAGES)?.checked_mul(read(libc::_SC_PAGESIZE)?)
}

/// The mapped size at which allocations fail, as `ulimit -v` sets it.
#[cfg(unix)]
pub(super) fn mapped_cap() -> Option<u64> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `getrlimit` writes only to `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as _)
}

#[cfg(not(unix))]
fn physical_memory() -> Option<u64> {
    None
}

#[cfg(not(unix))]
pub(super) fn mapped_cap() -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_group_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("jobs/memory.max", "700\n"),
            ("jobs/mine/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "900\n"),
            ("memory/batch/memory.limit_in_bytes", "800\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        let cap = |membership| control_group_cap(root.path(), membership);
        assert_eq!(cap("0::/jobs/mine\n"), Some(700));
        assert_eq!(cap("5:cpu:/jobs\n4:blkio,memory:/batch\n0::/\n"), Some(800));
        // A container sees its own group as the root, under the name that the host gave it.
        assert_eq!(cap("4:memory:/docker/1f2e\n"), Some(900));
        assert_eq!(cap("0::/\n"), None);
    }
}
