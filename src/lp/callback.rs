//! HiGHS's progress callback, which the `highs` crate does not wrap.

use std::ffi::{c_char, c_int, c_void};

use highs::{HighsStatus, Model, SolvedModel};
use highs_sys::{
    Highs_setCallback, Highs_startCallback, Highs_stopCallback, HighsCallbackDataIn,
    HighsCallbackDataOut, kHighsCallbackMipImprovingSolution, kHighsCallbackMipInterrupt,
};

/// What the solver has found so far.
pub(crate) enum Progress<'a> {
    Incumbent(&'a [f64]),
    Bound(f64),
}

const EVENTS: [c_int; 2] = [kHighsCallbackMipImprovingSolution, kHighsCallbackMipInterrupt];

type Observer<'a> = &'a mut dyn FnMut(Progress<'_>);

pub(super) fn solve_observed(
    mut model: Model,
    mut observer: Observer<'_>,
) -> Result<SolvedModel, HighsStatus> {
    let highs = model.as_mut_ptr();
    // SAFETY: `highs` is a live model, and `observer` outlives the solve, the only time it is used.
    unsafe {
        Highs_setCallback(highs, Some(relay), (&raw mut observer).cast());
        for event in EVENTS {
            Highs_startCallback(highs, event);
        }
    }
    let mut solved = model.try_solve()?;
    for event in EVENTS {
        // SAFETY: `solved` owns the same live model.
        unsafe { Highs_stopCallback(solved.as_mut_ptr(), event) };
    }
    Ok(solved)
}

unsafe extern "C" fn relay(
    event: c_int,
    _message: *const c_char,
    data: *const HighsCallbackDataOut,
    _reply: *mut HighsCallbackDataIn,
    observer: *mut c_void,
) {
    // SAFETY: HiGHS hands back the pointer from `solve_observed`, with data valid for this call.
    let (observer, data) = unsafe { (&mut *observer.cast::<Observer<'_>>(), &*data) };
    if event == kHighsCallbackMipImprovingSolution && !data.mip_solution.is_null() {
        let length = usize::try_from(data.mip_solution_size).unwrap_or(0);
        // SAFETY: `mip_solution` holds `mip_solution_size` values.
        let values = unsafe { std::slice::from_raw_parts(data.mip_solution, length) };
        observer(Progress::Incumbent(values));
    } else if event == kHighsCallbackMipInterrupt && data.mip_dual_bound.is_finite() {
        observer(Progress::Bound(data.mip_dual_bound));
    }
}
