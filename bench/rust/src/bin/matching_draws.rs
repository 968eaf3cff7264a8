//! Times `ranking` plus OPT on i.i.d. draws from an edge list, on one thread, and prints the graph
//! and the draws as JSON, so that a peer can be timed on the very same ones.

use std::path::PathBuf;
use std::time::Instant;

use ratiolab_core::{AlgorithmSpec, Evaluator, Order, Probability, Stream};
use ratiolab_instances::{Format, ReadOptions};
use ratiolab_offline::Matcher;
use serde_json::json;

const SAMPLES: u64 = 500;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut options = ReadOptions::default();
    (options.format, options.p) = (Some(Format::Edges), Some(Probability::ONE));
    let path = PathBuf::from(std::env::args_os().nth(1).ok_or("name an edge list")?);
    let (graph, ranking) = (
        ratiolab_instances::read(&path, &options)?.instance,
        "ranking".parse::<AlgorithmSpec>()?.build()?,
    );
    let (mut evaluator, mut matcher, mut draws, mut sizes) =
        (Evaluator::<f64>::default(), Matcher::default(), Vec::new(), Vec::new());
    let start = Instant::now();
    for stream in (0..SAMPLES).map(Stream::new) {
        let mut arrivals = Vec::new();
        Order::Iid.draw(&graph, stream.child(0), &mut arrivals);
        matcher.reset(&graph, arrivals.len());
        evaluator.sample_quickly(
            &graph,
            &*ranking,
            &arrivals,
            stream.child(1),
            |place, node, _| matcher.suggest(place, node),
        )?;
        sizes.push(matcher.maximise(&graph, &arrivals));
        draws.push(arrivals);
    }
    let seconds = start.elapsed().as_secs_f64() / SAMPLES as f64;
    let rows: Vec<_> = graph.arrivals().map(|arrival| graph.row(arrival).0).collect();
    println!(
        "{}",
        json!({
            "seconds": seconds,
            "rows": rows,
            "nodes": graph.node_count(),
            "draws": draws,
            "sizes": sizes,
        })
    );
    Ok(())
}
