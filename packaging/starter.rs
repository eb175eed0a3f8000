//! Becomes `relnet.com`, which a Windows prompt picks before `relnet.exe`. A prompt does not wait for a program with
//! a window, and so misses its exit code. It does wait for this one, which passes everything on.

use std::env;
use std::io;
use std::process::{self, Command, ExitStatus};

fn run_relnet() -> io::Result<ExitStatus> {
    Command::new(env::current_exe()?.with_extension("exe")).args(env::args_os().skip(1)).status()
}

fn main() {
    // Ctrl+C is for Relnet, which stops and still writes its best plan.
    let _ = ctrlc::set_handler(|| ());
    let ending = run_relnet().inspect_err(|cause| eprintln!("error: relnet.exe could not be started: {cause}"));
    process::exit(ending.ok().and_then(|ending| ending.code()).unwrap_or(1));
}
