//! Shares a few cores among more strategies.
//!
//! Each strategy is plain blocking code on its own thread, and runs only while it holds a turn. A free turn goes to
//! the waiting strategy that has had least of its share. With one core and costs counted in work, the interleaving
//! is the same in every run.

use std::{
    sync::{
        Condvar, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

const HEAD_START: Duration = Duration::from_millis(70);

#[derive(Clone, Copy, PartialEq)]
enum State {
    Waiting,
    Running,
    Done,
}

struct Seat {
    state: State,
    /// Microseconds used, divided by the share.
    used: u64,
    share: u64,
}

pub struct Turns {
    cores: usize,
    created: Instant,
    seats: Mutex<Vec<Seat>>,
    changed: Condvar,
    /// Idle cores that a running strategy uses besides its own.
    lent: AtomicUsize,
}

impl Turns {
    pub fn new(cores: usize) -> Turns {
        let (seats, changed, lent) = Default::default();
        Turns { cores: cores.max(1), created: Instant::now(), seats, changed, lent }
    }

    fn seats(&self) -> MutexGuard<'_, Vec<Seat>> {
        self.seats.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a strategy that starts once the others have used `delay` microseconds a share.
    pub fn join(&self, share: u64, delay: u64) -> usize {
        let mut seats = self.seats();
        seats.push(Seat { state: State::Waiting, used: delay, share: share.max(1) });
        seats.len() - 1
    }

    /// Charges `cost` to the seat, and blocks until it is the seat's turn again.
    pub fn wait(&self, seat: usize, cost: u64) {
        let mut seats = self.seats();
        seats[seat].used += cost / seats[seat].share;
        seats[seat].state = State::Waiting;
        self.changed.notify_all();
        loop {
            let running = seats.iter().filter(|seat| seat.state == State::Running).count();
            let is_ahead = |other: usize| {
                seats[other].state == State::Waiting && (seats[other].used, other) < (seats[seat].used, seat)
            };
            // While the first strategy gets going and Z3 starts, the other cores are theirs.
            let is_early = self.cores > 1
                && self.created.elapsed() < HEAD_START
                && seats[..seat].iter().any(|it| it.state != State::Done);
            if !is_early && running + (0..seats.len()).filter(|&other| is_ahead(other)).count() < self.cores {
                seats[seat].state = State::Running;
                return;
            }
            let patience =
                if is_early { HEAD_START.saturating_sub(self.created.elapsed()) } else { Duration::from_secs(3600) };
            seats = self.changed.wait_timeout(seats, patience).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    /// Lends the cores that no strategy holds or waits for; returns how many.
    pub fn lend(&self) -> usize {
        let seats = self.seats();
        let wanted = seats.iter().filter(|seat| seat.state != State::Done).count().max(1);
        let idle = self.cores.saturating_sub(wanted + self.lent.load(Relaxed));
        self.lent.fetch_add(idle, Relaxed);
        idle
    }

    pub fn take_back(&self, cores: usize) {
        self.lent.fetch_sub(cores, Relaxed);
    }

    pub fn leave(&self, seat: usize) {
        self.seats()[seat].state = State::Done;
        self.changed.notify_all();
    }
}
