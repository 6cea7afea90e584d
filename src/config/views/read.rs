//! Reads the views, checking every name against what the experiments will produce.

use itertools::Itertools;

use super::names::Names;
use super::paper::Paper;
use super::read_claim::read_claim;
use super::{
    CLAIMS, EVIDENCE, FINDINGS, Guarantee, Measure, PictureView, PlotKind, PlotView, Scope,
    Statistic, TableView, Target, View, Views,
};
use crate::Result;
use crate::config::Experiment;
use crate::config::node::{Node, Table, file_name, read_distinct};

const VIEW_KEYS: [&str; 5] = ["name", "title", "note", "experiment", "where"];
const TABLE_KEYS: [&str; 6] = ["rows", "columns", "value", "runs", "digits", "headline"];
const PLOT_KEYS: [&str; 11] = [
    "kind",
    "x",
    "y",
    "series",
    "x_label",
    "y_label",
    "log_x",
    "log_y",
    "guarantee",
    "value",
    "runs",
];
const MEASURE_KEYS: [&str; 10] = [
    "label",
    "statistic",
    "of",
    "over",
    "algorithm",
    "versus",
    "published",
    "interval",
    "up_to",
    "replicate",
];

const SCOPES: [(&str, Scope); 3] =
    [("common", Scope::Common), ("finished", Scope::Finished), ("all", Scope::All)];
const KINDS: [(&str, PlotKind); 6] = [
    ("line", PlotKind::Line),
    ("bar", PlotKind::Bar),
    ("heat-map", PlotKind::HeatMap),
    ("profile", PlotKind::Profile),
    ("solved", PlotKind::Solved),
    ("scaling", PlotKind::Scaling),
];

impl Views {
    pub(in crate::config) fn read(root: &Table<'_>, experiments: &[Experiment]) -> Result<Self> {
        let names = Names::new(experiments);
        let mut views = Self {
            tables: read_distinct(
                &root.items("table")?,
                |node| names.table(node),
                |table| &table.view.name,
            )?,
            plots: read_distinct(
                &root.items("plot")?,
                |node| names.plot(node),
                |plot| &plot.view.name,
            )?,
            pictures: read_distinct(
                &root.items("picture")?,
                |node| names.picture(node),
                |picture| &picture.view.name,
            )?,
            ceilings: root
                .items("ceiling")?
                .iter()
                .map(|node| Target::read(node, &names))
                .try_collect()?,
            paper: root.read("paper", Paper::read)?,
            ..Self::default()
        };
        for node in root.items("claim")? {
            let claim = read_claim(&node, &names, &views.claims)?;
            if let Some(name) = claim.name.as_ref().filter(|name| views.has_files_named(name)) {
                return node.refuse(format!("`{name}` already names another claim, view or file"));
            }
            views.claims.push(claim);
        }
        views.expected_details = names.expected_details.take().into_iter().collect();
        let has_findings = views.claims.iter().any(|claim| claim.is_finding);
        for (node, table) in root.items("table")?.iter().zip(&views.tables) {
            let name = table.view.name.as_str();
            if ([CLAIMS, EVIDENCE].contains(&name) && !views.claims.is_empty())
                || (name == FINDINGS && has_findings)
            {
                return node.refuse(format!("`{name}` is the name of the table of {name}"));
            }
        }
        for (node, picture) in root.items("picture")?.iter().zip(&views.pictures) {
            if views.plots.iter().any(|plot| plot.view.name == picture.view.name) {
                return node
                    .refuse(format!("`{}` names both a plot and a picture", picture.view.name));
            }
        }
        Ok(views)
    }

    fn has_files_named(&self, name: &str) -> bool {
        let views = (self.tables.iter().map(|table| &table.view))
            .chain(self.plots.iter().map(|plot| &plot.view))
            .chain(self.pictures.iter().map(|picture| &picture.view));
        let claims = self.claims.iter().filter_map(|claim| claim.name.as_deref());
        let taken = views.map(|view| view.name.as_str()).chain(claims);
        taken.chain([CLAIMS, EVIDENCE, FINDINGS]).contains(&name)
    }
}

