//! Vector instructions, chosen when the program runs.
//!
//! The same source is compiled twice, for the base instruction set and for AVX2. Rust never reorders
//! or fuses floating-point operations, so both versions give the same bits. A loop vectorises only
//! if its source keeps several independent sums, which is what [`fold_rows`] does.

/// The independent sums in a loop. Eight fill two AVX2 registers, which hides an addition's latency.
const LANES: usize = 8;

/// Runs `work` with the widest vectors that the processor has. Only code that is inlined into it
/// gains, so mark the closure and what it calls `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
        #[target_feature(enable = "avx2,popcnt")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the processor has both.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// Joins `term` of each row of some equally long columns, starting from 0, in an order that depends only
/// on their length.
#[inline(always)]
pub(crate) fn fold_rows<const COLUMNS: usize>(
    columns: [&[f64]; COLUMNS],
    term: impl Fn([f64; COLUMNS]) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    let rows = columns[0].len();
    let chunks = columns.map(|column| &column.as_chunks::<LANES>().0[..rows / LANES]);
    let mut lanes = [0.0; LANES];
    for chunk in 0..rows / LANES {
        let block = chunks.map(|column| &column[chunk]);
        for lane in 0..LANES {
            lanes[lane] = join(lanes[lane], term(block.map(|column| column[lane])));
        }
    }
    let mut total = 0.0;
    for row in rows - rows % LANES..rows {
        total = join(total, term(columns.map(|column| column[row])));
    }
    // If the compiler sees how the lanes are joined, it uses vectors of half the width in the loop.
    let lanes = std::hint::black_box(lanes);
    let half: [f64; 4] = std::array::from_fn(|lane| join(lanes[lane], lanes[lane + 4]));
    join(total, join(join(half[0], half[2]), join(half[1], half[3])))
}

/// [`fold_rows`] for a sum.
#[inline(always)]
pub(crate) fn sum_rows<const COLUMNS: usize>(
    columns: [&[f64]; COLUMNS],
    term: impl Fn([f64; COLUMNS]) -> f64,
) -> f64 {
    fold_rows(columns, term, |a, b| a + b)
}

/// The larger of two numbers that are not NaN. It is one instruction, which `f64::max` is not.
#[inline(always)]
pub(crate) fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// The lesser of two numbers that are not NaN.
#[inline(always)]
pub(crate) fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}
