//! Reads the numbers, counts and compressed lists of a binary layer, and never past its end.

use crate::formats::text::Parsed;

pub(super) const CUT_SHORT: &str = "the binary layer is cut short or damaged";
/// No LZ4 block expands further.
const GREATEST_RATIO: usize = 255;
/// Twice the corners of the largest mesh of quads. A list of equal steps takes almost no room, however long it is.
const MOST_INTEGERS: usize = 1 << 27;

#[derive(Clone)]
pub(super) struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    pub fn at(file: &'a [u8], offset: usize) -> Parsed<Self> {
        Ok(Self(file.get(offset..).ok_or(CUT_SHORT)?))
    }

    pub fn take(&mut self, bytes: usize) -> Parsed<&'a [u8]> {
        Ok(self.0.split_off(..bytes).ok_or(CUT_SHORT)?)
    }

    pub fn array<const N: usize>(&mut self) -> Parsed<[u8; N]> {
        Ok(self.take(N)?.as_chunks().0[0])
    }

    pub fn size(&mut self) -> Parsed<usize> {
        Ok(usize::try_from(u64::from_le_bytes(self.array()?)).unwrap_or(usize::MAX))
    }

    /// A count of things that follow, each of at least so many bytes.
    pub fn count(&mut self, each: usize) -> Parsed<usize> {
        let count = self.size()?;
        check_promise(count, self.0.len() / each, self.0.len())?;
        Ok(count)
    }

    /// Follows an offset that counts from its own first byte.
    pub fn jump(&mut self) -> Parsed<()> {
        let offset = self.clone().size()?;
        self.take(offset.max(8)).map(drop)
    }

    /// An LZ4 block that is to give at least `least` bytes.
    fn compressed(&mut self, least: usize) -> Parsed<&'a [u8]> {
        let size = self.count(1)?;
        check_promise(least, size.saturating_mul(GREATEST_RATIO), size)?;
        // The first byte counts further chunks, which only data of over 2 GiB has.
        Ok(self.take(size)?.strip_prefix(&[0]).ok_or(CUT_SHORT)?)
    }

    /// What an LZ4 block of exactly so many bytes holds.
    pub fn block(&mut self, size: usize) -> Parsed<Vec<u8>> {
        let bytes = lz4_flex::decompress(self.compressed(size)?, size).ok();
        Ok(bytes.filter(|bytes| bytes.len() == size).ok_or(CUT_SHORT)?)
    }

    /// A list of integers with its compression undone: the commonest step from one to the next, then two bits for each
    /// that give the width of its step, then the steps that are not the commonest. `width` is the widest, in bytes.
    pub fn packed_integers(&mut self, count: usize, width: usize) -> Parsed<Vec<u8>> {
        check_promise(count, MOST_INTEGERS, self.0.len())?;
        let block = self.compressed(count / 4)?;
        let least = if count == 0 { 0 } else { width + count.div_ceil(4) };
        let most = (least + width * count).min(block.len().saturating_mul(GREATEST_RATIO));
        Ok(lz4_flex::decompress(block, most).ok().filter(|bytes| bytes.len() >= least).ok_or(CUT_SHORT)?)
    }

    pub fn integers(&mut self, count: usize) -> Parsed<Vec<i32>> {
        let bytes = self.packed_integers(count, 4)?;
        if count == 0 {
            return Ok(Vec::new());
        }
        let mut data = Cursor(&bytes);
        let commonest = i32::from_le_bytes(data.array()?);
        let codes = data.take(count.div_ceil(4))?;
        let mut last = 0i32;
        let next = |index: usize| {
            last = last.wrapping_add(match codes[index / 4] >> (index % 4 * 2) & 3 {
                0 => commonest,
                1 => i8::from_le_bytes(data.array()?).into(),
                2 => i16::from_le_bytes(data.array()?).into(),
                _ => i32::from_le_bytes(data.array()?),
            });
            Ok(last)
        };
        (0..count).map(next).collect()
    }
}

fn check_promise(count: usize, most: usize, bytes: usize) -> Parsed<()> {
    if count > most {
        return Err(format!(
            "the binary layer promises {count} items, which {bytes} bytes cannot hold; is it cut short?"
        ));
    }
    Ok(())
}
