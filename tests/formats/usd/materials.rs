//! Preview materials, their bindings and their maps.

use vktess::glam::{Vec2, Vec3, Vec4};
use vktess::{AddressMode, UvSet};

use super::*;
use crate::images::png;

fn plain(name: &str, color: &str) -> String {
    format!(
        r#"def Material "{name}" {{
            token outputs:surface.connect = </{name}/s.outputs:surface>
            def Shader "s" {{
                uniform token info:id = "UsdPreviewSurface"
                color3f inputs:diffuseColor = {color}
            }}
        }}
        "#
    )
}

#[test]
fn a_subset_overrides_its_mesh_and_a_strong_ancestor_overrides_both() {
    let text = r#"def Xform "x" {
        rel material:binding = </red> (bindMaterialAs = "STRENGTH")
        def Mesh "m" { STRIP
            def GeomSubset "right" {
                int[] indices = [1]
                rel material:binding = </blue>
            }
        }
    }"#;
    for (strength, second) in [("weakerThanDescendants", Vec3::Z), ("strongerThanDescendants", Vec3::X)] {
        let text = plain("red", "(1, 0, 0)") + &plain("blue", "(0, 0, 1)") + &text.replace("STRENGTH", strength);
        let found = mesh("a.usda", layer(&text));
        assert_eq!([0, 1].map(|face| found.material(face).base_color), [Some(Vec3::X), Some(second)]);
    }
}

#[test]
fn display_colours_serve_a_mesh_without_a_material() {
    let text = r#"def Mesh "m" { STRIP
        uniform bool doubleSided = 1
        color3f[] primvars:displayColor = [(1, 0, 0), (0, 1, 0)] (interpolation = "uniform")
    }"#;
    let found = mesh("a.usda", layer(text));
    assert_eq!(found.colors()[3..5], [Vec4::new(1.0, 0.0, 0.0, 1.0), Vec4::new(0.0, 1.0, 0.0, 1.0)]);
    assert!(found.material(0).double_sided);
}

const MAPPED: &str = r#"
    def Mesh "m" { TRIANGLE
        texCoord2f[] primvars:st = [(0, 0), (1, 0), (0, 1)] (interpolation = "vertex")
        texCoord2f[] primvars:sculpt = [(0.5, 0.5), (1, 0), (0, 1)] (interpolation = "vertex")
        rel material:binding = </look>
    }
    def Material "look" {
        string inputs:set = "sculpt"
        token outputs:surface.connect = </look/s.outputs:surface>
        def Shader "s" {
            uniform token info:id = "UsdPreviewSurface"
            color3f inputs:diffuseColor.connect = </look/color.outputs:rgb>
            float inputs:opacity.connect = </look/color.outputs:a>
            float inputs:opacityThreshold = 0.25
            float inputs:displacement.connect = </look/height.outputs:g>
        }
        def Shader "color" {
            uniform token info:id = "UsdUVTexture"
            asset inputs:file = @maps/color.<UDIM>.png@
        }
        def Shader "height" {
            uniform token info:id = "UsdUVTexture"
            asset inputs:file = @./maps/height.png@
            token inputs:wrapS = "mirror"
            float4 inputs:scale = (1, 4, 1, 1)
            float4 inputs:bias = (0, -1, 0, 0)
            float2 inputs:st.connect = </look/place.outputs:result>
        }
        def Shader "place" {
            uniform token info:id = "UsdTransform2d"
            float2 inputs:scale = (2, 3)
            float2 inputs:translation = (1, 0)
            float2 inputs:in.connect = </look/uvs.outputs:result>
        }
        def Shader "uvs" {
            uniform token info:id = "UsdPrimvarReader_float2"
            string inputs:varname.connect = </look.inputs:set>
        }
    }"#;

#[test]
fn maps_are_found_in_a_package_and_keep_their_own_settings() {
    let image = png([0, 255, 0]);
    let members = [("a.usda", &layer(MAPPED)[..]), ("maps/color.1001.png", &image), ("maps/height.png", &image)];
    let found = mesh("models/a.usdz", package(&members));
    let material = found.material(0);
    assert_eq!(material.texture.as_ref().unwrap().tiles()[0].0, 1001);
    assert_eq!(material.alpha_cutoff, Some(0.25));
    let displacement = material.displacement.as_ref().unwrap();
    assert_eq!((displacement.map.values(), displacement.scale, displacement.mid), (&[1.0][..], Some(4.0), 0.25));
    let sampling = displacement.sampling();
    assert_eq!((sampling.uv_set, sampling.address_modes), (UvSet::Second, [AddressMode::Mirror, AddressMode::Repeat]));
    assert_eq!(sampling.transform.transform_point2(found.second_uvs()[0]), Vec2::new(2.0, 1.5));
}

#[test]
fn a_missing_map_is_named() {
    let warnings = scene("models/a.usda", layer(MAPPED)).warnings;
    assert!(
        warnings.contains(&"the displacement map `maps/height.png` is left out: no such file".into()),
        "{warnings:?}"
    );
}
