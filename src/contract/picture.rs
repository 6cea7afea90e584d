//! A drawing of a solution, in the instance's own coordinates. The report renders it.

use crate::space::plane::Point;

pub(crate) struct Picture {
    /// The titles of the two axes.
    pub axes: [&'static str; 2],
    /// Whether both axes have the same scale.
    pub is_to_scale: bool,
    /// Drawn in order, so the last is on top.
    pub layers: Vec<Layer>,
    pub labels: Vec<(Point, String)>,
}

/// Shapes of one kind. The first layer with each `legend` gets a line in it.
pub(crate) struct Layer {
    pub legend: &'static str,
    pub ink: Ink,
    pub shapes: Shapes,
}

#[derive(Clone, Copy)]
pub(crate) enum Ink {
    Neutral,
    /// A colour of the report's palette.
    Colour(usize),
    /// The colour of the cluster with this index. Beside another picture, it is the colour of the
    /// cluster there that has most of the same points.
    Cluster(usize),
}

pub(crate) enum Shapes {
    Markers(Marker, Vec<Point>),
    Segments(Stroke, Vec<[Point; 2]>),
    /// Polygons, lightly filled.
    Regions(Vec<Vec<Point>>),
}

#[derive(Clone, Copy)]
pub(crate) enum Marker {
    Circle,
    Dot,
    Square,
    Triangle,
    /// Surrounds another marker.
    DottedRing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stroke {
    Solid,
    Dashed,
}

impl Shapes {
    /// Every marker, end and corner.
    pub fn points(&self) -> Vec<Point> {
        match self {
            Self::Markers(_, points) => points.clone(),
            Self::Segments(_, segments) => segments.concat(),
            Self::Regions(regions) => regions.concat(),
        }
    }

    pub fn is_empty(&self) -> bool {
        match self {
            Self::Markers(_, points) => points.is_empty(),
            Self::Segments(_, segments) => segments.is_empty(),
            Self::Regions(regions) => regions.is_empty(),
        }
    }
}

/// A polygon with enough corners to pass for a circle.
pub(crate) fn circle([x, y]: Point, radius: f64) -> Vec<Point> {
    const CORNERS: u32 = 90;
    let turn = (0..CORNERS)
        .map(|step| (f64::from(step) * std::f64::consts::TAU / f64::from(CORNERS)).sin_cos());
    turn.map(|(sin, cos)| [x + radius * cos, y + radius * sin]).collect()
}
