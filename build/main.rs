//! Fingerprints the source, so that a stored run is reused until code that can change it changes.

mod fingerprints;

use std::error::Error;
use std::path::Path;
use std::process::Command;

fn main() -> Result<(), Box<dyn Error>> {
    // `configs` and `instances` are compiled into the binary.
    for watched in ["src", "Cargo.toml", "Cargo.lock", "configs", "instances"] {
        println!("cargo::rerun-if-changed={watched}");
    }
    let files = fingerprints::read_files(Path::new("src"))?;
    let toolchain = toolchain()?;
    println!("cargo::rustc-env=RATIOLAB_BUILD={}", fingerprints::of_build(&files, &toolchain));
    let table = Path::new(&std::env::var("OUT_DIR")?).join("families.rs");
    Ok(std::fs::write(table, format!("&{:?}", fingerprints::of_families(&files, &toolchain)))?)
}

/// All that decides what the source compiles to. A stored run has a time as well as an answer.
fn toolchain() -> Result<String, Box<dyn Error>> {
    let rustc = Command::new(std::env::var("RUSTC")?).arg("--version").output()?;
    // A packaged crate may come without its lock file.
    let manifests = ["Cargo.toml", "Cargo.lock"].map(|name| std::fs::read_to_string(name).ok());
    let settings = ["TARGET", "OPT_LEVEL", "CARGO_CFG_DEBUG_ASSERTIONS", "CARGO_ENCODED_RUSTFLAGS"];
    Ok(format!("{:?}", (rustc.stdout, manifests, settings.map(std::env::var_os))))
}
