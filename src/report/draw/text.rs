//! Text in a drawing, and the font that measures it and that a PDF embeds.

use std::sync::LazyLock;

use ttf_parser::Face;

/// A generous width for one letter of a label on a screen, whose font the browser chooses.
pub(in crate::report) const LETTER_WIDTH: u32 = 7;

/// DejaVu Sans Condensed has Greek and mathematical signs, and its licence allows embedding.
pub(super) fn font_file() -> &'static [u8] {
    dejavu::sans_condensed::regular()
}

/// The name that `font_file` gives itself.
pub(super) const FAMILY: &str = "DejaVu Sans";

static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(font_file(), 0).expect("the font is compiled in"));

/// In ems. A letter that the font lacks is drawn as a box.
pub(super) fn width(text: &str) -> f32 {
    let advance = |letter| FACE.glyph_hor_advance(FACE.glyph_index(letter).unwrap_or_default());
    text.chars().filter_map(advance).map(f32::from).sum::<f32>() / f32::from(FACE.units_per_em())
}

/// XML has no way to write most control characters, nor these two.
pub(in crate::report) fn printable(text: &str) -> String {
    text.replace(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}'), " ")
}
