//! The LU factors of a basis, and their updates in product form.
//!
//! Suhl and Suhl, "Computing sparse LU factorizations for large-scale linear programming bases",
//! ORSA Journal on Computing 1990. The basis is put in the order of the pivots, so that both
//! factors are triangular as they are stored.

use super::sparse::Sparse;

/// A column whose entries are all smaller depends on the others.
const SMALLEST_PIVOT: f64 = 1e-9;
/// A pivot is at least this part of the largest entry in its column.
const THRESHOLD: f64 = 0.1;
/// Columns with at least this many entries count as equally long.
const LONG: usize = 32;
const NONE: u32 = u32::MAX;

pub(super) type Entries = Vec<(u32, f64)>;

/// The entries of a triangle off its diagonal, line by line.
#[derive(Debug, Default)]
struct Lines {
    starts: Vec<u32>,
    entries: Entries,
}

impl Lines {
    /// From `(line, place, value)`.
    fn fill(&mut self, count: usize, triples: impl Iterator<Item = (u32, u32, f64)> + Clone) {
        self.starts.clear();
        self.starts.resize(count + 1, 0);
        triples.clone().for_each(|triple| self.starts[triple.0 as usize] += 1);
        (1..=count).for_each(|line| self.starts[line] += self.starts[line - 1]);
        self.entries.resize(self.starts[count] as usize, (0, 0.0));
        for (line, place, value) in triples {
            self.starts[line as usize] -= 1;
            self.entries[self.starts[line as usize] as usize] = (place, value);
        }
    }

    #[inline]
    fn line(&self, at: usize) -> &[(u32, f64)] {
        &self.entries[self.starts[at] as usize..self.starts[at + 1] as usize]
    }

    /// Solves the triangular system in place, and returns the work.
    #[inline]
    fn solve<const UP: bool>(&self, diagonal: impl Fn(usize) -> f64, x: &mut Sparse) -> usize {
        let mut work = self.starts.len() / 64;
        x.sweep::<UP>(|x, at| {
            let value = x.get(at) / diagonal(at);
            x.set(at, value);
            x.add_all(-value, self.line(at));
            work += 4 + self.line(at).len();
        });
        work
    }
}

/// The part of the basis that is still to be eliminated. Its columns go by their old places.
#[derive(Debug, Default)]
struct Nucleus {
    columns: Vec<Entries>,
    /// By row: the columns that have, or once had, an entry there, and how many still do.
    rows: Vec<Vec<u32>>,
    counts: Vec<u32>,
    /// By length: columns that had it when they were listed.
    by_length: Vec<Vec<u32>>,
    single_rows: Vec<u32>,
    /// By row: where the column that is being updated has its entry.
    slots: Vec<u32>,
}

impl Nucleus {
    fn list(&mut self, column: u32) {
        self.by_length[self.columns[column as usize].len().min(LONG)].push(column);
    }

    /// The row and the column of the next pivot: a singleton, or else the sparsest safe row of a
    /// shortest column. Columns that have come to nothing are left out.
    fn choose(&mut self) -> Option<(u32, u32)> {
        while let Some(row) = self.single_rows.pop() {
            let is_safe = |&&column: &&u32| {
                let entries = &self.columns[column as usize];
                entries.iter().any(|entry| entry.0 == row && entry.1.abs() > 1e-4)
            };
            if self.counts[row as usize] == 1
                && let Some(&column) = self.rows[row as usize].iter().find(is_safe)
            {
                return Some((row, column));
            }
        }
        for length in 1..=LONG {
            while let Some(column) = self.by_length[length].pop() {
                let entries = &mut self.columns[column as usize];
                if entries.len().min(LONG) != length {
                    continue;
                }
                let largest = entries.iter().map(|entry| entry.1.abs()).fold(0.0, f64::max);
                let safe = entries.iter().filter(|entry| entry.1.abs() >= THRESHOLD * largest);
                match safe.min_by_key(|entry| self.counts[entry.0 as usize]) {
                    Some(&(row, _)) if largest > SMALLEST_PIVOT => return Some((row, column)),
                    _ => entries.drain(..).for_each(|entry| self.counts[entry.0 as usize] -= 1),
                }
            }
        }
        None
    }

