//! Moves on points of any dimension.
//!
//! A bad instance is usually held together by near ties between distances, which a move of one
//! point breaks. So most moves can take a whole group along, and several keep some distances fixed.

use itertools::Itertools;

use super::dice::Dice;
use super::rules::Rules;

pub(super) type Place = Vec<f64>;

type Move = fn(&mut [Place], &Rules, &mut Dice);

/// Each move with its share of the tries. The first few refine an instance, the middle ones change
/// its structure, and the last two make the exact ties on which programs tend to fail.
const MOVES: [(Move, u32); 10] = [
    (shift, 20),
    (slide, 16),
    (scale, 16),
    (turn, 8),
    (flatten, 8),
    (shake, 3),
    (jump, 16),
    (match_a_distance, 6),
    (share_a_coordinate, 2),
    (coarsen, 1),
];

pub(super) fn mutate(places: &mut [Place], rules: &Rules, dice: &mut Dice) {
    dice.weighted(&MOVES)(places, rules, dice);
}

pub(super) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// `from + share * (to - from)`.
fn towards(from: &[f64], to: &[f64], share: f64) -> Place {
    from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect()
}

fn add(place: &mut [f64], offset: &[f64]) {
    place.iter_mut().zip(offset).for_each(|(x, offset)| *x += offset);
}

/// About the diameter, and never less than a few steps.
fn extent(places: &[Place], rules: &Rules) -> f64 {
    places.iter().map(|place| distance(place, &places[0])).fold(4.0 * rules.step, f64::max)
}

fn stride(places: &[Place], rules: &Rules, dice: &mut Dice) -> f64 {
    let extent = extent(places, rules);
    // Half of all strides are long, since the shortest only pay at the very end of a climb.
    let shortest = if dice.chance(0.5) { rules.step } else { rules.step.max(extent / 50.0) };
    dice.magnitude(shortest, extent)
}

/// A point, and in half of all cases some of its nearest neighbours.
fn group(places: &[Place], dice: &mut Dice) -> Vec<usize> {
    let first = dice.index(places.len());
    if dice.chance(0.5) {
        return vec![first];
    }
    let away = |&other: &usize| distance(&places[first], &places[other]);
    let nearest = (0..places.len()).sorted_by(|a, b| away(a).total_cmp(&away(b)));
    nearest.take(1 + dice.index(places.len())).collect()
}

fn shift(places: &mut [Place], rules: &Rules, dice: &mut Dice) {
    let length = stride(places, rules, dice);
    let offset = dice.vector(places[0].len(), length);
    group(places, dice).into_iter().for_each(|member| add(&mut places[member], &offset));
}

/// Moves a group straight towards another point, or away from it.
fn slide(places: &mut [Place], rules: &Rules, dice: &mut Dice) {
    let members = group(places, dice);
    let (from, to) = (&places[members[0]], dice.pick(places));
    let share = stride(places, rules, dice) / distance(from, to).max(rules.step);
    let share = if dice.chance(0.5) { share } else { -share };
    let offset = from.iter().zip(to).map(|(from, to)| share * (to - from)).collect_vec();
    members.into_iter().for_each(|member| add(&mut places[member], &offset));
}

/// Draws a group together, or spreads it out, around one of its points or any other.
fn scale(places: &mut [Place], _: &Rules, dice: &mut Dice) {
    let members = group(places, dice);
    let is_inside = members.len() > 1 && dice.chance(0.8);
    let centre = if is_inside { &places[*dice.pick(&members)] } else { dice.pick(places) }.clone();
    let factor = dice.factor();
    for member in members {
        places[member] = towards(&centre, &places[member], factor);
    }
}

/// Turns a group around a point, which keeps its distances from that point.
fn turn(places: &mut [Place], _: &Rules, dice: &mut Dice) {
    let (centre, axes) = (dice.pick(places).clone(), dice.pair(places[0].len()));
    let angle = dice.signed(3e-3, std::f64::consts::PI);
    for member in group(places, dice) {
        rotate(&mut places[member], &centre, axes, angle);
    }
}

pub(super) fn rotate(place: &mut [f64], centre: &[f64], [a, b]: [usize; 2], angle: f64) {
    let ((sin, cos), x, y) = (libm::sincos(angle), place[a] - centre[a], place[b] - centre[b]);
    (place[a], place[b]) = (centre[a] + x * cos - y * sin, centre[b] + x * sin + y * cos);
}

