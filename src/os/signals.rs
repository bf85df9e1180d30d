//! What the process has inherited about signals.

/// Whether the process ignores `signal`, as it does SIGHUP under `nohup`. Installing a handler
/// would undo that. Without `/proc`, the answer is always false.
pub(crate) fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|ignored| ignored & (1 << (signal - 1)) != 0)
}
