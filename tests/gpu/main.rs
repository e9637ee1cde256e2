//! The promises of the tessellators, through the public API. Every test runs under the validation layer, and fails on
//! any message from it.
//!
//! A software driver takes seconds to compile each new combination of surface, metric and tessellator, so most tests
//! keep to three: creased Catmull-Clark cages and displaced flat faces with the default metric, and PN patches on `auto`.

/// One test for each tessellator, which calls a function with it.
macro_rules! for_each_tessellator {
    ($check:path) => {
        for_each_tessellator!($check: auto Auto, hardware Hardware, instanced Instanced, bisect Bisect, recursive Recursive);
    };
    ($check:path: $($name:ident $tessellator:ident),+) => {$(
        #[test]
        fn $name() {
            $check(vktess::Tessellator::$tessellator);
        }
    )+};
}

mod audit;
mod cages;
mod nearest;
mod rig;

mod bisect;
mod bound;
mod budget;
mod culling;
mod displacement;
mod mesh_shaders;
mod metrics;
mod output;
mod pictures;
mod sculpts;
mod sealing;
mod textures;
