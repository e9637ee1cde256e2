//! Time samples, skeletons and blend shapes.

use super::*;

#[test]
fn time_counts_from_the_start_and_samples_are_interpolated() {
    let text = r#"(startTimeCode = 100 endTimeCode = 120 timeCodesPerSecond = 10)
        def Mesh "m" { TRIANGLE
            point3f[] points.timeSamples = { 100: [(0, 0, 0), (1, 0, 0), (0, 1, 0)], 110: [(0, 0, 0), (3, 0, 0), (0, 1, 0)] }
            quatf xformOp:orient.timeSamples = { 100: (1, 0, 0, 0), 110: (0, 0, 0, 1) }
            uniform token[] xformOpOrder = ["xformOp:orient"]
        }"#;
    let expected = [[0.0, 0.0, 0.0], [0.0, 2.0, 0.0], [-1.0, 0.0, 0.0]];
    assert_near(&world_points(&stage(text, 0.5)), &expected);
    let first = stage(text, 0.0);
    assert_near(&played(&first, 0.5), &expected);
    assert_eq!(first.animation.unwrap().clip().seconds, 2.0);
}

#[test]
fn an_offset_shifts_the_samples_and_a_stronger_value_pins_them() {
    let moving = layer(
        r#"def Mesh "m" { TRIANGLE
            double3 xformOp:translate.timeSamples = { 0: (0, 0, 0), 24: (24, 0, 0) }
            uniform token[] xformOpOrder = ["xformOp:translate"]
        }"#,
    );
    let shot = layer(
        r#"(subLayers = [@b.usda@])
        over "m" { AT(50, 0, 0) }
        def "late" (references = @b.usda@</m> (offset = 10)) {}"#,
    );
    let scene = load_files(&[("a.usda", &shot), ("b.usda", &moving)], &at_time(0.5)).unwrap();
    assert_near(&origins(&scene), &[[2.0, 0.0, 0.0], [50.0, 0.0, 0.0]]);
}

#[test]
fn a_pose_is_partial_once_a_mesh_has_other_faces() {
    let text = r#"def Mesh "m" {
        int[] faceVertexCounts.timeSamples = { 0: [3], 24: [4] }
        int[] faceVertexIndices.timeSamples = { 0: [0, 1, 2], 24: [0, 1, 3, 2] }
        point3f[] points.timeSamples = { 0: [(0, 0, 0), (1, 0, 0), (0, 1, 0)], 24: [(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)] }
    }"#;
    let animation = stage(text, 0.0).animation.unwrap();
    assert_eq!([0.5, 1.0].map(|time| animation.pose(time).unwrap().is_partial), [false, true]);
    assert_eq!(world_points(&stage(text, 1.0)).len(), 4);
}

/// The second joint turns a quarter about Z in a second, and a blend shape's weight goes from 0 to 1.
fn rigged(mesh: &str) -> String {
    let identity = "((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1))";
    format!(
        r#"def SkelRoot "r" {{
            rel skel:skeleton = </r/s>
            rel skel:animationSource = </r/a>
            def Skeleton "s" {{ AT(0, 0, 7)
                uniform token[] joints = ["hip", "hip/knee"]
                uniform matrix4d[] bindTransforms = [{identity}, {identity}]
                uniform matrix4d[] restTransforms = [{identity}, {identity}]
            }}
            def SkelAnimation "a" {{
                uniform token[] joints = ["hip/knee"]
                float3[] translations = [(0, 0, 0)]
                quatf[] rotations.timeSamples = {{ 0: [(1, 0, 0, 0)], 24: [(0.7071068, 0, 0, 0.7071068)] }}
                half3[] scales = [(1, 1, 1)]
                uniform token[] blendShapes = ["other", "smile"]
                float[] blendShapeWeights.timeSamples = {{ 0: [0, 0], 24: [0, 1] }}
            }}
            def Mesh "m" {{ TRIANGLE AT(0, 0, 100) {mesh} }}
        }}"#
    )
}

#[test]
fn a_skin_follows_its_skeleton_by_either_method() {
    let skin = r#"
        uniform token[] skel:joints = ["hip/knee", "hip"]
        int[] primvars:skel:jointIndices = [0, 1, 0, 1, 0, 1] (interpolation = "vertex" elementSize = 2)
        float[] primvars:skel:jointWeights = [0, 1, 0.5, 0.5, 1, 0] (interpolation = "vertex" elementSize = 2)
        uniform token primvars:skel:skinningMethod = "METHOD""#;
    // Dual quaternions keep the distance from the joint, which blending matrices shrinks.
    for (method, halfway) in [("classicLinear", 0.5), ("dualQuaternion", 0.5f64.sqrt())] {
        let scene = stage(&rigged(&skin.replace("METHOD", method)), 0.0);
        assert_near(&played(&scene, 1.0), &[[0.0, 0.0, 7.0], [halfway, halfway, 7.0], [-1.0, 0.0, 7.0]]);
    }
}

#[test]
fn a_blend_shape_passes_through_its_in_between() {
    let shape = r#"
        uniform token[] skel:blendShapes = ["smile"]
        rel skel:blendShapeTargets = [</r/m/smile>]
        def BlendShape "smile" {
            uniform int[] pointIndices = [0]
            uniform vector3f[] offsets = [(4, 0, 0)]
            uniform vector3f[] inbetweens:half = [(0, 2, 0)] (weight = 0.5)
        }"#;
    let scene = stage(&rigged(shape), 0.0);
    let path = [0.25, 0.5, 0.75].map(|time| played(&scene, time)[0]);
    assert_near(&path, &[[0.0, 1.0, 100.0], [0.0, 2.0, 100.0], [2.0, 1.0, 100.0]]);
}
