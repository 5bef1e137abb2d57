//! The last resort when time or memory runs out where the solver cannot notice.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    sync::{
        Arc, Condvar, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

/// How long the solver has to notice its own deadline.
const GRACE: Duration = Duration::from_millis(250);

/// The wanted cap on the banks, lowered to fit under `ulimit -v`: arenas double, and the rest needs room too.
pub fn bank_bytes(wanted: u64) -> usize {
    usize::try_from(wanted.min(address_space() / 6)).unwrap_or(usize::MAX / 2)
}

fn address_space() -> u64 {
    #[cfg(unix)]
    {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the pointer is to a live `rlimit`.
        if unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } == 0 {
            return limit.rlim_cur;
        }
    }
    u64::MAX
}

/// Under `ulimit -v`, stops glibc from reserving 64 MiB for each thread.
pub fn fit_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if address_space() < 8 << 30 {
        // SAFETY: it only sets a parameter of the allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// The system's allocator, except that running out of memory is a clear refusal and not an abort.
pub struct Allocator;

/// Large blocks are the enumerator's banks, whose random probes miss the TLB far less on huge pages.
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if size >= 4 << 20 && !block.is_null() {
        let skipped = block.align_offset(4096);
        // SAFETY: the range lies within the block, and the advice changes no content.
        unsafe { libc::madvise(block.add(skipped).cast(), size - skipped, libc::MADV_HUGEPAGE) };
    }
    checked(block)
}

fn checked(block: *mut u8) -> *mut u8 {
    static IS_REPORTED: AtomicBool = AtomicBool::new(false);
    if block.is_null() {
        if !IS_REPORTED.swap(true, Relaxed) {
            let message = b"error: out of memory: the problem is too large for this process's memory limit\n";
            // SAFETY: the buffer is live and of that length; neither call allocates.
            unsafe {
                libc::write(2, message.as_ptr().cast(), message.len() as _);
                libc::_exit(1)
            }
        }
        loop {
            std::thread::sleep(Duration::from_secs(1));
        }
    }
    block
}

// SAFETY: every call goes to `System` with its arguments unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

/// A deadline, and the response to give if it passes.
type Alarm = Option<(Instant, String)>;

/// Ends the process with a prepared response if a deadline passes, as it can while a huge input is parsed.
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
            let left = alarm.as_ref().map_or(Duration::from_secs(3600), |(deadline, _)| {
                (*deadline + GRACE).saturating_duration_since(Instant::now())
            });
            if let (true, Some((_, response))) = (left.is_zero(), &*alarm) {
                let _ = super::output::print(response);
                std::process::exit(0);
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
