//! Each metric's shader against its twin.

use bytemuck::Zeroable;
use glam::{DMat4, DVec2, DVec3, DVec4, Vec4};

use super::Metric;
use super::twin::{Frame, Span};
use crate::ModelOptions;
use crate::constants::{BINDING_FRAME, BINDING_POSITIONS};
use crate::shaders;
use crate::tessellator::tests::{Bench, FrameBlock, scramble};
use crate::tessellator::{CameraBlock, Constants};

const EYE: DVec3 = DVec3::new(0.25, 0.5, 1.0);

/// Cubic curves of many sizes on all sides of the eye. The first is a single point, and the second starts at the eye.
fn spans() -> Vec<Span> {
    let mut draws = (0..).map(|index| f64::from(scramble(index)) / f64::from(1 << 23) - 1.0);
    let mut vector = move || DVec3::from_array([(); 3].map(|()| draws.next().unwrap()));
    let span = |index: u32| {
        let [start, chord, bow, wiggle, normal, swing, first, second] = [(); 8].map(|()| vector());
        let (first, second) = (first.abs(), second.abs());
        let (start, size) = (if index == 1 { EYE } else { 2.0 * start }, f64::from(index.min(1)) * (0.05 + first.x));
        let point = |t: f64| start + size * t * (chord + (1.0 - t) * first.y * (bow + (1.0 - 2.0 * t) * wiggle));
        let quarters = [0.0, 0.25, 0.5, 0.75, 1.0];
        Span {
            extent: first.z,
            size,
            pixel: 0.001 + 0.01 * second.x,
            bend: 0.1 * second.y.powi(3),
            turn: second.z,
            ring: first.y,
            points: quarters.map(|t| point(t).as_vec3().as_dvec3()),
            normals: quarters.map(|t| (normal + t * swing).normalize().as_vec3().as_dvec3()),
        }
    };
    (0..300).map(span).collect()
}

/// Looking down Z, with a picture of 400 x 200.
fn frame(perspective: bool, displaced: bool) -> Frame {
    let z_axis = if perspective { DVec4::NEG_W } else { DVec4::Z };
    let projection =
        DMat4::from_cols(DVec4::X / 2.0, DVec4::NEG_Y, z_axis, if perspective { DVec4::Z } else { DVec4::W });
    Frame {
        clip_from_world: projection * DMat4::from_translation(-EYE),
        eye: if perspective { EYE.extend(1.0) } else { DVec4::Z },
        viewport: DVec2::new(400.0, 200.0),
        pixel: 0.01,
        corner_cosine: if perspective { 6f64.sqrt().recip() } else { 1.0 },
        model_radius: 3.0,
        tolerance: 1.5,
        displaced,
    }
}

fn rates_on_device(bench: &Bench, metric: Metric, frame: &Frame, spans: &[Span]) -> Vec<f64> {
    let camera = CameraBlock {
        clip_from_world: frame.clip_from_world.as_mat4(),
        eye: frame.eye.as_vec4(),
        viewport: frame.viewport.as_vec2().into(),
        pixel: frame.pixel as f32,
        corner_cosine: frame.corner_cosine as f32,
        ..Zeroable::zeroed()
    };
    let request = |span: &Span| {
        let numbers = [
            DVec4::new(span.extent, span.size, span.pixel, span.bend),
            DVec4::new(span.turn, span.ring, frame.tolerance, frame.model_radius / 4096.0),
        ];
        let samples = span.points.into_iter().chain(span.normals).map(|vector| vector.extend(0.0));
        numbers.into_iter().chain(samples).map(|vector| vector.as_vec4())
    };
    bench.write(BINDING_FRAME, &[FrameBlock { cameras: [camera; _], ..Zeroable::zeroed() }]);
    bench.write(BINDING_POSITIONS, &spans.iter().flat_map(request).collect::<Vec<_>>());
    let constants = Constants { metric: metric as u32, displaced: frame.displaced.into(), ..Constants::default() };
    bench.run_shader(shaders::METRIC_PROBE_COMP, constants, spans.len() as u32);
    bench.read::<[Vec4; 12]>(BINDING_POSITIONS, spans.len()).iter().map(|request| request[0].x.into()).collect()
}

#[test]
fn each_shader_agrees_with_its_twin() {
    let (bench, spans) = (Bench::new(&ModelOptions { budget: 1 << 14, ..Default::default() }), spans());
    for &metric in Metric::ALL {
        for frame in [frame(true, false), frame(false, false), frame(true, true)] {
            let rates = rates_on_device(&bench, metric, &frame, &spans);
            assert!(rates.iter().filter(|&&rate| rate > 0.01).count() > 50, "{metric} wants next to nothing");
            for (span, found) in spans.iter().zip(rates) {
                // Vulkan asks little of the inverse trigonometric functions.
                let expected = frame.rate(metric, span);
                let close = (found - expected).abs() <= 0.002 * expected + 0.02;
                assert!(close, "{metric}: {found} and not {expected} for {span:?} in {frame:?}");
            }
        }
    }
}

#[test]
fn no_metric_cares_which_way_a_span_runs() {
    for (&metric, span) in Metric::ALL.iter().flat_map(|metric| spans().into_iter().map(move |span| (metric, span))) {
        let (frame, mut reversed) = (frame(true, true), span);
        reversed.points.reverse();
        reversed.normals.reverse();
        assert!((frame.rate(metric, &span) - frame.rate(metric, &reversed)).abs() < 1e-9, "{metric}");
    }
}
