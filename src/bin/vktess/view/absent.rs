//! `vktess view` in a build without the viewer.

#[derive(clap::Args)]
pub struct Arguments {
    /// Anything; this build has no viewer
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    ignored: Vec<std::ffi::OsString>,
}

pub fn run(_: &Arguments) -> anyhow::Result<()> {
    anyhow::bail!("this build has no viewer; build vktess with `--features viewer`, or use `vktess render`")
}
