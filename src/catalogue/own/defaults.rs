//! The settings that a user declares for a solver, a problem or a generator.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::contract::settings::{Fallback, Kind, Setting};

/// Each setting's default, or null if it has none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Defaults(pub IndexMap<String, Value>);

impl Defaults {
    /// Adds those of `names` that are new, without a default.
    pub fn admit<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) {
        for name in names {
            self.0.entry(name.to_owned()).or_default();
        }
    }

    pub fn settings(&self) -> &'static [Setting] {
        let setting = |(name, default): (&String, &Value)| Setting {
            name: name.clone().leak(),
            kind: if default.is_array() { Kind::AnyList } else { Kind::Any },
            fallback: match default {
                Value::Null => Fallback::Unset,
                _ => Fallback::Declared(Box::leak(Box::new(default.clone()))),
            },
            unit: None,
            help: "your own",
        };
        self.0.iter().map(setting).collect::<Vec<_>>().leak()
    }
}
