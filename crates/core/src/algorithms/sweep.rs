//! Lists of algorithms, and sweeps of their constants.

use std::collections::BTreeMap;

use crate::{AlgorithmSpec, Error};

/// The most algorithms in one evaluation, sweeps included.
pub const MAX_ALGORITHMS: usize = 200;

/// Splits at the commas that are outside parentheses.
pub fn split_list(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    list.split(move |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    })
}

/// One algorithm, once for every combination of the values of the constants that it uses. If it is
/// a class, `read` gives the text of its file.
pub fn sweep(
    text: &str,
    constants: &[(String, Vec<String>)],
    read: impl FnOnce(&str) -> Result<String, Error>,
) -> Result<Vec<AlgorithmSpec>, Error> {
    let source = AlgorithmSpec::class_file(text).map(read).transpose()?;
    let mut points = vec![BTreeMap::new()];
    for (name, values) in constants {
        let with = |point: &BTreeMap<_, _>, value: &String| {
            point.clone().into_iter().chain([(name.clone(), value.clone())]).collect()
        };
        points = points
            .iter()
            .flat_map(|point| values.iter().map(move |value| with(point, value)))
            .take(MAX_ALGORITHMS + 1)
            .collect();
    }
    if points.len() > MAX_ALGORITHMS {
        return Err(Error::Invalid(format!(
            "that sweep is past the limit of {MAX_ALGORITHMS} algorithms; sweep in a config instead"
        )));
    }
    let mut specs = Vec::new();
    for point in &points {
        let spec = AlgorithmSpec::with_source(text, source.as_deref(), point)?;
        if !specs.contains(&spec) {
            specs.push(spec);
        }
    }
    Ok(specs)
}
