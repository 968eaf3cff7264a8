//! Lowering a design's ratio by moving all of its numbers at once.
//!
//! It is an evolution strategy with mirrored pairs (Salimans et al., 2017). Each step tries some random
//! directions both ways, on the same random numbers, and moves against the slope that they show. A step
//! costs the same with a thousand numbers as with ten, and no covariance has to be learned or stored.

mod gauge;
mod numbers;

use ratiolab_core::{Error, Stream};
use ratiolab_instances::blueprint::Blueprint;
use serde::{Deserialize, Serialize};

use super::allowed::AllowedValues;
use super::annealing::Track;
use super::design::tidy;
pub(crate) use gauge::Gauge;

/// The directions of one step: with a sketch, and without.
const DIRECTIONS: [usize; 2] = [16, 6];
/// The directions take turns on this many sets of random numbers, so that no one set bends the slope.
const SETS: usize = 4;
/// The last spread of the trial points, as a share of the first.
const NARROWING: f64 = 0.2;
/// How far a step moves, as a share of the spread, and how much of the last steps it keeps.
const RATE: f64 = 0.15;
const MOMENTUM: f64 = 0.8;
/// How far past its range a number may sit, as a share of the spread, so that it can rest at an end.
const OVERHANG: f64 = 0.5;

/// One descent, from one design.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Descent {
    /// Its start, which also gives the shape.
    pub start: Blueprint,
    stream: Stream,
    numbers: Vec<f64>,
    velocity: Vec<f64>,
    /// How far the first trial points are from the numbers, which are logarithms.
    spread: f64,
    step: u64,
    steps: u64,
}

impl Descent {
    pub fn new(start: Blueprint, stream: Stream, spread: f64, steps: u64) -> Self {
        let numbers = numbers::read(&start);
        let velocity = vec![0.0; numbers.len()];
        Self { start, stream, numbers, velocity, spread, step: 0, steps }
    }

    pub fn is_over(&self) -> bool {
        self.step >= self.steps
    }

    /// Where it has got to.
    pub fn design(&self, allowed: &AllowedValues) -> Blueprint {
        let mut design = numbers::write(&self.start, &self.numbers, allowed);
        tidy(&mut design);
        design
    }

    /// Makes one step, and returns the work that took. `gauge` is that of its start. If it fails,
    /// nothing has changed.
    pub fn step(&mut self, gauge: &mut Gauge, track: &mut Track) -> Result<u64, Error> {
        let stream = self.stream.child(self.step);
        let spread = self.spread * libm::pow(NARROWING, self.step as f64 / self.steps as f64);
        let ranges = gauge.ranges.clone();
        gauge.work = 0;
        gauge.draw(stream, SETS);
        let (mut rng, mut direction, mut trial) = (stream.rng(), Vec::new(), Vec::new());
        let (mut slope, mut size) = (vec![0.0; self.numbers.len()], 0.0);
        for pair in 0..DIRECTIONS[usize::from(!gauge.is_sketch())] {
            numbers::direction(&self.start, &mut rng, &mut direction);
            let mut ratio_at = |distance: f64| {
                let moved = self.numbers.iter().zip(&direction).map(|(x, way)| x + distance * way);
                trial.clear();
                trial.extend(moved.zip(&*ranges).map(|(x, range)| x.clamp(range[0], range[1])));
                gauge.ratio(&trial, Some(pair), track)
            };
            let rise = ratio_at(spread)? - ratio_at(-spread)?;
            slope.iter_mut().zip(&direction).for_each(|(slope, way)| *slope += rise * way);
            size += rise * rise;
        }
        let scale = if size > 0.0 { 1.0 / size.sqrt() } else { 0.0 };
        for (place, &[least, most]) in ranges.iter().enumerate() {
            let velocity = &mut self.velocity[place];
            *velocity = MOMENTUM * *velocity + (1.0 - MOMENTUM) * scale * slope[place];
            let overhang = if least < most { OVERHANG * spread } else { 0.0 };
            let moved = self.numbers[place] - RATE * spread * *velocity;
            self.numbers[place] = moved.clamp(least - overhang, most + overhang);
        }
        self.step += 1;
        Ok(gauge.work)
    }
}
