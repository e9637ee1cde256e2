//! Reads a suite file. Its keys go through the command line's own parser, so the two cannot drift apart.

use std::any::TypeId;
use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{anyhow, bail, ensure};
use clap::{Arg, CommandFactory, Parser};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::folders::file_stem;
use crate::options::{Device, Options, within};
use crate::usage::Usage;

const TOP_KEYS: [&str; 3] = ["version", "defaults", "scene"];
const KEYS_OF_VERSION_2: [&str; 3] = ["local-threshold", "allow-capped", "allow-missing"];
/// File systems allow 255 bytes, and the endings need some.
const LONGEST_FILE_STEM: usize = 200;

/// How a suite's scenes are judged. A version's rules never change.
#[derive(Clone, Copy, PartialEq)]
pub enum Version {
    /// By the whole picture's difference, leaked pixels and triangles.
    One,
    /// Also by the local difference, and by what is capped or missing.
    Two,
}

/// All keys of a scene but its name.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
pub struct Settings {
    #[command(flatten)]
    pub options: Options,
    #[arg(long, default_value_t = 2.0, value_parser = within(0.0, 1e30))]
    pub threshold: f64,
    #[arg(long)]
    pub max_triangles: Option<u64>,
    #[arg(long, value_parser = within(0.0, 1e30))]
    pub local_threshold: Option<f64>,
    #[arg(long)]
    pub allow_capped: bool,
    #[arg(long)]
    pub allow_missing: bool,
}

pub struct Case {
    pub name: String,
    pub version: Version,
    pub settings: Settings,
}

/// Keys and their values as the command line spells them. A flag is `true` or `false`.
type Values = BTreeMap<String, String>;

/// Paths in the scenes come back relative to the working folder.
pub fn read(path: &Path) -> anyhow::Result<Vec<Case>> {
    let name = path.display();
    ensure!(!path.is_dir(), "{name}: this is a folder; give the suite's .toml file");
    ensure!(path.exists(), "{name}: there is no such file");
    let bytes = fs::read(path).map_err(|error| anyhow!("{name}: {}", error.kind()))?;
    // A byte-order mark overrides the encoding.
    let (text, _, damaged) = encoding_rs::UTF_8.decode(&bytes);
    let reader = Reader { path, text: &text, command: Settings::command() };
    if let Some(offset) = text.find(|letter| letter == '\0' || (damaged && letter == char::REPLACEMENT_CHARACTER)) {
        return Err(reader.error(offset, "this is not UTF-8 text; save the file as UTF-8"));
    }
    reader.cases()
}

struct Reader<'a> {
    path: &'a Path,
    text: &'a str,
    command: clap::Command,
}

