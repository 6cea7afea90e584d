//! How well each interpretation fits the published figures, as a heat map.

use itertools::Itertools;
use serde_json::Value;

use crate::Result;
use crate::analysis::claims::{Choice, ClaimResult, Interpretation, name_of};
use crate::analysis::frame::Runs;
use crate::analysis::verdict::{Subject, Verdict};
use crate::report::draw::axis::Axis;
use crate::report::figure::Figure;
use crate::report::plot::heat_map::HeatMap;
use crate::report::records::keyed_csv;

pub(super) const DISTANCE: &str = "The distance is the root mean square of the published values' \
    deviations from our replications, in standard deviations. For several claims it is the largest.";

/// Each cell shows the best of the interpretations that it holds.
pub(super) fn figure(result: &ClaimResult<'_>, runs: &Runs<'_>) -> Result<Option<Figure>> {
    let claim = result.claim;
    let (Some(map), Some(name)) = (&claim.map, &claim.name) else { return Ok(None) };
    let label = |interpretation: &Interpretation, columns: &[String]| -> Value {
        let shown = interpretation.choice.iter().filter(|(column, _)| columns.contains(column));
        let shown: Choice = shown.map(|(column, value)| (column.clone(), value.clone())).collect();
        name_of(&shown, runs).into()
    };
    let labels = |columns: &[String]| {
        let numbers = |interpretation: &Interpretation| {
            columns.iter().map(|column| interpretation.choice.get(column)?.as_f64()).collect_vec()
        };
        let ascending = result.interpretations.iter().sorted_by(|a, b| {
            numbers(a).partial_cmp(&numbers(b)).unwrap_or(std::cmp::Ordering::Equal)
        });
        ascending.map(|interpretation| label(interpretation, columns)).unique().collect_vec()
    };
    let (xs, ys) = (labels(&map.x), labels(&map.y));
    let fits =
        |interpretation: &Interpretation| interpretation.evaluation.verdict == Verdict::Holds;
    let best = |x: &Value, y: &Value| {
        let here = result.interpretations.iter();
        let here = here.filter(|one| label(one, &map.x) == *x && label(one, &map.y) == *y);
        here.filter_map(|one| Some((one, one.evaluation.distance?))).min_by(
            |(a, a_distance), (b, b_distance)| {
                fits(b).cmp(&fits(a)).then(a_distance.total_cmp(b_distance))
            },
        )
    };
    let cells = xs.iter().cartesian_product(&ys).map(|(x, y)| best(x, y)).collect_vec();
    let text = |(interpretation, distance): (&Interpretation, f64)| {
        (distance, format!("{distance:.1}{}", if fits(interpretation) { ", fits" } else { "" }))
    };
    let title = format!("{}: the fit of each reading", claim.view.name);
    let mut figure = Figure::default();
    HeatMap {
        title: &title,
        x: Axis::categories(String::new(), &xs),
        y: Axis::categories(String::new(), &ys),
        value_title: "distance (standard deviations)".to_owned(),
        cells: cells.iter().map(|cell| cell.map(text)).collect(),
        footnote: Vec::new(),
    }
    .draw(None, &mut figure)?;
    let line = |&(best, distance): &(&Interpretation, f64)| {
        let fit = best.evaluation.verdict.name(Subject::Interpretation);
        (best.values(&claim.open_columns), (distance, fit))
    };
    let lines = cells.iter().flatten().map(line).collect_vec();
    Ok(Some(Figure {
        name: name.clone(),
        csv: keyed_csv(&claim.open_columns, &["distance", "reading"].map(str::to_owned), &lines)?,
        notes: vec![DISTANCE.to_owned(), "A cell shows the best of its readings.".to_owned()],
        title,
        ..figure
    }))
}
