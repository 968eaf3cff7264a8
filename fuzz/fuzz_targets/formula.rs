#![no_main]

use ratiolab_core::{AlgorithmSpec, Evaluator, Instance, Order, Rational};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(algorithm) = text.parse::<AlgorithmSpec>().and_then(|spec| spec.build()) else { return };
    let instance = Instance::from_rows(1, &[1, 2], &[vec![0.5, 0.5], vec![1.0, 0.3]]).unwrap();
    let _ = Evaluator::<f64>::default().expectation(&instance, &*algorithm, Order::Given, 10_000);
    let _ =
        Evaluator::<Rational>::default().expectation(&instance, &*algorithm, Order::Given, 10_000);
});
