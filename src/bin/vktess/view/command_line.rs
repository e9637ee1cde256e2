//! The `vktess render` command that draws what the viewport shows.

use std::fmt::Display;

use vktess::glam::DVec3;
use vktess::headless::Camera;

use crate::options::Options;

/// The words after `vktess render`. What is at its default is left out.
fn arguments(options: &Options, camera: &Camera) -> Vec<String> {
    fn given(value: Option<impl Display>) -> Option<String> {
        value.map(|value| value.to_string())
    }
    fn unless<T: Display + PartialEq>(value: T, default: T) -> Option<String> {
        given((value != default).then_some(value))
    }
    fn chosen<T: Display + PartialEq + Default>(value: T) -> Option<String> {
        unless(value, T::default())
    }
    // A millionth of what is in view is far less than a pixel, and makes for a shorter line.
    let seen = camera.eye.distance(camera.target);
    let seen = camera.ortho.unwrap_or(seen * camera.fov.to_radians()).min(seen);
    let decimals = (6.0 - seen.log10()).ceil().max(0.0) as usize;
    let point = |point: DVec3| format!("{:.decimals$},{:.decimals$},{:.decimals$}", point.x, point.y, point.z);
    let named = [
        ("surface", chosen(options.input.surface)),
        ("weld", chosen(options.input.weld)),
        ("time", chosen(options.input.time)),
        ("clip", options.input.clip.clone()),
        ("height-encoding", chosen(options.input.height_encoding)),
        ("posts", chosen(options.input.posts)),
        ("linear-uvs", given(options.linear_uvs)),
        ("crease-angle", given(options.crease_angle)),
        ("coordinates", chosen(options.coordinates)),
        ("instances", unless(options.instances, 1)),
        ("displacement", given(options.displacement.as_ref().map(|path| path.display()))),
        ("vector-displacement", given(options.vector_displacement.as_ref().map(|path| path.display()))),
        ("vector-space", given(options.vector_space)),
        ("displacement-scale", given(options.displacement_scale)),
        ("displacement-mid", given(options.displacement_mid)),
        ("displacement-filter", given(options.displacement_filter)),
        ("displacement-wrap", given(options.displacement_wrap)),
        ("metric", chosen(options.metric)),
        ("tolerance", given(options.tolerance)),
        ("max-level", unless(options.max_level, 16)),
        ("budget", given(options.budget)),
        ("cull", given(options.cull)),
        ("tessellator", chosen(options.tessellator)),
        ("sectors", chosen(options.sectors)),
        ("spacing", chosen(options.spacing)),
        ("shading", chosen(options.shading)),
        ("texture", given(options.texture.as_ref().map(|path| path.display()))),
        ("normal-map", given(options.normal_map.as_ref().map(|path| path.display()))),
        ("msaa", given(options.msaa.filter(|&samples| samples != 4))),
        ("eye", Some(point(camera.eye))),
        ("target", Some(point(camera.target))),
        ("up", options.up.map(|up| format!("{},{},{}", up.x, up.y, up.z))),
        ("fov", unless(camera.fov, 45.0)),
        ("ortho", given(camera.ortho)),
        ("size", Some(format!("{}x{}", options.size[0], options.size[1]))),
    ];
    let named = named.into_iter().filter_map(|(name, value)| Some([format!("--{name}"), value?])).flatten();
    let words = [options.input.model.display().to_string()].into_iter().chain(named);
    words.chain(options.splats.then(|| "--splats".into())).collect()
}

/// Ready for a shell.
pub fn render(options: &Options, camera: &Camera, output: &str) -> String {
    let words = arguments(options, camera).into_iter().chain(["-o".into(), output.into()]);
    words.fold("vktess render".into(), |line, word| line + " " + &quoted(word))
}

fn quoted(word: String) -> String {
    let plain = |letter: char| letter.is_alphanumeric() || "-_.,:/+".contains(letter);
    match word {
        _ if word.chars().all(plain) => word,
        _ if cfg!(windows) => format!("\"{word}\""),
        _ => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

#[cfg(test)]
pub mod tests {
    use clap::{Args, FromArgMatches};

    use super::*;

    pub fn parse(words: impl IntoIterator<Item = impl Into<std::ffi::OsString> + Clone>) -> Options {
        let command = Options::augment_args(clap::Command::new("render").no_binary_name(true));
        Options::from_arg_matches(&command.try_get_matches_from(words).unwrap()).unwrap()
    }

    #[test]
    fn every_option_survives_the_round_trip() {
        let line = "a.obj --surface pn --weld off --time 1.5 --clip walk --crease-angle 30 --coordinates harmonic --instances 4 \
            --displacement h.png --displacement-scale -0.1 --displacement-mid 0.5 --displacement-filter cubic \
            --displacement-wrap clamp --metric chord --tolerance 0.001 --max-level 5 --budget 999 --cull back \
            --tessellator hardware --sectors fan-quads --spacing fractional-odd --splats --shading zebra \
            --texture t.png --msaa 1 --eye -1,2.5,3 --target 0,-0.25,0 --up 0,0,1 --fov 30 --ortho 2 --size 640x480";
        let maps = "a.png --height-encoding mapbox --posts border --linear-uvs none --vector-displacement v.exr \
            --vector-space mudbox --normal-map n.png --eye 1,2,3 --target 0,0,0";
        for line in [line, maps] {
            let options = parse(line.split_whitespace());
            let camera = options.camera(&vktess::Mesh::sample("cube").unwrap().into());
            assert_eq!(format!("{:?}", parse(arguments(&options, &camera))), format!("{options:?}"));
        }
    }

    #[test]
    #[cfg(unix)]
    fn awkward_names_are_quoted() {
        let line = render(&parse(["it's $HOME.obj"]), &Camera::new(DVec3::Z, DVec3::ZERO), "a b.png");
        assert!(
            line.starts_with(r"vktess render 'it'\''s $HOME.obj' --eye") && line.ends_with("-o 'a b.png'"),
            "{line}"
        );
    }
}
