//! Working on batches of keys on several threads, and taking the results in the order of the batches.

use std::num::NonZero;
use std::panic::resume_unwind;
use std::thread::{self, Builder, Scope, ScopedJoinHandle};

use anyhow::{Context, Result};
use crossbeam_channel::bounded;

/// The jobs that may wait for each worker, and the results. One worker can pause for long to train a phrase table, and the others go
/// on until their queues are through.
const QUEUE_LEN: usize = 12;
/// A dictionary has about a hundred locks, so more threads would only wait.
const MOST_THREADS: usize = 64;

#[derive(Clone, Copy, Debug, clap::Args)]
pub struct ThreadFlags {
    /// The threads that add keys; 0 is one for each core. Keys get the same ids, and lines the same order, with any number
    ///
    /// With another --trie or --labels than the default, one thread is used.
    #[arg(short = 'T', long, value_name = "THREADS", default_value_t = 1)]
    threads: usize,
}

impl ThreadFlags {
    /// `None` for one thread.
    pub fn several(self) -> Option<usize> {
        let threads = match self.threads {
            0 => thread::available_parallelism().map_or(1, NonZero::get),
            threads => threads,
        };
        (threads > 1).then(|| threads.min(MOST_THREADS))
    }
}

/// Keys that a reader has only lent.
#[derive(Debug)]
pub struct KeyCopies {
    bytes: Vec<u8>,
    /// Where each key starts, and where the last ends.
    starts: Vec<usize>,
}

impl KeyCopies {
    pub fn of(keys: &[&[u8]]) -> Self {
        let ends = keys.iter().scan(0, |end, key| {
            *end += key.len();
            Some(*end)
        });
        let mut starts = Vec::with_capacity(keys.len() + 1);
        starts.push(0);
        starts.extend(ends);
        let bytes = keys.concat();
        Self { bytes, starts }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn key(&self, number: usize) -> &[u8] {
        &self.bytes[self.starts[number]..self.starts[number + 1]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|number| self.key(number))
    }
}

fn spawn<'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    run: impl FnOnce() -> R + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, R>> {
    (Builder::new().spawn_scoped(scope, run)).context("cannot start a thread; try a smaller -T")
}

/// Runs `work` on the jobs that `produce` submits, and `consume` on each job and its result in the order of the jobs.
///
/// Job `n` goes to worker `n % threads`, and each worker keeps to the order of its jobs. A worker gives `work` all its waiting jobs
/// at once, as a dictionary is faster with more keys in a batch. `work` returns a result for each.
///
/// `consume` has a thread of its own, so a
/// result is not held back while `produce` waits for input. Submitting returns false once `consume` has failed.
pub fn in_order<J: Send, R: Send>(
    threads: usize,
    produce: impl FnOnce(&mut dyn FnMut(J) -> bool) -> Result<()>,
    work: impl Fn(&[J]) -> Vec<R> + Sync,
    mut consume: impl FnMut(J, R) -> Result<()> + Send,
) -> Result<()> {
    thread::scope(|scope| {
        let (mut job_queues, mut result_queues, work) = (Vec::new(), Vec::new(), &work);
        for _ in 0..threads {
            let ((job_queue, jobs), (results, result_queue)) =
                (bounded(QUEUE_LEN), bounded(QUEUE_LEN));
            spawn(scope, move || {
                jobs.iter().all(|first| {
                    let mut waiting = vec![first];
                    waiting.extend(jobs.try_iter().take(QUEUE_LEN));
                    let mut done = work(&waiting).into_iter().zip(waiting);
                    done.all(|pair| results.send(pair).is_ok())
                })
            })?;
            job_queues.push(job_queue);
            result_queues.push(result_queue);
        }
        let consumer = spawn(scope, move || {
            let mut results = result_queues
                .iter()
                .cycle()
                .map_while(|queue| queue.recv().ok());
            results.try_for_each(|(result, job)| consume(job, result))
        })?;
        let mut turns = job_queues.iter().cycle();
        let produced =
            produce(&mut |job| turns.next().is_some_and(|queue| queue.send(job).is_ok()));
        drop(job_queues);
        (consumer.join().unwrap_or_else(|panic| resume_unwind(panic))).and(produced)
    })
}
