#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| vktess_fuzz::load(&[("model.usdc", bytes)]));
