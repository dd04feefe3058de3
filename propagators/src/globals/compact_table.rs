//! A table at domain consistency, with the rows that are left as a bit set.
//!
//! Demeulenaere, Hartert, Lecoutre, Perez, Perron, Régin and Schaus, "Compact-Table: efficiently
//! filtering table constraints with reversible sparse bit-sets", CP 2016. A value is explained, when
//! analysis asks, by a greedy cover of its rows with the values that had gone.

use hallroot_explain::{Cell, Context, Domains, Lazy, Lit, Propagation, Why};

use crate::{Cost, Propagator, Setup};

/// The propagator. The values of all columns are numbered together.
#[derive(Debug)]
pub struct CompactTable {
    /// By value: its literal, its column, and the word in which it last had a row.
    lits: Vec<Lit>,
    columns: Vec<u32>,
    residues: Vec<u32>,
    /// By column, and once more: its first value.
    starts: Vec<usize>,
    /// By value, one after another: the rows that have it.
    supports: Vec<u64>,
    rows: Vec<Cell>,
    /// The words of `rows`, of which the first `live` are not 0.
    order: Vec<u32>,
    live: Cell,
    /// By column: the values that have gone since the last run.
    removed: Vec<Vec<u32>>,
    mask: Vec<u64>,
    uncovered: Vec<(u32, u64)>,
}

impl CompactTable {
    /// Exactly one of the literals of each of `columns` is true. `cells` gives their places, row
    /// after row, and has at least one row.
    pub fn new(columns: &[Vec<Lit>], cells: &[u32], domains: &mut Domains) -> Self {
        let (lits, count) = (columns.concat(), cells.len() / columns.len());
        let mut starts = vec![0];
        columns.iter().for_each(|column| starts.push(starts[starts.len() - 1] + column.len()));
        let words = count.div_ceil(64);
        let mut supports = vec![0; lits.len() * words];
        for (row, places) in cells.chunks(columns.len()).enumerate() {
            for (start, &place) in starts.iter().zip(places) {
                supports[(start + place as usize) * words + row / 64] |= 1 << (row % 64);
            }
        }
        let full = |word: usize| (u64::MAX >> (64 * (word + 1)).saturating_sub(count)) as i64;
        Self {
            columns: (0..)
                .zip(columns)
                .flat_map(|(at, column)| column.iter().map(move |_| at))
                .collect(),
            residues: vec![0; lits.len()],
            rows: (0..words).map(|word| domains.new_cell(full(word))).collect(),
            order: (0..words as u32).collect(),
            live: domains.new_cell(words as i64),
            removed: vec![Vec::new(); columns.len()],
            mask: Vec::new(),
            uncovered: Vec::new(),
            lits,
            starts,
            supports,
        }
    }

    #[inline]
    fn support(&self, value: usize) -> &[u64] {
        &self.supports[value * self.rows.len()..][..self.rows.len()]
    }

    /// Drops the rows of the values that `column` has lost, by those or by the others if they are fewer.
    fn update(&mut self, column: usize, context: &mut Context<'_>) {
        let (mut live, mut mask) =
            (context.cell(self.live) as usize, std::mem::take(&mut self.mask));
        let left = (self.starts[column]..self.starts[column + 1])
            .filter(|&value| !context.is_false(self.lits[value]));
        let (gone, left_count) = (&self.removed[column], left.clone().count());
        mask.clear();
        mask.resize(live, 0);
        let add = |value: usize| {
            let support = self.support(value);
            mask.iter_mut()
                .zip(&self.order)
                .for_each(|(bits, &word)| *bits |= support[word as usize]);
        };
        let flip = if gone.len() < left_count {
            gone.iter().map(|&value| value as usize).for_each(add);
            u64::MAX
        } else {
            left.for_each(add);
            0
        };
        context.charge(live * (2 + gone.len().min(left_count) / 2));
        for at in (0..live).rev() {
            let cell = self.rows[self.order[at] as usize];
            let kept = context.cell(cell) & (mask[at] ^ flip) as i64;
            if kept != context.cell(cell) {
                context.set_cell(cell, kept);
            }
            if kept == 0 {
                live -= 1;
                self.order.swap(at, live);
            }
        }
        context.set_cell(self.live, live as i64);
        self.removed[column].clear();
        self.mask = mask;
    }
}

impl Propagator for CompactTable {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (value, &lit) in (0..).zip(&self.lits) {
            setup.on_true(!lit, value);
            if setup.domains.is_false(lit) {
                self.removed[self.columns[value as usize] as usize].push(value);
            }
        }
    }

    fn cost(&self) -> Cost {
        Cost::Sorting
    }

    fn notify(&mut self, value: u32, _: i64, _: &mut Domains) -> bool {
        self.removed[self.columns[value as usize] as usize].push(value);
        true
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        for column in 0..self.removed.len() {
            if !self.removed[column].is_empty() {
                self.update(column, context);
            }
        }
        let (live, mut steps) = (&self.order[..context.cell(self.live) as usize], self.lits.len());
        for value in 0..self.lits.len() {
            let support = self.support(value);
            let has_row = |word: &u32| {
                support[*word as usize] & context.cell(self.rows[*word as usize]) as u64 != 0
            };
            if context.is_false(self.lits[value]) || has_row(&self.residues[value]) {
                continue;
            }
            let found = live.iter().position(has_row);
            steps += found.unwrap_or(live.len());
            match found {
                Some(at) => self.residues[value] = live[at],
                None => context.set(!self.lits[value], Lazy(value as u32))?,
            }
        }
        context.charge(steps);
        Ok(())
    }

    fn cancel(&mut self) {
        self.removed.iter_mut().for_each(Vec::clear);
    }

    fn explain(&mut self, value: u32, why: &mut Why<'_>) {
        let mut rows = std::mem::take(&mut self.uncovered);
        rows.clear();
        rows.extend(
            (0..).zip(self.support(value as usize).iter().copied()).filter(|entry| entry.1 != 0),
        );
        let mut cover = |value: usize, flip: u64| {
            let (support, mut has_covered) = (self.support(value), false);
            rows.retain_mut(|(word, bits)| {
                let covered = *bits & (support[*word as usize] ^ flip);
                (*bits, has_covered) = (*bits ^ covered, has_covered || covered != 0);
                *bits != 0
            });
            has_covered
        };
        let own = self.columns[value as usize];
        let others = (0..self.lits.len()).filter(|&other| self.columns[other] != own);
        // One literal of a fixed column covers the rows of all its other values.
        for other in others.clone() {
            if why.was_true(self.lits[other]) && cover(other, u64::MAX) {
                why.lit(self.lits[other]);
            }
        }
        for other in others {
            if why.was_true(!self.lits[other]) && cover(other, 0) {
                why.lit(!self.lits[other]);
            }
        }
        self.uncovered = rows;
    }
}
