//! A solution as GeoJSON.

use serde_json::{Value, json};

use super::picture::spanning_links;
use crate::input::Names;
use crate::problems::towers::check::is_tall;
use crate::problems::towers::{Instance, Solution};
use crate::space::plane::Pair;

/// A point for each village, and a line for each link of a spanning forest.
pub(super) fn geojson(
    instance: &Instance,
    Solution { heights }: &Solution,
    names: &Names,
    places: &[[f64; 2]],
) -> Value {
    let feature = |kind: &str, coordinates: Value, properties: Value| json!({ "type": "Feature", "geometry": { "type": kind, "coordinates": coordinates }, "properties": properties });
    // GeoJSON has no longitude past 180.
    let place = |village: usize| match places[village] {
        [longitude, latitude] if longitude.abs() > 180.0 => {
            [longitude - 360.0_f64.copysign(longitude), latitude]
        }
        place => place,
    };
    let village = |(village, &height): (usize, &f64)| {
        let tower = match height {
            _ if is_tall(instance, height) => "tall",
            _ if height > 0.0 => "short",
            _ => "mast",
        };
        feature(
            "Point",
            json!(place(village)),
            json!({ "name": names.of(village), "height_m": height, "tower": tower }),
        )
    };
    let link = |link: Pair| {
        let properties = json!({ "from": names.of(link.from), "to": names.of(link.to), "length_km": link.distance });
        feature("LineString", json!([place(link.from), place(link.to)]), properties)
    };
    let (serving, joining) = spanning_links(instance, heights, &[]);
    let links = serving.into_iter().chain(joining).map(link);
    json!({ "type": "FeatureCollection", "features": heights.iter().enumerate().map(village).chain(links).collect::<Value>() })
}
