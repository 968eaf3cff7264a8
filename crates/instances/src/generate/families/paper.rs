//! The constructions in the paper, and the triangle of Karp, Vazirani and Vazirani.

use ratiolab_core::{Error, Instance, InstanceBuilder, NodeId, Probability, Rational};

use super::Arguments;
use crate::generate::check_size;

pub(super) fn example_1(_: &Arguments) -> Result<Instance, Error> {
    Instance::from_rows(1, &[1, 1], &[vec![0.5, 0.5], vec![0.5, 0.0]])
}

pub(super) fn two_futures(arguments: &Arguments) -> Result<Instance, Error> {
    let second = match arguments.count("variant")? {
        1 => vec![1.0, 0.0],
        2 => vec![0.0, 1.0],
        other => return Err(Error::Invalid(format!("variant is {other}, but must be 1 or 2"))),
    };
    Instance::from_rows(1, &[1, 1], &[vec![1.0, 1.0], second])
}

pub(super) fn epsilon(arguments: &Arguments) -> Result<Instance, Error> {
    let nodes = arguments.size("nodes")?;
    let epsilon = if arguments.given("epsilon") {
        arguments.probability("epsilon")?
    } else {
        Probability::from_f64(1.0 / ((nodes - 1).max(1) as f64).sqrt())?
    };
    let mut builder = InstanceBuilder::new();
    builder.add(NodeId(0), &Probability::ONE);
    (1..nodes as u32).for_each(|node| builder.add(NodeId(node), &epsilon));
    // The empty arrivals are what make RANDOM spread over all n nodes.
    (0..nodes).for_each(|_| builder.end_arrival());
    builder.build(1, vec![1; nodes])
}

pub(super) fn near_tie(arguments: &Arguments) -> Result<Instance, Error> {
    let second =
        Probability::from_rational(Rational::ONE - arguments.probability("epsilon")?.exact())?;
    let mut builder = InstanceBuilder::new();
    builder.add(NodeId(0), &Probability::ONE);
    builder.add(NodeId(1), &second);
    builder.end_arrival();
    builder.add(NodeId(0), &Probability::ONE);
    builder.end_arrival();
    builder.build(1, vec![1, 1])
}

pub(super) fn triangle(arguments: &Arguments) -> Result<Instance, Error> {
    let (nodes, copies, p) =
        (arguments.size("nodes")?, arguments.size("copies")?, arguments.probability("p")?);
    check_size(nodes as f64 * (nodes as f64 + 1.0) / 2.0 * copies as f64, "edges")?;
    let mut builder = InstanceBuilder::new();
    for reach in (1..=nodes as u32).rev() {
        for _ in 0..copies {
            (0..reach).for_each(|node| builder.add(NodeId(node), &p));
            builder.end_arrival();
        }
    }
    builder.build(arguments.count("s")? as usize, vec![arguments.count("capacity")?; nodes])
}
