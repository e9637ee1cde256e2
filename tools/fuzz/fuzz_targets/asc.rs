#![no_main]

// The same bytes serve as the coordinate system, whose reader looks for its words anywhere.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| vktess_fuzz::load(&[("model.asc", bytes), ("model.prj", bytes)]));
