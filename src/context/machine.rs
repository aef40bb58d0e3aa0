//! Defaults that come from the machine or container.

use std::path::{Path, PathBuf};

/// The bytes of RAM that this process may use.
pub(crate) fn memory() -> u64 {
    let data_limit = rustix::process::getrlimit(rustix::process::Resource::Data).current;
    data_limit.unwrap_or(u64::MAX).min(cache_memory())
}

/// The bytes of RAM for this process and the page cache together, which no limit on the heap lowers.
pub(crate) fn cache_memory() -> u64 {
    container_limits().fold(physical_memory(), u64::min)
}

fn physical_memory() -> u64 {
    // SAFETY: `sysconf` takes no pointers and has no preconditions.
    let (pages, size) =
        unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    if pages > 0 && size > 0 { pages as u64 * size as u64 } else { 4 << 30 }
}

/// The limits of this process's control groups and of all above them, in version 1 and 2.
fn container_limits() -> impl Iterator<Item = u64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let mut files = Vec::new();
    for line in groups.lines() {
        let (root, name, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        let folders = Path::new(group.trim_start_matches('/')).ancestors();
        files.extend(folders.map(|folder| Path::new(root).join(folder).join(name)));
    }
    files.into_iter().filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok())
}

/// The first usual temporary folder that is writable and on a disk: spilling to RAM saves nothing.
pub(super) fn temp_dir() -> PathBuf {
    let usual = [std::env::temp_dir(), "/var/tmp".into(), ".".into()];
    let writable = |dir: &Path| rustix::fs::access(dir, rustix::fs::Access::WRITE_OK).is_ok();
    usual.into_iter().find(|dir| writable(dir) && !in_ram(dir)).unwrap_or_else(std::env::temp_dir)
}

#[cfg(target_os = "linux")]
fn in_ram(dir: &Path) -> bool {
    const TMPFS: u32 = 0x0102_1994;
    const RAMFS: u32 = 0x8584_58f6;
    rustix::fs::statfs(dir).is_ok_and(|system| [TMPFS, RAMFS].contains(&(system.f_type as u32)))
}

#[cfg(not(target_os = "linux"))]
fn in_ram(_dir: &Path) -> bool {
    false
}
