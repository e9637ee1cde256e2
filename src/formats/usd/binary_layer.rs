//! Checks a binary layer, or *crate file*, before `openusd` reads it.
//!
//! That reader allocates whatever a count says, and follows whatever an index or an offset says. Here every count is
//! held against the size of the file, every index against its table, and values are followed to a bounded depth.

use rustc_hash::FxHashSet;

use super::cursor::{CUT_SHORT, Cursor};
use crate::formats::text::Parsed;

/// Dictionaries hold dictionaries, and time samples hold values.
const DEEPEST_VALUE: usize = 32;
/// Each path is stored as a step from its parent, but is spelt out in memory. Real stages nest a few dozen deep.
const DEEPEST_PATH: usize = 1000;
/// The reader takes shorter arrays as plain, whatever their flag says.
const SHORTEST_COMPRESSED: usize = 4;

/// A value's type, flags, and either its offset or the value itself.
#[derive(Clone, Copy)]
struct Value(u64);

impl Value {
    fn is_array(self) -> bool {
        self.0 >> 63 != 0
    }

    fn is_inlined(self) -> bool {
        self.0 >> 62 & 1 != 0
    }

    fn is_compressed(self) -> bool {
        self.0 >> 61 & 1 != 0
    }

    fn payload(self) -> usize {
        (self.0 & ((1 << 48) - 1)) as usize
    }

    fn kind(self) -> Kind {
        match self.0 >> 48 & 0xff {
            1 | 2 => Kind::Plain(1),
            3 | 4 => Kind::Integer(4),
            5 | 6 => Kind::Integer(8),
            7 => Kind::Float(2),
            8 => Kind::Float(4),
            9 | 56 => Kind::Float(8),
            10 => Kind::Index(Table::Strings),
            11 | 53 => Kind::Index(Table::Tokens),
            12 | 57 => Kind::Index(if self.is_inlined() { Table::Tokens } else { Table::Strings }),
            // Matrices, quaternions, and vectors of two to four doubles, floats, halves and integers.
            code @ 13..=30 => {
                Kind::Plain([32, 72, 128, 32, 16, 8, 16, 8, 4, 8, 24, 12, 6, 12, 32, 16, 8, 16][code as usize - 13])
            }
            31 => Kind::Dictionary,
            32 => Kind::ListEdit(Item::Index(Table::Tokens)),
            33 | 54 => Kind::ListEdit(Item::Index(Table::Strings)),
            34 => Kind::ListEdit(Item::Index(Table::Paths)),
            35 => Kind::ListEdit(Item::Reference),
            36 | 38 => Kind::ListEdit(Item::Plain(4)),
            37 | 39 => Kind::ListEdit(Item::Plain(8)),
            40 => Kind::List(Item::Index(Table::Paths)),
            41 => Kind::List(Item::Index(Table::Tokens)),
            45 => Kind::List(Item::Pair(Table::Strings)),
            46 => Kind::TimeSamples,
            47 => Kind::Payload,
            48 => Kind::Doubles,
            49 => Kind::List(Item::Plain(16)),
            50 => Kind::List(Item::Index(Table::Strings)),
            55 => Kind::ListEdit(Item::Payload),
            58 => Kind::List(Item::Pair(Table::Paths)),
            _ => Kind::Harmless,
        }
    }
}

/// How a value is laid out. Numbers are the bytes of one element.
#[derive(Clone, Copy)]
enum Kind {
    Plain(usize),
    Integer(usize),
    Float(usize),
    Index(Table),
    Doubles,
    Dictionary,
    List(Item),
    ListEdit(Item),
    Payload,
    TimeSamples,
    /// It has no count and no index, or the reader refuses it.
    Harmless,
}

#[derive(Clone, Copy)]
enum Item {
    Plain(usize),
    Index(Table),
    Pair(Table),
    Reference,
    Payload,
}

#[derive(Clone, Copy)]
enum Table {
    Tokens,
    Strings,
    Paths,
}

