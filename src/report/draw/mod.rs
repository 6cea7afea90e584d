//! Drawing SVG: what plots and pictures share, and the pictures.

pub(super) mod axis;
pub(super) mod canvas;
pub(super) mod marks;
pub(super) mod palette;
pub(crate) mod picture;
mod text;
