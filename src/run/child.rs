//! Child processes that do not outlive us.

use std::process::{Child, Command};

/// Puts the child in its own process group and, on Linux, has the kernel kill it when the spawning thread ends,
/// however that happens. Elsewhere a child ends when its input closes.
pub fn die_with_this_thread(command: &mut Command) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    #[cfg(target_os = "linux")]
    {
        let parent = std::process::id();
        let arrange = move || {
            // SAFETY: both calls are async-signal-safe and take no pointers.
            let is_orphan =
                unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) != 0 || libc::getppid() as u32 != parent };
            if is_orphan { Err(std::io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
        };
        // SAFETY: the closure neither allocates nor takes a lock.
        unsafe { std::os::unix::process::CommandExt::pre_exec(command, arrange) };
    }
}

/// Kills a child from [`die_with_this_thread`] with all that it started, and reaps it.
pub fn kill_group(child: &mut Child) {
    #[cfg(unix)]
    // SAFETY: the call takes no pointers. The child is not reaped yet, so its group number is still its own.
    unsafe {
        libc::kill(-(child.id() as i32), libc::SIGKILL);
    }
    let _ = child.kill();
    let _ = child.wait();
}
