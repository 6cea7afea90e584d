//! Fingerprints the source, so that a stored run is reused until code that can change it changes.

mod fingerprints;

use std::error::Error;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    // `configs` and `instances` are compiled into the binary.
    for watched in ["src", "Cargo.lock", "configs", "instances"] {
        println!("cargo::rerun-if-changed={watched}");
    }
    let files = fingerprints::read_files(Path::new("src"))?;
    // A packaged crate may come without its lock file.
    let lock = std::fs::read_to_string("Cargo.lock").unwrap_or_default();
    println!("cargo::rustc-env=RATIOLAB_BUILD={}", fingerprints::of_build(&files, &lock));
    let table = Path::new(&std::env::var("OUT_DIR")?).join("families.rs");
    Ok(std::fs::write(table, format!("&{:?}", fingerprints::of_families(&files, &lock)))?)
}
