//! Keys and seeds. They depend on content alone, never on an entry's position in a config.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use sha2::{Digest, Sha256};

fn hash(parts: &[&str]) -> [u8; 32] {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.len() as u64).to_le_bytes());
        hash.update(part);
    }
    hash.finalize().into()
}

/// 128 bits, as hex.
pub(crate) fn key(parts: &[&str]) -> String {
    hex(hash(parts))
}

/// 64 bits, as hex. It is for noticing damage.
pub(crate) fn checksum(bytes: &[u8]) -> String {
    hex(Sha256::digest(bytes).into())[..16].to_owned()
}

pub(crate) fn of_file(path: &Path) -> std::io::Result<String> {
    let (mut file, mut hash) = (BufReader::new(File::open(path)?), Sha256::new());
    while let chunk @ [_, ..] = file.fill_buf()? {
        hash.update(chunk);
        let length = chunk.len();
        file.consume(length);
    }
    Ok(hex(hash.finalize().into()))
}

fn hex(hash: [u8; 32]) -> String {
    let leading = hash[..16].iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
    format!("{leading:032x}")
}

/// 48 bits, so that a seed passes unchanged through JSON readers and spreadsheets.
pub(crate) fn seed(parts: &[&str]) -> u64 {
    hash(parts)[..6].iter().fold(0, |seed, &byte| seed << 8 | u64::from(byte))
}
