#![no_main]

const MODEL: &[u8] = b"mtllib model.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nvt 0 0\nvt 1 1\n\
    usemtl a\nf 1/1 2/2 3/2\nusemtl b\nf 3/1 2/2 4/1\n";
/// One grey texel.
const IMAGE: &[u8] = b"\0\0\x03\0\0\0\0\0\0\0\0\0\x01\0\x01\0\x08\0\x80";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    vktess_fuzz::load(&[("model.obj", MODEL), ("model.mtl", bytes), ("map.tga", IMAGE)]);
});
