#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    vktess_fuzz::load(&[("N45E006.hgt", bytes)]);
    vktess_fuzz::load(&[("model.r16", bytes)]);
});
