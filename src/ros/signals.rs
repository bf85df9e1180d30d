//! The signals that end a node, and the tokio thread that listens for them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use tokio::runtime::{Builder, Handle};
use tokio::signal::unix::{SignalKind, signal};

use crate::os;

pub(super) struct Signals {
    /// The tokio runtime, whose thread lasts as long as the process.
    pub(super) runtime: Handle,
    has_arrived: Arc<AtomicBool>,
}

impl Signals {
    /// Listens for SIGINT, SIGTERM and SIGHUP. An ignored SIGHUP, as under `nohup`, stays ignored.
    pub(super) fn watch() -> io::Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let signals = Self {
            runtime: runtime.handle().clone(),
            has_arrived: Arc::default(),
        };
        signals.add(SIGINT)?;
        signals.add(SIGTERM)?;
        signals.add_unless_ignored(SIGHUP)?;
        thread::spawn(move || runtime.block_on(std::future::pending::<()>()));
        Ok(signals)
    }

    /// Makes Ctrl-\ and Ctrl-Z end the node in the same orderly way. By default they would kill or
    /// freeze the process before it could stop the robot.
    pub(super) fn watch_terminal(&self) -> io::Result<()> {
        self.add_unless_ignored(SIGQUIT)?;
        self.add_unless_ignored(SIGTSTP)
    }

    pub(super) fn has_arrived(&self) -> bool {
        self.has_arrived.load(Ordering::Relaxed)
    }

    fn add_unless_ignored(&self, number: i32) -> io::Result<()> {
        match os::is_ignored(number) {
            true => Ok(()),
            false => self.add(number),
        }
    }

    fn add(&self, number: i32) -> io::Result<()> {
        let _entered = self.runtime.enter();
        let mut arrivals = signal(SignalKind::from_raw(number))?;
        let has_arrived = Arc::clone(&self.has_arrived);
        self.runtime.spawn(async move {
            arrivals.recv().await;
            has_arrived.store(true, Ordering::Relaxed);
        });
        Ok(())
    }
}
