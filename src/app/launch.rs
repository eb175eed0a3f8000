//! Opens the window, with a second way to draw it where the first fails, and says why if it cannot.

use super::files::{self, Desktop};
use super::{App, icon};
use eframe::egui::ViewportBuilder;
use eframe::{NativeOptions, Renderer};
use std::any::Any;
use std::cell::Cell;
use std::env;
use std::io::IsTerminal;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::process::{Command, ExitStatus};

const APP_ID: &str = "relnet";
const ADVICE: &str = "The command line needs no display: try `relnet solve FILE`, or `relnet --help`.";
/// Set to [`FALLBACK`], it leaves OpenGL untried on Windows.
const RENDERER_VARIABLE: &str = "RELNET_RENDERER";
const FALLBACK: &str = "wgpu";

/// Returns when the window closes.
pub fn open(input: Option<PathBuf>) -> Result<(), String> {
    if !has_display() {
        return Err(format!("there is no display to open the window on. {ADVICE}"));
    }
    let renderer = renderer();
    let Err(cause) = show(renderer, input) else { return Ok(()) };
    if cfg!(windows)
        && renderer == Renderer::Glow
        && let Ok(ending) = start_again_with_fallback()
    {
        // The second start has told the user of its own failure.
        return if ending.success() { Ok(()) } else { Err(format!("OpenGL did not work either ({cause})")) };
    }
    if !std::io::stderr().is_terminal() {
        show_failure(&cause);
    }
    Err(format!("the window could not open ({cause}). {ADVICE}"))
}

fn has_display() -> bool {
    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(any(windows, target_os = "macos")) || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
}

fn renderer() -> Renderer {
    #[cfg(windows)]
    if env::var_os(RENDERER_VARIABLE).is_some_and(|name| name == FALLBACK) {
        return Renderer::Wgpu;
    }
    Renderer::Glow
}

/// In a new process, since a graphics driver that has failed may leave this one unfit for a second try.
fn start_again_with_fallback() -> std::io::Result<ExitStatus> {
    Command::new(env::current_exe()?).args(env::args_os().skip(1)).env(RENDERER_VARIABLE, FALLBACK).status()
}

fn show(renderer: Renderer, input: Option<PathBuf>) -> Result<(), String> {
    let desktop = Desktop {
        data_folder: eframe::storage_dir(APP_ID),
        first_folder: env::current_dir().ok(),
        has_dialogs: files::has_dialogs(),
    };
    let has_opened = Cell::new(false);
    let create = |creation: &eframe::CreationContext| {
        has_opened.set(true);
        Ok(Box::new(App::new(creation, desktop, input)) as Box<dyn eframe::App>)
    };
    // eframe panics at some old drivers, where it might have returned an error.
    match panic::catch_unwind(AssertUnwindSafe(|| eframe::run_native(APP_ID, options(renderer), Box::new(create)))) {
        Ok(outcome) => outcome.map_err(|error| error.to_string()),
        Err(payload) if has_opened.get() => panic::resume_unwind(payload),
        Err(payload) => Err(message_of(payload.as_ref()).into()),
    }
}

fn message_of(panic: &(dyn Any + Send)) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("the graphics driver failed")
}

fn options(renderer: Renderer) -> NativeOptions {
    let viewport = ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_title("Relnet")
        .with_icon(icon::icon())
        .with_inner_size([1480.0, 920.0])
        .with_min_inner_size([960.0, 600.0]);
    NativeOptions {
        viewport,
        renderer,
        // The default menu takes Cmd+Q, and ends the program without the question about unsaved work.
        #[cfg(target_os = "macos")]
        event_loop_builder: Some(Box::new(|builder| {
            winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
        })),
        ..Default::default()
    }
}

/// For someone who started Relnet from a menu, and so sees nothing that it prints.
fn show_failure(cause: &str) {
    let advice = "A newer graphics driver may help. Relnet's command line works without a window.";
    rfd::MessageDialog::new()
        .set_level(rfd::MessageLevel::Error)
        .set_title("Relnet")
        .set_description(format!("Relnet could not open its window.\n\n{advice}\n\nThe cause: {cause}"))
        .show();
}
