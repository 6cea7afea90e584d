//! Finding an outside solver's answer among all that it prints.

use serde_json::Value;

use crate::outside::Object;

/// What an answer may have beside its solution.
const BESIDE: [&str; 5] = ["prices", "lower_bound", "details", "seconds", "unsupported"];

/// Picks the answer from the objects that a solver prints: the last one that is meant as one.
#[derive(Default)]
pub(super) struct Answers {
    pub solution: Option<Value>,
    /// What stands beside the solution.
    pub beside: Object,
    /// The keys of the last well-formed solution.
    keys: Option<Vec<String>>,
}

/// Whether an object is surely meant as an answer, so that it can end a long-lived solver's run.
pub(super) fn is_an_answer(object: &Object, is_well_formed: fn(&Value) -> bool) -> bool {
    object.get("unsupported").is_some_and(Value::is_string)
        || match object.get("solution") {
            Some(solution) => !solution.is_null() && !solution.is_string(),
            None => {
                let own = object.iter().filter(|(key, _)| !BESIDE.contains(&key.as_str()));
                is_well_formed(&own.map(|(key, value)| (key.clone(), value.clone())).collect())
            }
        }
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
        let beside = BESIDE.iter().filter_map(|key| object.shift_remove_entry(*key));
        let beside: Object = beside.collect();
        let solution = object.shift_remove("solution").unwrap_or(Value::Object(object));
        let lists = || solution.as_object().into_iter().flatten().filter(|(_, v)| v.is_array());
        if is_well_formed(&solution) {
            self.keys = Some(lists().map(|(key, _)| key.clone()).collect());
        } else if let Some(keys) = &self.keys
            && !beside.contains_key("unsupported")
            && (keys.is_empty() || !keys.iter().all(|key| solution[key].is_array()))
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
    use serde::Deserialize;
    use serde_json::json;

    use super::*;
    use crate::outside::objects_in;

    fn answer(printed: &str) -> Option<Value> {
        let mut answers = Answers::default();
        let is_well_formed =
            |solution: &Value| Vec::<usize>::deserialize(&solution["open"]).is_ok();
        objects_in(printed)
            .into_iter()
            .for_each(|object| _ = answers.offer(object, is_well_formed));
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
