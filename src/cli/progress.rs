//! The live status line, and the lines of `-v`.

use super::output::{styled, tell};
use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::{
    io::IsTerminal,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};
use synrg::{Event, Options};

/// Quicker solves show no status line, which would only flicker.
const QUIET: Duration = Duration::from_millis(200);

#[derive(Default)]
struct Status {
    phase: &'static str,
    bound: usize,
    size: u32,
    terms: u64,
}

/// Clears the status line when dropped.
pub struct Progress(Option<ProgressBar>);

impl Progress {
    /// Has `options` report here. Unless `verbosity` asks or stderr is a terminal, nothing is shown.
    pub fn attach(options: &mut Options, verbosity: u8) -> Progress {
        let start = Instant::now();
        if verbosity > 0 {
            options.on_event = Some(Arc::new(move |event| {
                if verbosity > 1 || !matches!(event, Event::Size { .. } | Event::Detail(_)) {
                    tell(&format!("{} {event}", styled(&format!("[{:7.3}]", start.elapsed().as_secs_f64())).dim()));
                }
            }));
        }
        if verbosity > 0 || !std::io::stderr().is_terminal() {
            return Progress(None);
        }
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style);
        let (line, status) = (bar.clone(), Mutex::new(Status::default()));
        let ticker = std::sync::Once::new();
        options.on_event = Some(Arc::new(move |event| {
            let mut status = status.lock().unwrap_or_else(PoisonError::into_inner);
            match *event {
                Event::Round { phase, bound, .. } => (status.phase, status.bound) = (phase, bound),
                Event::Size { phase, size, terms, .. } => {
                    (status.phase, status.size, status.terms) = (phase, size, terms)
                }
                _ => {}
            }
            if start.elapsed() > QUIET {
                let rate = HumanCount((status.terms as f64 / start.elapsed().as_secs_f64()) as u64);
                line.set_message(format!(
                    "bound {} · {} · size {} · {rate} terms/s",
                    status.bound,
                    styled(status.phase).cyan(),
                    status.size
                ));
                ticker.call_once(|| line.enable_steady_tick(Duration::from_millis(120)));
            }
        }));
        Progress(Some(bar))
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
