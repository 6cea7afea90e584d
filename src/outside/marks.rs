//! What a printed object says about the course of a run.

use std::sync::Arc;

use serde_json::Value;

use super::objects::Object;

/// Tells an answer from a line of a log.
pub(crate) type IsAnAnswer = Arc<dyn Fn(&Object) -> bool + Send + Sync>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    /// `{"started": false}`: the program is still reading its question.
    Reading,
    /// `{"started": true}`
    Started,
    /// It is final unless it has `"final": false`.
    Answer {
        is_final: bool,
    },
    /// `{"final": true}` on its own: the last answer stands.
    End,
    Log,
}

impl Mark {
    /// Removes the key `final`, which is no part of an answer.
    pub fn take_from(object: &mut Object, is_an_answer: &IsAnAnswer) -> Self {
        let is_final = object.get("final").and_then(Value::as_bool);
        if is_final.is_some() {
            object.shift_remove("final");
        }
        match object.get("started").and_then(Value::as_bool).filter(|_| object.len() == 1) {
            Some(false) => Self::Reading,
            Some(true) => Self::Started,
            None if object.is_empty() && is_final == Some(true) => Self::End,
            None if is_an_answer(object) => Self::Answer { is_final: is_final != Some(false) },
            None => Self::Log,
        }
    }

    /// Whether it belongs to one question, so that it must not come after that question's end.
    pub fn needs_a_question(self) -> bool {
        matches!(self, Self::Answer { .. } | Self::End)
    }
}
