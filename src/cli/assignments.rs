//! The file of `ratiolab solve --assignments`.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::analysis::cells::defuse;
use crate::contract::assignments::{Assignment, Parties};
use crate::error::bad_input;
use crate::store::{Destination, Format, Inputs};
use crate::{Error, Result};

/// Where the assignments go, once it is known that the instance has what that format needs.
pub(super) struct Sheet {
    pub destination: Destination,
    parties: Parties,
    is_a_map: bool,
}

/// A line of the CSV, or the properties of a feature.
#[derive(Serialize, Deserialize)]
struct Row {
    client: String,
    facility: Option<String>,
    cost: f64,
    weight: f64,
    unit_cost: Option<f64>,
}

fn table(rows: impl IntoIterator<Item = Row>) -> csv::Result<Vec<u8>> {
    let mut table = csv::Writer::from_writer(Vec::new());
    rows.into_iter().try_for_each(|row| table.serialize(row))?;
    Ok(table.into_inner().map_err(|cause| cause.into_error())?)
}

/// Whether we would write these rows just so. A table with a user's additions is not ours.
fn is_our_table(contents: &[u8]) -> bool {
    let rows = csv::Reader::from_reader(contents).into_deserialize().map_while(csv::Result::ok);
    table(rows).is_ok_and(|ours| ours == contents)
}

impl Sheet {
    /// The name decides the format. `parties` is `None` for a problem without assignments.
    pub fn new(path: &Path, parties: Option<Parties>, inputs: &Inputs) -> Result<Self> {
        let Some(parties) = parties else {
            bad_input!(
                "--assignments needs a problem that assigns clients to facilities, such as `k-median`"
            );
        };
        let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
        let is_a_map = ending == "geojson" || ending == "json";
        let format = if is_a_map { Format::Json } else { Format::Plain(is_our_table) };
        let destination = Destination::claim(path, format, inputs)?;
        if is_a_map && parties.clients.places.is_none() {
            bad_input!(
                "--assignments needs clients with latitudes and longitudes to write GeoJSON; name a .csv file instead"
            );
        }
        Ok(Self { destination, parties, is_a_map })
    }

    pub fn write(&self, assignments: &[Assignment]) -> Result<()> {
        self.destination.write(
            match self.parties.clients.places.as_ref().filter(|_| self.is_a_map) {
                Some(places) => self.map(assignments, places),
                None => self.table(assignments)?,
            },
        )
    }

    fn row(&self, client: usize, &Assignment { service, weight, cost }: &Assignment) -> Row {
        Row {
            client: self.parties.clients.names.of(client),
            facility: service.map(|(facility, _)| self.parties.facilities.names.of(facility)),
            cost,
            weight,
            unit_cost: service.map(|(_, cost)| cost),
        }
    }

    fn table(&self, assignments: &[Assignment]) -> Result<String> {
        let rows = assignments.iter().enumerate().map(|(client, assignment)| {
            let row = self.row(client, assignment);
            Row {
                client: defuse(&row.client),
                facility: row.facility.as_deref().map(defuse),
                ..row
            }
        });
        let bytes =
            table(rows).map_err(|cause| Error::Failed(format!("--assignments: {cause}")))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// A point for each client. Each becomes text at once, since there may be millions.
    fn map(&self, assignments: &[Assignment], places: &[[f64; 2]]) -> String {
        let mut map = r#"{"type":"FeatureCollection","features":["#.to_owned();
        for (client, (assignment, &place)) in assignments.iter().zip(places).enumerate() {
            let mut properties = json!(self.row(client, assignment));
            let site = assignment.service.zip(self.parties.facilities.places.as_ref());
            let site = site.map(|((facility, _), places)| within_a_half_turn(places[facility]));
            properties["facility_longitude"] = json!(site.map(|place| place[0]));
            properties["facility_latitude"] = json!(site.map(|place| place[1]));
            let geometry = json!({ "type": "Point", "coordinates": within_a_half_turn(place) });
            let feature =
                json!({ "type": "Feature", "geometry": geometry, "properties": properties });
            map += &format!("{}\n{feature}", if client == 0 { "" } else { "," });
        }
        map + "\n]}"
    }
}

/// GeoJSON has no longitude past 180.
fn within_a_half_turn([longitude, latitude]: [f64; 2]) -> [f64; 2] {
    let turn = if longitude.abs() > 180.0 { 360.0_f64.copysign(longitude) } else { 0.0 };
    [longitude - turn, latitude]
}
