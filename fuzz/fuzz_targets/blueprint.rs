#![no_main]

use ratiolab_instances::blueprint::{Blueprint, Size};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(blueprint) = Blueprint::from_text(text) {
        let _ = blueprint.instance(Size { arrivals: 12, nodes: 9 });
    }
});
