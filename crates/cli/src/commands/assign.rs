use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;

use clap::value_parser;
use ratiolab_core::{Assigner, Instance, NodeId, Objective};
use ratiolab_instances::{ReadOptions, read_from, read_row_or_bids};
use serde_json::json;

use crate::arguments::AlgorithmArgs;
use crate::console::{note, print, warn};
use crate::{Console, Failure};

const MAX_LINE: usize = 16 << 20;
const MAX_NODES: i64 = 50_000_000;

/// Give arrivals their nodes as they come
///
/// Each line of standard input is one arrival, as JSON: a list with each node's probability, or an
/// object from node index to probability. It is answered at once with a list of node indices, counted
/// from 0. A bad line is answered with {"error": "…"} and changes nothing; the exit code is then 2.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    printf '[0.5, 0.4]\\n{\"0\": 0.5, \"1\": 0.4}\\n' | ratiolab assign --alg greedy --nodes 2")]
pub struct Assign {
    #[command(flatten)]
    algorithm: AlgorithmArgs,
    /// n, the number of nodes
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=MAX_NODES))]
    nodes: u32,
    /// m, the number of arrivals, for an algorithm that must know it
    #[arg(long, value_name = "M")]
    arrivals: Option<usize>,
    /// How many nodes each arrival is given [default: 1]
    #[arg(long, value_name = "S", value_parser = value_parser!(u32).range(1..))]
    s: Option<u32>,
    /// The capacity of every node, or of those that --capacities leaves out [default: 1]
    #[arg(long, value_name = "C", value_parser = value_parser!(u64).range(1..))]
    capacity: Option<u64>,
    /// A file of `node,capacity` lines, or of one capacity per node
    #[arg(long, value_name = "FILE")]
    capacities: Option<PathBuf>,
    /// A file of `node,weight` lines, or of one weight per node
    #[arg(long, value_name = "FILE")]
    weights: Option<PathBuf>,
    /// A file of `node,budget` lines, or of one budget per node. The rows are then bids
    #[arg(long, value_name = "FILE")]
    budgets: Option<PathBuf>,
    /// What a node is worth: successes, budget or disposal [default: successes, or budget with --budgets]
    #[arg(long, value_name = "NAME")]
    objective: Option<Objective>,
}

impl Assign {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let [spec] = &self.algorithm.specs()?[..] else {
            return Err(Failure::bad_input("`assign` runs one algorithm"));
        };
        let (nodes, closed) = self.nodes()?;
        let mut assigner =
            Assigner::new(spec.build()?, &nodes, self.arrivals, console.seed.unwrap_or(0))
                .map_err(|error| {
                    Failure::bad_input(
                        error.to_string().replace("as `arrivals`", "with --arrivals M"),
                    )
                })?;
        let mut bound = spec.p_max()?.map(|bound| bound.float());
        let budget = |node| nodes.weight(NodeId(node)).clone();
        let budgets: Option<Vec<_>> =
            self.budgets.as_ref().map(|_| (0..self.nodes).map(budget).collect());
        let mut answer = |line: &str| {
            let mut row = read_row_or_bids(line, nodes.node_count(), budgets.as_deref())?;
            row.retain(|(node, _)| closed.binary_search(node).is_err());
            let chosen = assigner.assign(&row).map_err(|error| error.to_string())?;
            if let Some((_, p)) =
                row.iter().find(|(_, p)| bound.is_some_and(|bound| p.float() > bound))
            {
                warn(spec.warning(|| p.clone()).as_slice());
                bound = None;
            }
            Ok(chosen)
        };
        let mut outcome = Ok(0);
        print(|out| serve(&mut answer, out).map(|served| outcome = served))?;
        match outcome
            .map_err(|error| Failure::bad_input(format!("cannot read standard input: {error}")))?
        {
            0 => Ok(()),
            refused => Err(Failure::bad_input(format!("{refused} line(s) were refused"))),
        }
    }

    /// An instance with no arrivals, and those of its nodes whose capacity is 0.
    fn nodes(&self) -> Result<(Instance, Vec<NodeId>), Failure> {
        let mut options = ReadOptions::default();
        options.s = self.s.map(|s| s as usize);
        options.capacity = self.capacity;
        options.capacities = self.capacities.clone();
        options.weights = self.weights.clone();
        (options.budgets, options.objective) = (self.budgets.clone(), self.objective);
        // The reader takes away the edges of a node with no capacity, so a full row shows which.
        let cell = if self.budgets.is_some() { "1e-15" } else { "1" };
        let probe = format!("[[{cell}{}]]", format!(",{cell}").repeat(self.nodes as usize - 1));
        let loaded = read_from("the nodes", probe.as_bytes(), &options)?;
        loaded.notes.iter().for_each(|text| note(format_args!("note: {text}")));
        let open = loaded.instance.edge_nodes();
        let closed = (0..self.nodes).map(NodeId).filter(|node| open.binary_search(node).is_err());
        Ok((loaded.instance.select(&[]), closed.collect()))
    }
}

/// Answers each line of standard input. The outer error is the output's. The inner result counts the
/// lines that were refused.
fn serve(
    mut answer: impl FnMut(&str) -> Result<Vec<NodeId>, String>,
    out: &mut dyn Write,
) -> io::Result<io::Result<u64>> {
    let mut input = BufReader::with_capacity(1 << 16, io::stdin().lock());
    let (mut line, mut refused) = (Vec::new(), 0);
    for number in 1u64.. {
        // Answers are held back only while further lines are already waiting.
        if !input.buffer().contains(&b'\n') {
            out.flush()?;
        }
        match next_line(&mut input, &mut line) {
            Ok(true) => {}
            Ok(false) => break,
            Err(error) => return Ok(Err(error)),
        }
        let chosen =
            match str::from_utf8(&line).map(|text| text.trim_start_matches('\u{feff}').trim()) {
                _ if line.len() > MAX_LINE => {
                    Err(format!("it is past the limit of {} MiB", MAX_LINE >> 20))
                }
                Err(_) => Err("it is not UTF-8".into()),
                Ok("") => continue,
                Ok(text) => answer(text),
            };
        match chosen {
            Ok(nodes) => serde_json::to_writer(&mut *out, &nodes)?,
            Err(cause) => {
                refused += 1;
                note(format_args!("error: line {number}: {cause}"));
                write!(out, "{}", json!({"error": format!("line {number}: {cause}")}))?;
            }
        }
        writeln!(out)?;
    }
    Ok(Ok(refused))
}

/// Reads a line, of which it keeps only enough to show that it is too long. At the end it is false.
fn next_line(input: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    input.take(MAX_LINE as u64 + 1).read_until(b'\n', line)?;
    if line.len() > MAX_LINE && !line.ends_with(b"\n") {
        input.skip_until(b'\n')?;
    }
    Ok(!line.is_empty())
}
