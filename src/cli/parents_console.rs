//! Windows gives a program with a window no console, so it prints to that of whoever started it.

use std::os::windows::io::AsRawHandle;
use winsafe::{PidParent, co};

pub fn join_parents_console() {
    // Joining replaces handles that were merely inherited, as the file of cmd's `> file` is.
    let keeps_handles = winsafe::GetStartupInfo().dwFlags.has(co::STARTF::USESTDHANDLES);
    if keeps_handles || std::io::stdout().as_raw_handle().is_null() {
        // After a double click there is none to join.
        let _ = winsafe::AttachConsole(PidParent::Parent);
    }
}
