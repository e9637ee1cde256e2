//! Adds what `shaderc-sys` leaves out on Linux.
//!
//! The Vulkan SDK's `libshaderc_combined.a` holds glslang and SPIRV-Tools. That of Debian and Ubuntu does not, and
//! which archives glslang comes in depends on its version. A shared shaderc is whole, but may lie where the dynamic
//! loader does not look.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{env, fs, str};

/// Every name under which some version of glslang or SPIRV-Tools has come, each before those that it calls.
const PARTS: [&str; 8] = [
    "glslang",
    "MachineIndependent",
    "OSDependent",
    "OGLCompiler",
    "GenericCodeGen",
    "SPIRV",
    "SPIRV-Tools-opt",
    "SPIRV-Tools",
];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var("CARGO_CFG_TARGET_OS").as_deref() != Ok("linux") {
        return Ok(());
    }
    let folder = shaderc_folder();
    let archive = folder.join("libshaderc_combined.a");
    if archive.exists() {
        if !defines(&archive, "spvContextCreate")? {
            link_parts(&folder);
        }
    } else if !folder.starts_with("/usr") || folder.starts_with("/usr/local") {
        let names = ["libshaderc.so", "libshaderc_shared.so"];
        if names.iter().any(|name| folder.join(name).exists()) {
            show_to_loader(&folder)?;
        }
    }
    // With no shaderc at all, `shaderc-sys` builds a whole one.
    Ok(())
}

/// The folder that `shaderc-sys` takes its library from. It does not publish its choice, so this makes the same one.
fn shaderc_folder() -> PathBuf {
    if let Some(folder) = env::var_os("SHADERC_LIB_DIR") {
        return folder.into();
    }
    if let Some(sdk) = env::var_os("VULKAN_SDK") {
        return Path::new(&sdk).join("lib");
    }
    let known = pkg_config::Config::new().cargo_metadata(false).env_metadata(false).probe("shaderc");
    if let Some(folder) = known.ok().and_then(|library| library.link_paths.into_iter().next()) {
        return folder;
    }
    let architecture = env::var("CARGO_CFG_TARGET_ARCH").unwrap_or_default();
    let debian_name = if architecture == "x86" { "i386" } else { &architecture };
    let multiarch = PathBuf::from(format!("/usr/lib/{debian_name}-linux-gnu"));
    if multiarch.exists() {
        multiarch
    } else if architecture == "x86_64" && Path::new("/usr/lib64").exists() {
        "/usr/lib64".into()
    } else {
        "/usr/lib".into()
    }
}

/// Looks in the archive's first member, which is the index of the symbols that it defines.
fn defines(archive: &Path, symbol: &str) -> io::Result<bool> {
    let mut file = File::open(archive)?;
    // The archive's signature takes 8 bytes. A member's header takes 60, and has the size in decimal from its 48th.
    let mut header = [0; 68];
    file.read_exact(&mut header)?;
    let size = str::from_utf8(&header[56..66]).ok().and_then(|digits| digits.trim().parse().ok());
    let mut index = Vec::new();
    file.take(size.unwrap_or(0)).read_to_end(&mut index)?;
    Ok(index.split(|&byte| byte == 0).any(|name| name.ends_with(symbol.as_bytes())))
}

fn link_parts(folder: &Path) {
    let exists = |part: &str| ["a", "so"].iter().any(|kind| folder.join(format!("lib{part}.{kind}")).exists());
    for needed in ["glslang", "SPIRV-Tools-opt"] {
        if !exists(needed) {
            let remedy = "on Debian and Ubuntu install glslang-dev and spirv-tools, or run tools/setup.sh";
            println!("cargo::error=the shaderc in {} needs lib{needed} beside it; {remedy}", folder.display());
        }
    }
    println!("cargo::rustc-link-search=native={}", folder.display());
    for part in PARTS.into_iter().filter(|part| exists(part)) {
        println!("cargo::rustc-link-lib={part}");
    }
    println!("cargo::rustc-link-lib=stdc++");
}

/// Cargo puts a search path on the loader's path only if it lies in the target folder, so the path goes through a
/// symbolic link there. The link is to the whole folder, in which the library finds its own dependencies.
fn show_to_loader(folder: &Path) -> io::Result<()> {
    let link = Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("shaderc");
    if link.is_symlink() {
        fs::remove_file(&link)?;
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.canonicalize()?, &link)?;
    println!("cargo::rustc-link-search=native={}", link.display());
    Ok(())
}
