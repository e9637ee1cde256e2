#![no_main]

/// A few compressed bytes may rightly hold an image that is past the fuzzer's limits of memory and time.
fn is_small(bytes: &[u8]) -> bool {
    let Ok(mut decoder) = tiff::decoder::Decoder::new(std::io::Cursor::new(bytes)) else { return true };
    decoder.image_buffer_layout().is_ok_and(|layout| layout.complete_len < 1 << 18)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"II") && is_small(bytes) {
        vktess_fuzz::load(&[("model.tif", bytes)]);
    }
});
