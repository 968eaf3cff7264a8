//! How series are told apart. An algorithm has one colour and one marker in all figures of an
//! experiment, so these are dealt out before any figure is drawn.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

use plotters::style::RGBColor;

use super::canvas::{Canvas, Point};
use crate::results::Row;
use crate::style::Colour;
use crate::{Figure, Style};

/// Okabe and Ito's colour-blind-safe palette, without its pale yellow, and then three more.
const PALETTE: [Colour; 10] = [
    Colour([0x00, 0x72, 0xb2]),
    Colour([0xd5, 0x5e, 0x00]),
    Colour([0x00, 0x9e, 0x73]),
    Colour([0xcc, 0x79, 0xa7]),
    Colour([0x00, 0x00, 0x00]),
    Colour([0xe6, 0x9f, 0x00]),
    Colour([0x56, 0xb4, 0xe9]),
    Colour([0x88, 0x22, 0x55]),
    Colour([0x99, 0x99, 0x33]),
    Colour([0x77, 0x44, 0xcc]),
];
/// Markers as polygons: the number of corners, the turn in circles, and the radius.
const SHAPES: [(usize, f64, f64); 5] =
    [(20, 0.0, 1.7), (4, 0.125, 2.8), (3, 0.75, 3.0), (4, 0.0, 3.0), (3, 0.25, 3.0)];
/// The dash and the gap of an algorithm's first, second and further series in one figure.
const DASHES: [Option<(f64, f64)>; 4] =
    [None, Some((4.0, 2.0)), Some((1.0, 1.5)), Some((8.0, 2.0))];
pub(super) const LINE_WIDTH: f64 = 1.0;

fn rgb(Colour([red, green, blue]): Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

/// The colour with this number in a style's palette.
pub(super) fn dealt(style: &Style, number: usize) -> RGBColor {
    let palette = if style.palette.is_empty() { &PALETTE[..] } else { &style.palette };
    rgb(palette[number % palette.len()])
}

/// The look of one series. Shape and fill differ too, so greyscale loses nothing.
#[derive(Debug, Clone, Copy)]
pub(super) struct Look {
    pub colour: RGBColor,
    number: usize,
    /// How many series of the same algorithm come before it in its figure.
    variant: usize,
}

impl Look {
    pub fn is_solid(self) -> bool {
        self.variant == 0
    }

    pub fn line(self, canvas: &Canvas, points: &[Point]) {
        match DASHES[self.variant % DASHES.len()] {
            None => canvas.line(points, self.colour, LINE_WIDTH),
            Some(dashes) => canvas.dashed(points, self.colour, LINE_WIDTH, dashes),
        }
    }

    pub fn marker(self, canvas: &Canvas, (x, y): Point) {
        let (corners, turn, radius) = SHAPES[self.number % SHAPES.len()];
        let corner = |k: usize| {
            let (sin, cos) = libm::sincos(TAU * (turn + k as f64 / corners as f64));
            (x + radius * cos, y + radius * sin)
        };
        let outline: Vec<_> = (0..=corners + 1).map(corner).collect();
        // The first shapes are hollow but for the smallest, so that one on top of another hides
        // neither.
        let is_filled = self.number.is_multiple_of(SHAPES.len()) != (self.number >= SHAPES.len());
        if is_filled != (self.variant % 2 == 1) {
            canvas.polygon(&outline[..corners], self.colour);
        } else {
            canvas.line(&outline, self.colour, 0.8);
        }
    }
}

/// A series' name, and its rows.
pub(super) type Group<'a> = (String, Vec<Row<'a>>);

/// An algorithm with the values of its constants, since each value makes another algorithm.
type Algorithm<'a> = (&'a str, Vec<&'a str>);

/// The one algorithm that all these rows are about, if there is one. A constant that varies among
/// them is no part of it.
fn algorithm_of<'a>(rows: &[Row<'a>]) -> Option<Algorithm<'a>> {
    let first = rows.first()?;
    let shared = |column: &str| {
        Some(first.text(column)).filter(|cell| rows.iter().all(|row| row.text(column) == *cell))
    };
    let constants = first.constants().filter(|name| first.uses(name)).filter_map(shared);
    Some((shared("algorithm")?, constants.collect()))
}

/// The algorithm of each series, if the figure's colours stand for algorithms. They do not where
/// the series are several cases of a single algorithm, or are too many to tell apart by dashes.
fn algorithms_of<'a>(figure: &Figure, groups: &[Group<'a>]) -> Option<Vec<Algorithm<'a>>> {
    let all: Vec<_> = groups.iter().map(|(_, rows)| algorithm_of(rows)).collect::<Option<_>>()?;
    let most = all.iter().map(|one| all.iter().filter(|other| *other == one).count()).max()?;
    let is_by_algorithm =
        figure.series.is_empty() || figure.series.iter().any(|column| column == "algorithm");
    (most <= DASHES.len() && (most == 1 || is_by_algorithm)).then_some(all)
}

/// The number of each algorithm's colour and marker.
pub(super) struct Looks<'a>(BTreeMap<Algorithm<'a>, usize>);

impl<'a> Looks<'a> {
    /// Deals the numbers in order of appearance. Once the colours run out, an algorithm gets, if it
    /// can, one that nothing in its figures has.
    pub fn deal(figures: &[(&Figure, Vec<Group<'a>>)], style: &Style) -> Self {
        let casts = figures.iter().filter_map(|(figure, groups)| algorithms_of(figure, groups));
        let casts: Vec<_> = casts.collect();
        let colours = if style.palette.is_empty() { PALETTE.len() } else { style.palette.len() };
        let mut numbers = BTreeMap::new();
        for algorithm in casts.iter().flatten() {
            if numbers.contains_key(algorithm) {
                continue;
            }
            let beside = casts.iter().filter(|cast| cast.contains(algorithm)).flatten();
            let taken: BTreeSet<_> =
                beside.filter_map(|other| Some(numbers.get(other)? % colours)).collect();
            let is_clear = |number| taken.len() == colours || !taken.contains(&(number % colours));
            let is_free = |number| numbers.values().all(|&used| used != number);
            let number = (0..).find(|&number| is_free(number) && is_clear(number));
            numbers.insert(algorithm.clone(), number.expect("numbers do not end"));
        }
        Self(numbers)
    }

    /// The look of each series of a figure.
    pub fn of(&self, figure: &Figure, groups: &[Group<'a>]) -> Vec<Look> {
        let algorithms = algorithms_of(figure, groups).unwrap_or_default();
        let look = |(place, (name, _)): (usize, &Group)| {
            let algorithm = algorithms.get(place);
            let number = algorithm.and_then(|one| self.0.get(one)).copied().unwrap_or(place);
            let earlier = algorithms.iter().take(place).filter(|other| Some(*other) == algorithm);
            let chosen = |name: &str| figure.style.colours.get(name).copied().map(rgb);
            let colour = chosen(name).or_else(|| chosen(algorithm?.0));
            Look {
                colour: colour.unwrap_or_else(|| dealt(&figure.style, number)),
                number,
                variant: earlier.count(),
            }
        };
        groups.iter().enumerate().map(look).collect()
    }
}
