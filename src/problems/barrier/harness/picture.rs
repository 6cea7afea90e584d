//! The chosen disks, and the faces that they leave around the points.

use itertools::Itertools;

use crate::contract::labels::Labels;
use crate::contract::picture::{Ink, Layer, Marker, Picture, Shapes, circle};
use crate::problems::barrier::field::Field;
use crate::problems::barrier::outline::{Arc, outline};
use crate::problems::barrier::{Instance, Solution};
use crate::space::plane::{Point, distance};

/// With more disks than this, the unchosen ones would only make the file large.
const MOST_SHOWN: usize = 20_000;
/// More corners draw a smoother face, and make a larger file.
const CORNERS_PER_ARC: u32 = 24;

pub(super) fn picture(instance: &Instance, solution: &Solution, labels: &Labels) -> Picture {
    let (field, chosen) = (&instance.field, Solution::of(solution.disks.clone()).disks);
    let (arcs, faces) = (outline(field, &chosen), field.faces(&chosen, &instance.points));
    let is_free =
        |&point: &usize| !instance.holders[point].iter().any(|disk| chosen.contains(disk));
    let bounded = (0..faces.len())
        .filter(is_free)
        .map(|point| faces[point])
        .filter(|&face| face != 0)
        .unique();
    let regions =
        bounded.map(|face| rim(field, arcs.iter().filter(|arc| arc.face == face).collect()));
    let unchosen = (0..field.len())
        .filter(|disk| field.len() <= MOST_SHOWN && chosen.binary_search(disk).is_err());
    let circles = chosen.iter().map(|&disk| circle(field.centre(disk), field.disks[disk].radius));
    let layers = [
        (
            "bounded face of a point",
            Ink::Colour(1),
            Shapes::Regions(regions.filter(|rim| !rim.is_empty()).collect()),
        ),
        (
            "centre of an unchosen disk",
            Ink::Neutral,
            Shapes::Markers(Marker::Dot, unchosen.map(|disk| field.centre(disk)).collect()),
        ),
        ("chosen disk", Ink::Colour(0), Shapes::Regions(circles.collect())),
        ("point", Ink::Colour(3), Shapes::Markers(Marker::Triangle, instance.points.clone())),
    ];
    let named = chosen
        .iter()
        .filter(|_| !labels.are_indices())
        .map(|&disk| (instance.points.len() + disk, field.centre(disk)));
    Picture {
        axes: ["x", "y"],
        is_to_scale: true,
        layers: layers.map(|(legend, ink, shapes)| Layer { legend, ink, shapes }).into(),
        labels: labels.placed(instance.points.iter().copied().enumerate().chain(named)),
    }
}

/// The outer boundary of a bounded face. Islands in it are left out.
fn rim(field: &Field, mut arcs: Vec<&Arc>) -> Vec<Point> {
    let mut corners: Vec<Point> = Vec::new();
    // The leftmost end of an arc is on no island.
    let mut next =
        arcs.iter().position_min_by(|a, b| a.at(field, 0.0)[0].total_cmp(&b.at(field, 0.0)[0]));
    while let Some(arc) = next.map(|index| arcs.swap_remove(index)) {
        corners.extend(
            (0..=CORNERS_PER_ARC)
                .map(|step| arc.at(field, f64::from(step) / f64::from(CORNERS_PER_ARC))),
        );
        let end = arc.at(field, 1.0);
        let gaps = arcs.iter().map(|arc| distance(end, arc.at(field, 0.0))).collect_vec();
        next = gaps
            .iter()
            .position_min_by(|a, b| a.total_cmp(b))
            .filter(|&index| gaps[index] < distance(end, corners[0]));
    }
    corners
}
