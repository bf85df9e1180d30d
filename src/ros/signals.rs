//! The signals that end a node, and the tokio thread that listens for them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use tokio::runtime::{Builder, Handle};
use tokio::signal::unix::{SignalKind, signal};

pub(super) struct Signals {
    /// Its thread lasts as long as the process.
    pub(super) runtime: Handle,
    has_come: Arc<AtomicBool>,
}

impl Signals {
    /// Listens for SIGINT and SIGTERM.
    pub(super) fn watch() -> io::Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let signals = Self {
            runtime: runtime.handle().clone(),
            has_come: Arc::default(),
        };
        signals.add(SIGINT)?;
        signals.add(SIGTERM)?;
        thread::spawn(move || runtime.block_on(std::future::pending::<()>()));
        Ok(signals)
    }

    /// Also listens for a closed terminal, Ctrl-\ and Ctrl-Z, unless `nohup` or the like has
    /// turned them off. Left alone, they would kill or freeze the process without warning.
    pub(super) fn watch_terminal(&self) -> io::Result<()> {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        let ignored = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
        [SIGHUP, SIGQUIT, SIGTSTP]
            .into_iter()
            .filter(|number| ignored.unwrap_or(0) & (1 << (number - 1)) == 0)
            .try_for_each(|number| self.add(number))
    }

    pub(super) fn has_come(&self) -> bool {
        self.has_come.load(Ordering::Relaxed)
    }

    fn add(&self, number: i32) -> io::Result<()> {
        let _entered = self.runtime.enter();
        let mut arrivals = signal(SignalKind::from_raw(number))?;
        let has_come = Arc::clone(&self.has_come);
        self.runtime.spawn(async move {
            arrivals.recv().await;
            has_come.store(true, Ordering::Relaxed);
        });
        Ok(())
    }
}
