//! Shares a few cores among more strategies.
//!
//! Each strategy is plain blocking code on its own thread, and runs only while it holds a turn. A free turn goes to
//! the waiting strategy that has had least of its share. With one core and costs counted in work, the interleaving
//! is the same in every run.

use std::sync::{
    Condvar, Mutex, MutexGuard, PoisonError,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// It starts once an earlier strategy has worked for this many microseconds, or none of those is left.
    Delayed(u64),
    Waiting,
    Running,
    /// It has waited for Z3 for this many microseconds. Z3 needs a core too, so it keeps its place in the queue.
    Away(u64),
    Done,
}

struct Seat {
    state: State,
    /// The microseconds of its finished turns.
    worked: u64,
    /// The standing at which it started: a strategy that starts late is owed nothing for the time before.
    handicap: u64,
    share: u64,
}

impl Seat {
    fn time(&self) -> u64 {
        self.worked + if let State::Away(waited) = self.state { waited } else { 0 }
    }

    /// How much of its share it has had.
    fn standing(&self) -> u64 {
        self.handicap + self.time() / self.share
    }

    fn is_live(&self) -> bool {
        !matches!(self.state, State::Delayed(_) | State::Done)
    }
}

struct Seats {
    cores: usize,
    all: Vec<Seat>,
}

impl Seats {
    fn start_those_due(&mut self) {
        for number in 0..self.all.len() {
            let State::Delayed(delay) = self.all[number].state else { continue };
            let earlier = &self.all[..number];
            if earlier.iter().all(|seat| seat.state == State::Done) || earlier.iter().any(|seat| seat.time() >= delay) {
                let least = self.all.iter().filter(|seat| seat.is_live()).map(Seat::standing).min();
                (self.all[number].state, self.all[number].handicap) = (State::Waiting, least.unwrap_or(0));
            }
        }
    }

    fn may_run(&self, number: usize) -> bool {
        let own = &self.all[number];
        let comes_first = |(other, seat): &(usize, &Seat)| match seat.state {
            State::Running => true,
            State::Waiting | State::Away(_) => (seat.standing(), *other) < (own.standing(), number),
            State::Delayed(_) | State::Done => false,
        };
        own.state == State::Waiting && self.all.iter().enumerate().filter(comes_first).count() < self.cores
    }
}

pub struct Turns {
    seats: Mutex<Seats>,
    changed: Condvar,
    /// Idle cores that a running strategy uses besides its own.
    lent: AtomicUsize,
}

impl Turns {
    pub fn new(cores: usize) -> Turns {
        let (changed, lent) = Default::default();
        Turns { seats: Mutex::new(Seats { cores: cores.max(1), all: Vec::new() }), changed, lent }
    }

    fn seats(&self) -> MutexGuard<'_, Seats> {
        self.seats.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a strategy that starts once an earlier one has worked for `delay` microseconds.
    pub fn join(&self, share: u64, delay: u64) -> usize {
        let mut seats = self.seats();
        seats.all.push(Seat { state: State::Delayed(delay), worked: 0, handicap: 0, share: share.max(1) });
        seats.start_those_due();
        seats.all.len() - 1
    }

    fn change(&self, seat: usize, change: impl FnOnce(&mut Seat)) -> MutexGuard<'_, Seats> {
        let mut seats = self.seats();
        change(&mut seats.all[seat]);
        seats.start_those_due();
        if (0..seats.all.len()).any(|other| other != seat && seats.may_run(other)) {
            self.changed.notify_all();
        }
        seats
    }

    /// Charges `cost` to the seat, and blocks until it is the seat's turn again.
    pub fn wait(&self, seat: usize, cost: u64) {
        let mut seats = self.change(seat, |seat| {
            seat.worked += cost;
            if seat.is_live() {
                seat.state = State::Waiting;
            }
        });
        while !seats.may_run(seat) {
            seats = self.changed.wait(seats).unwrap_or_else(PoisonError::into_inner);
        }
        seats.all[seat].state = State::Running;
    }

    /// Gives up the turn without blocking, `waited` microseconds after it began.
    pub fn stand_by(&self, seat: usize, waited: u64) {
        drop(self.change(seat, |seat| seat.state = State::Away(waited)));
    }

    /// Gives the seat at least this share from now on.
    pub fn promote(&self, seat: usize, share: u64) {
        drop(self.change(seat, |seat| {
            let standing = seat.standing();
            seat.share = seat.share.max(share);
            seat.handicap = standing - seat.time() / seat.share;
        }));
    }

    /// Lends the cores that no strategy holds or waits for; returns how many.
    pub fn lend(&self) -> usize {
        let seats = self.seats();
        let wanted = seats.all.iter().filter(|seat| seat.state != State::Done).count().max(1);
        let idle = seats.cores.saturating_sub(wanted + self.lent.load(Relaxed));
        self.lent.fetch_add(idle, Relaxed);
        idle
    }

    pub fn take_back(&self, cores: usize) {
        self.lent.fetch_sub(cores, Relaxed);
    }

    pub fn leave(&self, seat: usize) {
        drop(self.change(seat, |seat| seat.state = State::Done));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delayed_strategy_starts_when_an_earlier_one_has_worked_or_ended() {
        let turns = Turns::new(4);
        let [first, second, third] = [0, 500, 9000].map(|delay| turns.join(1, delay));
        turns.wait(first, 499);
        assert!(!turns.seats().may_run(second));
        turns.wait(first, 1);
        assert!(turns.seats().may_run(second) && !turns.seats().may_run(third));
        turns.leave(first);
        turns.leave(second);
        assert!(turns.seats().may_run(third));
    }

    #[test]
    fn a_promotion_counts_only_for_later_work() {
        let turns = Turns::new(1);
        let seat = turns.join(1, 0);
        turns.wait(seat, 100);
        turns.promote(seat, 10);
        turns.wait(seat, 100);
        assert_eq!(turns.seats().all[seat].standing(), 110);
    }

    #[test]
    fn a_strategy_that_waits_for_z3_yields_to_those_behind_it() {
        let turns = Turns::new(1);
        let (asking, other) = (turns.join(1, 0), turns.join(1, 0));
        turns.wait(asking, 0);
        turns.seats().all[other].worked = 300;
        turns.stand_by(asking, 200);
        assert!(!turns.seats().may_run(other));
        turns.stand_by(asking, 400);
        assert!(turns.seats().may_run(other));
    }
}
