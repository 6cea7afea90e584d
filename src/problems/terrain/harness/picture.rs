//! The ground, the towers on it, and a spanning tree of their links.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use crate::contract::labels::Labels;
use crate::contract::picture::{Ink, Layer, Marker, Picture, Shapes, Stroke};
use crate::problems::terrain::{Instance, Solution};
use crate::space::plane::Point;

pub(super) fn picture(instance: &Instance, solution: &Solution, labels: &Labels) -> Picture {
    let ground = &instance.ground;
    let feet = instance.places().iter().map(|&x| [x, ground.elevation(x)]).collect_vec();
    let tops =
        feet.iter().zip(&solution.heights).map(|(&[x, y], height)| [x, y + height]).collect_vec();
    let mut parts = UnionFind::new(tops.len());
    let span = |&(a, b): &(usize, usize)| (tops[a][0] - tops[b][0]).abs();
    let tree = ground
        .links(instance.places(), solution.heights.iter().copied())
        .into_iter()
        .sorted_by(|a, b| span(a).total_cmp(&span(b)))
        .filter(|&(a, b)| parts.union(a, b));
    let (towers, masts): (Vec<usize>, Vec<usize>) =
        (0..tops.len()).partition(|&village| solution.heights[village] > 0.0);
    let at = |villages: &[usize]| villages.iter().map(|&village| tops[village]).collect_vec();
    let underground: Vec<Point> = ground
        .corners
        .iter()
        .copied()
        .chain(ground.ends().into_iter().rev().map(|x| [x, f64::NEG_INFINITY]))
        .collect();
    let layers = [
        ("ground", Ink::Neutral, Shapes::Regions(vec![underground])),
        (
            "ground",
            Ink::Neutral,
            Shapes::Segments(
                Stroke::Solid,
                ground.corners.iter().tuple_windows().map(|(&a, &b)| [a, b]).collect(),
            ),
        ),
        (
            "link of a spanning tree",
            Ink::Colour(1),
            Shapes::Segments(Stroke::Solid, tree.map(|(a, b)| [tops[a], tops[b]]).collect()),
        ),
        (
            "tower",
            Ink::Colour(0),
            Shapes::Segments(
                Stroke::Solid,
                towers.iter().map(|&village| [feet[village], tops[village]]).collect(),
            ),
        ),
        ("village at height 0", Ink::Neutral, Shapes::Markers(Marker::Circle, at(&masts))),
        ("top of a tower", Ink::Colour(0), Shapes::Markers(Marker::Triangle, at(&towers))),
    ];
    let heights = towers.iter().map(|&village| (village, tops[village], solution.heights[village]));
    let named = masts.iter().filter(|_| !labels.are_indices()).map(|&mast| (mast, tops[mast]));
    Picture {
        axes: ["x", "elevation"],
        is_to_scale: false,
        layers: layers.map(|(legend, ink, shapes)| Layer { legend, ink, shapes }).into(),
        labels: [labels.of_towers(heights, ""), labels.placed(named)].concat(),
    }
}
