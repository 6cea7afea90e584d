//! A plot or a picture, as the page and the folder hold it.

use serde::Serialize;

use crate::config::views::View;

#[derive(Default, Serialize)]
pub(super) struct Figure {
    pub name: String,
    pub title: String,
    /// `None` if there is nothing to draw.
    pub svg: Option<String>,
    /// The numbers behind it.
    #[serde(skip)]
    pub csv: String,
    pub notes: Vec<String>,
    /// Reruns what a picture shows.
    pub command: Option<String>,
    /// Whether the page shows only its title at first.
    pub is_folded: bool,
}

impl Figure {
    pub fn new(view: &View, notes: Vec<String>) -> Self {
        let notes = view.note.iter().cloned().chain(notes).collect();
        Self { name: view.name.clone(), title: view.title.clone(), notes, ..Self::default() }
    }
}
