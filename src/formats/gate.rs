//! Lets one thread follow the files that another writes, and keep them from ever taking their places.

#![cfg_attr(not(feature = "window"), allow(dead_code))]

use std::cell::RefCell;
use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

thread_local! {
    /// Kept here and not handed down, so that no writer of any format can fail to heed it.
    static CURRENT: RefCell<Option<Gate>> = const { RefCell::new(None) };
}

/// Either it is closed first, and no file changes, or the files pass first, and all of them do. Clones are one gate.
#[derive(Clone, Default)]
pub struct Gate {
    has_passed: Arc<OnceLock<bool>>,
    bytes: Arc<AtomicU64>,
}

impl Gate {
    /// Whatever the work writes atomically on this thread has to pass.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = CURRENT.replace(Some(self.clone()));
        let outcome = work();
        CURRENT.set(outer);
        outcome
    }

    /// Returns whether that was in time.
    pub fn close(&self) -> bool {
        !*self.has_passed.get_or_init(|| false)
    }

    pub fn is_closed(&self) -> bool {
        self.has_passed.get() == Some(&false)
    }

    /// Written so far.
    pub fn bytes(&self) -> u64 {
        self.bytes.load(Ordering::Relaxed)
    }
}

fn stopped() -> io::Error {
    io::Error::other("it was stopped")
}

/// Asks leave to put files in place. Once given, it cannot be taken back.
pub(super) fn pass() -> io::Result<()> {
    let may_pass = CURRENT.with_borrow(|gate| gate.as_ref().is_none_or(|gate| *gate.has_passed.get_or_init(|| true)));
    if may_pass { Ok(()) } else { Err(stopped()) }
}

/// Counts what is written, and gives up once the gate is closed.
pub(super) struct Watched<W>(pub W);

impl<W: Write> Write for Watched<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        CURRENT.with_borrow(|gate| match gate {
            None => self.0.write(bytes),
            Some(gate) if gate.is_closed() => Err(stopped()),
            Some(gate) => self.0.write(bytes).inspect(|&count| {
                gate.bytes.fetch_add(count as u64, Ordering::Relaxed);
            }),
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::{Batch, write_atomically};
    use std::fs;

    #[test]
    fn a_gate_that_closes_in_time_leaves_every_file_as_it_was() {
        let folder = tempfile::tempdir().unwrap();
        let (kept, other) = (folder.path().join("kept"), folder.path().join("other"));
        fs::write(&kept, "old").unwrap();

        let gate = Gate::default();
        let halfway = |out: &mut dyn Write| {
            out.write_all(&[b'x'; 100_000])?;
            assert!(gate.close());
            out.write_all(&[b'x'; 100_000])
        };
        assert!(gate.guard(|| write_atomically(&kept, halfway)).is_err());
        assert_eq!(gate.bytes(), 100_000);

        let (gate, mut batch) = (Gate::default(), Batch::default());
        batch.delete(&kept).unwrap();
        batch.write(&other, |out| out.write_all(b"new")).unwrap();
        assert!(gate.close() && gate.guard(|| batch.commit()).is_err());
        assert_eq!((&*fs::read_to_string(&kept).unwrap(), fs::read_dir(folder.path()).unwrap().count()), ("old", 1));

        let gate = Gate::default();
        gate.guard(|| write_atomically(&kept, |out| out.write_all(b"new"))).unwrap();
        assert!(!gate.close() && fs::read_to_string(&kept).unwrap() == "new");
    }
}