impl Names<'_> {
    fn table(&self, node: &Node<'_>) -> Result<TableView> {
        let (table, view) = self.view(node, &TABLE_KEYS)?;
        let mut read = TableView {
            view,
            rows: self.columns(&table, "rows")?,
            columns: self.columns(&table, "columns")?,
            measures: Vec::new(),
            digits: table
                .read("digits", |digits| digits.whole(0..=15))?
                .map(|digits| digits as usize),
            headline: table.read("headline", Node::flag)?.unwrap_or(false),
        };
        read.measures =
            self.measures(&table, &read.axes(), Measure::plain(Statistic::Mean, "ratio"))?;
        Ok(read)
    }

    fn plot(&self, node: &Node<'_>) -> Result<PlotView> {
        let (table, view) = self.view(node, &PLOT_KEYS)?;
        let kind = table
            .read("kind", |kind| kind.choice("kind of plot", &KINDS))?
            .unwrap_or(PlotKind::Line);
        let (required, foreign): (&[&str], &[&str]) = match kind {
            PlotKind::Line => (&["x"], &["y"]),
            PlotKind::Scaling => (&["x"], &["y", "log_x", "log_y", "guarantee", "runs"]),
            PlotKind::Bar => (&[], &["y", "log_x", "log_y", "guarantee"]),
            PlotKind::HeatMap => (&["x", "y"], &["series", "log_x", "log_y", "guarantee"]),
            PlotKind::Profile => (&[], &["x", "y", "series", "log_y", "guarantee", "runs"]),
            PlotKind::Solved => {
                (&[], &["x", "y", "series", "log_x", "log_y", "guarantee", "runs", "value"])
            }
        };
        required.iter().try_for_each(|key| table.require(key).map(drop))?;
        if let Some(entry) = foreign.iter().find_map(|key| table.get(key)) {
            return entry.refuse(format!("`{}` does not apply to this kind of plot", entry.key));
        }
        let guarantee = |node: &Node<'_>| match (node.flag(), node.number()) {
            (Ok(is_drawn), _) => Ok(Guarantee::Proved(is_drawn)),
            (_, Ok(factor)) if factor > 0.0 => Ok(Guarantee::Stated(factor)),
            _ => node.refuse("`guarantee` must be true, false or a positive number"),
        };
        let usual = PlotView::new(view, kind);
        let mut read = PlotView {
            x: table.read("x", |x| self.column(x))?,
            y: table.read("y", |y| self.column(y))?,
            series: table.read("series", |series| self.column(series))?,
            x_label: table.text("x_label")?,
            y_label: table.text("y_label")?,
            log_x: table.read("log_x", Node::flag)?.unwrap_or(usual.log_x),
            log_y: table.read("log_y", Node::flag)?.unwrap_or(usual.log_y),
            guarantee: table.read("guarantee", guarantee)?,
            ..usual
        };
        read.measures = self.measures(&table, &read.axes(), read.measures[0].clone())?;
        match (kind, &read.measures[..]) {
            (PlotKind::HeatMap | PlotKind::Profile, [_, _, ..]) => {
                node.refuse("this kind of plot shows one value")
            }
            (PlotKind::Profile, [only])
                if only.quantity() != only.of
                    || only.statistic != Statistic::Median
                    || only.interval
                    || only.replicate.is_some()
                    || !only.published.is_empty() =>
            {
                node.refuse("the value of a profile is a column, given as `of`")
            }
            _ => Ok(read),
        }
    }

    fn picture(&self, node: &Node<'_>) -> Result<PictureView> {
        let (table, view) = self.view(node, &["side_by_side"])?;
        Ok(PictureView {
            view,
            side_by_side: table.read("side_by_side", Node::flag)?.unwrap_or(false),
        })
    }

    fn view<'n>(&self, node: &Node<'n>, more_keys: &[&str]) -> Result<(Table<'n>, View)> {
        let table = node.table(&[&VIEW_KEYS, more_keys].concat())?;
        let filter = self.filter(&table)?;
        let name = file_name(&table.require("name")?)?;
        let title = table.text("title")?.unwrap_or_else(|| name.clone());
        let runs =
            table.read("runs", |runs| runs.choice("choice of runs", &SCOPES))?.unwrap_or_default();
        let view = View { name, title, note: table.text("note")?, filter, runs };
        Ok((table, view))
    }

    /// Each takes from `usual` the statistic, the column and the interval that it does not give.
    fn measures(&self, table: &Table<'_>, axes: &[String], usual: Measure) -> Result<Vec<Measure>> {
        if let Some(axis) = axes.iter().duplicates().next() {
            return table.node.refuse(format!("`{axis}` is used as two axes"));
        }
        match table.items("value")?.as_slice() {
            [] => Ok(vec![usual]),
            nodes => read_distinct(
                nodes,
                |node| self.measure(&node.table(&MEASURE_KEYS)?, &usual, axes),
                |measure| &measure.label,
            ),
        }
    }
}
