//! The last resort when time runs out where the solver cannot notice, as while a huge input is parsed.

use super::output::print;
use std::{
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

/// A deadline, and the response to give if it passes.
type Alarm = Option<(Instant, String)>;

/// Ends the process with a prepared response if a deadline passes.
pub struct Watchdog(Arc<(Mutex<Alarm>, Condvar)>);

impl Watchdog {
    pub fn start() -> Watchdog {
        let watchdog = Watchdog(Arc::default());
        let own = Watchdog(watchdog.0.clone());
        // Without the thread, the solver's own checks of the deadline remain.
        let _ = std::thread::Builder::new().stack_size(256 << 10).spawn(move || own.watch());
        watchdog
    }

    fn alarm(&self) -> MutexGuard<'_, Alarm> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn watch(&self) {
        let mut alarm = self.alarm();
        loop {
            let mut left = Duration::from_secs(3600);
            if let Some((deadline, response)) = &*alarm {
                left = deadline.saturating_duration_since(Instant::now());
                if left.is_zero() {
                    let _ = print(response);
                    std::process::exit(0);
                }
            }
            alarm = self.0.1.wait_timeout(alarm, left).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    /// Once this returns with `None`, the watchdog will not print.
    pub fn set(&self, alarm: Alarm) {
        *self.alarm() = alarm;
        self.0.1.notify_all();
    }
}
