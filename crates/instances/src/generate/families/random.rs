//! Random graphs. They differ only in how an arrival's neighbours are drawn.

use std::collections::BTreeSet;

use rand::RngExt;
use ratiolab_core::{
    Error, Instance, InstanceBuilder, NodeId, Number, Probability, Rng, Weight, parse_rational,
};

use super::Arguments;
use crate::generate::check_size;

pub(super) fn erdos_renyi(arguments: &Arguments) -> Result<Instance, Error> {
    let (nodes, density) = (arguments.size("nodes")?, arguments.probability("density")?.float());
    draw(arguments, nodes as f64 * density, |rng, row| {
        // Skipping geometrically to the next edge costs time in the edges, not in n.
        let mut next = 0.0;
        loop {
            next += (libm::log(1.0 - rng.random::<f64>()) / libm::log1p(-density)).floor();
            if density == 0.0 || next >= nodes as f64 {
                return;
            }
            row.insert(next as u32);
            next += 1.0;
        }
    })
}

pub(super) fn influencer(arguments: &Arguments) -> Result<Instance, Error> {
    let nodes = arguments.size("nodes")?;
    let degree = arguments.size("degree")?.min(nodes);
    let exponent = parse_rational(arguments.text("exponent"))?.float();
    if !(0.0..=10.0).contains(&exponent) {
        return Err(Error::Invalid(format!("exponent is {exponent}, but must be from 0 to 10")));
    }
    // Summed from the light end, so that no weight is lost to rounding.
    let mut tails = vec![0.0; nodes + 1];
    for node in (0..nodes).rev() {
        tails[node] = tails[node + 1] + libm::pow(node as f64 + 1.0, -exponent);
    }
    draw(arguments, degree as f64, |rng, row| {
        // Drawing past the leading nodes that are taken keeps rejections rare under a steep law.
        let mut first_free = 0;
        while row.len() < degree {
            let target = rng.random::<f64>() * tails[first_free];
            row.insert((tails.partition_point(|&tail| tail > target) - 1).max(first_free) as u32);
            while row.contains(&(first_free as u32)) {
                first_free += 1;
            }
        }
    })
}

/// An instance whose rows `neighbours` draws. Probabilities are `p`, or uniform over the hundredths
/// from `p-min` to `p-max`. Capacities are uniform from `capacity` to `capacity-max`,
/// and weights are whole numbers from 1 to `weight-max`.
fn draw(
    arguments: &Arguments,
    mean_degree: f64,
    neighbours: impl Fn(&mut Rng, &mut BTreeSet<u32>),
) -> Result<Instance, Error> {
    let nodes = arguments.size("nodes")?;
    let arrivals = if arguments.given("arrivals") { arguments.size("arrivals")? } else { nodes };
    check_size(arrivals as f64 * mean_degree, "edges")?;
    let levels = levels(arguments)?;
    let least = arguments.count("capacity")?;
    let most =
        if arguments.given("capacity-max") { arguments.count("capacity-max")? } else { least };
    if most < least {
        return Err(Error::Invalid("capacity-max is below capacity".into()));
    }
    // Separate streams keep the graph the same when only probabilities or capacities are swept.
    let [mut graph_rng, mut p_rng, mut capacity_rng, mut weight_rng] =
        [0, 1, 2, 3].map(|part| arguments.stream.child(part).rng());
    let (mut builder, mut row) = (InstanceBuilder::new(), BTreeSet::new());
    for _ in 0..arrivals {
        row.clear();
        neighbours(&mut graph_rng, &mut row);
        row.iter().for_each(|&node| {
            builder.add(NodeId(node), &levels[p_rng.random_range(0..levels.len())])
        });
        builder.end_arrival();
    }
    let capacities = (0..nodes).map(|_| capacity_rng.random_range(least..=most)).collect();
    let instance = builder.build(arguments.count("s")? as usize, capacities)?;
    if !arguments.given("weight-max") {
        return Ok(instance);
    }
    let heaviest = arguments.count("weight-max")?;
    let weights =
        (0..nodes).map(|_| Weight::from_f64(weight_rng.random_range(1..=heaviest) as f64));
    instance.with_weights(weights.collect::<Result<_, _>>()?)
}

fn levels(arguments: &Arguments) -> Result<Vec<Probability>, Error> {
    if arguments.given("p") {
        if arguments.given("p-min") || arguments.given("p-max") {
            return Err(Error::Invalid("give p, or p-min and p-max, but not both".into()));
        }
        return Ok(vec![arguments.probability("p")?]);
    }
    let range = arguments.probability("p-min")?.float()..=arguments.probability("p-max")?.float();
    let hundredths = (0..=100).map(|k| f64::from(k) / 100.0).filter(|p| range.contains(p));
    let levels = hundredths.map(Probability::from_f64).collect::<Result<Vec<_>, _>>()?;
    if levels.is_empty() {
        return Err(Error::Invalid("no multiple of 0.01 lies from p-min to p-max".into()));
    }
    Ok(levels)
}