pub(super) fn check(file: &[u8]) -> Parsed<()> {
    let mut header = Cursor::at(file, 8)?;
    let [major, minor, ..] = header.array::<8>()?;
    if major != 0 || !(7..=12).contains(&minor) {
        return Err(format!(
            "the binary layer is of version {major}.{minor}, not 0.7 to 0.12; convert it with `usdcat`"
        ));
    }
    let mut contents = Cursor::at(file, header.size()?)?;
    let mut sections = Vec::new();
    for _ in 0..contents.count(32)? {
        let name = contents.array::<16>()?;
        sections.push((name, contents.size()?));
        contents.take(8)?;
    }
    let section = |wanted: &str| {
        let found = sections.iter().find(|(name, _)| name.split(|&byte| byte == 0).next() == Some(wanted.as_bytes()));
        Cursor::at(file, found.ok_or_else(|| format!("the binary layer has no section {wanted}"))?.1)
    };

    let mut tokens = section("TOKENS")?;
    let mut checker = Checker { file, minor, lengths: [tokens.size()?, 0, 0], seen: FxHashSet::default() };
    let token_bytes = tokens.size()?;
    if tokens.block(token_bytes)?.iter().filter(|&&byte| byte == 0).count() != checker.lengths[Table::Tokens as usize] {
        return Err(CUT_SHORT.into());
    }
    checker.lengths[Table::Strings as usize] = checker.list(&mut section("STRINGS")?, Item::Index(Table::Tokens), 0)?;
    checker.paths(section("PATHS")?)?;

    for (name, lists) in [("FIELDSETS", 1), ("SPECS", 3)] {
        let mut section = section(name)?;
        let count = section.size()?;
        (0..lists).try_for_each(|_| section.integers(count).map(drop))?;
    }
    let mut fields = section("FIELDS")?;
    let count = fields.size()?;
    fields.integers(count)?;
    let values = fields.block(8 * count)?;
    values.as_chunks().0.iter().try_for_each(|&bytes| checker.value(Value(u64::from_le_bytes(bytes)), 0))
}

struct Checker<'a> {
    file: &'a [u8],
    minor: u8,
    /// Of each [`Table`].
    lengths: [usize; 3],
    /// Values that have passed, since many fields may share one.
    seen: FxHashSet<u64>,
}

