//! Everything that is derived from a folder's runs: `runs.csv`, tables, plots and the page.

mod canvas;
mod defaults;
mod formats;
mod frame;
pub(crate) mod gate;
mod page;
pub(crate) mod picture;
mod plot;
mod summary;
mod table;

use std::path::PathBuf;

use indexmap::IndexMap;

pub(crate) use self::formats::aligned;
use self::frame::Runs;
use self::page::Figure;
use self::summary::Summary;
use self::table::Table;
use crate::Result;
use crate::harness::config::views::{PictureView, Views};
use crate::harness::results::Results;
use crate::harness::store::{Folder, Stored};
use crate::problems::labels::Labels;
use crate::wording::significant;

pub(crate) const PAGE: &str = "report.html";
/// Lists the tables and plots of the last report, so that the next can remove those it outdates.
const INVENTORY: &str = ".report-files";

pub(crate) struct Report {
    /// The headline tables, as Markdown.
    pub headline: String,
    pub page: PathBuf,
}

pub(crate) fn write(folder: &Folder, stored: &Stored, results: &Results<'_>) -> Result<Report> {
    let config = &stored.manifest.config;
    let runs = Runs::new(&config.experiments, &results.rows)?;
    folder.write("runs.csv", runs.csv()?)?;

    let Views { tables, plots, pictures, .. } = defaults::complete(config);
    let mut files: IndexMap<String, String> = IndexMap::new();
    let (mut built, mut figures, mut headline) = (Vec::new(), Vec::new(), Vec::new());
    let any_headline = tables.iter().any(|table| table.headline);
    for view in &tables {
        let summary = Summary::new(&runs, &view.view, &view.axes(), &view.measures)?;
        let table = Table::new(view, &summary);
        let path = |ending: &str| format!("tables/{}.{ending}", view.view.name);
        files.insert(path("md"), formats::markdown(&table));
        files.insert(path("tex"), formats::latex(&table));
        files.insert(path("csv"), summary.csv()?);
        if view.headline || (!any_headline && built.is_empty()) {
            headline.push(formats::markdown(&table));
        }
        built.push(table);
    }
    for view in &plots {
        let summary = Summary::new(&runs, &view.view, &view.axes(), &view.measures)?;
        files.insert(format!("plots/{}.csv", view.view.name), summary.csv()?);
        figures.push(Figure::new(&view.view, plot::draw(view, &summary, &runs)?, summary.notes()));
    }
    for view in &pictures {
        figures.push(draw_picture(view, &runs, stored, results)?);
    }
    for figure in &figures {
        files.extend(figure.svg.clone().map(|svg| (format!("plots/{}.svg", figure.name), svg)));
    }

    replace_files(folder, &files)?;
    folder.write(PAGE, page::render(&stored.manifest, results, &built, &figures)?)?;
    Ok(Report { headline: headline.join("\n"), page: folder.path().join(PAGE) })
}

/// Draws the first matching run that has a solution, and perhaps the others on its case.
fn draw_picture(
    picture: &PictureView,
    runs: &Runs<'_>,
    stored: &Stored,
    results: &Results<'_>,
) -> Result<Figure> {
    let view = &picture.view;
    let rows = runs.row_numbers(&view.filter)?.into_iter().map(|number| &results.rows[number]);
    let mut solved = rows.filter_map(|row| Some((row, row.result.cost?))).peekable();
    let Some(&(first, _)) = solved.peek() else {
        return Ok(Figure::new(view, None, Vec::new()));
    };
    let subject = first.case.subject(stored.instance_json(first.case)?);
    let (instance, labels) = (subject.load()?.feasible()?, Labels::of(&subject.instance_json));
    let on_its_case = solved.take_while(|(row, _)| row.case_number == first.case_number);
    let (mut drawings, mut costs) = (Vec::new(), Vec::new());
    for (row, cost) in on_its_case.take(if picture.side_by_side { usize::MAX } else { 1 }) {
        let answer = stored.journal.answer(&row.run.key)?;
        let cost = format!("{} costs {}", row.run.label, significant(cost, 6));
        let title = if picture.side_by_side { &cost } else { &view.title };
        drawings.push(picture::draw(
            &instance.picture(&answer.solution, &answer.trace, &labels)?,
            title,
        )?);
        costs.push(cost);
    }
    let svg =
        if picture.side_by_side { picture::side_by_side(&drawings) } else { drawings.concat() };
    Ok(Figure::new(view, Some(svg), vec![format!("{}: {}.", first.case, costs.join("; "))]))
}

fn replace_files(folder: &Folder, files: &IndexMap<String, String>) -> Result<()> {
    let earlier = std::fs::read_to_string(folder.path().join(INVENTORY)).unwrap_or_default();
    for name in earlier.lines().filter(|&name| !files.contains_key(name)) {
        if matches!(name.split_once('/'), Some(("tables" | "plots", file)) if !file.contains('/')) {
            // It may be gone already.
            let _ = std::fs::remove_file(folder.path().join(name));
        }
    }
    folder.write(INVENTORY, files.keys().map(|name| name.clone() + "\n").collect::<String>())?;
    files.iter().try_for_each(|(name, contents)| folder.write(name, contents))
}
