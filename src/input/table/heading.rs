//! What a column's heading says that it holds.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::input) enum Meaning {
    Latitude,
    Longitude,
    X,
    Y,
    Z,
    Distance,
    Elevation,
    OpeningCost,
    Radius,
    Role,
    /// A role only if its values are roles.
    Kind,
    Name,
    /// Numbers that are no measurements.
    Identifier,
}

/// Headings that mean something as a whole, without spaces, punctuation or a unit.
const WHOLE: [(Meaning, &str); 10] = [
    (Meaning::X, "east easting xcoord xcoordinate"),
    (Meaning::Y, "north northing ycoord ycoordinate"),
    (Meaning::Distance, "distance dist chainage"),
    (Meaning::Elevation, "elevation elev altitude alt height"),
    (Meaning::OpeningCost, "openingcost openingcosts opening opencost fixedcost setupcost cost"),
    (Meaning::Radius, "r radius diskradius range"),
    (Meaning::Role, "role"),
    (Meaning::Kind, "type kind"),
    (Meaning::Name, "label place village city town site station location"),
    (
        Meaning::Identifier,
        "index idx row rownames rownumber rownum num number serial sno fid gid uid objectid key \
         unnamed0 node vertex point zip zipcode pincode postcode class cluster group category date \
         timestamp",
    ),
];

/// Words that mean something wherever they stand in a heading.
const WORDS: [(Meaning, &str); 7] = [
    (Meaning::Latitude, "lat latitude latitud latitudine breitengrad"),
    (Meaning::Longitude, "lon lng long longitude longitud longitudine längengrad"),
    (Meaning::X, "x"),
    (Meaning::Y, "y"),
    (Meaning::Z, "z"),
    (Meaning::Name, "name"),
    (Meaning::Identifier, "id code"),
];

const UNITS: &str = "m km cm mm mi ft metres meters kilometres kilometers miles feet deg degrees \
                     unit units eur usd";

fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// `gpsLat (deg)` has the words `gps`, `lat` and `deg`.
pub(in crate::input) fn words(heading: &str) -> Vec<String> {
    let (mut spaced, mut follows_lowercase) = (String::new(), false);
    for letter in heading.chars() {
        if !letter.is_alphanumeric() || (follows_lowercase && letter.is_uppercase()) {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase().filter(|letter| letter.is_alphanumeric()));
        follows_lowercase = letter.is_lowercase();
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

pub(in crate::input) fn meaning(heading: &str) -> Option<Meaning> {
    let mut words = words(heading);
    words.pop_if(|word| lists(UNITS, word));
    let whole = WHOLE.iter().find(|(_, list)| lists(list, &words.concat()));
    let part = || WORDS.iter().find(|(_, list)| words.iter().any(|word| lists(list, word)));
    let is_a_number = heading == "#" || words.last().is_some_and(|word| lists("no nr", word));
    whole.or_else(part).map(|&(meaning, _)| meaning).or(is_a_number.then_some(Meaning::Identifier))
}

pub(in crate::input) fn unit(heading: &str) -> Option<String> {
    words(heading).pop().filter(|word| lists(UNITS, word))
}

/// Whether a cell fits a row of units.
pub(super) fn is_unit(cell: &str) -> bool {
    let is_bracketed = cell.starts_with(['(', '[']) && !cell.contains(char::is_numeric);
    is_bracketed || words(cell).iter().all(|word| lists(UNITS, word))
}

impl Meaning {
    pub fn is_a_coordinate(self) -> bool {
        matches!(self, Self::Latitude | Self::Longitude | Self::X | Self::Y | Self::Z)
    }

    pub fn is_a_label(self) -> bool {
        matches!(self, Self::Name | Self::Identifier | Self::Role | Self::Kind)
    }
}
