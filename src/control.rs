//! Limits, cancellation, progress and threads for one computation.
//!
//! Threads live no longer than the call that starts them. There is no pool and no global state, so
//! a forked child and concurrent callers need no special care.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crate::{Error, Result};

const POLL_INTERVAL: Duration = Duration::from_millis(40);
/// Below this many bytes the default memory limit is not worth asking the system for.
const ALWAYS_AVAILABLE: usize = 16 << 20;
const MAX_THREADS: usize = 1024;

/// Told the finished share of the work, if known. Returns `false` to stop the computation.
pub type Observer<'a> = &'a (dyn Fn(Option<f64>) -> bool + Sync);

/// What a caller allows. `None` means all cores, a safe share of memory, and no deadline.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub threads: Option<usize>,
    pub max_memory: Option<usize>,
    pub timeout: Option<f64>,
    /// Seconds of the timeout that earlier steps have used.
    pub spent: f64,
}

pub struct Control<'a> {
    limits: Limits,
    threads: OnceLock<usize>,
    default_memory: OnceLock<usize>,
    started: Instant,
    reserved: AtomicUsize,
    stopped: OnceLock<Error>,
    /// The observer runs on this thread only: Python delivers signals to no other.
    owner: ThreadId,
    observer: Option<Observer<'a>>,
    last_poll: Mutex<Instant>,
    done: AtomicU64,
    total: AtomicU64,
}

impl Default for Control<'_> {
    fn default() -> Self {
        Self::new(Limits::default(), None)
    }
}

impl<'a> Control<'a> {
    pub fn new(limits: Limits, observer: Option<Observer<'a>>) -> Self {
        let started = Instant::now();
        Self {
            limits,
            threads: OnceLock::new(),
            default_memory: OnceLock::new(),
            started,
            reserved: AtomicUsize::new(0),
            stopped: OnceLock::new(),
            owner: thread::current().id(),
            observer,
            last_poll: Mutex::new(started),
            done: AtomicU64::new(0),
            total: AtomicU64::new(0),
        }
    }

    pub fn threads(&self) -> usize {
        *self.threads.get_or_init(|| {
            let cores = || thread::available_parallelism().map_or(1, usize::from);
            self.limits.threads.unwrap_or_else(cores).clamp(1, MAX_THREADS)
        })
    }

    /// Fails once the work must stop. It costs about 50 ns: call it every millisecond or so.
    pub fn check(&self) -> Result<()> {
        if let Some(error) = self.stopped.get() {
            return Err(error.clone());
        }
        let now = Instant::now();
        if let Some(seconds) = self.limits.timeout
            && (now - self.started).as_secs_f64() + self.limits.spent > seconds
        {
            return Err(self.stop(Error::Timeout(seconds)));
        }
        if let Some(observer) = self.observer
            && thread::current().id() == self.owner
            && self.poll_is_due(now)
            && !observer(self.finished_share())
        {
            return Err(self.stop(Error::Interrupted));
        }
        Ok(())
    }

    fn stop(&self, error: Error) -> Error {
        self.stopped.get_or_init(|| error).clone()
    }

    fn poll_is_due(&self, now: Instant) -> bool {
        let mut last = self.last_poll.lock().expect("nothing panics under this lock");
        let due = now - *last >= POLL_INTERVAL;
        if due {
            *last = now;
        }
        due
    }

    /// Starts the progress display on a stage of `total` steps; 0 if the number is unknown.
    pub fn begin(&self, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    /// Goes on with the display of this stage, which has so many more `steps` to do.
    pub fn expect(&self, steps: u64) {
        self.total.store(self.done.load(Relaxed).saturating_add(steps), Relaxed);
    }

    /// Records finished steps, then does a [`check`](Self::check).
    pub fn advance(&self, steps: u64) -> Result<()> {
        self.done.fetch_add(steps, Relaxed);
        self.check()
    }

    fn finished_share(&self) -> Option<f64> {
        let total = self.total.load(Relaxed);
        (total > 0).then(|| (self.done.load(Relaxed) as f64 / total as f64).min(1.0))
    }

    pub fn max_memory(&self) -> usize {
        let default = || *self.default_memory.get_or_init(|| safe_share_of_memory(self.threads()));
        self.limits.max_memory.unwrap_or_else(default)
    }

    /// The bytes that can still be reserved.
    pub fn free_memory(&self) -> usize {
        self.max_memory().saturating_sub(self.reserved.load(Relaxed))
    }

    /// The part of the limit that `bytes` are. Small amounts count as nothing if no limit was set.
    pub fn share_of_memory(&self, bytes: f64) -> f64 {
        let is_small = bytes <= ALWAYS_AVAILABLE as f64 && self.limits.max_memory.is_none();
        if is_small { 0.0 } else { bytes / self.max_memory() as f64 }
    }

    /// Charges `bytes` to the memory limit until the result is dropped. Call it before allocating.
    pub fn reserve(&self, bytes: usize) -> Result<Reservation<'_>> {
        let mut reservation = Reservation { control: self, bytes: 0 };
        reservation.resize(bytes)?;
        Ok(reservation)
    }

