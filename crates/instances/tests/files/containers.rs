//! Arrays, workbooks and compressed files. `samples/make.py` wrote the samples.

use std::io::{Cursor, Write};
use std::path::PathBuf;

use ratiolab_core::{InstanceBuilder, NodeId, Probability};
use ratiolab_instances::{Format, read, save};

use super::*;

fn sample(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "files", "samples", name].iter().collect()
}

fn load_sample(name: &str, options: &str) -> Result<Loaded, ReadError> {
    load_with("standard input", std::fs::read(sample(name)).unwrap(), options)
}

#[test]
fn each_sample_is_the_clean_instance() {
    for name in [
        "dense.npy",
        "fortran-float32.npy",
        "dense.npz",
        "csr.npz",
        "csc.npz",
        "coo.npz",
        "edges.txt.bz2",
        "book.xlsx",
    ] {
        let loaded = read(&sample(name), &ReadOptions::default()).unwrap();
        assert_eq!(content(&loaded.instance), clean(), "{name}");
    }
    assert_noted(&load_sample("dense.npz", "").unwrap(), "1 left out: `capacities`");
    assert_noted(&load_sample("book.xlsx", "").unwrap(), "2 left out: `Wide`, `Formulas`");
    assert_eq!(content(&load_sample("book.xlsx", "--sheet wide").unwrap().instance), clean());
    let options = format!("--capacities {}", sample("capacities.npy").display());
    assert_eq!(load_sample("dense.npy", &options).unwrap().instance.capacities(), [1, 2, 3]);
}

#[test]
fn a_sample_that_could_mean_two_things_is_refused_until_an_option_says() {
    for (name, advice, options) in
        [("edges.npy", "--format long", "--format long"), ("two.npz", "--sheet p", "--sheet p")]
    {
        assert!(load_sample(name, "").unwrap_err().cause.contains(advice));
        assert_eq!(content(&load_sample(name, options).unwrap().instance), clean());
    }
    assert_eq!(
        content(&load_sample("two.npz", "--sheet other --transpose").unwrap().instance),
        clean()
    );
}

#[test]
fn a_workbook_is_read_as_its_user_sees_it() {
    let book = |options: &str| load_sample("seen.xlsx", options);
    assert_noted(&book("").unwrap(), "the sheet `Merged` is read");
    assert_eq!(content(&book("").unwrap().instance), clean());
    assert_noted(&book("--sheet Filtered").unwrap(), "hides rows or columns in 2 place(s)");
    assert!(!said(book("--sheet Merged")).contains("hides"));
    assert_eq!(
        edges(&book("--sheet Ids").unwrap()),
        ["a 1234567890123451 0.5", "a 1234567890123452 0.5"]
    );
    assert!(book("--sheet Error").unwrap_err().cause.contains("#N/A in cell B3"));
    assert!(book("--sheet Formula").unwrap_err().cause.contains("C2 has never been calculated"));
    assert!(
        load_sample("cover.xlsx", "").unwrap_err().cause.contains("With --sheet Data, it has 3")
    );
}

#[test]
fn arrays_are_read_as_their_libraries_mean_them() {
    assert_eq!(content(&load_sample("coords.npz", "").unwrap().instance), clean());
    assert!(load_sample("twice.npz", "").unwrap_err().cause.contains("lists a pair twice"));
    let one = std::fs::read(sample("dense.npy")).unwrap();
    assert_noted(&load_with("a", one.repeat(2), "").unwrap(), "only its first array");
    assert_eq!(said(load_with("a", one, "")), "");
}

#[test]
fn what_cannot_be_read_is_named() {
    for (name, options, cause) in [
        ("dia.npz", "", ".tocsr()"),
        ("words.npy", "", "not real numbers"),
        ("capacities.npy", "", "1 dimension"),
        ("edges.tar.gz", "", "tar xf"),
        ("book.xlsx", "--sheet Formulas", "never been calculated"),
        ("book.xlsx", "--sheet Other", "one of `Long`"),
    ] {
        let error = load_sample(name, options).unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
    }
    for name in ["dense.npy", "csr.npz", "book.xlsx", "edges.txt.bz2"] {
        let bytes = std::fs::read(sample(name)).unwrap();
        assert!(load_with(name, &bytes[..bytes.len() - 9], "").is_err(), "{name}");
    }
}

fn npy(shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

fn zipped(name: &str, bytes: &[u8]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    writer
        .start_file(name, zip::write::SimpleFileOptions::default().compression_level(Some(6)))
        .unwrap();
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap().into_inner()
}

#[test]
fn sizes_and_expansion_are_limited_but_zeros_cost_nothing() {
    let cause = |bytes: Vec<u8>| load_with("a", bytes, "").map(drop).unwrap_err().cause;
    assert!(cause(npy("99999999999, 99999999999", &[])).contains("limit of 200000000 entries"));
    assert!(cause([b"\x93NUMPY\x02\x00", &[0xff; 9][..]].concat()).contains("overlong header"));
    let equal = vec![0x3f; 8 * 2100 * 2100];
    assert!(cause(zipped("p.npy", &npy("2100, 2100", &equal))).contains("expands past the limit"));
    assert!(cause(zipped("xl/workbook.xml", &equal)).contains("expands past the limit"));
    let zeros = zipped("p.npy", &npy("2100, 2100", &vec![0; equal.len()]));
    assert_eq!(load_with("a", zeros, "").unwrap().instance.node_count(), 2100);
    let zeros = format!("0.0{}\n", ",0.0".repeat(2999)).repeat(3000);
    assert_eq!(
        load_with("a.csv.gz", gzip(zeros.as_bytes()), "").unwrap().instance.node_count(),
        3000
    );
}

#[test]
fn a_repetitive_file_that_was_saved_compressed_is_read_back() {
    let mut builder = InstanceBuilder::new();
    let p: Probability = format!("0.{}", "3".repeat(300)).parse().unwrap();
    for _ in 0..8000 {
        (0..16).for_each(|node| builder.add(NodeId(node), &p));
        builder.end_arrival();
    }
    let (instance, folder) = (builder.build(1, vec![1; 16]).unwrap(), tempfile::tempdir().unwrap());
    let path = folder.path().join("a.csv.gz");
    save(&instance, &path, Format::Matrix).unwrap();
    assert_eq!(content(&read(&path, &ReadOptions::default()).unwrap().instance), instance);
}
