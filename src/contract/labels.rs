//! What an instance says for its human readers: the names and places of its points.

use serde::Deserialize;
use serde_json::{Value, json};

use super::settings::show_value;
use crate::input::Names;
use crate::space::plane::Point;
use crate::wording::significant;

/// The keys that any instance may carry, and that no algorithm sees.
pub(crate) const KEYS: [&str; 7] =
    ["name", "description", "labels", "numbered_from", "places", "client_labels", "client_places"];

/// With more points than this, their labels would hide them.
pub(crate) const MOST_DRAWN: usize = 120;

#[derive(Default)]
pub(crate) struct Labels {
    pub names: Names,
    /// Longitude and latitude.
    pub places: Option<Vec<[f64; 2]>>,
    /// Where clients and facilities are apart, `names` and `places` are the facilities', and these
    /// are the clients'.
    pub client_names: Option<Names>,
    pub client_places: Option<Vec<[f64; 2]>>,
}

#[derive(Default, Deserialize)]
struct Members {
    labels: Option<Vec<Value>>,
    numbered_from: Option<usize>,
    places: Option<Vec<[f64; 2]>>,
    client_labels: Option<Vec<Value>>,
    client_places: Option<Vec<[f64; 2]>>,
}

impl Labels {
    /// An instance whose labels are malformed has none.
    pub fn of(instance_json: &str) -> Self {
        let Members { labels, numbered_from, places, client_labels, client_places } =
            serde_json::from_str(instance_json).unwrap_or_default();
        let listed = |labels: Vec<Value>| Names::Listed(labels.iter().map(show_value).collect());
        let names = match (labels, numbered_from) {
            (Some(labels), _) => listed(labels),
            (None, Some(1)) => Names::FromOne,
            (None, _) => Names::Indices,
        };
        Self { names, places, client_names: client_labels.map(listed), client_places }
    }

    pub(crate) fn write_members(&self, json: &mut String) {
        match &self.names {
            Names::Indices => {}
            Names::FromOne => *json += ",\"numbered_from\":1",
            Names::Listed(names) => {
                *json +=
                    &format!(",\"labels\":{}", serde_json::to_string(names).unwrap_or_default())
            }
        }
        json.extend(self.places.as_ref().map(|places| format!(",\"places\":{}", json!(places))));
        if let Some(Names::Listed(names)) = &self.client_names {
            *json +=
                &format!(",\"client_labels\":{}", serde_json::to_string(names).unwrap_or_default());
        }
        if let Some(places) = &self.client_places {
            *json += &format!(
                ",\"client_places\":{}",
                serde_json::to_string(places).unwrap_or_default()
            );
        }
    }

    pub fn are_indices(&self) -> bool {
        self.names == Names::Indices
    }

    pub(crate) fn of_all(&self, indices: &[usize]) -> Vec<String> {
        indices.iter().map(|&index| self.names.of(index)).collect()
    }

    /// For a picture. The earlier of two labels that would overlap is the one drawn.
    pub(crate) fn placed(
        &self,
        points: impl IntoIterator<Item = (usize, Point)>,
    ) -> Vec<(Point, String)> {
        points
            .into_iter()
            .take(MOST_DRAWN)
            .map(|(index, point)| (point, self.names.of(index)))
            .collect()
    }

    /// Like `placed`, for towers. Each shows its height, after its name unless that is an index.
    pub(crate) fn of_towers(
        &self,
        towers: impl IntoIterator<Item = (usize, Point, f64)>,
        unit: &str,
    ) -> Vec<(Point, String)> {
        let label = |(village, point, height): (usize, Point, f64)| {
            let name =
                if self.are_indices() { String::new() } else { self.names.of(village) + ": " };
            (point, format!("{name}{}{unit}", significant(height, 3)))
        };
        towers.into_iter().take(MOST_DRAWN).map(label).collect()
    }

    /// Whether this is one item of `with_heights`.
    pub(crate) fn is_a_height(item: &serde_json::Map<String, Value>) -> bool {
        item.contains_key("village")
    }

    /// A solution that gives each village a height.
    pub(crate) fn with_heights(&self, heights: &[f64]) -> Value {
        let tower = |(village, height): (usize, &f64)| json!({ "village": self.names.of(village), "height": height });
        json!({ "heights": heights.iter().enumerate().map(tower).collect::<Value>() })
    }
}