    /// Takes the entry in `row` out of `column`, and subtracts that many times the `multipliers`.
    fn eliminate(&mut self, row: u32, column: u32, multipliers: &[(u32, f64)]) -> Option<f64> {
        let entries = &mut self.columns[column as usize];
        let value = entries.swap_remove(entries.iter().position(|entry| entry.0 == row)?).1;
        if !multipliers.is_empty() {
            (0..).zip(&*entries).for_each(|(slot, entry)| self.slots[entry.0 as usize] = slot);
            for &(other, multiplier) in multipliers {
                if let Some(entry) = entries.get_mut(self.slots[other as usize] as usize) {
                    entry.1 -= multiplier * value;
                } else {
                    entries.push((other, -multiplier * value));
                    self.rows[other as usize].push(column);
                    self.counts[other as usize] += 1;
                }
            }
            entries.iter().for_each(|entry| self.slots[entry.0 as usize] = NONE);
        }
        self.list(column);
        Some(value)
    }
}

/// A column that has replaced the one at `place`, in terms of the basis before.
#[derive(Debug)]
struct Update {
    place: usize,
    pivot: f64,
    others: std::ops::Range<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Factors {
    /// By place: the row of its pivot. And the other way round.
    pub pivot_rows: Vec<u32>,
    pub row_places: Vec<u32>,
    diagonal: Vec<f64>,
    /// Each by columns, and by rows.
    lower: [Lines; 2],
    upper: [Lines; 2],
    updates: Vec<Update>,
    update_entries: Entries,
    nucleus: Nucleus,
    /// The work of the latest factorisation, and what the updates have added to solves since.
    own_work: usize,
    update_work: usize,
}

impl Factors {
    /// Factors the `basis` of so many rows, and returns the work. A variable past the `columns` is
    /// that of a row, with the one entry -1. The basis is reordered, and mended if it is singular.
    pub fn factor(&mut self, basis: &mut Vec<u32>, columns: &[Entries], count: usize) -> usize {
        let (old, first_row) = (std::mem::take(basis), columns.len() as u32);
        let (mut lower, mut upper, mut work) = (Vec::new(), Vec::new(), 20 * count);
        self.pivot_rows.clear();
        self.diagonal.clear();
        self.row_places.clear();
        self.row_places.resize(count, NONE);
        for &variable in old.iter().filter(|&&variable| variable >= first_row) {
            self.append(variable - first_row, -1.0);
            basis.push(variable);
        }
        let mut nucleus = std::mem::take(&mut self.nucleus);
        nucleus.columns.resize(old.len(), Vec::new());
        nucleus.rows.iter_mut().for_each(Vec::clear);
        nucleus.rows.resize(count, Vec::new());
        nucleus.by_length.resize(LONG + 1, Vec::new());
        nucleus.by_length[0].clear();
        nucleus.slots.resize(count, NONE);
        for (column, &variable) in (0..).zip(&old).filter(|entry| *entry.1 < first_row) {
            for &(row, value) in &columns[variable as usize] {
                if self.row_places[row as usize] == NONE {
                    nucleus.columns[column as usize].push((row, value));
                    nucleus.rows[row as usize].push(column);
                } else {
                    upper.push((self.row_places[row as usize], column, value));
                }
            }
            nucleus.list(column);
        }
        nucleus.counts = nucleus.rows.iter().map(|columns| columns.len() as u32).collect();
        nucleus
            .single_rows
            .extend((0..count as u32).filter(|&row| nucleus.counts[row as usize] == 1));

        let (mut new_places, mut multipliers) = (vec![NONE; old.len()], Vec::new());
        while let Some((row, column)) = nucleus.choose() {
            let (place, entries) = (basis.len() as u32, &mut nucleus.columns[column as usize]);
            let pivot = entries.iter().find(|entry| entry.0 == row).map_or(1.0, |entry| entry.1);
            multipliers.clear();
            multipliers.extend(
                entries
                    .drain(..)
                    .filter(|entry| entry.0 != row)
                    .map(|(other, value)| (other, value / pivot)),
            );
            for at in 0..nucleus.rows[row as usize].len() {
                let other = nucleus.rows[row as usize][at];
                let length = nucleus.columns[other as usize].len();
                work += 10
                    + if multipliers.is_empty() {
                        length / 4
                    } else {
                        2 * (length + multipliers.len())
                    };
                upper.extend(
                    nucleus.eliminate(row, other, &multipliers).map(|value| (place, other, value)),
                );
            }
            nucleus.counts[row as usize] = 0;
            for &(other, multiplier) in &multipliers {
                lower.push((other, place, multiplier));
                nucleus.counts[other as usize] -= 1;
                nucleus.single_rows.extend((nucleus.counts[other as usize] == 1).then_some(other));
            }
            self.append(row, pivot);
            basis.push(old[column as usize]);
            new_places[column as usize] = place;
        }
        for row in 0..count as u32 {
            if self.row_places[row as usize] == NONE {
                self.append(row, -1.0);
                basis.push(first_row + row);
            }
        }
        lower.iter_mut().for_each(|entry| entry.0 = self.row_places[entry.0 as usize]);
        upper.iter_mut().for_each(|entry| entry.1 = new_places[entry.1 as usize]);
        for (lines, mut triples) in [(&mut self.lower, lower), (&mut self.upper, upper)] {
            triples.retain(|entry| entry.1 != NONE && entry.2.abs() > 1e-14);
            lines[0].fill(count, triples.iter().map(|&(row, column, value)| (column, row, value)));
            lines[1].fill(count, triples.iter().copied());
            work += 10 * triples.len();
        }
        self.updates.clear();
        self.update_entries.clear();
        (self.nucleus, self.own_work, self.update_work) = (nucleus, work, 0);
        work
    }

