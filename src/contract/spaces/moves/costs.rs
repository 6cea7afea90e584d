//! A table of service costs with a row for each facility. It need not be a metric.
//!
//! A matrix of one-way distances, or one with unreachable pairs, is such a table too.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::attributes::{put_fixed, take_fixed, vary_weight};
use crate::Result;
use crate::contract::moves::{Constraints, Mutable, Number, Object, Random, take};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Costs {
    /// `None` stands for a client that the facility cannot reach.
    rows: Vec<Vec<Option<f64>>>,
    pub opening: Option<Vec<f64>>,
    weights: Option<Vec<f64>>,
    are_fixed: Vec<bool>,
    /// Whether client i and facility i are one point, so that the table is written as `distances`.
    is_a_matrix: bool,
}

impl Costs {
    /// Whether an instance has `distances` that a metric matrix could not stand for. With lists of
    /// clients and facilities only a gap counts, since only problems that take a table allow one.
    pub fn suits_matrix_of(object: &Object) -> bool {
        let rows = object.get("distances").and_then(|rows| Vec::<Vec<_>>::deserialize(rows).ok());
        let rows: Vec<Vec<Option<f64>>> = rows.unwrap_or_default();
        let is_one_way =
            (0..rows.len()).array_combinations().any(|[a, b]| rows[a][b] != rows[b][a]);
        rows.iter().flatten().any(Option::is_none)
            || (is_one_way && !object.contains_key("clients"))
    }

    pub fn read(object: &mut Object) -> Result<Self> {
        let matrix: Option<Vec<Vec<_>>> = take(object, "distances")?;
        let picked =
            take::<Vec<usize>>(object, "clients")?.zip(take::<Vec<usize>>(object, "facilities")?);
        let is_a_matrix = matrix.is_some() && picked.is_none();
        let rows = match (matrix, picked) {
            (Some(all), Some((clients, facilities))) => {
                let row = |&from: &usize| clients.iter().map(|&to| all[from][to]).collect();
                facilities.iter().map(row).collect()
            }
            (matrix, _) => matrix.or(take(object, "costs")?).unwrap_or_default(),
        };
        if !is_a_matrix {
            object.shift_remove("metric");
        }
        Ok(Self {
            opening: take(object, "opening_costs")?,
            weights: take(object, "weights")?,
            are_fixed: take_fixed(object)?.take(rows.len()).collect(),
            rows,
            is_a_matrix,
        })
    }

    fn copy_facility(&mut self, facility: usize) {
        self.rows.push(self.rows[facility].clone());
        self.opening.iter_mut().for_each(|costs| costs.push(costs[facility]));
        self.are_fixed.push(false);
    }

    fn copy_client(&mut self, client: usize) {
        self.rows.iter_mut().for_each(|row| row.push(row[client]));
        self.weights.iter_mut().for_each(|weights| weights.push(weights[client]));
    }

    pub fn facilities(&self) -> usize {
        self.rows.len()
    }

    fn clients(&self) -> usize {
        self.rows[0].len()
    }
}

impl Mutable for Costs {
    fn write(&self, object: &mut Object) {
        let key = if self.is_a_matrix { "distances" } else { "costs" };
        object.insert(key.to_owned(), json!(self.rows));
        put_fixed(object, self.are_fixed.iter().copied());
        for (key, list) in [("opening_costs", &self.opening), ("weights", &self.weights)] {
            object.extend(list.as_ref().map(|list| (key.to_owned(), json!(list))));
        }
    }

    fn mutate(&mut self, constraints: &Constraints, random: &mut Random) {
        let (facility, client) = (random.index(self.facilities()), random.index(self.clients()));
        let factor = random.factor();
        let may_add_facility = self.facilities() < constraints.max_size;
        let may_add_client = self.clients() < constraints.max_size;
        match (random.index(20), &mut self.opening, &mut self.weights) {
            (0 | 1, ..) if self.is_a_matrix && may_add_facility => {
                self.copy_facility(facility);
                self.copy_client(facility);
            }
            (0, ..) if may_add_facility => self.copy_facility(facility),
            (1, ..) if may_add_client => self.copy_client(client),
            (2, ..) => self.drop_part(constraints, random),
            (3 | 4, ..) => self.rows[facility].iter_mut().flatten().for_each(|x| *x *= factor),
            (5 | 6, ..) => {
                self.rows.iter_mut().flat_map(|row| &mut row[client]).for_each(|x| *x *= factor);
            }
            (7..11, Some(costs), _) => {
                costs[facility] = constraints.vary(costs[facility], costs, random)
            }
            (11, _, Some(weights)) => weights[client] = vary_weight(weights[client], random),
            _ => {
                let peers = self.rows.iter().flatten().flatten().copied().collect_vec();
                let cost = &mut self.rows[facility][client];
                *cost = cost.map(|cost| constraints.vary(cost, &peers, random));
            }
        }
    }

    fn repair(&mut self, _: &Constraints) {
        if self.is_a_matrix {
            self.rows.iter_mut().enumerate().for_each(|(point, row)| row[point] = Some(0.0));
        }
    }

    /// The clients, and then the facilities unless they are the same points.
    fn parts(&self) -> usize {
        self.clients() + if self.is_a_matrix { 0 } else { self.facilities() }
    }

    fn without(&self, part: usize) -> Option<Self> {
        let mut rest = self.clone();
        if let Some(facility) = part.checked_sub(if self.is_a_matrix { 0 } else { self.clients() })
        {
            rest.rows.remove(facility);
            rest.opening.iter_mut().for_each(|costs| _ = costs.remove(facility));
            rest.are_fixed.remove(facility);
        }
        if part < self.clients() {
            rest.rows.iter_mut().for_each(|row| _ = row.remove(part));
            rest.weights.iter_mut().for_each(|weights| _ = weights.remove(part));
        }
        Some(rest).filter(|rest| rest.facilities() > 0 && rest.clients() > 0)
    }

    fn surplus(&self, max_size: usize) -> Vec<usize> {
        let lists = [0..self.clients(), self.clients()..self.parts()];
        lists.into_iter().filter(|list| list.len() > max_size).flatten().collect()
    }

    fn numbers(&mut self) -> Vec<Number<'_>> {
        let costs = self.rows.iter_mut().flatten().flatten();
        costs.chain(self.opening.iter_mut().flatten()).map(Number::length).collect()
    }
}
