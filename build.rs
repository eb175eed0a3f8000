//! Gives the Windows program its icon, its version, its manifest and a stack as large as on Linux.

use std::env;

const ICON: &str = "assets/icon/relnet.ico";
const MANIFEST: &str = "packaging/relnet.manifest";
const STACK_BYTES: usize = 8 << 20;

fn main() {
    println!("cargo::rerun-if-changed={ICON}");
    println!("cargo::rerun-if-changed={MANIFEST}");
    if env::var_os("CARGO_CFG_WINDOWS").is_none() {
        return;
    }
    let is_msvc = env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "msvc");
    let stack_option = if is_msvc { "/STACK:" } else { "-Wl,--stack," };
    println!("cargo::rustc-link-arg-bins={stack_option}{STACK_BYTES}");

    let mut resources = winresource::WindowsResource::new();
    resources.set_icon(ICON).set_manifest_file(MANIFEST).set("ProductName", "Relnet").set("FileDescription", "Relnet");
    if let Err(cause) = resources.compile() {
        println!("cargo::warning=the program gets no icon, as the resource compiler failed: {cause}");
    }
}