impl Checker<'_> {
    fn index(&self, table: Table, index: usize) -> Parsed<()> {
        let length = self.lengths[table as usize];
        if index >= length {
            return Err(format!("the binary layer is damaged: it names entry {index} of a table of {length}"));
        }
        Ok(())
    }

    /// Paths are a tree in the order of a walk. A jump says whether a child follows, and where the next sibling is.
    fn paths(&mut self, mut section: Cursor) -> Parsed<()> {
        let length = section.size()?;
        let count = section.size()?;
        let [places, names, jumps] = [section.integers(count)?, section.integers(count)?, section.integers(count)?];
        // The empty path has a place in the table, and no step in the walk.
        if length > count + 1 {
            return Err(CUT_SHORT.into());
        }
        self.lengths[Table::Paths as usize] = length;
        let mut visited = vec![false; count];
        let mut pending = Vec::from_iter((count > 0).then_some((0, 0)));
        while let Some((step, depth)) = pending.pop() {
            if visited.get(step) != Some(&false) || depth > DEEPEST_PATH {
                return Err("the binary layer is damaged: its paths form no tree".into());
            }
            visited[step] = true;
            self.index(Table::Paths, places[step] as usize)?;
            self.index(Table::Tokens, names[step].unsigned_abs() as usize)?;
            match jumps[step] {
                -1 => pending.push((step + 1, depth + 1)),
                0 => pending.push((step + 1, depth)),
                jump @ 1.. => pending.extend([(step + jump as usize, depth), (step + 1, depth + 1)]),
                _ => {}
            }
        }
        Ok(())
    }

    fn value(&mut self, value: Value, depth: usize) -> Parsed<()> {
        if depth > DEEPEST_VALUE {
            return Err("the binary layer is damaged: a value holds itself".into());
        }
        if self.seen.contains(&value.0) {
            return Ok(());
        }
        let data = || Cursor::at(self.file, value.payload());
        match value.kind() {
            Kind::Harmless => {}
            _ if value.is_array() && value.is_inlined() => return Err(CUT_SHORT.into()),
            Kind::Plain(_) | Kind::Integer(_) | Kind::Float(_) | Kind::Index(_) if value.is_array() => {
                self.array(value)?
            }
            Kind::Plain(_) | Kind::Integer(_) | Kind::Float(_) => {}
            Kind::Index(table) if value.is_inlined() => self.index(table, value.payload() as u32 as usize)?,
            Kind::Index(table) => self.item(&mut data()?, Item::Index(table), depth)?,
            Kind::Doubles => self.array(value)?,
            Kind::Dictionary if value.is_inlined() => {}
            Kind::Dictionary => self.dictionary(&mut data()?, depth)?,
            Kind::List(item) => drop(self.list(&mut data()?, item, depth)?),
            Kind::ListEdit(item) => {
                let mut data = data()?;
                // Six bits say which of the six lists are there.
                for _ in 0..(data.take(1)?[0] & 0x7e).count_ones() {
                    self.list(&mut data, item, depth)?;
                }
            }
            Kind::Payload => self.item(&mut data()?, Item::Payload, depth)?,
            Kind::TimeSamples => {
                let mut data = data()?;
                data.jump()?;
                self.value(Value(u64::from_le_bytes(data.array()?)), depth + 1)?;
                data.jump()?;
                for _ in 0..data.count(8)? {
                    self.value(Value(u64::from_le_bytes(data.array()?)), depth + 1)?;
                }
            }
        }
        if !value.is_inlined() {
            self.seen.insert(value.0);
        }
        Ok(())
    }

    fn array(&mut self, value: Value) -> Parsed<()> {
        // An empty array has no data.
        if value.payload() == 0 {
            return Ok(());
        }
        let mut data = Cursor::at(self.file, value.payload())?;
        let count = data.clone().size()?;
        let is_compressed = value.is_compressed() && count >= SHORTEST_COMPRESSED;
        match value.kind() {
            Kind::Integer(size) if is_compressed => {
                data.take(8).and_then(|_| data.packed_integers(count, size)).map(drop)
            }
            Kind::Float(size) if is_compressed => {
                data.take(8)?;
                if data.take(1)? != b"t" {
                    return data.integers(count).map(drop);
                }
                let table = u32::from_le_bytes(data.array()?) as usize;
                data.take(table.saturating_mul(size))?;
                let is_sound = data.integers(count)?.iter().all(|&index| (index as usize) < table);
                is_sound.then_some(()).ok_or_else(|| CUT_SHORT.into())
            }
            Kind::Plain(_) | Kind::Index(_) | Kind::Doubles if value.is_compressed() => Err(CUT_SHORT.into()),
            Kind::Plain(size) | Kind::Integer(size) | Kind::Float(size) => data.count(size).map(drop),
            Kind::Index(table) => self.list(&mut data, Item::Index(table), 0).map(drop),
            _ => data.count(8).map(drop),
        }
    }

    /// Returns its length.
    fn list(&mut self, data: &mut Cursor, item: Item, depth: usize) -> Parsed<usize> {
        let count = data.count(4)?;
        (0..count).try_for_each(|_| self.item(data, item, depth))?;
        Ok(count)
    }

    fn item(&mut self, data: &mut Cursor, item: Item, depth: usize) -> Parsed<()> {
        /// Of a time offset and a time scale.
        const OFFSET_BYTES: usize = 16;
        match item {
            Item::Plain(size) => data.take(size).map(drop),
            Item::Index(table) => self.index(table, u32::from_le_bytes(data.array()?) as usize),
            Item::Pair(table) => (0..2).try_for_each(|_| self.item(data, Item::Index(table), depth)),
            Item::Reference | Item::Payload => {
                self.item(data, Item::Index(Table::Strings), depth)?;
                self.item(data, Item::Index(Table::Paths), depth)?;
                match item {
                    Item::Reference => data.take(OFFSET_BYTES).and_then(|_| self.dictionary(data, depth)),
                    _ => data.take(if self.minor >= 8 { OFFSET_BYTES } else { 0 }).map(drop),
                }
            }
        }
    }

    fn dictionary(&mut self, data: &mut Cursor, depth: usize) -> Parsed<()> {
        for _ in 0..data.count(20)? {
            self.item(data, Item::Index(Table::Strings), depth)?;
            data.jump()?;
            self.value(Value(u64::from_le_bytes(data.array()?)), depth + 1)?;
        }
        Ok(())
    }
}
