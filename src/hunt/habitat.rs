//! The instances that a hunt may visit: where it starts, and which changes are allowed.

use std::path::Path;

use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::Value;

use super::shapes::{Dice, Role, Rules, Shape};
use super::specimen::Specimen;
use crate::config::hunt::{Hunt, KINDS, SIZE};
use crate::contract::settings::{Setting, Settings, show_value};
use crate::contract::{Generator, reading};
use crate::error::bad_input;
use crate::input::json;
use crate::{Error, Result};

/// Numbers have this many digits below the instance's extent. More would let a ratio creep closer
/// to its limit, but bring the gaps between points down to the checker's tolerance.
const DIGITS: i32 = 4;
/// How many times its first extent an instance may grow.
const ROOM: f64 = 20.0;
/// How often a draw or a move is tried before it counts as impossible. A try starts no run.
const MOST_TRIES: usize = 200;
/// After each move, the chance of another one. Some gains need two changes at once.
const ANOTHER_MOVE: f64 = 0.2;
/// The share of moves that change a listed parameter.
const PARAMETER_MOVES: f64 = 0.06;

pub(super) type Axes = IndexMap<String, Vec<Value>>;

#[derive(Clone)]
pub(super) enum Origin {
    Generator(&'static Generator),
    File(Shape),
}

impl Origin {
    /// Equal for origins that give the same instances.
    pub fn identity(&self) -> String {
        match self {
            Self::Generator(generator) => generator.name.to_owned(),
            Self::File(shape) => Value::Object(shape.to_json()).to_string(),
        }
    }

    /// Also returns the file's size, and what the user should know of how it was read.
    pub fn read(hunt: &Hunt) -> Result<Option<(Self, usize, Vec<String>)>> {
        let Some((name, file)) = &hunt.request.from else { return Ok(None) };
        let problem = hunt.problem()?;
        let read = || {
            let info = problem.info();
            let whole = hunt.start.iter().map(|(name, values)| match &values[..] {
                [value] => (name.clone(), value.clone()),
                // `columns` is one value with commas in it.
                _ => (name.clone(), values.iter().map(show_value).join(",").into()),
            });
            let settings =
                Settings::resolve(&info.reading_settings(), "setting", &whole.collect())?;
            let params = choose(&hunt.params, info.parameters, &mut Dice::new(0))?;
            let document = reading::parse(&info, file.read()?, Path::new(name), &settings)?;
            let read = problem.convert(&document, &settings, &params)?;
            let loaded = problem.load(&read.json, &params)?;
            let mut object: serde_json::Map<_, _> = json::parse_object(&read.json)?;
            object.retain(|key, _| info.instance_keys.contains(&key.as_str()));
            let notes = read.notes.into_iter().chain(loaded.warnings());
            let notes = notes.map(|note| format!("{name}: {note}")).collect();
            Ok(Some((Self::File(Shape::read(object)?), loaded.size, notes)))
        };
        read().map_err(|error: Error| error.at(name))
    }
}

#[derive(Clone)]
pub(super) struct Habitat<'a> {
    hunt: &'a Hunt,
    pub origin: Origin,
    /// The values that each parameter may take.
    pub params: Axes,
    pub rules: Rules,
}

impl<'a> Habitat<'a> {
    pub fn new(hunt: &'a Hunt, origin: Origin, params: Axes, most: usize) -> Result<Self> {
        let info = hunt.problem()?.info();
        let numbers = |name: &str| -> Vec<f64> {
            let default = info.parameters.iter().find(|it| it.name == name);
            let default = || default.and_then(Setting::default_value).into_iter().collect();
            let values = params.get(name).or(hunt.start.get(name)).cloned();
            values.unwrap_or_else(default).iter().filter_map(Value::as_f64).collect()
        };
        // Villages keep twice their clearance apart, and links end at their range.
        let spacings = numbers("d").into_iter().map(|d| 2.0 * d).chain(numbers("spacing"));
        let spacing = spacings.reduce(f64::max);
        let thresholds = [numbers("B"), numbers("min_distance"), Vec::from_iter(spacing)].concat();
        let rules = Rules {
            most,
            step: 1.0,
            largest: f64::INFINITY,
            spacing: spacing.unwrap_or(0.0),
            thresholds,
        };
        let mut habitat = Self { hunt, origin, params, rules };
        let mut sample = habitat.raw(&mut Dice::new(0))?.shape;
        let extent = habitat.rules.thresholds.iter().copied().fold(sample.extent(), f64::max);
        let farthest = sample.numbers().into_iter().map(|(_, x)| x.abs()).fold(0.0, f64::max);
        habitat.rules.step = 10f64.powi(extent.log10().floor() as i32 - DIGITS);
        habitat.rules.largest = farthest + ROOM * extent;
        Ok(habitat)
    }

    /// An instance as the generator or the file gives it, cut down to size.
    fn raw(&self, dice: &mut Dice) -> Result<Specimen> {
        let info = self.hunt.problem()?.info();
        let mut shape = match &self.origin {
            Origin::File(shape) => shape.clone(),
            Origin::Generator(generator) => Shape::read(json::parse_object(
                &self.generate(generator, dice.seed())?.to_string(),
            )?)?,
        };
        shape.trim(self.rules.most, dice);
        if let Some(kind) = &self.hunt.request.kind {
            if !info.instance_keys.contains(&"distances") {
                bad_input!("{} takes neither a matrix nor a graph, so leave out `kind`", info.name);
            }
            shape = shape.into_network(kind == KINDS[0])?;
        }
        let params = choose(&self.params, info.parameters, dice)?;
        let has_costs = info.parameters.iter().any(|it| it.name == "opening_cost");
        if has_costs && params.value("opening_cost").is_none() {
            shape.add_opening_costs(dice);
        }
        Ok(Specimen { shape, params })
    }

