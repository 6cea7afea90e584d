//! Criterion benchmarks of each family's hot path and of the readers, for tuning. `scripts/compare`
//! measures the targets.

mod commands;
mod families;

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode};

type Group<'a> = BenchmarkGroup<'a, WallTime>;
type Benchmarks = fn(&mut Group<'_>);

const GROUPS: [(&str, Benchmarks); 8] = [
    ("towers", families::towers),
    ("terrain", families::terrain),
    ("radii", families::radii),
    ("diameters", families::diameters),
    ("medians", families::medians),
    ("barrier", families::barrier),
    ("readers", commands::readers),
    ("harness", commands::harness),
];

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (name, benchmarks) in GROUPS {
        let mut group = criterion.benchmark_group(name);
        // One iteration takes milliseconds to seconds.
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        group.warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(2));
        benchmarks(&mut group);
        group.finish();
    }
}
