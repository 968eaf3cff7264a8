#![no_main]

use ratiolab_adversary::Certificate;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = Certificate::from_json(text)
        .and_then(|certificate| certificate.verify(&Default::default()));
});
