#![no_main]

use ratiolab_fuzz::read_and_write;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read_and_write("a.json", bytes, &Default::default());
    let _ = ratiolab_instances::read_row(&String::from_utf8_lossy(bytes), 3);
});
