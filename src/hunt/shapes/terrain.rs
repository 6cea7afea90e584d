//! A ground profile, with villages and their candidate heights.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::dice::Dice;
use super::rules::{Kind, Object, Role, Rules, take};
use crate::Result;

/// Enough for a peak between any two villages and a ledge beside each. More would slow every run.
const CORNERS_PER_VILLAGE: usize = 3;
/// A village gains no candidate beyond this many, as each one adds to the exact solver's work.
const MOST_CANDIDATES: usize = 4;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Village {
    x: f64,
    /// Without them, the problem derives candidates from the ground.
    #[serde(skip_serializing_if = "Option::is_none")]
    heights: Option<Vec<f64>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Terrain {
    corners: Vec<[f64; 2]>,
    villages: Vec<Village>,
}

type Move = fn(&mut Terrain, &Rules, &mut Dice);

/// Each move with its share of the tries.
const MOVES: [(Move, u32); 9] = [
    (Terrain::lift, 8),
    (Terrain::slide, 4),
    (Terrain::add_corner, 2),
    (Terrain::move_village, 5),
    (Terrain::add_village, 2),
    (Terrain::change_candidate, 9),
    (Terrain::scale_candidates, 2),
    (Terrain::renumber, 1),
    (Terrain::drop_part, 2),
];

impl Terrain {
    pub fn read(object: &mut Object) -> Result<Self> {
        Ok(Self {
            corners: take(object, "terrain")?.unwrap_or_default(),
            villages: take(object, "villages")?.unwrap_or_default(),
        })
    }

    fn extent(&self, axis: usize, rules: &Rules) -> f64 {
        let ends = self.corners.iter().map(|corner| corner[axis]).minmax().into_option();
        ends.map_or(0.0, |(low, high)| high - low).max(4.0 * rules.step)
    }

    fn stride(&self, axis: usize, rules: &Rules, dice: &mut Dice) -> f64 {
        let extent = self.extent(axis, rules);
        dice.signed(rules.step.max(extent / 1000.0), extent)
    }

    /// One corner, or in half of all cases a run of them.
    fn stretch(&self, dice: &mut Dice) -> std::ops::RangeInclusive<usize> {
        let [a, b] = dice.pair(self.corners.len());
        if dice.chance(0.5) { a..=a } else { a.min(b)..=a.max(b) }
    }

    /// On a corner, where views open and close, or anywhere on the ground.
    fn somewhere(&self, dice: &mut Dice) -> f64 {
        let [a, b] = dice.pair(self.corners.len()).map(|corner| self.corners[corner][0]);
        if dice.chance(0.5) { a } else { dice.between(a, b) }
    }

    fn candidates(&self) -> Vec<f64> {
        self.villages.iter().flat_map(|village| &village.heights).flatten().copied().collect()
    }

    fn lift(&mut self, rules: &Rules, dice: &mut Dice) {
        let (stretch, rise) = (self.stretch(dice), self.stride(1, rules, dice));
        self.corners[stretch].iter_mut().for_each(|corner| corner[1] += rise);
    }

    /// Moves a stretch of ground sideways, with its villages.
    fn slide(&mut self, rules: &Rules, dice: &mut Dice) {
        let (stretch, offset) = (self.stretch(dice), self.stride(0, rules, dice));
        let moved = self.corners[*stretch.start()][0]..=self.corners[*stretch.end()][0];
        let villages = self.villages.iter_mut().map(|village| &mut village.x);
        let all = villages.chain(self.corners.iter_mut().map(|corner| &mut corner[0]));
        all.filter(|x| moved.contains(x)).for_each(|x| *x += offset);
    }

    fn add_corner(&mut self, rules: &Rules, dice: &mut Dice) {
        if self.corners.len() < CORNERS_PER_VILLAGE * rules.most {
            let [x, y] = *dice.pick(&self.corners);
            self.corners.push([x + self.stride(0, rules, dice), y + self.stride(1, rules, dice)]);
        }
    }

    fn move_village(&mut self, rules: &Rules, dice: &mut Dice) {
        let index = dice.index(self.villages.len());
        let nearby = self.villages[index].x + self.stride(0, rules, dice);
        self.villages[index].x = if dice.chance(0.6) { nearby } else { self.somewhere(dice) };
    }

    fn add_village(&mut self, rules: &Rules, dice: &mut Dice) {
        if self.villages.len() < rules.most {
            let like = dice.pick(&self.villages).clone();
            self.villages.push(Village { x: self.somewhere(dice), ..like });
        }
    }

    /// Changes one candidate height, or adds one.
    fn change_candidate(&mut self, rules: &Rules, dice: &mut Dice) {
        let (peers, fresh) = (self.candidates(), self.stride(1, rules, dice).abs());
        let index = dice.index(self.villages.len());
        let Some(heights) = &mut self.villages[index].heights else { return };
        if heights.is_empty() || (heights.len() < MOST_CANDIDATES && dice.chance(0.2)) {
            heights.push(rules.vary(fresh, &peers, dice));
        } else {
            let index = dice.index(heights.len());
            heights[index] = rules.vary(heights[index], &peers, dice);
        }
    }

    /// Scales all candidates above a height, or all below it.
    fn scale_candidates(&mut self, _: &Rules, dice: &mut Dice) {
        let peers = self.candidates();
        if !peers.is_empty() {
            let (border, factor, is_above) = (*dice.pick(&peers), dice.factor(), dice.chance(0.5));
            let all = self.villages.iter_mut().flat_map(|village| &mut village.heights).flatten();
            all.filter(|height| (**height >= border) == is_above).for_each(|x| *x *= factor);
        }
    }

    /// The order decides ties.
    fn renumber(&mut self, _: &Rules, dice: &mut Dice) {
        let [a, b] = dice.pair(self.villages.len());
        self.villages.swap(a, b);
    }

    fn drop_part(&mut self, _: &Rules, dice: &mut Dice) {
        if let Some(rest) = self.without(dice.index(self.parts())) {
            *self = rest;
        }
    }
}

impl Kind for Terrain {
    fn write(&self, object: &mut Object) {
        object.insert("terrain".to_owned(), json!(self.corners));
        object.insert("villages".to_owned(), json!(self.villages));
    }

    fn mutate(&mut self, rules: &Rules, dice: &mut Dice) {
        dice.weighted(&MOVES)(self, rules, dice);
    }

    fn repair(&mut self, _: &Rules) {
        self.corners.sort_by(|a, b| a[0].total_cmp(&b[0]));
        self.corners.dedup_by_key(|corner| corner[0]);
        let (first, last) = (self.corners[0][0], self.corners[self.corners.len() - 1][0]);
        for village in &mut self.villages {
            village.x = village.x.clamp(first, last);
            if let Some(heights) = &mut village.heights {
                heights.retain(|&height| height > 0.0);
                heights.sort_by(f64::total_cmp);
                heights.dedup();
            }
        }
    }

    /// The villages, then the corners, and then the candidate heights.
    fn parts(&self) -> usize {
        self.villages.len() + self.corners.len() + self.candidates().len()
    }

    fn without(&self, part: usize) -> Option<Self> {
        let mut rest = self.clone();
        match part.checked_sub(self.villages.len()) {
            None => drop(rest.villages.remove(part)),
            Some(corner) if corner < self.corners.len() => _ = rest.corners.remove(corner),
            Some(past) => {
                let mut is_kept = (0..).map(|index| index != past - self.corners.len());
                for heights in rest.villages.iter_mut().flat_map(|village| &mut village.heights) {
                    heights.retain(|_| is_kept.next() == Some(true));
                }
            }
        }
        Some(rest).filter(|rest| !rest.villages.is_empty() && rest.corners.len() > 1)
    }

    fn surplus(&self, most: usize) -> Vec<usize> {
        let (villages, corners) = (self.villages.len(), self.corners.len());
        let lists =
            [(0..villages, most), (villages..villages + corners, CORNERS_PER_VILLAGE * most)];
        lists
            .into_iter()
            .filter(|(list, most)| list.len() > *most)
            .flat_map(|list| list.0)
            .collect()
    }

    fn numbers(&mut self) -> Vec<(Role, &mut f64)> {
        let mut numbers = Vec::new();
        for [x, y] in &mut self.corners {
            numbers.extend([(Role::Coordinate(0), x), (Role::Coordinate(1), y)]);
        }
        for Village { x, heights } in &mut self.villages {
            numbers.push((Role::Coordinate(0), x));
            numbers.extend(heights.iter_mut().flatten().map(|height| (Role::Length, height)));
        }
        numbers
    }
}
