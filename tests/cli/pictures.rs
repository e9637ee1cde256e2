//! Cameras, shadings and warnings, judged by the picture.

use vktess::{Shading, Texture};

use crate::{Desk, cube};

/// The least and the greatest x and y of a mask's white pixels, and their number.
fn extent(mask: &Texture) -> ([u32; 4], usize) {
    let width = mask.size()[0];
    let white = (0..).zip(mask.texels()).filter(|(_, texel)| texel[0] == 255).map(|(i, _)| [i % width, i / width]);
    white.fold(([u32::MAX, u32::MAX, 0, 0], 0), |([left, top, right, bottom], count), [x, y]| {
        ([left.min(x), top.min(y), right.max(x), bottom.max(y)], count + 1)
    })
}

fn middle(picture: &Texture) -> [u8; 4] {
    picture.texels()[48 * 96 + 48]
}

#[test]
fn a_model_at_a_planets_radius_looks_as_it_does_at_the_origin() {
    let desk = Desk::new();
    desk.write("near.obj", cube([0.0; 3]));
    desk.write("far.obj", cube([6_378_137.3, -4_000_000.7, 1_234_567.1]));
    let eyes = ["--eye 1,2,-3", "--eye 6378138.3,-3999998.7,1234564.1"];
    for [near, far] in [["", ""], eyes] {
        let (near, far) = (desk.picture(&format!("near.obj {near}")), desk.picture(&format!("far.obj {far}")));
        assert_ne!(middle(&near), near.texels()[0]);
        let differing = near.texels().iter().zip(far.texels()).filter(|(a, b)| a[1].abs_diff(b[1]) > 2).count();
        assert!(differing <= 4, "{differing} pixels differ");
    }
}

#[test]
fn an_orthographic_camera_sees_its_height_from_any_distance() {
    let desk = Desk::new();
    for eye in ["0,0,1.5", "0,0,-5000", "0,7,0", "0,-7,0"] {
        let mask = desk.picture(&format!("sample:cube --surface flat --shading mask --ortho 4 --eye {eye}"));
        assert_eq!(extent(&mask), ([24, 24, 71, 71], 48 * 48), "from {eye}");
    }
}

#[test]
fn an_eye_straight_above_has_x_to_the_right_and_z_downwards() {
    // The top is 4 away, where a field of 90 degrees has 12 pixels a unit.
    let mask = Desk::new().picture("sample:cube --surface flat --shading mask --fov 90 --eye -1,5,-1 --target -1,0,-1");
    assert_eq!(extent(&mask), ([48, 48, 71, 71], 24 * 24));
}

#[test]
fn the_default_view_holds_all_copies() {
    let ([left, top, right, bottom], _) =
        extent(&Desk::new().picture("sample:cube --surface flat --shading mask --instances 7"));
    assert!(left > 0 && top > 0 && right < 95 && bottom < 95 && right - left > 80, "{:?}", [left, top, right, bottom]);
}

#[test]
fn every_shading_draws_something_of_its_own() {
    let desk = Desk::new();
    let mut seen: Vec<Texture> = Vec::new();
    for &shading in Shading::ALL {
        let picture = desk.picture(&format!("sample:cube --eye 0,0,4 --shading {shading}"));
        let drawn = picture.texels().iter().filter(|&&texel| texel != picture.texels()[0]).count();
        assert!(drawn > 1000 && !seen.contains(&picture), "{shading}");
        let [red, green, blue, _] = middle(&picture);
        match shading {
            Shading::Mask => {
                assert!(picture.texels().iter().all(|texel| matches!(texel, [0, 0, 0, _] | [255, 255, 255, _])))
            }
            Shading::Normals => assert!(red.abs_diff(128) < 5 && green.abs_diff(128) < 5 && blue > 252),
            Shading::Curvature => assert!(red > blue, "a bulge is red"),
            _ => {}
        }
        seen.push(picture);
    }
}

#[test]
fn an_eight_bit_height_map_is_warned_of_once() {
    let desk = Desk::new();
    let ramp = (0..16).map(|i| [16 * i, 16 * i, 16 * i, 255]).collect();
    Texture::new(4, 4, ramp).unwrap().save(desk.path("map.png")).unwrap();
    for model in ["map.png", "sample:cube --surface flat --displacement map.png --instances 2"] {
        let run = desk.draw(&format!("render {model} -o out.png --size 32x32")).succeeds();
        assert!(run.stderr.starts_with("vktess: warning: map.png: an 8-bit"), "{run:?}");
        assert_eq!(run.stderr.lines().count(), 1, "{run:?}");
    }
}

#[test]
fn a_displacement_scale_without_a_displacement_is_warned_of() {
    let run = Desk::new().draw("render sample:cube -o out.png --size 8x8 --displacement-scale 2").succeeds();
    assert!(run.stderr.contains("no displacement to adjust"), "{run:?}");
}
