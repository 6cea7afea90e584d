//! The time limit of a run, in a form that every step of the recursion can carry.

use std::time::{Duration, Instant};

use crate::contract::Control;

#[derive(Clone, Copy)]
pub(crate) struct Clock {
    deadline: Option<Instant>,
}

impl Clock {
    pub fn of<S>(control: &Control<'_, S>) -> Self {
        Self { deadline: control.time_left().and_then(|left| Instant::now().checked_add(left)) }
    }

    pub fn time_left(self) -> Option<Duration> {
        Some(self.deadline?.saturating_duration_since(Instant::now()))
    }

    /// `None` once the limit has passed, so that `?` ends a step there.
    pub fn in_time(self) -> Option<()> {
        self.time_left().is_none_or(|left| !left.is_zero()).then_some(())
    }
}