/// Presses a group, or all points, towards the line through two points, or pulls them off it.
fn flatten(places: &mut [Place], _: &Rules, dice: &mut Dice) {
    let [a, b] = dice.pair(places.len()).map(|end| places[end].clone());
    let squared = distance(&a, &b).powi(2).max(f64::MIN_POSITIVE);
    let members = if dice.chance(0.5) { group(places, dice) } else { (0..places.len()).collect() };
    let factor = if dice.chance(0.2) { 0.0 } else { libm::exp(dice.signed(0.03, 2.0)) };
    for member in members {
        let place = &places[member];
        let along: f64 = (0..a.len()).map(|i| (place[i] - a[i]) * (b[i] - a[i])).sum();
        places[member] = towards(&towards(&a, &b, along / squared), place, factor);
    }
}

fn shake(places: &mut [Place], rules: &Rules, dice: &mut Dice) {
    let length = stride(places, rules, dice) / 2.0;
    for place in places {
        let offset = dice.vector(place.len(), length);
        add(place, &offset);
    }
}

fn jump(places: &mut [Place], rules: &Rules, dice: &mut Dice) {
    let moved = dice.index(places.len());
    places[moved] = landing(places, rules, dice);
}

/// A new place: on a point, near one, in line with two, or anywhere among them.
pub(super) fn landing(places: &[Place], rules: &Rules, dice: &mut Dice) -> Place {
    let [a, b] = dice.pair(places.len()).map(|end| &places[end]);
    let (mut place, away) = match dice.index(8) {
        0 => (a.clone(), 0.0),
        1..=3 => (a.clone(), stride(places, rules, dice)),
        4 => (towards(a, b, *dice.pick(&[0.5, -1.0])), 0.0),
        5 => (towards(a, b, dice.between(-1.0, 1.0)), 0.0),
        _ => (towards(a, b, 0.5), dice.between(0.0, extent(places, rules))),
    };
    add(&mut place, &dice.vector(a.len(), away));
    place
}

/// Puts a point about as far from another as two other points are, or as a threshold says.
fn match_a_distance(places: &mut [Place], rules: &Rules, dice: &mut Dice) {
    let ([moved, anchor], [a, b]) = (dice.pair(places.len()), dice.pair(places.len()));
    let wanted = match rules.thresholds.as_slice() {
        thresholds @ [_, ..] if dice.chance(0.7) => *dice.pick(thresholds),
        _ => distance(&places[a], &places[b]),
    };
    let wanted = wanted + dice.signed(rules.step / 4.0, wanted / 50.0);
    let share = wanted / distance(&places[anchor], &places[moved]).max(rules.step);
    places[moved] = towards(&places[anchor], &places[moved], share);
}

fn share_a_coordinate(places: &mut [Place], _: &Rules, dice: &mut Dice) {
    let ([moved, other], axis) = (dice.pair(places.len()), dice.index(places[0].len()));
    places[moved][axis] = places[other][axis];
}

/// Rounds all points to a coarse lattice.
fn coarsen(places: &mut [Place], rules: &Rules, dice: &mut Dice) {
    let cell = rules.snap(extent(places, rules) / dice.magnitude(2.0, 30.0)).max(rules.step);
    places.iter_mut().flatten().for_each(|x| *x = (*x / cell).round() * cell);
}

/// Pushes points apart until no two are closer than the spacing. In a crowd it may fail, and the
/// problem then refuses the instance.
pub(super) fn spread(places: &mut [Place], rules: &Rules) {
    const PASSES: usize = 8;
    for _ in 0..PASSES {
        let mut is_spread = true;
        for [fixed, moved] in (0..places.len()).array_combinations() {
            let apart = distance(&places[fixed], &places[moved]);
            if apart >= rules.spacing {
                continue;
            }
            is_spread = false;
            if apart == 0.0 {
                places[moved][0] += rules.spacing;
            } else {
                // Rounding to the grid takes back less than the extra step.
                let share = (rules.spacing + rules.step) / apart;
                places[moved] = towards(&places[fixed], &places[moved], share);
            }
            places[moved].iter_mut().for_each(|x| *x = rules.snap(*x));
        }
        if is_spread {
            return;
        }
    }
}
