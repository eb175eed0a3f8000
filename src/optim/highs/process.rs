//! A forked copy of this process, which does one piece of work and can be ended at any moment.
//!
//! Only the calling thread is copied, so the work must take no lock that another thread may hold. It may allocate:
//! the C library keeps its allocator sound across a fork.

use std::ffi::c_int;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicI32, Ordering};

type Id = i32;

/// The calls and signals that POSIX gives every Unix alike.
mod posix {
    use super::{Id, c_int};

    pub const SIGINT: c_int = 2;
    pub const SIGKILL: c_int = 9;
    pub const SIGALRM: c_int = 14;

    unsafe extern "C" {
        pub fn fork() -> Id;
        pub fn getpid() -> Id;
        pub fn getppid() -> Id;
        pub fn kill(id: Id, signal: c_int) -> c_int;
        pub fn waitpid(id: Id, status: *mut c_int, options: c_int) -> Id;
        pub fn close(descriptor: c_int) -> c_int;
        pub fn signal(signal: c_int, handler: extern "C" fn(c_int)) -> usize;
        pub fn alarm(seconds: u32) -> u32;
        pub fn _exit(status: c_int) -> !;
    }
}

/// How soon a child notices that its parent has died.
const SECONDS_BETWEEN_LOOKS: u32 = 1;

/// Set in a child only.
static PARENT: AtomicI32 = AtomicI32::new(0);

/// Dropping it kills the process and waits until it is gone.
pub struct Child {
    id: Id,
    /// What the work writes.
    pub output: UnixStream,
}

impl Child {
    /// Does the work in a child. Here it is dropped undone.
    pub fn fork(work: impl FnOnce(&UnixStream)) -> io::Result<Self> {
        let (output, input) = UnixStream::pair()?;
        // SAFETY: both take no arguments. The child never returns to the caller, and ends without running destructors.
        let (parent, id) = unsafe { (posix::getpid(), posix::fork()) };
        match id {
            ..0 => Err(io::Error::last_os_error()),
            0 => {
                let outcome = catch_unwind(AssertUnwindSafe(|| {
                    close_all_but(input.as_raw_fd());
                    follow(parent);
                    work(&input);
                }));
                // SAFETY: ends the child at once.
                unsafe { posix::_exit(outcome.is_err().into()) }
            }
            _ => Ok(Self { id, output }),
        }
    }

    pub fn kill(&self) {
        // SAFETY: the id stays this child's until it is waited for, which only `drop` does.
        unsafe { posix::kill(self.id, posix::SIGKILL) };
    }

    #[cfg(test)]
    pub fn exists(id: Id) -> bool {
        // SAFETY: signal 0 is never sent; it only asks.
        unsafe { posix::kill(id, 0) == 0 }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill();
        // SAFETY: the status may be null.
        let wait = || unsafe { posix::waitpid(self.id, std::ptr::null_mut(), 0) };
        while wait() < 0 && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted {}
    }
}

/// The child's copies would keep the parent's pipes open and its file locks held.
fn close_all_but(kept: c_int) {
    let entries = std::fs::read_dir("/dev/fd").into_iter().flatten().flatten();
    let open: Vec<c_int> = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
    for descriptor in open.into_iter().filter(|&descriptor| descriptor != kept) {
        // SAFETY: their owners are never used or dropped in the child.
        unsafe { posix::close(descriptor) };
    }
}

/// Leaves Ctrl+C to the parent, which still wants to hear what was found, and ends when the parent does.
fn follow(parent: Id) {
    PARENT.store(parent, Ordering::Relaxed);
    // SAFETY: the handlers call only what a signal handler may.
    unsafe {
        posix::signal(posix::SIGINT, ignore);
        posix::signal(posix::SIGALRM, end_if_orphaned);
    }
    end_if_orphaned(posix::SIGALRM);
}

extern "C" fn ignore(_signal: c_int) {}

extern "C" fn end_if_orphaned(_signal: c_int) {
    // SAFETY: none of the three takes a pointer, and a signal handler may call each.
    unsafe {
        if posix::getppid() != PARENT.load(Ordering::Relaxed) {
            posix::_exit(1);
        }
        posix::alarm(SECONDS_BETWEEN_LOOKS);
    }
}
