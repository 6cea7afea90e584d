//! What only the command reaches: the readers and the harness, as whole processes.

use std::path::Path;
use std::process::Command;

use criterion::BatchSize;
use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Group;

/// Runs the program in `folder`, and returns what it prints.
pub fn ratiolab(arguments: &str, folder: impl AsRef<Path>) -> Vec<u8> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ratiolab"));
    let output =
        command.args(arguments.split(' ')).current_dir(folder).output().expect("it starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// Each file has about a million rows or entries. `verify` of one open facility does little else.
pub fn readers(group: &mut Group<'_>) {
    const ROWS: usize = 1_000_000;
    const SIDE: usize = 1000;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let points = (0..ROWS).map(|_| [(); 2].map(|()| rng.random_range(0.0..1e3))).collect_vec();
    let rows = |line: &dyn Fn(usize, [f64; 2]) -> String| {
        (1..).zip(&points).map(|(row, &point)| line(row, point)).join("\n")
    };
    let edges =
        |start: &str| (2..=ROWS).map(|node| format!("{start}{} {node}", node / 2)).join("\n");
    let tsplib = format!("DIMENSION: {ROWS}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n");
    let files: [(&str, &dyn Fn() -> String); 6] = [
        ("points.csv", &|| {
            "name,x,y\n".to_owned() + &rows(&|row, [x, y]| format!("p{row},{x:.6},{y:.6}"))
        }),
        ("decimal-commas.csv", &|| rows(&|_, [x, y]| format!("{x:.6};{y:.6}").replace('.', ","))),
        ("points.tsp", &|| tsplib.clone() + &rows(&|row, [x, y]| format!("{row} {x:.6} {y:.6}"))),
        ("matrix.csv", &|| {
            (0..SIDE).map(|i| (0..SIDE).map(|j| i.abs_diff(j)).join(",")).join("\n")
        }),
        ("tree.edges", &|| edges("")),
        ("tree.col", &|| format!("p edge {ROWS} {}\n", ROWS - 1) + &edges("e ")),
    ];
    let folder = tempfile::tempdir().expect("a folder");
    let write =
        |name: &str, text: String| std::fs::write(folder.path().join(name), text).expect("room");
    write("open.json", r#"{"open": [0]}"#.to_owned());
    for (name, text) in files {
        group.bench_function(name, |bencher| {
            if !folder.path().join(name).exists() {
                write(name, text());
            }
            bencher
                .iter(|| ratiolab(&format!("verify k-median {name} open.json --set k=1"), &folder));
        });
    }
}

/// From drawing the instances to the report, into a new folder each time.
pub fn harness(group: &mut Group<'_>) {
    group.bench_function("run towers", |bencher| {
        let new_folder = || tempfile::tempdir().expect("a folder");
        bencher.iter_batched_ref(
            new_folder,
            |folder| ratiolab("run towers --jobs 2", folder),
            BatchSize::PerIteration,
        );
    });
}
