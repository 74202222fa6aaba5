//! A progress bar on standard error, for work that turns out to be long.

use std::io::{self, IsTerminal};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use portable_atomic::AtomicU64;

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// The bar on the screen, which messages must get past.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn show(bar: Option<ProgressBar>) {
    *SHOWN
        .lock()
        .unwrap_or_else(|poisoned| poisoned.into_inner()) = bar;
}

/// Runs `print` with the bar out of the way.
pub fn suspend(print: impl FnOnce()) {
    match SHOWN.lock().ok().and_then(|bar| bar.clone()) {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// A count that the work raises and the bar reads.
#[derive(Clone, Debug, Default)]
pub struct Counter(Arc<AtomicU64>);

impl Counter {
    pub fn add(&self, amount: usize) {
        self.0.fetch_add(amount as u64, Ordering::Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

/// What a bar counts.
#[derive(Clone, Copy, Debug)]
pub enum Unit {
    Bytes,
    Items,
}

/// What is being done, and how much of it there is.
#[derive(Clone, Debug)]
pub struct Task {
    pub name: String,
    pub total: Option<u64>,
    pub unit: Unit,
}

impl Task {
    fn bar(self) -> ProgressBar {
        let template = match (self.unit, self.total) {
            (Unit::Bytes, Some(_)) => {
                "{msg} {wide_bar} {percent:>3}% {decimal_bytes_per_sec}, {eta} left"
            }
            (Unit::Bytes, None) => "{msg} {decimal_bytes}, {decimal_bytes_per_sec}",
            (Unit::Items, _) => "{msg} {wide_bar} {human_pos}/{human_len}, {eta} left",
        };
        let style = ProgressStyle::with_template(template).expect("a valid template");
        let skipped = self.name.chars().count().saturating_sub(30);
        ProgressBar::with_draw_target(self.total, ProgressDrawTarget::hidden())
            .with_style(style)
            .with_message(self.name.chars().skip(skipped).collect::<String>())
    }

    /// Shows `counter` until the result is dropped, if `is_wanted` and standard error is a terminal.
    pub fn count(self, is_wanted: bool, counter: &Counter) -> Bar {
        let counter = counter.clone();
        self.watch(is_wanted, move || counter.get())
    }

    /// As `count`, for any source of the position.
    pub fn watch(self, is_wanted: bool, position: impl Fn() -> u64 + Send + 'static) -> Bar {
        if !is_wanted || !io::stderr().is_terminal() {
            return Bar(None);
        }
        let (bar, (running, stopped)) = (self.bar(), mpsc::channel());
        let draw = move || {
            let is_running = |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if is_running(DELAY) {
                bar.set_position(position());
                bar.set_draw_target(ProgressDrawTarget::stderr());
                show(Some(bar.clone()));
                while is_running(TICK) {
                    bar.set_position(position());
                }
                show(None);
                bar.finish_and_clear();
            }
        };
        Bar(thread::Builder::new()
            .spawn(draw)
            .ok()
            .map(|thread| (running, thread)))
    }
}

/// A running bar. Dropping it clears the line.
#[must_use]
pub struct Bar(Option<(mpsc::Sender<()>, JoinHandle<()>)>);

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            let _ = thread.join();
        }
    }
}
