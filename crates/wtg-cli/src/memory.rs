//! Memory: sizes in bytes, how much the system allows, and how it is asked for.

use std::fs::read_to_string;

/// The allocator sets 64 MiB of address space aside for each thread.
const RESERVED_BY_THREADS: u64 = 256 << 20;

/// Makes glibc's heaps grow in large steps. A second thread's heap otherwise takes a system call
/// for every few pages, which is 7% of the time of a game that takes 20 ms.
#[allow(unsafe_code)]
pub(crate) fn grow_in_large_steps() {
    // SAFETY: `mallopt` takes no pointer and sets one number under the allocator's own lock.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_TOP_PAD, 8 << 20);
    }
}

/// Parses `500M`, `2G`, `1.5GiB` or a plain number of bytes. Units are powers of 1024.
pub(crate) fn parse_size(text: &str) -> Result<u64, String> {
    let upper = text.trim().to_ascii_uppercase();
    let (number, unit) = upper.split_at(upper.find(char::is_alphabetic).unwrap_or(upper.len()));
    let prefix = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == prefix);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024_f64.powi(power as i32)) as u64)
        }
        _ => Err("expected a size such as 500M or 2G".to_owned()),
    }
}

/// The first number after `label` in a file.
fn figure(text: &str, label: &str) -> Option<u64> {
    text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

/// A ceiling that leaves room for the work between two checks of the budget: a share of the least
/// of the free memory, the container's limit and the process's. It is known on Linux alone.
pub(crate) fn default_ceiling() -> Option<u64> {
    let read = |path: &str, label: &str| figure(&read_to_string(path).ok()?, label);
    let resident = [
        read("/proc/meminfo", "MemAvailable:").map(|kibibytes| kibibytes * 1024),
        read("/sys/fs/cgroup/memory.max", "")
            .or_else(|| read("/sys/fs/cgroup/memory/memory.limit_in_bytes", "")),
    ];
    // These count address space, much of which the allocator reserves and never touches.
    let limits = read_to_string("/proc/self/limits").unwrap_or_default();
    let reserved = ["Max address space", "Max data size"].map(|label| figure(&limits, label));
    let usable = |bytes: u64| (bytes.saturating_sub(RESERVED_BY_THREADS) / 2).max(bytes / 16);
    let resident = resident.into_iter().flatten().map(|bytes| bytes / 3 * 2);
    resident.chain(reserved.into_iter().flatten().map(usable)).min()
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes() {
        assert_eq!(parse_size("500M"), Ok(500 << 20));
        assert_eq!(parse_size("1.5 GiB"), Ok(3 << 29));
        assert_eq!(parse_size("2gb"), Ok(2 << 30));
        assert_eq!(parse_size("4096"), Ok(4096));
        for text in ["", "G", "-1M", "0", "2X", "1,5G", "inf"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
