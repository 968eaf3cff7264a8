#![no_main]

use ratiolab_fuzz::file_of;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = ratiolab_runner::Experiment::load(&file_of(bytes), None, None);
});
