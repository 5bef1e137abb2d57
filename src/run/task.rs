//! One solve, and one phase's handle on it.

use super::{Counts, Event, Options, Stats, stats::SourceCounts, turns::Turns};
use std::{
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

/// Why a phase ends early.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Time is up, or the solve was cancelled or has its answer.
    Over,
    /// Something would not fit in memory; other phases go on.
    TooLarge(&'static str),
    /// Z3 is missing or broken.
    Z3(String),
    /// A file that the user asked for cannot be written.
    Output(String),
}

/// Microseconds of work after which a phase offers its turn to the others.
const SLICE: u64 = 10_000;

pub struct Run {
    options: Options,
    started: Instant,
    /// Microseconds from the start, after which the phases that take turns end.
    finish: AtomicU64,
    turns: Turns,
    stats: Mutex<Stats>,
    bank_bytes: AtomicUsize,
    dumps: AtomicU64,
}

impl Run {
    pub fn new(options: Options) -> Arc<Run> {
        Arc::new(Run {
            turns: Turns::new(options.jobs),
            options,
            started: Instant::now(),
            finish: AtomicU64::new(u64::MAX),
            stats: Mutex::default(),
            bank_bytes: AtomicUsize::new(0),
            dumps: AtomicU64::new(0),
        })
    }

    /// A phase that takes turns, with `share` times the time of the least. It starts once an earlier phase has worked
    /// for `delay` microseconds, or all of those have ended.
    pub fn join(self: &Arc<Run>, phase: &'static str, share: u64, delay: u64) -> Task {
        self.task_with(phase, Some(self.turns.join(share, delay)))
    }

    /// A phase that runs alone, before or after the others.
    pub fn task(self: &Arc<Run>, phase: &'static str) -> Task {
        self.task_with(phase, None)
    }

    fn task_with(self: &Arc<Run>, phase: &'static str, seat: Option<usize>) -> Task {
        let meter = Meter { seat, work: AtomicU64::new(0), turn: Mutex::new((0, Instant::now())) };
        Task { run: self.clone(), phase, meter: Arc::new(meter), last_work: u64::MAX }
    }

    /// Ends the phases that take turns.
    pub fn finish_within(&self, time: Duration) {
        self.finish.fetch_min((self.started.elapsed() + time).as_micros() as u64, Relaxed);
    }

    fn counters(&self) -> MutexGuard<'_, Stats> {
        self.stats.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn stats(&self) -> Stats {
        let mut stats = self.counters().clone();
        stats.seconds = self.started.elapsed().as_secs_f64();
        stats.rows.sort_by_key(|row| (row.phase, row.size));
        stats
    }
}

struct Meter {
    seat: Option<usize>,
    /// Estimated microseconds; unlike the clock, it repeats from run to run.
    work: AtomicU64,
    /// The work and the time at which the current turn began.
    turn: Mutex<(u64, Instant)>,
}

#[derive(Clone)]
pub struct Task {
    run: Arc<Run>,
    phase: &'static str,
    meter: Arc<Meter>,
    /// The work at which it is over for this handle, though not for the phase.
    last_work: u64,
}

impl Task {
    pub fn options(&self) -> &Options {
        &self.run.options
    }

    pub fn phase(&self) -> &'static str {
        self.phase
    }

    /// A generator that depends on the seed and `purpose` alone.
    pub fn rng(&self, purpose: u64) -> fastrand::Rng {
        fastrand::Rng::with_seed(self.options().seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ purpose)
    }

    pub fn time_left(&self) -> Duration {
        self.options().timeout.saturating_sub(self.run.started.elapsed())
    }

    pub fn is_over(&self) -> bool {
        let elapsed = self.run.started.elapsed();
        (self.meter.seat.is_some() && elapsed.as_micros() as u64 >= self.run.finish.load(Relaxed))
            || self.work() > self.last_work
            || self.options().cancel.is_cancelled()
            || elapsed >= self.options().timeout
    }

    /// A handle on the same phase that is over after about `micros` more of work.
    pub fn with_budget(&self, micros: u64) -> Task {
        Task { last_work: self.work().saturating_add(micros).min(self.last_work), ..self.clone() }
    }

    /// The work done so far, in estimated microseconds.
    pub fn work(&self) -> u64 {
        self.meter.work.load(Relaxed)
    }

    /// Records about `micros` of work, and lets other phases run if it is their turn.
    pub fn spend(&self, micros: u64) -> Result<(), Stop> {
        let work = self.meter.work.fetch_add(micros, Relaxed) + micros;
        if self.is_over() {
            return Err(Stop::Over);
        }
        let (work_before, began) = *self.turn();
        let cost = if self.options().jobs > 1 { began.elapsed().as_micros() as u64 } else { work - work_before };
        if cost >= SLICE {
            self.end_turn();
            self.take_turn(cost)?;
        }
        Ok(())
    }

    /// While the phase waits for Z3, lets the phases that are behind it have its turn. The next [`Task::spend`] takes
    /// the turn back. With one job the turn is kept, so that the order of work does not depend on the clock.
    pub fn stand_by(&self) {
        let waited = self.turn().1.elapsed().as_micros() as u64;
        if let Some(seat) = self.meter.seat
            && self.options().jobs > 1
            && waited >= SLICE
        {
            self.run.turns.stand_by(seat, waited);
        }
    }

    /// Raises the phase's share of the cores.
    pub fn promote(&self, share: u64) {
        if let Some(seat) = self.meter.seat {
            self.run.turns.promote(seat, share);
        }
    }

    fn turn(&self) -> MutexGuard<'_, (u64, Instant)> {
        self.meter.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Blocks until the phase may run, after charging it `cost` microseconds.
    pub fn take_turn(&self, cost: u64) -> Result<(), Stop> {
        if let Some(seat) = self.meter.seat {
            self.run.turns.wait(seat, cost);
        }
        *self.turn() = (self.work(), Instant::now());
        if self.is_over() { Err(Stop::Over) } else { Ok(()) }
    }

    fn end_turn(&self) {
        let began = self.turn().1;
        self.run.counters().row(self.phase, None).seconds += began.elapsed().as_secs_f64();
    }

    /// Gives up the phase's turn for good.
    pub fn leave(&self) {
        self.end_turn();
        if let Some(seat) = self.meter.seat {
            self.run.turns.leave(seat);
        }
    }

    pub fn emit(&self, event: impl FnOnce() -> Event) {
        if let Some(listener) = &self.options().on_event {
            listener(&event());
        }
    }

    pub fn note(&self, text: impl FnOnce() -> String) {
        self.emit(|| Event::Note(format!("{}: {}", self.phase, text())));
    }

    /// Why the solve has no answer, for a user.
    pub fn reason(&self, stop: &Stop) -> String {
        match stop {
            Stop::Over if self.options().cancel.is_cancelled() => "the solve was cancelled".into(),
            Stop::Over => "the time limit was reached".into(),
            Stop::TooLarge(what) => format!("{what} would not fit in memory"),
            Stop::Z3(cause) | Stop::Output(cause) => cause.clone(),
        }
    }

    pub fn start_round(&self, bound: usize) {
        self.count(&Counts { bound, ..Counts::default() });
        self.emit(|| Event::Round { phase: self.phase, bound });
    }

    pub fn start_size(&self, size: u32) {
        self.emit(|| Event::Size { phase: self.phase, size, terms: self.run.counters().built() });
    }

    /// Adds to the phase's counters, and to those of `counts.size` if it is set.
    pub fn count(&self, counts: &Counts) {
        let mut stats = self.run.counters();
        stats.row(self.phase, None).add(counts);
        if counts.size.is_some() {
            let row = stats.row(self.phase, counts.size);
            row.add(counts);
            row.seconds += counts.seconds;
        }
    }

    /// Changes the counters of one source of lemmas.
    pub fn count_source(&self, name: &'static str, change: impl FnOnce(&mut SourceCounts)) {
        change(self.run.counters().source(name));
    }

    /// Runs `work` with the number of threads that it may use: its own, and one for each core that no phase wants.
    pub fn with_idle_cores<T>(&self, work: impl FnOnce(usize) -> T) -> T {
        let lent = self.run.turns.lend();
        let result = work(1 + lent);
        self.run.turns.take_back(lent);
        result
    }

    /// Claims bank memory, unless that would pass the cap.
    pub fn reserve(&self, bytes: usize) -> bool {
        let within_cap = |held: usize| held.checked_add(bytes).filter(|&total| total <= self.options().memory);
        self.run.bank_bytes.fetch_update(Relaxed, Relaxed, within_cap).is_ok()
    }

    pub fn release(&self, bytes: usize) {
        self.run.bank_bytes.fetch_sub(bytes, Relaxed);
    }

    /// Gives back all that an enumerator held.
    pub fn release_banks(&self, bytes: usize) {
        self.release(bytes);
        let mut stats = self.run.counters();
        stats.bank_bytes = stats.bank_bytes.max(bytes);
    }

    /// Writes a numbered file into the dump folder, if there is one.
    pub fn dump(&self, suffix: &str, text: impl FnOnce() -> String) -> Result<(), Stop> {
        let Some(folder) = &self.options().dump else { return Ok(()) };
        let path = folder.join(format!("{:05}-{}-{suffix}", self.run.dumps.fetch_add(1, Relaxed), self.phase));
        let written = std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, text()));
        written.map_err(|error| Stop::Output(format!("cannot write {}: {error}", path.display())))
    }
}
