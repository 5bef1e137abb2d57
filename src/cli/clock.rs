//! The time limits of a run, from its flags and from the options of its script.
//!
//! An option can shorten what a flag allows, but not lengthen it. The default holds only where neither sets a limit.

use super::{args::SolveArgs, units::FOREVER};
use std::time::{Duration, Instant};
use synrg::{Options, Session};

/// How long the solver has to notice its own deadline, before the process is ended.
const GRACE: Duration = Duration::from_millis(250);
/// The same for a caller's limit on one question: it means to go on, so a late reply is better than a dead solver.
const SESSION_GRACE: Duration = Duration::from_secs(5);

pub struct Clock {
    launched: Instant,
    /// When the time for the next question began to run.
    since: Instant,
    whole_run: Option<Duration>,
    each_question: Option<Duration>,
    /// The grace that goes with `each_question`.
    grace: Duration,
    default: Duration,
}

/// A limit in milliseconds, where 0 is none.
fn limit(milliseconds: u64) -> Option<Duration> {
    (milliseconds > 0).then(|| Duration::from_millis(milliseconds).min(FOREVER))
}

fn option(session: &Session, name: &str) -> Option<Duration> {
    limit(session.option(name)?.parse().ok()?)
}

impl Clock {
    pub fn start(args: &SolveArgs, options: &Options) -> Clock {
        let (each_question, grace) = match args.caller.tlimit_per {
            Some(milliseconds) => (Some(limit(milliseconds).unwrap_or(FOREVER)), SESSION_GRACE),
            None => (args.prover.timeout, GRACE),
        };
        let (now, whole_run) = (Instant::now(), args.caller.tlimit.and_then(limit));
        Clock { launched: now, since: now, whole_run, each_question, grace, default: options.timeout }
    }

    pub fn restart_question(&mut self) {
        self.since = Instant::now();
    }

    fn end_of_run(&self, session: &Session) -> Option<Instant> {
        self.whole_run.into_iter().chain(option(session, "tlimit")).min().map(|limit| self.launched + limit)
    }

    /// Each deadline for the next question, with its grace.
    fn deadlines(&self, session: &Session) -> impl Iterator<Item = (Instant, Duration)> {
        let asked = ["timeout", "tlimit-per"].into_iter().filter_map(|name| option(session, name));
        let limits =
            asked.map(|limit| (limit, SESSION_GRACE)).chain(self.each_question.map(|limit| (limit, self.grace)));
        let deadlines = limits.map(|(limit, grace)| (self.since + limit, grace));
        deadlines.chain(self.end_of_run(session).map(|end| (end, GRACE)))
    }

    pub fn time_left(&self, session: &Session) -> Duration {
        let deadline = self.deadlines(session).map(|(deadline, _)| deadline).min();
        deadline.unwrap_or(self.since + self.default).saturating_duration_since(Instant::now())
    }

    /// When to end the process if the next question has no response.
    pub fn last_moment(&self, session: &Session) -> Instant {
        let moment = self.deadlines(session).map(|(deadline, grace)| deadline + grace).min();
        moment.unwrap_or(self.since + self.default + GRACE)
    }

    /// The same while waiting for a caller, which counts only against the limit on the whole run.
    pub fn last_idle_moment(&self, session: &Session) -> Option<Instant> {
        self.end_of_run(session).map(|end| end + GRACE)
    }
}