    /// Whether its starts differ from one another before any move.
    pub fn is_random(&self) -> Result<bool> {
        let Origin::Generator(generator) = &self.origin else { return Ok(false) };
        let draws: Vec<Value> = (0..4).map(|seed| self.generate(generator, seed)).try_collect()?;
        Ok(!draws.iter().all_equal())
    }

    /// Some generators need more room than `n` gives them, so a larger draw may have to do.
    fn generate(&self, generator: &Generator, seed: u64) -> Result<Value> {
        let (mut axes, mut dice) = (self.hunt.start.clone(), Dice::new(seed));
        let mut draw = |size: usize| {
            // A generator of the user's may have no size, and its draws are then cut down.
            if generator.settings.iter().any(|setting| setting.name == SIZE.name) {
                axes.insert(SIZE.name.to_owned(), vec![size.into()]);
            }
            (generator.draw)(&choose(&axes, generator.settings, &mut dice)?, dice.seed())
        };
        let most = self.rules.most;
        let mut larger = [1, 1, 2, 2, 4, 8, 16].into_iter().map(|times| times * most);
        draw(most).or_else(|error| larger.find_map(|size| draw(size).ok()).ok_or(error))
    }

    /// The starting file with its numbers untouched, if the hunt has one that fits.
    pub fn file(&self) -> Option<Specimen> {
        let is_file = matches!(self.origin, Origin::File(_)) && self.hunt.request.kind.is_none();
        self.raw(&mut Dice::new(0)).ok().filter(|specimen| is_file && self.size(specimen).is_ok())
    }

    /// A random valid instance. Where draws have no solution, as when villages are out of each
    /// other's range or disks leave a gap, it tries them at other scales and with longer lengths.
    pub fn draw(&self, dice: &mut Dice) -> Result<Specimen> {
        let mut refusal = Error::Failed(String::new());
        for attempt in 0..MOST_TRIES {
            let mut specimen = self.raw(dice)?;
            if attempt % 2 == 1 {
                specimen.shape.scale(dice.magnitude(0.02, 2.0));
            } else if attempt > 0 {
                let (factor, numbers) = (dice.magnitude(1.0, 4.0), specimen.shape.numbers());
                let lengths = numbers.into_iter().filter(|(role, _)| *role == Role::Length);
                lengths.for_each(|(_, length)| *length *= factor);
            }
            // A file is the same every time, and so are the draws of some generators.
            if matches!(self.origin, Origin::File(_)) || attempt > MOST_TRIES / 2 {
                specimen.shape.mutate(&self.rules, dice);
            }
            specimen.shape.tidy(&self.rules);
            match self.size(&specimen) {
                Ok(_) => return Ok(specimen),
                Err(error) => refusal = error,
            }
        }
        bad_input!("found no valid instance with n = {} to start from: {refusal}", self.rules.most)
    }

    /// A valid instance a move or a few away, unless there seems to be none.
    pub fn neighbour(&self, from: &Specimen, dice: &mut Dice) -> Option<Specimen> {
        let listed = self.params.iter().filter(|(_, values)| values.len() > 1).collect_vec();
        let declared = self.hunt.problem().ok()?.info().parameters;
        let attempt = |_| {
            let mut next = from.clone();
            loop {
                if !listed.is_empty() && dice.chance(PARAMETER_MOVES) {
                    let (name, values) = *dice.pick(&listed);
                    let now = next.params.iter().map(|(name, it)| (name.to_owned(), it.clone()));
                    let changed = now.chain([(name.clone(), dice.pick(values).clone())]);
                    next.params =
                        Settings::resolve(declared, "parameter", &changed.collect()).ok()?;
                } else {
                    next.shape.mutate(&self.rules, dice);
                }
                next.shape.tidy(&self.rules);
                if !dice.chance(ANOTHER_MOVE) {
                    return Some(next).filter(|next| next != from && self.size(next).is_ok());
                }
            }
        };
        (0..MOST_TRIES).find_map(attempt)
    }

    /// The `n` of an instance that is allowed and has a solution, or else what is wrong with it.
    pub fn size(&self, specimen: &Specimen) -> Result<usize> {
        self.require_given_traits(&specimen.shape)?;
        let loaded = specimen.subject(self.hunt).load()?;
        let size = loaded.size;
        loaded.feasible().map(|_| size)
    }

    /// Settings of a generator of disks that the user gave hold for the whole hunt, since a
    /// theorem may assume them.
    fn require_given_traits(&self, shape: &Shape) -> Result<()> {
        let start = &self.hunt.start;
        let Some(traits) = shape.disk_traits().filter(|_| !start.is_empty()) else { return Ok(()) };
        let is = |name: &str, value: Value| start.get(name).is_some_and(|given| *given == [value]);
        let most = start.get("points").and_then(|it| it.iter().filter_map(Value::as_u64).max());
        if traits.covers_a_point && is("covered", false.into()) {
            bad_input!("a disk holds a point, but covered = false");
        } else if !traits.has_equal_radii && is("radii", "equal".into()) {
            bad_input!("the radii differ, but radii = equal");
        } else if let Some(most) = most.filter(|&most| traits.points as u64 > most) {
            bad_input!("there are more than {most} points");
        }
        Ok(())
    }
}

/// One value from each axis.
fn choose(axes: &Axes, declared: &[Setting], dice: &mut Dice) -> Result<Settings> {
    let given = axes.iter().map(|(name, values)| (name.clone(), dice.pick(values).clone()));
    Settings::resolve(declared, "setting", &given.collect())
}