    /// Runs `task(0)`, ..., `task(count - 1)` on all threads and returns the results in order.
    pub fn map<T: Send>(
        &self,
        count: usize,
        task: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.map_items(0..count, task)
    }

    /// Like [`map`](Self::map) for any items, such as the mutable chunks of an output buffer.
    pub fn map_items<I: Send, T: Send>(
        &self,
        items: impl ExactSizeIterator<Item = I> + Send,
        task: impl Fn(I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.map_with(items, true, || (), |(), item| task(item))
    }

    /// Like [`map_items`](Self::map_items), with a workspace for each thread. Work that is too
    /// short to be `threaded` stays on this one.
    pub fn map_with<I: Send, S, T: Send>(
        &self,
        items: impl ExactSizeIterator<Item = I> + Send,
        threaded: bool,
        workspace: impl Fn() -> S + Sync,
        task: impl Fn(&mut S, I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let count = items.len();
        let queue = Mutex::new(items.enumerate());
        let finished = Mutex::new(Vec::with_capacity(count));
        let failure = OnceLock::new();
        let drain = || {
            let mut workspace = workspace();
            while failure.get().is_none() {
                let next = queue.lock().expect("no task has panicked").next();
                let Some((index, item)) = next else { break };
                match self.check().and_then(|()| task(&mut workspace, item)) {
                    Ok(value) => {
                        finished.lock().expect("no task has panicked").push((index, value));
                    }
                    Err(error) => drop(failure.set(error)),
                }
            }
        };
        self.on_threads(if threaded { count } else { 1 }, &drain);
        if let Some(error) = failure.into_inner() {
            return Err(error);
        }
        let mut finished = finished.into_inner().expect("no task has panicked");
        finished.sort_unstable_by_key(|&(index, _)| index);
        Ok(finished.into_iter().map(|(_, value)| value).collect())
    }

    /// Runs `work` on up to `wanted` threads, this one among them.
    fn on_threads(&self, wanted: usize, work: &(dyn Fn() + Sync)) {
        // Work nested in another thread's task stays there, so the thread limit holds.
        if wanted < 2 || self.threads() < 2 || IN_TASK.get() {
            return work();
        }
        let run = || {
            IN_TASK.set(true);
            work();
            IN_TASK.set(false);
        };
        let (running, all_finished) = std::sync::mpsc::channel::<()>();
        thread::scope(|scope| {
            let start = |_| {
                let running = running.clone();
                // If the system refuses a thread, the others take its share.
                let started = thread::Builder::new().spawn_scoped(scope, move || {
                    run();
                    drop(running);
                });
                started.ok()
            };
            let helpers: Vec<_> = (1..wanted.min(self.threads())).filter_map(start).collect();
            drop(running);
            run();
            // Only this thread sees Ctrl-C; the others learn of it at their next check.
            while all_finished.recv_timeout(POLL_INTERVAL)
                == Err(std::sync::mpsc::RecvTimeoutError::Timeout)
            {
                let _ = self.check();
            }
            // The scope does not wait for a thread to exit. Until it has, glibc gives the next one
            // a new heap, and what is freed in the old one lies unused.
            for helper in helpers {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        });
    }
}

thread_local! {
    static IN_TASK: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Three quarters of the memory that is available now, to the machine, its container and this process.
fn safe_share_of_memory(threads: usize) -> usize {
    const IF_UNKNOWN: u64 = 2 << 30;
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    // macOS counts the active pages of other programs as available.
    let unused = system.total_memory().saturating_sub(system.used_memory());
    let mut available = match system.available_memory().min(unused) {
        0 => IF_UNKNOWN,
        bytes => bytes,
    };
    if let Some(container) = system.cgroup_limits() {
        available = available.min(container.total_memory.saturating_sub(container.rss));
    }
    available = available.min(left_by_ulimit(threads).unwrap_or(u64::MAX));
    usize::try_from(available / 4 * 3).unwrap_or(usize::MAX)
}

/// What `ulimit -v` and `ulimit -d` leave. Only Linux enforces them, and it lists them in `/proc`.
fn left_by_ulimit(threads: usize) -> Option<u64> {
    /// The addresses that glibc sets aside for a thread's stack and heap.
    const THREAD_ADDRESSES: u64 = 66 << 20;
    let read = |name: &str| std::fs::read_to_string(format!("/proc/self/{name}")).ok();
    let number = |text: &str, label: &str| {
        let line = text.lines().find_map(|line| line.strip_prefix(label))?;
        line.split_whitespace().next()?.parse::<u64>().ok()
    };
    let limits = read("limits")?;
    let left = |limit: &str, used: &str| {
        Some(number(&limits, limit)?.saturating_sub(1024 * number(&read("status")?, used)?))
    };
    let after_threads =
        |left: u64| left - (THREAD_ADDRESSES * (threads as u64 - 1)).min(left / 4 * 3);
    let addresses = left("Max address space", "VmSize:").map(after_threads);
    addresses.into_iter().chain(left("Max data size", "VmData:")).min()
}

/// Bytes charged to a [`Control`], given back on drop.
pub struct Reservation<'a> {
    control: &'a Control<'a>,
    bytes: usize,
}

impl Reservation<'_> {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Changes the charge to `bytes` in all.
    pub fn resize(&mut self, bytes: usize) -> Result<()> {
        let control = self.control;
        let fits = |total: usize| {
            (total <= ALWAYS_AVAILABLE && control.limits.max_memory.is_none())
                || total <= control.max_memory()
        };
        let update = |total: usize| {
            (total - self.bytes).checked_add(bytes).filter(|&new| new <= total || fits(new))
        };
        match control.reserved.fetch_update(Relaxed, Relaxed, update) {
            Ok(_) => self.bytes = bytes,
            Err(_) => return Err(Error::Memory(control.max_memory())),
        }
        Ok(())
    }

    /// Makes room in `vector` for `additional` more items and charges for its growth.
    #[inline]
    pub fn grow<T>(&mut self, vector: &mut Vec<T>, additional: usize) -> Result<()> {
        if vector.capacity() - vector.len() >= additional {
            return Ok(());
        }
        self.reallocate(vector, additional.max(vector.len() / 4).max(16))
    }

    #[cold]
    fn reallocate<T>(&mut self, vector: &mut Vec<T>, additional: usize) -> Result<()> {
        let growth = vector.len().saturating_add(additional) - vector.capacity();
        self.resize(self.bytes.saturating_add(growth.saturating_mul(size_of::<T>())))?;
        vector.try_reserve_exact(additional).map_err(|_| Error::Memory(self.control.max_memory()))
    }

    /// Empties `buffer` into a vector of just the right size, which is added to this charge.
    pub fn moved<T>(&mut self, buffer: &mut Vec<T>) -> Result<Vec<T>> {
        let mut vector = Vec::new();
        self.reallocate(&mut vector, buffer.len())?;
        vector.append(buffer);
        Ok(vector)
    }

    /// A vector of `len` copies of `value`, added to this charge.
    pub fn filled<T: Clone>(&mut self, value: T, len: usize) -> Result<Vec<T>> {
        let mut vector = Vec::new();
        self.reallocate(&mut vector, len)?;
        // Touching gigabytes of new pages takes seconds, so the filling can be stopped too.
        while len - vector.len() > 1 << 20 {
            vector.resize(vector.len() + (1 << 20), value.clone());
            self.control.check()?;
        }
        vector.resize(len, value);
        Ok(vector)
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        self.control.reserved.fetch_sub(self.bytes, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limited(limits: Limits) -> Control<'static> {
        Control::new(limits, None)
    }

    #[test]
    fn results_come_in_order() {
        let control = limited(Limits { threads: Some(3), ..Limits::default() });
        assert_eq!(control.map(500, Ok), Ok((0..500).collect()));
    }

    #[test]
    fn memory_is_given_back() {
        let control = limited(Limits { max_memory: Some(100), ..Limits::default() });
        let first = control.reserve(80).unwrap();
        assert_eq!(control.reserve(30).err(), Some(Error::Memory(100)));
        drop(first);
        assert!(control.reserve(100).is_ok());
        assert!(control.reserve(0).unwrap().filled(0u64, usize::MAX).is_err());
    }

    #[test]
    fn the_observer_stops_every_thread() {
        let limits = Limits { threads: Some(2), ..Limits::default() };
        let control = Control::new(limits, Some(&|_| false));
        let endless = |_| -> Result<()> {
            loop {
                control.check()?;
            }
        };
        assert_eq!(control.map(2, endless), Err(Error::Interrupted));
    }
}
