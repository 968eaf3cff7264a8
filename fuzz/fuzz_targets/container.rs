#![no_main]

use ratiolab_fuzz::read_and_write;

// Arrays, workbooks and compressed files are told by their first bytes, so start from the files in
// `crates/instances/tests/files/samples`.

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| read_and_write("a", bytes, &Default::default()));
