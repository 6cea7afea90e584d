//! Text in a drawing.

/// A generous width for one letter of a label, since no font is at hand to measure.
pub(in crate::report) const LETTER_WIDTH: u32 = 7;

/// XML has no way to write most control characters.
pub(in crate::report) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
