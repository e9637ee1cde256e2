//! The `vktess` program.

fn main() {}
