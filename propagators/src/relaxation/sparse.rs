//! A vector whose few entries can be visited in order.

/// Anything smaller counts as rounding noise.
pub(super) const NEGLIGIBLE: f64 = 1e-12;

/// Dense values, with a bit for each that may not be zero. Visiting 64 places at a time gives
/// nearly all the gain of a hyper-sparse solve, without its search for an order.
#[derive(Clone, Debug, Default)]
pub(super) struct Sparse {
    values: Vec<f64>,
    marks: Vec<u64>,
}

impl Sparse {
    /// Makes it `length` zeros.
    pub fn reset(&mut self, length: usize) {
        for (word, marks) in self.marks.iter_mut().enumerate().filter(|entry| *entry.1 != 0) {
            places(word, std::mem::take(marks)).for_each(|at| self.values[at] = 0.0);
        }
        self.values.resize(length, 0.0);
        self.marks.resize(length.div_ceil(64), 0);
    }

    #[inline]
    pub fn get(&self, at: usize) -> f64 {
        self.values[at]
    }

    #[inline]
    pub fn set(&mut self, at: usize, value: f64) {
        self.values[at] = value;
        self.marks[at / 64] |= 1 << (at % 64);
    }

    #[inline]
    pub fn add(&mut self, at: usize, amount: f64) {
        self.set(at, self.values[at] + amount);
    }

    /// Adds `factor` times `entries`.
    #[inline]
    pub fn add_all(&mut self, factor: f64, entries: &[(u32, f64)]) {
        entries.iter().for_each(|&(at, value)| self.add(at as usize, factor * value));
    }

    /// The entries that are not negligible, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let marked = self.marks.iter().enumerate().flat_map(|(word, &marks)| places(word, marks));
        marked.map(|at| (at, self.values[at])).filter(|entry| entry.1.abs() > NEGLIGIBLE)
    }

    /// Calls `visit` at each entry from the first, or from the last. It may add entries further on.
    #[inline]
    pub fn sweep<const UP: bool>(&mut self, mut visit: impl FnMut(&mut Self, usize)) {
        for step in 0..self.marks.len() {
            let (word, mut seen) = (if UP { step } else { self.marks.len() - 1 - step }, 0);
            while let left @ 1.. = self.marks[word] & !seen {
                let bit = if UP { left.trailing_zeros() } else { left.ilog2() };
                let at = 64 * word + bit as usize;
                seen |= 1 << bit;
                if self.values[at].abs() > NEGLIGIBLE {
                    visit(self, at);
                }
            }
        }
    }
}

#[inline]
fn places(word: usize, mut marks: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let at = (marks != 0).then(|| 64 * word + marks.trailing_zeros() as usize)?;
        marks &= marks - 1;
        Some(at)
    })
}
