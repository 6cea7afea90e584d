//! A hunt's moves on a ground profile, on its villages and on their candidate heights.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::TerrainNetwork;
use crate::Result;
use crate::contract::moves::{Constraints, Moves, Mutable, Number, Object, Random, take};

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
pub(crate) struct Terrain {
    corners: Vec<[f64; 2]>,
    villages: Vec<Village>,
}

type Move = fn(&mut Terrain, &Constraints, &mut Random);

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

impl Moves for TerrainNetwork {
    type Mutable = Terrain;

    fn mutable(&self, instance: &mut Object) -> Result<Terrain> {
        Ok(Terrain {
            corners: take(instance, "terrain")?.unwrap_or_default(),
            villages: take(instance, "villages")?.unwrap_or_default(),
        })
    }
}

impl Terrain {
    fn extent(&self, axis: usize, constraints: &Constraints) -> f64 {
        let ends = self.corners.iter().map(|corner| corner[axis]).minmax().into_option();
        ends.map_or(0.0, |(low, high)| high - low).max(4.0 * constraints.step)
    }

    fn stride(&self, axis: usize, constraints: &Constraints, random: &mut Random) -> f64 {
        let extent = self.extent(axis, constraints);
        random.signed(constraints.step.max(extent / 1000.0), extent)
    }

    /// One corner, or in half of all cases a run of them.
    fn stretch(&self, random: &mut Random) -> std::ops::RangeInclusive<usize> {
        let [a, b] = random.pair(self.corners.len());
        if random.chance(0.5) { a..=a } else { a.min(b)..=a.max(b) }
    }

    /// On a corner, where views open and close, or anywhere on the ground.
    fn somewhere(&self, random: &mut Random) -> f64 {
        let [a, b] = random.pair(self.corners.len()).map(|corner| self.corners[corner][0]);
        if random.chance(0.5) { a } else { random.between(a, b) }
    }

    fn candidates(&self) -> Vec<f64> {
        self.villages.iter().flat_map(|village| &village.heights).flatten().copied().collect()
    }

    fn lift(&mut self, constraints: &Constraints, random: &mut Random) {
        let (stretch, rise) = (self.stretch(random), self.stride(1, constraints, random));
        self.corners[stretch].iter_mut().for_each(|corner| corner[1] += rise);
    }

    /// Moves a stretch of ground sideways, with its villages.
    fn slide(&mut self, constraints: &Constraints, random: &mut Random) {
        let (stretch, offset) = (self.stretch(random), self.stride(0, constraints, random));
        let moved = self.corners[*stretch.start()][0]..=self.corners[*stretch.end()][0];
        let villages = self.villages.iter_mut().map(|village| &mut village.x);
        let all = villages.chain(self.corners.iter_mut().map(|corner| &mut corner[0]));
        all.filter(|x| moved.contains(x)).for_each(|x| *x += offset);
    }

    fn add_corner(&mut self, constraints: &Constraints, random: &mut Random) {
        if self.corners.len() < CORNERS_PER_VILLAGE * constraints.max_size {
            let [x, y] = *random.pick(&self.corners);
            self.corners.push([
                x + self.stride(0, constraints, random),
                y + self.stride(1, constraints, random),
            ]);
        }
    }

    fn move_village(&mut self, constraints: &Constraints, random: &mut Random) {
        let index = random.index(self.villages.len());
        let nearby = self.villages[index].x + self.stride(0, constraints, random);
        self.villages[index].x = if random.chance(0.6) { nearby } else { self.somewhere(random) };
    }

    fn add_village(&mut self, constraints: &Constraints, random: &mut Random) {
        if self.villages.len() < constraints.max_size {
            let like = random.pick(&self.villages).clone();
            self.villages.push(Village { x: self.somewhere(random), ..like });
        }
    }

    /// Changes one candidate height, or adds one.
    fn change_candidate(&mut self, constraints: &Constraints, random: &mut Random) {
        let (peers, fresh) = (self.candidates(), self.stride(1, constraints, random).abs());
        let index = random.index(self.villages.len());
        let Some(heights) = &mut self.villages[index].heights else { return };
        if heights.is_empty() || (heights.len() < MOST_CANDIDATES && random.chance(0.2)) {
            heights.push(constraints.vary(fresh, &peers, random));
        } else {
            let index = random.index(heights.len());
            heights[index] = constraints.vary(heights[index], &peers, random);
        }
    }

    /// Scales all candidates above a height, or all below it.
    fn scale_candidates(&mut self, _: &Constraints, random: &mut Random) {
        let peers = self.candidates();
        if !peers.is_empty() {
            let (border, factor, is_above) =
                (*random.pick(&peers), random.factor(), random.chance(0.5));
            let all = self.villages.iter_mut().flat_map(|village| &mut village.heights).flatten();
            all.filter(|height| (**height >= border) == is_above).for_each(|x| *x *= factor);
        }
    }

    /// The order decides ties.
    fn renumber(&mut self, _: &Constraints, random: &mut Random) {
        let [a, b] = random.pair(self.villages.len());
        self.villages.swap(a, b);
    }
}

impl Mutable for Terrain {
    fn write(&self, object: &mut Object) {
        object.insert("terrain".to_owned(), json!(self.corners));
        object.insert("villages".to_owned(), json!(self.villages));
    }

    fn mutate(&mut self, constraints: &Constraints, random: &mut Random) {
        random.weighted(&MOVES)(self, constraints, random);
    }

    fn repair(&mut self, _: &Constraints) {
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

    fn surplus(&self, max_size: usize) -> Vec<usize> {
        let (villages, corners) = (self.villages.len(), self.corners.len());
        let (villages, corners) = (0..villages, villages..villages + corners);
        let villages = Some(villages).filter(|list| list.len() > max_size);
        let corners = Some(corners).filter(|list| list.len() > CORNERS_PER_VILLAGE * max_size);
        villages.into_iter().chain(corners).flatten().collect()
    }

    fn numbers(&mut self) -> Vec<Number<'_>> {
        let mut numbers = Vec::new();
        for [x, y] in &mut self.corners {
            numbers.extend([Number::coordinate(0, x), Number::coordinate(1, y)]);
        }
        for Village { x, heights } in &mut self.villages {
            numbers.push(Number::coordinate(0, x));
            numbers.extend(heights.iter_mut().flatten().map(Number::length));
        }
        numbers
    }
}
