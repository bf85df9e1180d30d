//! Shows the progress of a long run: a bar on a terminal, and otherwise an occasional line.

use std::io::{IsTerminal, stderr};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::console;
use crate::explore::{Explorer, Status};
use crate::laser::Driver;

/// The time between updates of the bar. The first update waits as long, so a short run shows
/// nothing.
const BAR_PERIOD: Duration = Duration::from_millis(200);
const LINE_PERIOD: Duration = Duration::from_secs(5);
/// How long a journal is read before the user is told of it.
const FIRST_READING_LINE: Duration = Duration::from_secs(2);

/// Does `work`, which reads `journal`, and prints a line now and then while it lasts.
pub(super) fn while_reading<T>(journal: &Path, work: impl FnOnce() -> T) -> T {
    // Dropping the sender on return ends the thread.
    let (_working, done) = mpsc::channel::<()>();
    let line = format!("reading the journal {}", journal.display());
    let started = Instant::now();
    thread::spawn(move || {
        let mut wait = FIRST_READING_LINE;
        while done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            console::note(&format!("{line}, {} s so far", started.elapsed().as_secs()));
            wait = LINE_PERIOD;
        }
    });
    work()
}

pub(super) struct Progress {
    places: usize,
    /// The bar, if standard error is a terminal. It clears itself when dropped.
    bar: Option<ProgressBar>,
    period: Duration,
    due: Instant,
    /// The first detail that the explorer gave during the run, or empty.
    hint: String,
}

impl Progress {
    pub(super) fn new(places: usize) -> Self {
        let bar = stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{wide_bar} {msg} [{elapsed}]");
            ProgressBar::new(places as u64)
                .with_style(style.expect("the template is well-formed"))
                .with_finish(ProgressFinish::AndClear)
        });
        let period = if bar.is_some() {
            BAR_PERIOD
        } else {
            LINE_PERIOD
        };
        Self {
            places,
            bar,
            period,
            due: Instant::now() + period,
            hint: String::new(),
        }
    }

    pub(super) fn update(&mut self, visited: usize, explorer: &Explorer) {
        if self.is_due() {
            let (status, places) = (explorer.status(), self.places);
            let line = format!("visited {visited} of {places}, {} moves", status.moves);
            self.draw(visited as u64, places as u64, line);
            self.show_hint(&status);
        }
    }

    /// Like `update`, for the laser robot. The bar shows the share of the time that is over.
    pub(super) fn update_driven(&mut self, driver: &Driver, explorer: &Explorer) {
        if self.is_due() {
            let headway = driver.headway();
            let all = headway.seconds + headway.seconds_left.unwrap_or(f64::INFINITY);
            self.draw(headway.seconds as u64, all as u64, headway.to_string());
            self.show_hint(&explorer.status());
        }
    }

    /// Shows that `done` of `all` is done, in the words of `line`, if an update is due.
    pub(super) fn update_count(&mut self, done: u64, all: u64, line: impl FnOnce() -> String) {
        if self.is_due() {
            self.draw(done, all, line());
        }
    }

    fn is_due(&mut self) -> bool {
        let now = Instant::now();
        let is_due = now >= self.due;
        if is_due {
            self.due = now + self.period;
        }
        is_due
    }

    fn draw(&self, done: u64, all: u64, line: String) {
        match &self.bar {
            Some(bar) => {
                bar.set_message(line);
                bar.set_length(all);
                bar.set_position(done);
            }
            None => console::note(&line),
        }
    }

    /// Only the first hint is shown, since its figures may change with every move.
    fn show_hint(&mut self, status: &Status) {
        if self.hint.is_empty() && !status.detail.is_empty() && !status.state.is_final() {
            self.hint = format!("note: {}", status.detail);
            match &self.bar {
                Some(bar) => bar.suspend(|| console::note(&self.hint)),
                None => console::note(&self.hint),
            }
        }
    }
}
