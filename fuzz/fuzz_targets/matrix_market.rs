#![no_main]

use ratiolab_fuzz::read_and_write;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| read_and_write("a.mtx", bytes, &Default::default()));
