//! Running jobs on threads, and getting them back in order.

use std::collections::VecDeque;
use std::num::NonZero;
use std::{fmt, io, mem, process, thread};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use crate::memory_limits::MemoryLimits;

/// Does jobs one after another, and may keep tables between them.
pub(super) trait Worker<J>: Send + Sync {
    fn work(&mut self, job: &mut J);
}

type MakeWorker<J> = Box<dyn Fn() -> Box<dyn Worker<J>> + Send + Sync>;
type QueuedJob<J> = (J, Sender<J>);

/// More threads than this only add memory.
const MAX_THREADS: usize = 256;

/// The number of threads for a setting in which 0 means one for each core.
pub(super) fn thread_count(setting: usize) -> usize {
    match setting {
        0 => thread::available_parallelism().map_or(1, NonZero::get),
        threads => threads,
    }
    .min(MAX_THREADS)
}

/// What the caller does after it has queued a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Caller {
    /// It only waits for the job, so starting the first thread would gain nothing.
    Waits,
    GoesOn,
}

/// A bounded queue of jobs. Threads start only when there is work for them, and end with the pool.
pub(super) struct Pool<J> {
    make_worker: MakeWorker<J>,
    threads: usize,
    started: usize,
    /// The process that has the threads.
    process_id: u32,
    /// They are read once, before the threads take their share.
    limits: Option<MemoryLimits>,
    /// The worker on the caller's own thread.
    local: Option<Box<dyn Worker<J>>>,
    queue: (Sender<QueuedJob<J>>, Receiver<QueuedJob<J>>),
    in_flight: VecDeque<InFlight<J>>,
}

enum InFlight<J> {
    Done(J),
    /// A thread has it, or will.
    Queued(Receiver<J>),
}

impl<J: Send + 'static> Pool<J> {
    pub(super) fn new(
        threads: usize,
        make_worker: impl Fn() -> Box<dyn Worker<J>> + Send + Sync + 'static,
    ) -> Self {
        Self {
            make_worker: Box::new(make_worker),
            threads,
            started: 0,
            process_id: 0,
            limits: None,
            local: None,
            queue: unbounded(),
            in_flight: VecDeque::new(),
        }
    }

    /// Whether a job must be taken out before another goes in. One more than there are threads
    /// keeps them busy while the caller reads and writes.
    pub(super) fn is_full(&self) -> bool {
        self.in_flight.len()
            >= if self.threads > 1 {
                self.threads + 1
            } else {
                1
            }
    }

    /// Lowers the number of threads to what fits `limit` and the system, if each takes `each` bytes
    /// and all together `shared` more. One is always left.
    pub(super) fn fit_memory(&mut self, each: u64, shared: u64, limit: u64) {
        if self.threads > 1 {
            let system = self.limits.get_or_insert_with(MemoryLimits::now);
            let fitting =
                (limit.saturating_sub(shared) / each.max(1)).min(system.threads_for(each, shared));
            self.threads = fitting.clamp(1, self.threads as u64) as usize;
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.in_flight.is_empty()
    }

    /// Whether `next` would return at once with a job.
    pub(super) fn has_finished(&self) -> bool {
        self.in_flight.front().is_some_and(|job| match job {
            InFlight::Done(_) => true,
            InFlight::Queued(result) => !result.is_empty(),
        })
    }

    pub(super) fn submit(&mut self, mut job: J, caller: Caller) {
        // `next` tells of the lost threads.
        if self.has_lost_threads() {
            return self.pass(job);
        }
        let stays_local = self.threads == 1 || caller == Caller::Waits && self.started == 0;
        if !stays_local && self.started < self.threads.min(self.in_flight.len() + 1) {
            self.start_thread();
        }
        if self.started == 0 {
            self.work_here(&mut job);
            return self.pass(job);
        }
        let (done, result) = bounded(1);
        // This cannot fail, as the pool holds a receiver.
        let _ = self.queue.0.send((job, done));
        self.in_flight.push_back(InFlight::Queued(result));
    }

    /// Does `job` on the caller's thread, and outside the queue.
    pub(super) fn work_here(&mut self, job: &mut J) {
        self.local.get_or_insert_with(&self.make_worker).work(job);
    }

    /// Queues a job that needs no more work, so that it comes out in its turn.
    pub(super) fn pass(&mut self, job: J) {
        self.in_flight.push_back(InFlight::Done(job));
    }

    /// If the system has no thread to give, the work goes on with those there are.
    fn start_thread(&mut self) {
        let queue = self.queue.1.clone();
        let mut worker = self.local.take().unwrap_or_else(&self.make_worker);
        let spawned = thread::Builder::new().name("lzpdt".into()).spawn(move || {
            for (mut job, done) in queue {
                worker.work(&mut job);
                if done.send(job).is_err() {
                    return;
                }
            }
        });
        match spawned {
            Ok(_) => (self.started, self.process_id) = (self.started + 1, process::id()),
            Err(_) => self.threads = self.started.max(1),
        }
    }

    /// Waits for the oldest job; `None` if there is none.
    pub(super) fn next(&mut self) -> io::Result<Option<J>> {
        if self.has_lost_threads() {
            return Err(io::Error::other(
                "the threads of this stream were left behind by a fork",
            ));
        }
        let result = self.in_flight.pop_front().map(|job| match job {
            InFlight::Done(job) => Ok(job),
            InFlight::Queued(result) => result.recv(),
        });
        result
            .transpose()
            .map_err(|_| io::Error::other("a worker thread panicked"))
    }
}

impl<J> Pool<J> {
    /// Whether this is the child of a fork, which has only the thread that forked. Waiting for a job would never end.
    fn has_lost_threads(&self) -> bool {
        self.started > 0 && self.process_id != process::id()
    }
}

impl<J> Drop for Pool<J> {
    /// Takes back the jobs that no thread has begun.
    fn drop(&mut self) {
        if self.has_lost_threads() {
            // A thread may have held a lock of these channels, and dropping them would wait for it.
            return mem::forget((
                mem::replace(&mut self.queue, unbounded()),
                mem::take(&mut self.in_flight),
            ));
        }
        self.queue.1.try_iter().for_each(drop);
    }
}

impl<J> fmt::Debug for Pool<J> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Pool").field("threads", &self.threads)).finish_non_exhaustive()
    }
}