    fn append(&mut self, row: u32, pivot: f64) {
        self.row_places[row as usize] = self.pivot_rows.len() as u32;
        self.pivot_rows.push(row);
        self.diagonal.push(pivot);
    }

    /// Solves `B x = b` in place, where each row of `b` is at the place of its pivot. Returns the work.
    pub fn solve(&mut self, x: &mut Sparse) -> usize {
        let work = self.lower[0].solve::<true>(|_| 1.0, x)
            + self.upper[0].solve::<false>(|at| self.diagonal[at], x);
        let mut more = self.updates.len();
        for update in &self.updates {
            let value = x.get(update.place) / update.pivot;
            if value.abs() > 1e-14 {
                x.set(update.place, value);
                x.add_all(-value, &self.update_entries[update.others.clone()]);
                more += update.others.len();
            }
        }
        self.update_work += more;
        work + more
    }

    /// Solves `y B = c` in place, and leaves each row of `y` at the place of its pivot. Returns the work.
    pub fn solve_transposed(&mut self, y: &mut Sparse) -> usize {
        for update in self.updates.iter().rev() {
            let others = self.update_entries[update.others.clone()].iter();
            let sum: f64 = others.map(|&(at, value)| y.get(at as usize) * value).sum();
            if sum != 0.0 || y.get(update.place) != 0.0 {
                y.set(update.place, (y.get(update.place) - sum) / update.pivot);
            }
        }
        self.update_work += self.update_entries.len();
        self.update_entries.len()
            + self.upper[1].solve::<true>(|at| self.diagonal[at], y)
            + self.lower[1].solve::<false>(|_| 1.0, y)
    }

    /// Puts the column whose solution is `solved` at `place`.
    pub fn replace(&mut self, place: usize, solved: &Sparse) {
        let start = self.update_entries.len();
        self.update_entries.extend(
            solved.iter().filter(|entry| entry.0 != place).map(|(at, value)| (at as u32, value)),
        );
        self.updates.push(Update {
            place,
            pivot: solved.get(place),
            others: start..self.update_entries.len(),
        });
    }

    pub fn is_fresh(&self) -> bool {
        self.updates.is_empty()
    }

    /// Whether the updates have cost more than starting afresh would, which takes `other_work` too.
    pub fn is_worn(&self, other_work: usize) -> bool {
        self.updates.len() >= 400 || self.update_work > self.own_work + other_work
    }
}