impl Reader<'_> {
    fn error(&self, offset: usize, cause: impl Display) -> anyhow::Error {
        let line = 1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        anyhow!("{}: line {line}: {cause}", self.path.display())
    }

    fn cases(&self) -> anyhow::Result<Vec<Case>> {
        let root = DeTable::parse(self.text)
            .map_err(|error| self.error(error.span().map_or(0, |span| span.start), error.message()))?;
        let (root, path) = (root.get_ref(), self.path.display());
        // First, since a later version may have keys that this one does not know.
        let version = root.get("version").map(|version| self.version(version)).transpose()?;
        if let Some(key) = root.keys().find(|key| !TOP_KEYS.contains(&key.get_ref().as_ref())) {
            let (offset, key) = (key.span().start, key.get_ref());
            return Err(match self.argument(key) {
                Some(_) => self.error(offset, format_args!("`{key}` belongs under [defaults] or [[scene]]")),
                None => self.unknown(offset, key, TOP_KEYS),
            });
        }
        let Some(version) = version else { bail!("{path}: there is no version; start the file with `version = 2`") };

        let defaults = root.get("defaults").map(|table| self.values(table, version, false));
        let defaults = defaults.transpose()?.unwrap_or_default();
        let scenes = match root.get("scene").map(|scenes| (scenes.span().start, scenes.get_ref().as_array())) {
            Some((_, Some(scenes))) if !scenes.is_empty() => scenes,
            Some((offset, None)) => return Err(self.error(offset, "start each scene with [[scene]]")),
            _ => bail!("{path}: there are no scenes; start each with [[scene]]"),
        };
        let mut taken = HashSet::new();
        let case = |scene: &Spanned<DeValue>| {
            let case = self.case(version, self.values(scene, version, true)?, &defaults, &mut taken);
            case.map_err(|cause| self.error(scene.span().start, cause))
        };
        scenes.iter().map(case).collect()
    }

    fn version(&self, value: &Spanned<DeValue>) -> anyhow::Result<Version> {
        match value.get_ref().as_integer().map(|integer| integer.as_str()) {
            Some("1") => Ok(Version::One),
            Some("2") => Ok(Version::Two),
            _ => {
                let cause =
                    format!("this vktess reads `version = 1` and `version = 2`, not {}", &self.text[value.span()]);
                Err(self.error(value.span().start, cause))
            }
        }
    }

    fn case(
        &self,
        version: Version,
        mut values: Values,
        defaults: &Values,
        taken: &mut HashSet<String>,
    ) -> anyhow::Result<Case> {
        let name = values.remove("name").filter(|name| !name.is_empty()).ok_or(anyhow!("the scene needs a `name`"))?;
        let stem = file_stem(&name);
        ensure!(stem.len() <= LONGEST_FILE_STEM, "the name is too long for a file; shorten it");
        // Many file systems ignore case.
        ensure!(taken.insert(stem.to_ascii_lowercase()), "an earlier scene is also named `{name}`");

        // `level` is another way to give the metric and its tolerance, so either replaces the other.
        let replaced = |key: &str| match key {
            "level" => values.contains_key("metric") || values.contains_key("tolerance"),
            "metric" | "tolerance" => values.contains_key("level"),
            _ => false,
        };
        let inherited = defaults.iter().filter(|(key, _)| !replaced(key));
        let values: Values = inherited.chain(&values).map(|(key, value)| (key.clone(), value.clone())).collect();
        ensure!(values.contains_key("model"), "the scene `{name}` needs a `model`");
        let settings = self.parse(&values)?;
        settings.options.check()?;
        Ok(Case { name, version, settings })
    }

    /// Checks each key on its own, so that an error has the key's line.
    fn values(&self, table: &Spanned<DeValue>, version: Version, named: bool) -> anyhow::Result<Values> {
        let entries = table.get_ref().as_table();
        let entries = entries.ok_or_else(|| self.error(table.span().start, "expected a table of keys"))?;
        let mut values = Values::new();
        for (key, value) in entries {
            let (offset, key, value) = (key.span().start, key.get_ref().as_ref(), value.get_ref());
            let argument = self.argument(key);
            if argument.is_none() && !(named && key == "name") {
                let name = named.then_some("name");
                return Err(self.unknown(offset, key, self.command.get_arguments().map(key_of).chain(name)));
            }
            if version == Version::One && KEYS_OF_VERSION_2.contains(&key) {
                return Err(self.error(offset, format_args!("`{key}` needs `version = 2`")));
            }
            let is_flag = argument.is_some_and(|argument| !argument.get_action().takes_values());
            let text = match value {
                DeValue::Boolean(set) if is_flag => Some(set.to_string()),
                _ if is_flag => return Err(self.error(offset, format_args!("`{key}` is true or false"))),
                DeValue::Array(items) => {
                    let items: Option<Vec<_>> = items.iter().map(|item| number(item.get_ref())).collect();
                    items.map(|items| items.join(if key == "size" { "x" } else { "," }))
                }
                _ => value.as_str().map(str::to_owned).or_else(|| number(value)),
            };
            let text = text.ok_or_else(|| self.error(offset, format_args!("`{key}` takes text or numbers")))?;
            if argument.is_some() {
                self.parse(&[(key.to_owned(), text.clone())].into()).map_err(|cause| self.error(offset, cause))?;
            }
            values.insert(key.to_owned(), text);
        }
        Ok(values)
    }

    fn parse(&self, values: &Values) -> Result<Settings, Usage> {
        let mut words = Vec::<OsString>::new();
        for (key, value) in values.iter().filter(|(key, _)| *key != "model") {
            let Some(argument) = self.argument(key) else { continue };
            let mut word = OsString::from(format!("--{key}"));
            if argument.get_action().takes_values() {
                let is_path = argument.get_value_parser().type_id() == TypeId::of::<PathBuf>();
                word.push("=");
                word.push(if is_path { self.beside(value) } else { value.into() });
            } else if value != "true" {
                continue;
            }
            words.push(word);
        }
        let model = values.get("model").map_or("any", String::as_str);
        words.push("--".into());
        words.push(if model.starts_with("sample:") { model.into() } else { self.beside(model) });
        Ok(Settings::try_parse_from(words)?)
    }

    /// A path that the suite gives. An empty one stays empty, for the parser to refuse.
    fn beside(&self, path: &str) -> OsString {
        let folder = self.path.parent().filter(|_| !path.is_empty());
        folder.unwrap_or(Path::new("")).join(path).into()
    }

    fn argument(&self, key: &str) -> Option<&Arg> {
        self.command.get_arguments().find(|argument| key_of(argument) == key)
    }

    fn unknown<'k>(&self, offset: usize, key: &str, known: impl IntoIterator<Item = &'k str>) -> anyhow::Error {
        let device = <Device as clap::Args>::augment_args(clap::Command::new("check"));
        if device.get_arguments().any(|argument| key_of(argument) == key) {
            return self.error(offset, format_args!("unknown key `{key}`; give --{key} to `vktess check`"));
        }
        let likeness = |known: &str| strsim::jaro_winkler(&key.to_lowercase().replace('_', "-"), known);
        let nearest = known.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default();
        self.error(offset, format_args!("unknown key `{key}`; the nearest known key is `{nearest}`"))
    }
}

fn key_of(argument: &Arg) -> &str {
    argument.get_long().unwrap_or(argument.get_id().as_str())
}

fn number(value: &DeValue) -> Option<String> {
    match value {
        DeValue::Integer(integer) => {
            i128::from_str_radix(integer.as_str(), integer.radix()).ok().map(|n| n.to_string())
        }
        DeValue::Float(float) => Some(float.as_str().to_owned()),
        _ => None,
    }
}
