//! Finding an outside solver's answer among all that it prints.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};

use serde::Deserialize;
use serde_json::{Map, Value};

type Object = Map<String, Value>;

/// Calls `found` with each JSON object that starts a line, as soon as it is complete.
pub(super) fn read_objects(stream: impl Read, mut found: impl FnMut(Object)) {
    let mut input =
        Rewindable { stream: BufReader::new(stream), ahead: VecDeque::new(), taken: Vec::new() };
    while let Some(first) = input.peek() {
        if first.is_ascii_whitespace() {
            input.take_byte();
            continue;
        }
        if first == b'{' {
            input.taken.clear();
            match Object::deserialize(&mut serde_json::Deserializer::from_reader(&mut input)) {
                Ok(object) => {
                    found(object);
                    continue;
                }
                // It was a line of a log, and the answer may be in what the parser went on to read.
                Err(_) => input.rewind(),
            }
        }
        while input.take_byte().is_some_and(|byte| byte != b'\n') {}
    }
}

/// A stream that can go back to where `taken` was last cleared.
struct Rewindable<R> {
    stream: BufReader<R>,
    ahead: VecDeque<u8>,
    taken: Vec<u8>,
}

impl<R: Read> Rewindable<R> {
    fn peek(&mut self) -> Option<u8> {
        while self.ahead.is_empty() {
            match self.stream.fill_buf() {
                Ok(chunk @ [_, ..]) => self.ahead.extend(chunk),
                Err(cause) if cause.kind() == std::io::ErrorKind::Interrupted => {}
                _ => return None,
            }
            self.stream.consume(self.ahead.len());
        }
        self.ahead.front().copied()
    }

    fn take_byte(&mut self) -> Option<u8> {
        self.peek().and_then(|_| self.ahead.pop_front())
    }

    fn rewind(&mut self) {
        self.taken.drain(..).rev().for_each(|byte| self.ahead.push_front(byte));
    }
}

impl<R: Read> Read for Rewindable<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let Some(slot) = buffer.first_mut() else { return Ok(0) };
        let Some(byte) = self.take_byte() else { return Ok(0) };
        *slot = byte;
        self.taken.push(byte);
        Ok(1)
    }
}

/// Picks the answer from the objects that a solver prints: the last one that is meant as one.
#[derive(Default)]
pub(super) struct Answers {
    pub solution: Option<Value>,
    /// What stands beside the solution.
    pub beside: Object,
    /// The keys of the last well-formed solution.
    keys: Option<Vec<String>>,
}

impl Answers {
    /// Returns the object's solution if it takes the place of the earlier ones. `is_well_formed`
    /// tells whether a value has the shape of a solution, feasible or not.
    pub fn offer(
        &mut self,
        mut object: Object,
        is_well_formed: impl Fn(&Value) -> bool,
    ) -> Option<&Value> {
        // As in `verify`, the solution may be wrapped.
        let beside =
            ["prices", "lower_bound"].iter().filter_map(|key| object.shift_remove_entry(*key));
        let beside = beside.collect();
        let solution = object.shift_remove("solution").unwrap_or(Value::Object(object));
        let lists = || solution.as_object().into_iter().flatten().filter(|(_, v)| v.is_array());
        if is_well_formed(&solution) {
            self.keys = Some(lists().map(|(key, _)| key.clone()).collect());
        } else if let Some(keys) = &self.keys
            && !keys.iter().all(|key| solution[key].is_array())
        {
            // A malformed answer counts, so that the checker can say what is wrong with it. After
            // a well-formed one, an object that does not have its lists is a line of a log.
            return None;
        }
        self.beside = beside;
        Some(self.solution.insert(solution))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn answer(printed: &str) -> Option<Value> {
        let mut answers = Answers::default();
        let is_well_formed =
            |solution: &Value| Vec::<usize>::deserialize(&solution["open"]).is_ok();
        read_objects(printed.as_bytes(), |object| _ = answers.offer(object, is_well_formed));
        answers.solution
    }

    #[test]
    fn no_line_of_a_log_hides_or_replaces_the_answer() {
        let logs = [
            "",
            "{",
            "{\n{",
            "}",
            "{\"step\":",
            "{\"step\": [1,",
            "{\"step\": \"open",
            "{'step': 1}",
            "{\"level\": \"info\", \"message\": \"done\"}",
            "{\"open\": 3}",
            "{\"solution\": \"found\"}",
            "{\"solution\": null}",
            "{\n  \"times\": [\n    {\"read\": 1}\n  ]\n}",
            "text {\"open\": [9]}",
        ];
        let answers =
            ["{\"open\": [1]}", "{\n \"open\": [\n  1\n ]\n}", "{\"solution\": {\"open\": [1]}}"];
        for (before, printed, after) in itertools::iproduct!(logs, answers, logs) {
            // These three would be one JSON object, which is all that the solver printed.
            if (before, after) != ("{\"step\":", "}") {
                let printed = format!("{before}\n{printed}\n{after}");
                assert_eq!(answer(&printed), Some(json!({"open": [1]})), "{printed}");
            }
        }
    }

    #[test]
    fn the_last_answer_counts_even_if_it_is_malformed() {
        assert_eq!(answer("{\"open\": [1]}\n{\"open\": [-2]}"), Some(json!({"open": [-2]})));
        assert_eq!(answer("{\"opened\": [1]}"), Some(json!({"opened": [1]})));
        assert_eq!(answer("done"), None);
    }
}
