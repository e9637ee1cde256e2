//! `vktess devices`: the devices, the best first, and what each can run.

use serde_json::{Value, json};

use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  vktess devices
  vktess devices --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let mut rows = Vec::new();
    for (index, device) in vktess::headless::devices()?.iter().enumerate() {
        let version = device.version.map(|number| number.to_string()).join(".");
        let tessellators: Vec<_> = device.tessellators.iter().map(|tessellator| tessellator.name()).collect();
        let (name, kind, samples) = (&device.name, device.kind, &device.samples);
        if arguments.json {
            let mut row = json!({"index": index, "name": name, "kind": kind, "vulkan": version, "tessellators": tessellators, "msaa": samples});
            if let Some(shortfall) = &device.shortfall {
                row["shortfall"] = json!(shortfall);
            }
            rows.push(row);
        } else {
            let samples: Vec<_> = samples.iter().map(u32::to_string).collect();
            terminal::print(format_args!("{index}: {name}, {kind}, Vulkan {version}"))?;
            if let Some(shortfall) = &device.shortfall {
                terminal::print(format_args!("   cannot be used: {shortfall}"))?;
                continue;
            }
            terminal::print(format_args!(
                "   tessellators: {}\n   msaa: {}",
                tessellators.join(", "),
                samples.join(", ")
            ))?;
        }
    }
    if arguments.json { terminal::print(format_args!("{:#}", Value::from(rows))) } else { Ok(()) }
}
