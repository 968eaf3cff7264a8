use ratiolab_core::{Instance, Weight};
use ratiolab_report::Table;
use serde_json::json;

use crate::arguments::InstanceArgs;
use crate::{Console, Failure};

/// How many arrivals, and how many edges of each, are shown.
const SHOWN: usize = 5;

/// Show how a file is read
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ratiolab gen example-1 --format csv | ratiolab info -")]
pub struct Info {
    #[command(flatten)]
    instance: InstanceArgs,
}

pub fn size_line(instance: &Instance) -> String {
    format!(
        "{} arrivals, {} nodes, {} edges, s = {}{}",
        instance.arrival_count(),
        instance.node_count(),
        instance.edge_count(),
        instance.s(),
        if instance.weights().is_empty() { "" } else { ", with weights" }
    )
}

impl Info {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let loaded = self.instance.read_quietly()?;
        let instance = &loaded.instance;
        let notes = [&loaded.details[..], &loaded.notes].concat();
        let (p, capacities) =
            (instance.probabilities().iter().copied(), instance.capacities().iter());
        let (p, capacity) = (
            p.clone().reduce(f64::min).zip(p.reduce(f64::max)),
            capacities.clone().min().zip(capacities.max()),
        );
        let weights = || instance.weights().iter().map(Weight::float);
        let weight = weights().reduce(f64::min).zip(weights().reduce(f64::max));
        let empty =
            instance.arrivals().filter(|&arrival| instance.edges(arrival).is_empty()).count();
        let edges = |arrival| {
            instance
                .entries(arrival)
                .take(SHOWN)
                .map(|(node, p)| (instance.node_name(node), instance.typed(p)))
                .collect::<Vec<_>>()
        };
        let first = || instance.arrivals().take(SHOWN);
        let row =
            |arrival| json!({"arrival": instance.arrival_name(arrival), "edges": edges(arrival)});
        let value = json!({
            "format": loaded.format.to_string(),
            "encoding": loaded.encoding,
            "gzip": loaded.gzip, "objective": instance.objective(),
            "arrivals": instance.arrival_count(),
            "nodes": instance.node_count(),
            "edges": instance.edge_count(),
            "s": instance.s(),
            "empty_arrivals": empty,
            "p_range": p,
            "capacity_range": capacity,
            "weight_range": weight.unwrap_or((1.0, 1.0)),
            "notes": notes,
            "first_arrivals": first().map(row).collect::<Vec<_>>(),
        });
        console.show(&value, || {
            let mut table =
                Table::new(["format".into(), format!("{}, {}", loaded.format, loaded.encoding)]);
            table.push(["size".into(), size_line(instance)]);
            table.push(["objective".into(), instance.objective().to_string()]);
            table.push([
                "p".into(),
                p.map_or("no edges".into(), |(low, high)| {
                    format!("{} to {}", instance.typed(low), instance.typed(high))
                }),
            ]);
            table.push([
                "capacity".into(),
                capacity.map_or("no nodes".into(), |(low, high)| format!("{low} to {high}")),
            ]);
            weight
                .iter()
                .for_each(|(low, high)| table.push(["weight".into(), format!("{low} to {high}")]));
            table.push(["empty arrivals".into(), empty.to_string()]);
            notes.iter().for_each(|note| table.push(["note", note]));
            for arrival in first() {
                let more = (instance.edges(arrival).len() > SHOWN).then(|| "…".to_owned());
                let listed: Vec<_> = edges(arrival)
                    .iter()
                    .map(|(node, p)| format!("{node}: {p}"))
                    .chain(more)
                    .collect();
                table.push([
                    format!("arrival {}", instance.arrival_name(arrival)),
                    listed.join(", "),
                ]);
            }
            table
        })
    }
}
