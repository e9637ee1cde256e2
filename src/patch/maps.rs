//! Images and their mip levels.

/// An image, row by row.
#[derive(Clone, Debug)]
pub(crate) struct Level<T> {
    pub size: [u32; 2],
    pub texels: Vec<T>,
}

impl<T: Copy> Level<T> {
    pub fn from_fn(size: [u32; 2], mut texel: impl FnMut(u32, u32) -> T) -> Self {
        Self { size, texels: (0..size[0] * size[1]).map(|index| texel(index % size[0], index / size[0])).collect() }
    }

    pub fn at(&self, x: u32, y: u32) -> T {
        self.texels[(y.min(self.size[1] - 1) * self.size[0] + x.min(self.size[0] - 1)) as usize]
    }

    /// The size of the next mip level, if there is one.
    pub fn halved_size(&self) -> Option<[u32; 2]> {
        (self.size != [1, 1]).then(|| self.size.map(|side| (side / 2).max(1)))
    }
}

/// A level and all coarser ones, each texel the `mean` of four.
pub(crate) fn mip_chain<T: Copy>(finest: Level<T>, mean: impl Fn([T; 4]) -> T) -> impl Iterator<Item = Level<T>> {
    std::iter::successors(Some(finest), move |level| {
        let four = |x, y| [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(dx, dy)| level.at(2 * x + dx, 2 * y + dy));
        Some(Level::from_fn(level.halved_size()?, |x, y| mean(four(x, y))))
    })
}
