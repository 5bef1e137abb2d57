//! Child processes that do not outlive us.

use std::process::{Child, Command};

/// Puts the child in its own process group and, on Linux, has the kernel kill it when the spawning thread ends,
/// however that happens. Elsewhere a child ends when its input closes.
pub fn die_with_this_thread(command: &mut Command) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Signal, getpid, getppid, set_parent_process_death_signal};
        let parent = getpid();
        let arrange = move || {
            set_parent_process_death_signal(Some(Signal::KILL))?;
            if getppid() == Some(parent) { Ok(()) } else { Err(std::io::ErrorKind::BrokenPipe.into()) }
        };
        // SAFETY: the closure neither allocates nor takes a lock.
        unsafe { std::os::unix::process::CommandExt::pre_exec(command, arrange) };
    }
}

/// Kills a child from [`die_with_this_thread`] with all that it started, and reaps it.
pub fn kill_group(child: &mut Child) {
    // The child is not reaped yet, so its group number is still its own.
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(rustix::process::Pid::from_child(child), rustix::process::Signal::KILL);
    let _ = child.kill();
    let _ = child.wait();
}
