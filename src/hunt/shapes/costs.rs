//! A table of service costs with a row for each facility. It need not be a metric.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::dice::Dice;
use super::rules::{Kind, Object, Role, Rules, take, vary_weight};
use crate::Result;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Costs {
    /// `None` stands for a client that the facility cannot reach.
    rows: Vec<Vec<Option<f64>>>,
    pub opening: Option<Vec<f64>>,
    weights: Option<Vec<f64>>,
}

impl Costs {
    pub fn read(object: &mut Object) -> Result<Self> {
        Ok(Self {
            rows: take(object, "costs")?.unwrap_or_default(),
            opening: take(object, "opening_costs")?,
            weights: take(object, "weights")?,
        })
    }

    pub fn facilities(&self) -> usize {
        self.rows.len()
    }

    fn clients(&self) -> usize {
        self.rows[0].len()
    }
}

impl Kind for Costs {
    fn write(&self, object: &mut Object) {
        object.insert("costs".to_owned(), json!(self.rows));
        for (key, list) in [("opening_costs", &self.opening), ("weights", &self.weights)] {
            object.extend(list.as_ref().map(|list| (key.to_owned(), json!(list))));
        }
    }

    fn mutate(&mut self, rules: &Rules, dice: &mut Dice) {
        let (facility, client) = (dice.index(self.facilities()), dice.index(self.clients()));
        let (factor, has_room) = (dice.factor(), [self.facilities(), self.clients()]);
        let has_room = has_room.map(|count| count < rules.most);
        match (dice.index(20), &mut self.opening, &mut self.weights) {
            (0, opening, _) if has_room[0] => {
                self.rows.push(self.rows[facility].clone());
                opening.iter_mut().for_each(|costs| costs.push(costs[facility]));
            }
            (1, _, weights) if has_room[1] => {
                self.rows.iter_mut().for_each(|row| row.push(row[client]));
                weights.iter_mut().for_each(|weights| weights.push(weights[client]));
            }
            (2, ..) => {
                *self = self.without(dice.index(self.parts())).unwrap_or_else(|| self.clone());
            }
            (3 | 4, ..) => self.rows[facility].iter_mut().flatten().for_each(|x| *x *= factor),
            (5 | 6, ..) => {
                self.rows.iter_mut().flat_map(|row| &mut row[client]).for_each(|x| *x *= factor);
            }
            (7..11, Some(costs), _) => costs[facility] = rules.vary(costs[facility], costs, dice),
            (11, _, Some(weights)) => weights[client] = vary_weight(weights[client], dice),
            _ => {
                let peers = self.rows.iter().flatten().flatten().copied().collect_vec();
                let cost = &mut self.rows[facility][client];
                *cost = cost.map(|cost| rules.vary(cost, &peers, dice));
            }
        }
    }

    fn repair(&mut self, _: &Rules) {}

    /// The clients, and then the facilities.
    fn parts(&self) -> usize {
        self.clients() + self.facilities()
    }

    fn without(&self, part: usize) -> Option<Self> {
        let mut rest = self.clone();
        if let Some(facility) = part.checked_sub(self.clients()) {
            rest.rows.remove(facility);
            rest.opening.iter_mut().for_each(|costs| _ = costs.remove(facility));
        } else {
            rest.rows.iter_mut().for_each(|row| _ = row.remove(part));
            rest.weights.iter_mut().for_each(|weights| _ = weights.remove(part));
        }
        Some(rest).filter(|rest| rest.facilities() > 0 && rest.clients() > 0)
    }

    fn surplus(&self, most: usize) -> Vec<usize> {
        let lists = [0..self.clients(), self.clients()..self.parts()];
        lists.into_iter().filter(|list| list.len() > most).flatten().collect()
    }

    fn numbers(&mut self) -> Vec<(Role, &mut f64)> {
        let costs = self.rows.iter_mut().flatten().flatten();
        costs.chain(self.opening.iter_mut().flatten()).map(|cost| (Role::Length, cost)).collect()
    }
}
