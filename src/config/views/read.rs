//! Reads the views, checking every name against what the experiments will produce.

use itertools::Itertools;
use serde_json::Value;

use super::{
    CLAIMS, Ceiling, Claim, Filter, Guarantee, Measure, PictureView, PlotKind, PlotView, Published,
    Rule, Scope, Statistic, TableView, View, Views,
};
use crate::Result;
use crate::config::Experiment;
use crate::config::columns;
use crate::config::node::{Node, Table, file_name, read_distinct};
use crate::problems::settings::parse_value;
use crate::wording::unknown;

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
const MEASURE_KEYS: [&str; 8] =
    ["label", "statistic", "of", "over", "algorithm", "versus", "published", "interval"];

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

const CEILING_KEYS: [&str; 9] =
    ["name", "experiment", "where", "statistic", "of", "over", "algorithm", "versus", "at_most"];

const CLAIM_KEYS: [&str; 7] =
    ["source", "statement", "stated", "note", "experiment", "where", "by"];
const CLAIM_MEASURE_KEYS: [&str; 6] =
    ["statistic", "of", "over", "algorithm", "versus", "published"];
const RULE_KEYS: [&str; 6] = ["within", "at_least", "at_most", "trend", "factor", "not_testable"];

impl Views {
    pub(in crate::config) fn read(root: &Table<'_>, experiments: &[Experiment]) -> Result<Self> {
        let names = Names { columns: columns::planned(experiments)?, experiments };
        let views = Self {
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
                .map(|node| names.ceiling(node))
                .try_collect()?,
            claims: root
                .items("claim")?
                .iter()
                .map(|node| Claim::read(node, &names))
                .try_collect()?,
        };
        for (node, table) in root.items("table")?.iter().zip(&views.tables) {
            if table.view.name == CLAIMS && !views.claims.is_empty() {
                return node.refuse(format!("`{CLAIMS}` is the name of the table of claims"));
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
}

/// The names that a view may use.
struct Names<'a> {
    columns: Vec<String>,
    experiments: &'a [Experiment],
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

    fn ceiling(&self, node: &Node<'_>) -> Result<Ceiling> {
        let table = node.table(&CEILING_KEYS)?;
        let name = table.text("name")?.unwrap_or_else(|| node.place());
        Ok(Ceiling {
            view: View { name, filter: self.filter(&table)?, runs: Scope::All, ..View::default() },
            measure: self.measure(&table, &Measure::plain(Statistic::Max, "ratio"), &[])?,
            at_most: table.require("at_most")?.number()?,
        })
    }

    pub fn filter(&self, table: &Table<'_>) -> Result<Filter> {
        let mut filter = Filter::new();
        for entry in
            table.read("where", Node::entries)?.into_iter().flatten().chain(table.get("experiment"))
        {
            if !self.columns.iter().any(|column| column == entry.key) {
                return entry.locate(Err(unknown("column", entry.key, &self.columns)));
            }
            let values =
                entry.items()?.iter().map(|item| self.cell(entry.key, item)).try_collect()?;
            filter.insert(entry.key.to_owned(), values);
        }
        Ok(filter)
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

    pub fn measure(&self, table: &Table<'_>, usual: &Measure, axes: &[String]) -> Result<Measure> {
        let numeric = self.columns.iter().filter(|column| !columns::is_text(column)).collect_vec();
        let quantity = |node: &Node<'_>| node.one_of("numeric column", &numeric);
        let algorithm = |node: &Node<'_>| node.one_of("algorithm", &self.labels());
        let statistic = table
            .read("statistic", |node| node.choice("statistic", &Statistic::NAMED))?
            .unwrap_or(usual.statistic);
        let of = if statistic.needs_a_rival() { "cost" } else { &usual.of };
        let mut measure = Measure {
            over: table.read("over", quantity)?,
            algorithm: table.read("algorithm", algorithm)?,
            versus: table.read("versus", algorithm)?,
            published: table
                .read("published", |node| self.published(node, axes, &[]))?
                .unwrap_or_default(),
            interval: table.read("interval", Node::flag)?.unwrap_or(usual.interval),
            ..Measure::plain(statistic, table.read("of", quantity)?.as_deref().unwrap_or(of))
        };
        if statistic.needs_a_rival() && measure.versus.is_none() {
            return table.node.refuse(format!("`{}` needs the key `versus`", statistic.name()));
        }
        measure.label = table.text("label")?.unwrap_or_else(|| measure.default_label());
        Ok(measure)
    }

    pub fn columns(&self, table: &Table<'_>, key: &str) -> Result<Vec<String>> {
        table.items(key)?.iter().map(|item| self.column(item)).collect()
    }

    /// Published values nest in one table per axis, keyed by that axis's values.
    fn published(&self, node: &Node<'_>, axes: &[String], at: &[Value]) -> Result<Vec<Published>> {
        let Some(axis) = axes.get(at.len()) else {
            if node.is_table() {
                return node.refuse("`published` nests deeper than the view has axes; put a key such as \"0.5\" in quotes");
            }
            return Ok(vec![Published { at: at.to_vec(), value: node.number()? }]);
        };
        if !node.is_table() {
            return node.refuse(format!(
                "`published` needs a table here, keyed by the values of `{axis}`"
            ));
        }
        let mut all = Vec::new();
        for entry in node.entries()? {
            let key = match self.known_values(axis) {
                Some(known) if !known.contains(&entry.key) => {
                    return entry.locate(Err(unknown(axis, entry.key, known)));
                }
                _ if columns::is_text(axis) => entry.key.into(),
                _ => parse_value(entry.key),
            };
            all.extend(self.published(&entry, axes, &[at, &[key]].concat())?);
        }
        Ok(all)
    }

    fn column(&self, node: &Node<'_>) -> Result<String> {
        node.one_of("column", &self.columns)
    }

    fn cell(&self, column: &str, node: &Node<'_>) -> Result<Value> {
        match self.known_values(column) {
            Some(known) => Ok(node.one_of(column, &known)?.into()),
            None => node.value(),
        }
    }

    /// Every value that a column can have, where that is known before the runs.
    fn known_values(&self, column: &str) -> Option<Vec<&str>> {
        let experiments = self.experiments.iter();
        Some(match column {
            "experiment" => experiments.map(|experiment| experiment.name.as_str()).collect(),
            "problem" => {
                experiments.map(|experiment| experiment.problem.as_str()).unique().collect()
            }
            "algorithm" => self.labels(),
            "status" => columns::STATUSES.to_vec(),
            _ => return None,
        })
    }

    fn labels(&self) -> Vec<&str> {
        let contenders = self.experiments.iter().flat_map(|experiment| &experiment.algorithms);
        contenders.map(|contender| contender.label.as_str()).unique().collect()
    }
}

impl Claim {
    fn read(node: &Node<'_>, names: &Names<'_>) -> Result<Self> {
        let table = node.table(&[&CLAIM_KEYS[..], &CLAIM_MEASURE_KEYS, &RULE_KEYS].concat())?;
        let by = names.columns(&table, "by")?;
        if !by.iter().all_unique() {
            return node.refuse("`by` names a column twice");
        }
        let (rule, measure) = (
            read_rule(&table)?,
            names.measure(&table, &Measure::plain(Statistic::Mean, "ratio"), &by)?,
        );
        let view = View {
            name: table.require("source")?.text()?.to_owned(),
            title: table.require("statement")?.text()?.to_owned(),
            note: table.text("note")?,
            filter: names.filter(&table)?,
            ..View::default()
        };
        let has_algorithm = measure.narrow(&view.filter).contains_key("algorithm");
        match rule {
            _ if matches!(rule, Rule::Within(_)) == measure.published.is_empty() => {
                node.refuse("`within` and `published` go together")
            }
            Rule::Between(Some(least), Some(most)) if least > most => {
                node.refuse("`at_least` is above `at_most`, so nothing could pass")
            }
            Rule::Rising | Rule::Falling if by.len() != 1 => {
                node.refuse("`trend` needs one column in `by`")
            }
            Rule::Factor(_) if !has_algorithm || !measure.is_a_ratio() => {
                node.refuse("`factor` needs an `algorithm`, and applies to its `ratio`")
            }
            _ => Ok(Self { view, stated: table.text("stated")?, by, measure, rule }),
        }
    }
}

fn read_rule(table: &Table<'_>) -> Result<Rule> {
    let given = RULE_KEYS.into_iter().filter_map(|key| table.get(key)).collect_vec();
    let limit = |key: &str| table.read(key, Node::number);
    let node = match given[..] {
        [node] => node,
        [node, other] if [node.key, other.key] == ["at_least", "at_most"] => node,
        _ => return table.node.refuse(format!("a claim needs one rule: {}", RULE_KEYS.join(", "))),
    };
    match node.key {
        "within" if node.number()? >= 0.0 => Ok(Rule::Within(node.number()?)),
        "within" => node.refuse("`within` must be 0 or more, such as 0.1 for 10%"),
        "trend" if node.one_of("trend", &["rising", "falling"])? == "rising" => Ok(Rule::Rising),
        "trend" => Ok(Rule::Falling),
        "factor" if node.value()? == "proved" => Ok(Rule::Factor(None)),
        "factor" if node.number().is_ok_and(|factor| factor >= 1.0) => {
            Ok(Rule::Factor(Some(node.number()?)))
        }
        "factor" => node.refuse("`factor` must be a number, 1 or more, or \"proved\""),
        "not_testable" => Ok(Rule::NotTestable(node.text()?.to_owned())),
        _ => Ok(Rule::Between(limit("at_least")?, limit("at_most")?)),
    }
}
