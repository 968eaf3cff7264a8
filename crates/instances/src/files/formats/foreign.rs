//! Formats that are not read, but are named with the way to convert them.

use super::layout::signs::columns;
use crate::text::error::{Fault, hint};

/// Each binary format's mark, where that stands, its name, and what to do.
const MARKS: [(&[u8], usize, &str, &str); 11] = [
    (
        b"ustar",
        257,
        "a tar archive",
        "unpack it with `tar xf FILE`, and give the file that holds the edges",
    ),
    (b"\xfd7zXZ\0", 0, "compressed with xz", "unpack it with `xz -d FILE`"),
    (b"\x28\xb5\x2f\xfd", 0, "compressed with zstd", "unpack it with `zstd -d FILE`"),
    (b"7z\xbc\xaf", 0, "a 7z archive", "unpack it with `7z x FILE`"),
    (
        b"\xd0\xcf\x11\xe0",
        0,
        "an old or an encrypted Excel workbook",
        "save it as .xlsx with no password, or as CSV",
    ),
    (
        b"PAR1\x15",
        0,
        "Parquet",
        "convert it in Python with `pandas.read_parquet(FILE).to_csv(\"edges.csv\")`",
    ),
    (
        b"ARROW1\0",
        0,
        "Feather",
        "convert it in Python with `pandas.read_feather(FILE).to_csv(\"edges.csv\")`",
    ),
    (b"\x89HDF", 0, "HDF5", "load its matrix with h5py, and save that with `numpy.save`"),
    (
        b"MATLAB 5.0 MAT",
        0,
        "a MATLAB file",
        "load it with `scipy.io.loadmat`, and save its matrix with `scipy.io.mmwrite`",
    ),
    (b"\x80\x04\x95", 0, "a Python pickle", UNPICKLE),
    (b"\x80\x05\x95", 0, "a Python pickle", UNPICKLE),
];
const UNPICKLE: &str = "load it in Python, and give the object to `ratiolab.Instance`";

fn by_networkx(name: &str, reader: &str) -> Fault {
    Fault::whole(format!(
        "this is {name}, which is not read; convert it in Python with `networkx.to_pandas_edgelist(networkx.{reader}).to_csv(\"edges.csv\", index=False)`, and read that with --undirected, unless each edge goes from an arrival to a node"
    ))
}

/// Refuses a binary format by a file's first bytes.
pub(crate) fn check_bytes(start: &[u8]) -> Result<(), Fault> {
    let has = |mark: &[u8], at: usize| start.get(at..).is_some_and(|rest| rest.starts_with(mark));
    // Text could have `ustar` at that place too, but has no NUL before it.
    let found = MARKS
        .iter()
        .find(|(mark, at, ..)| has(mark, *at) && (*at == 0 || start[..*at].contains(&0)));
    found
        .map_or(Ok(()), |(.., name, remedy)| Err(Fault::whole(format!("this is {name}; {remedy}"))))
}

/// Refuses a text format of graphs by its first lines.
pub(crate) fn check_lines(head: &[(u64, String)]) -> Result<(), Fault> {
    let mut kinds = head.iter().filter_map(|(_, line)| line.strip_prefix("# DATA TYPE:"));
    if kinds.any(|kind| kind.trim() != "wmd") {
        return Err(Fault::whole(
            "this is PrefLib's format of preference orders, which holds no probabilities; write a line of arrival, node and p for each acceptable pair",
        ));
    }
    let is_arc = |line: &str| line.starts_with("a ") || line.starts_with("e ");
    let problem = head
        .iter()
        .find(|(_, line)| !line.starts_with('c'))
        .map(|(_, line)| Vec::from_iter(line.split_whitespace()));
    if let Some(["p", "asn" | "edge" | "col" | "min" | "max" | "sp", _, _]) = problem.as_deref() {
        let arc = head.iter().find(|(_, line)| is_arc(line));
        let hints = arc.map(|(number, line)| {
            let p = (line.split_whitespace().count() == 4).then_some(3);
            [hint("skip", number - 1), columns(1, 2, p)].concat()
        });
        return Err(Fault::whole("this is a DIMACS file, whose edges start after its other lines")
            .trying(hints));
    }
    let lines =
        head.iter().map(|(_, line)| line.trim()).filter(|line| !line.starts_with(['%', '#']));
    let start: String = lines
        .take(8)
        .flat_map(|line| line.chars().take(2000).chain([' ']))
        .collect::<String>()
        .to_lowercase();
    let words: Vec<_> = start.split_whitespace().take(3).collect();
    Err(match words[..] {
        ["*vertices" | "*network", ..] => by_networkx("Pajek", "read_pajek(FILE)"),
        _ if start.starts_with('<') && start.contains("<graphml") => {
            by_networkx("GraphML", "read_graphml(FILE)")
        }
        _ if start.starts_with('<') && start.contains("<gexf") => {
            by_networkx("GEXF", "read_gexf(FILE)")
        }
        ["graph[", ..] | ["graph", "[", ..] => by_networkx("GML", "read_gml(FILE)"),
        ["creator", ..] if start.contains("graph [") => {
            by_networkx("GML", "read_gml(FILE, label=\"id\")")
        }
        ["graph" | "digraph" | "strict", ..] if words.iter().any(|word| word.ends_with('{')) => {
            by_networkx("Graphviz's DOT", "nx_pydot.read_dot(FILE)")
        }
        ["<?xml" | "<!doctype" | "<html>" | "<html", ..] => {
            Fault::whole("this is XML or HTML, and perhaps the page of a download and not its file")
        }
        _ => return Ok(()),
    })
}

/// Refuses a graph in JSON by its outermost keys.
pub(crate) fn check_keys<'a>(keys: impl Iterator<Item = &'a str> + Clone) -> Result<(), Fault> {
    let has = |name: &str| keys.clone().any(|key| key == name);
    match ["links", "edges"]
        .into_iter()
        .find(|edges| has("nodes") && has(edges) && !has("instance"))
    {
        Some(edges) => Err(by_networkx(
            "node-link JSON",
            &format!("node_link_graph(json.load(open(FILE)), edges=\"{edges}\")"),
        )),
        None if has("nodes") && has("adjacency") => {
            Err(by_networkx("adjacency JSON", "adjacency_graph(json.load(open(FILE)))"))
        }
        None => Ok(()),
    }
}
