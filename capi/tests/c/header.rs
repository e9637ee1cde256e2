//! The header that is committed is the one that the code makes.

use std::fmt::Display;
use std::path::Path;

use vktess::*;

const HEADER: &str = include_str!("../../include/vktess.h");

#[test]
fn the_header_is_up_to_date() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new().with_config(config).with_src(root.join("src/lib.rs")).generate().unwrap();
    if std::env::var_os("VKTESS_WRITE_HEADER").is_some() {
        bindings.write_to_file(root.join("include/vktess.h"));
        return;
    }
    let mut made = Vec::new();
    bindings.write(&mut made);
    let is_current = String::from_utf8(made).unwrap().lines().eq(HEADER.lines());
    assert!(is_current, "include/vktess.h is out of date; run this test with VKTESS_WRITE_HEADER=1");
}

/// The library takes a C enum's value as an index into `all`.
fn assert_numbered_like(prefix: &str, all: &[impl Display]) {
    let prefix = format!("VKTESS_{prefix}_");
    let values =
        HEADER.lines().filter_map(|line| line.trim().strip_prefix(&prefix)?.strip_suffix(',')?.split_once(" = "));
    assert!(values.clone().count() >= 2, "{prefix}");
    for (name, index) in values {
        let meant = all[index.parse::<usize>().unwrap()].to_string();
        assert_eq!(name.replace('_', ""), meant.to_uppercase().replace('-', ""), "{prefix}");
    }
}

#[test]
fn each_enum_value_means_its_name() {
    assert_numbered_like("ADDRESS_MODE", AddressMode::ALL);
    assert_numbered_like("BOUNDARY_RULE", BoundaryRule::ALL);
    assert_numbered_like("COORDINATES", Coordinates::ALL);
    assert_numbered_like("CREASE_METHOD", CreaseMethod::ALL);
    assert_numbered_like("CULL", Cull::ALL);
    assert_numbered_like("LINEAR_UVS", LinearUvs::ALL);
    assert_numbered_like("METRIC", Metric::ALL);
    assert_numbered_like("SECTORS", Sectors::ALL);
    assert_numbered_like("SHADING", Shading::ALL);
    assert_numbered_like("SPACING", Spacing::ALL);
    assert_numbered_like("SURFACE_KIND", SurfaceKind::ALL);
    assert_numbered_like("TESSELLATOR", &[Tessellator::ALL, Tessellator::WITH_EXTENSIONS].concat());
    assert_numbered_like("TEXEL_FILTER", TexelFilter::ALL);
    assert_numbered_like("UV_SET", UvSet::ALL);
    assert_numbered_like("VECTOR_SPACE", VectorSpace::ALL);
}
