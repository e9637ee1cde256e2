//! Where a suite's images live. Every write goes through here, and stays beside the suite file.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, ensure};
use vktess::Texture;

use super::compare::Shot;
use super::shard::Shard;

const PAGE: &str = "index.html";
const ROLES: [&str; 3] = ["reference", "actual", "difference"];

/// A scene's name as the start of a file's: all but ASCII letters, digits, `-` and `_` becomes `~` and two hexadecimal
/// digits a byte. No two names give the same, and it is safe in a path and in a URL.
pub fn file_stem(name: &str) -> String {
    let spell = |byte: u8| match byte {
        b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'_' => char::from(byte).to_string(),
        _ => format!("~{byte:02X}"),
    };
    name.bytes().map(spell).collect()
}

/// An image beside the page of failures.
pub struct Evidence {
    pub role: &'static str,
    pub file: String,
}

pub struct Folders {
    references: PathBuf,
    failures: PathBuf,
}

impl Folders {
    /// Each shard has its own failures, so that shards can run side by side, and their folders be gathered in one place.
    pub fn of(suite: &Path, shard: Option<Shard>) -> Self {
        let beside = |suffix: &str| {
            let mut name = suite.file_stem().unwrap_or_default().to_owned();
            name.push(suffix);
            suite.with_file_name(name)
        };
        let part = shard.map(|Shard { index, count }| format!(".{index}-of-{count}")).unwrap_or_default();
        Self { references: beside(".references"), failures: beside(&format!("{part}.failures")) }
    }

    /// The files in which a scene's references are stored.
    pub fn references_of(&self, name: &str) -> [PathBuf; 2] {
        reference_files(name).map(|file| self.references.join(file))
    }

    pub fn load(&self, name: &str) -> anyhow::Result<Shot> {
        let [picture, coverage] = self.references_of(name).map(|path| {
            ensure!(path.exists(), "the reference {} is missing; store it with --update", path.display());
            Ok(Texture::load(path)?)
        });
        Ok(Shot { picture: picture?, coverage: coverage? })
    }

    pub fn store(&self, name: &str, shot: &Shot) -> anyhow::Result<()> {
        let [picture, coverage] = reference_files(name).map(|file| writable(&self.references, &file));
        let (picture, coverage) = (picture?, coverage?);
        shot.picture.save(picture)?;
        Ok(shot.coverage.save(coverage)?)
    }

    /// Keeps an image of a failed scene.
    pub fn keep(&self, name: &str, role: &'static str, picture: &Texture) -> anyhow::Result<Evidence> {
        let file = format!("{}.{role}.png", file_stem(name));
        picture.save(writable(&self.failures, &file)?)?;
        Ok(Evidence { role, file })
    }

    pub fn page(&self) -> anyhow::Result<PathBuf> {
        writable(&self.failures, PAGE)
    }

    /// Removes what an earlier run left, and nothing else.
    pub fn clear_failures(&self) -> anyhow::Result<()> {
        refuse_link(&self.failures)?;
        for entry in fs::read_dir(&self.failures).into_iter().flatten().flatten() {
            let (file, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            if file == PAGE || ROLES.iter().any(|role| file.ends_with(&format!(".{role}.png"))) {
                fs::remove_file(&path).with_context(|| format!("{}: cannot remove", path.display()))?;
            }
        }
        // This fails, as it should, if the folder holds someone else's files.
        let _ = fs::remove_dir(&self.failures);
        Ok(())
    }
}

fn reference_files(name: &str) -> [String; 2] {
    ["png", "coverage.png"].map(|ending| format!("{}.{ending}", file_stem(name)))
}

/// Makes the folder if need be.
fn writable(folder: &Path, file: &str) -> anyhow::Result<PathBuf> {
    let path = folder.join(file);
    refuse_link(folder)?;
    refuse_link(&path)?;
    fs::create_dir_all(folder).with_context(|| format!("{}: cannot make the folder", folder.display()))?;
    Ok(path)
}

fn refuse_link(path: &Path) -> anyhow::Result<()> {
    ensure!(!path.is_symlink(), "{}: will not write through a symbolic link; remove it", path.display());
    Ok(())
}
