//! `[[claim]]`: what a paper says, and the rule by which runs confirm it.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::read::Names;
use super::{Measure, Statistic, View};
use crate::Result;
use crate::harness::config::node::{Node, Table};

const KEYS: [&str; 7] = ["source", "statement", "stated", "note", "experiment", "where", "by"];
const MEASURE_KEYS: [&str; 6] = ["statistic", "of", "over", "algorithm", "versus", "published"];
const RULE_KEYS: [&str; 6] = ["within", "at_least", "at_most", "trend", "factor", "not_testable"];

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Claim {
    /// Its name is the source, and its title the statement.
    pub view: View,
    /// The published value in words.
    pub stated: Option<String>,
    pub by: Vec<String>,
    pub measure: Measure,
    pub rule: Rule,
}

/// What must hold in every cell.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    /// Relative to the published value.
    Within(f64),
    Between(Option<f64>, Option<f64>),
    Rising,
    Falling,
    /// Without a number, each run's own proved factor.
    Factor(Option<f64>),
    NotTestable(String),
}

impl Claim {
    pub(super) fn read(node: &Node<'_>, names: &Names<'_>) -> Result<Self> {
        let table = node.table(&[&KEYS[..], &MEASURE_KEYS, &RULE_KEYS].concat())?;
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
