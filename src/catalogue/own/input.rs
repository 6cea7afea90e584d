//! An instance as a user's program reads it.

use serde_json::{Value, json};

use crate::Result;
use crate::input::arrays::Arrays;
use crate::input::json;
use crate::outside::Object;

/// The instance JSON with more keys. If the program `reads_arrays`, it gets the paths of the array
/// files under `arrays`, and otherwise their numbers.
pub(crate) fn with_keys(
    instance_json: &str,
    arrays: &Arrays,
    reads_arrays: bool,
    keys: impl IntoIterator<Item = (&'static str, Value)>,
) -> Result<String> {
    let mut added: Object = keys.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
    if !reads_arrays {
        added.extend(arrays.values()?);
    } else if !arrays.is_empty() {
        added.insert("arrays".to_owned(), json!(arrays));
    }
    if added.is_empty() {
        return Ok(instance_json.to_owned());
    }
    // Parsing a large instance would take longer than many a run, so the keys are spliced in
    // unless one of them may be there already.
    let may_clash = added.keys().any(|key| instance_json.contains(&format!("\"{key}\"")));
    let members = instance_json.trim_end().strip_suffix('}').map(str::trim_end);
    match members.filter(|members| !may_clash && !members.ends_with('{')) {
        Some(members) => Ok(format!("{members},{}", &Value::Object(added).to_string()[1..])),
        None => {
            let mut object: Object = json::parse_object(instance_json)?;
            object.extend(added);
            Ok(Value::Object(object).to_string())
        }
    }
}
