// A double click on Windows opens the window and no console.
#![cfg_attr(all(feature = "window", not(test)), windows_subsystem = "windows")]

fn main() -> std::process::ExitCode {
    relnet::run()
}
