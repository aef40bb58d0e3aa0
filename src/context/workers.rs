//! Distributes tasks to threads in order.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use super::{Context, try_in_parallel};
use crate::error::Result;

/// Locks `mutex`, and ignores poisoning, because a panic in any thread ends the whole job anyway.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Accepts results from any thread, and passes them to `take` in the order of their numbers. After
/// an error, `take` has received all results up to some number and none after it.
pub(crate) struct InOrder<T, F>(Mutex<Queue<T, F>>);

struct Queue<T, F> {
    /// The number of the next result, or `None` after an error.
    next: Option<u64>,
    /// The results that came early, keyed by their first number. Each is stored with the number
    /// after its last.
    early: HashMap<u64, (u64, T)>,
    take: F,
}

impl<T, F: FnMut(T) -> Result<()>> InOrder<T, F> {
    pub(crate) fn new(first: u64, take: F) -> Self {
        InOrder(Mutex::new(Queue { next: Some(first), early: HashMap::new(), take }))
    }

    pub(crate) fn put(&self, numbers: Range<u64>, outcome: T) -> Result<()> {
        let Queue { next, early, take } = &mut *lock(&self.0);
        early.insert(numbers.start, (numbers.end, outcome));
        while let Some((end, outcome)) = next.and_then(|first| early.remove(&first)) {
            *next = None;
            take(outcome)?;
            *next = Some(end);
        }
        Ok(())
    }
}

impl Context {
    /// Runs `work` on every task, with one thread for each of the `states`, until the first error.
    ///
    /// Tasks start in their order, whereas rayon would split them into halves. So files are read
    /// and written from front to back, and the hubs, which come first, do not delay the end.
    pub(crate) fn work_through<S: Send, T>(
        &self,
        states: &mut [S],
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut S, T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.share_out(states, tasks, work, |run| run())
    }

    /// Like [`Context::work_through`], for tasks that are whole jobs. Each of the `states` gets
    /// threads of its own, and a context without an observer and with a budget of `memory`.
    pub(crate) fn side_by_side<S: Send, T>(
        &self,
        states: &mut [S],
        memory: u64,
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut S, T, &Context) -> Result<()> + Sync,
    ) -> Result<()> {
        let own = self.share(states.len(), memory);
        self.share_out(states, tasks, |state, task| work(state, task, &own), |run| own.install(run))
    }

    /// The context for one of this many `workers`.
    pub(crate) fn share(&self, workers: usize, memory: u64) -> Context {
        self.silenced().with_threads(self.threads / workers).with_memory(memory)
    }

    /// Distributes the tasks. `start` launches the loop of each state.
    fn share_out<S: Send, T>(
        &self,
        states: &mut [S],
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut S, T) -> Result<()> + Sync,
        start: impl Fn(&mut (dyn FnMut() -> Result<()> + Send)) -> Result<()> + Sync,
    ) -> Result<()> {
        let most = tasks.size_hint().1.unwrap_or(usize::MAX).clamp(1, states.len());
        let queue = Mutex::new(Some(tasks));
        let next = || lock(&queue).as_mut()?.next();
        let states = Mutex::new(states.iter_mut());
        try_in_parallel(most, &|_| {
            let state = lock(&states).next().expect("there is a state for each worker");
            let result = start(&mut || {
                let mut tasks = std::iter::from_fn(next);
                tasks.try_for_each(|task| self.check().and_then(|()| work(state, task)))
            });
            result.inspect_err(|_| *lock(&queue) = None)
        })
    }

    /// [`Context::work_through`] for tasks that need no scratch space.
    pub(crate) fn for_each<T>(
        &self,
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.work_through(&mut vec![(); self.threads], tasks, |(), task| work(task))
    }

    /// The number of workers that fit into `room` bytes if each needs `bytes_each`. It is at most the
    /// number of threads, and it is zero if not even one fits.
    pub(crate) fn workers_within(&self, room: u64, bytes_each: u64) -> u64 {
        (room / bytes_each.max(1)).min(self.threads() as u64)
    }

    /// Makes one value for each thread.
    pub(crate) fn per_thread<S>(&self, make: impl FnMut() -> S) -> Vec<S> {
        std::iter::repeat_with(make).take(self.threads).collect()
    }
}
