//! Lets a run that is told to stop save its map first.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use anyhow::{Result, anyhow};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::explore::{Map, State};
use crate::os;

pub(super) struct Interrupt {
    /// The number of the signal that has arrived, or 0 if none has.
    arrived: Arc<AtomicUsize>,
    /// Whether a signal ends the process at once again.
    is_yielding: Arc<AtomicBool>,
}

impl Interrupt {
    /// From now on, Ctrl-C, SIGTERM and a closed terminal no longer end the process at once.
    pub(super) fn watch() -> Result<Self> {
        let mut signals = vec![SIGINT, SIGTERM];
        #[cfg(unix)]
        signals.push(signal_hook::consts::SIGHUP);
        signals.retain(|&signal| !os::is_ignored(signal));
        let (arrived, is_yielding) = (Arc::default(), Arc::default());
        for signal in signals {
            flag::register_usize(signal, Arc::clone(&arrived), signal as usize)
                .and_then(|_| flag::register_conditional_default(signal, Arc::clone(&is_yielding)))
                .map_err(|error| anyhow!("cannot handle signals: {error}"))?;
        }
        Ok(Self {
            arrived,
            is_yielding,
        })
    }

    pub(super) fn has_arrived(&self) -> bool {
        self.arrived.load(Ordering::Relaxed) != 0
    }

    /// Once all is saved, lets a second signal end the process at once.
    pub(super) fn yield_to_another(&self) {
        self.is_yielding
            .store(self.has_arrived(), Ordering::Relaxed);
    }

    /// If the run had not ended, notes in the status of `map` that it was interrupted.
    pub(super) fn explain(&self, map: &mut Map) {
        if matches!(
            map.status.state,
            State::Waiting | State::Exploring | State::Returning
        ) {
            map.status.detail = "the run was interrupted".to_owned();
        }
    }

    /// Ends the process by the signal, if one came, so that a calling script stops too.
    pub(super) fn reraise(self) {
        if let signal @ 1.. = self.arrived.load(Ordering::Relaxed) {
            // Should this fail, the exit code still tells how the run stood.
            let _ = signal_hook::low_level::emulate_default_handler(signal as i32);
        }
    }
}
