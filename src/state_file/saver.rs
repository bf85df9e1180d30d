//! Writes checkpoints on a thread of its own, so that a slow disk delays no velocity.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use super::StateFile;
use crate::laser::{Checkpoint, Driver};

pub(crate) struct Saver {
    queue: Sender<Arc<Checkpoint>>,
    last_sent: Option<Arc<Checkpoint>>,
    /// Why the last checkpoint could not be saved.
    trouble: Arc<Mutex<Option<String>>>,
    thread: JoinHandle<()>,
}

impl Saver {
    /// Has `driver` go on from what `file` holds.
    pub(crate) fn start(mut file: StateFile, driver: &mut Driver) -> Self {
        let (last_sent, (queue, checkpoints)) = (file.last(), mpsc::channel());
        driver.keep_job(last_sent.clone());
        let trouble = Arc::new(Mutex::new(None));
        let report = Arc::clone(&trouble);
        let thread = thread::spawn(move || {
            while let Ok(next) = checkpoints.recv() {
                let newest = checkpoints.try_iter().last().unwrap_or(next);
                let error = file.save(&newest).err();
                *report.lock().expect("nothing panics with the lock") =
                    error.map(|it| it.to_string());
            }
        });
        Self {
            queue,
            last_sent,
            trouble,
            thread,
        }
    }

    /// Has the checkpoint of `driver` saved, if it is a new one.
    pub(crate) fn follow(&mut self, driver: &Driver) {
        let is_sent = |new| {
            self.last_sent
                .as_ref()
                .is_some_and(|last| Arc::ptr_eq(last, new))
        };
        if let Some(new) = driver.checkpoint().filter(|&new| !is_sent(new)) {
            self.last_sent = Some(new.clone());
            _ = self.queue.send(new.clone());
        }
    }

    /// Why the file lags behind the job, if it does.
    pub(crate) fn trouble(&self) -> Option<String> {
        self.trouble.lock().ok()?.clone()
    }

    /// Waits until the last checkpoint is saved, and returns why it could not be.
    pub(crate) fn finish(self) -> Option<String> {
        if let Some(last) = self.last_sent.clone().filter(|_| self.trouble().is_some()) {
            _ = self.queue.send(last);
        }
        drop(self.queue);
        _ = self.thread.join();
        self.trouble.lock().ok()?.take()
    }
}
