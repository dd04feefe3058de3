//! Gauss-Jordan elimination on parity constraints.
//!
//! Each row has a basic column that no other row has. When that is assigned, an open column takes
//! its place. Any such form is as good as another, so backtracking has nothing to undo: Han and
//! Jiang, "When Boolean satisfiability meets Gaussian elimination in a simplex way", CAV 2012.

use hallroot_explain::{Context, Lit, Propagation, Why};

use crate::{Cost, Paced, Propagator, Setup, UNTAGGED};

/// The propagator.
#[derive(Debug)]
pub struct Parities {
    /// By column. The last is always true, and stands for the right-hand sides.
    lits: Vec<Lit>,
    /// Each is a set of columns, of which an even number are true.
    rows: Vec<Vec<u64>>,
    /// By row.
    basics: Vec<usize>,
    open: Vec<u64>,
    truths: Vec<u64>,
}

fn has(set: &[u64], at: usize) -> bool {
    set[at / 64] >> (at % 64) & 1 == 1
}

/// The columns that are in both sets.
fn common<'a>(a: &'a [u64], b: &'a [u64]) -> impl Iterator<Item = usize> + 'a {
    a.iter().zip(b).enumerate().flat_map(|(word, (a, b))| {
        let rests = std::iter::successors(Some(a & b), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| 64 * word + rest.trailing_zeros() as usize)
    })
}

impl Parities {
    /// An odd number of the literals of each of `odd` hold.
    pub fn new(odd: &[&[Lit]]) -> Paced<Self> {
        let mut lits: Vec<Lit> =
            odd.iter().copied().flatten().map(|lit| Lit::new(lit.var(), true)).collect();
        lits.sort_unstable();
        lits.dedup();
        let (last, words) = (lits.len(), lits.len() / 64 + 1);
        let row = |members: &&[Lit]| {
            let mut row = vec![0; words];
            let columns =
                members.iter().map(|lit| lits.partition_point(|other| other.var() < lit.var()));
            let constants = members.iter().filter(|lit| !lit.is_positive()).map(|_| last);
            columns.chain(constants).chain([last]).for_each(|at| row[at / 64] ^= 1 << (at % 64));
            row
        };
        let rows: Vec<Vec<u64>> = odd.iter().map(row).collect();
        lits.push(Lit::TRUE);
        let steps = 4 * rows.len() * words + lits.len();
        let (basics, empty) = (vec![last; rows.len()], vec![0; words]);
        Paced::by_prunings(Self { lits, rows, basics, open: empty.clone(), truths: empty }, steps)
    }

    /// Gives each row an open basic column, if it has an open one at all.
    fn pivot(&mut self, context: &mut Context<'_>) {
        for at in 0..self.rows.len() {
            if has(&self.open, self.basics[at]) {
                continue;
            }
            let Some(column) = common(&self.rows[at], &self.open).next() else { continue };
            let pivot = std::mem::take(&mut self.rows[at]);
            for row in self.rows.iter_mut().filter(|row| !row.is_empty() && has(row, column)) {
                row.iter_mut().zip(&pivot).for_each(|(own, other)| *own ^= other);
            }
            context.charge(self.rows.len() * pivot.len() / 4);
            (self.rows[at], self.basics[at]) = (pivot, column);
        }
    }
}

impl Propagator for Parities {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.lits.iter().for_each(|&lit| setup.on_assigned(lit, UNTAGGED));
    }

    fn cost(&self) -> Cost {
        Cost::Sorting
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        for ((lits, open), truths) in self.lits.chunks(64).zip(&mut self.open).zip(&mut self.truths)
        {
            *open =
                lits.iter().rfold(0, |set, &lit| set << 1 | u64::from(!context.is_assigned(lit)));
            *truths = lits.iter().rfold(0, |set, &lit| set << 1 | u64::from(context.is_true(lit)));
        }
        self.pivot(context);
        for row in &self.rows {
            let mut open = common(row, &self.open);
            let (only, None) = (open.next(), open.next()) else { continue };
            let is_odd =
                row.iter().zip(&self.truths).fold(0, |sum, (a, b)| sum ^ a & b).count_ones() % 2
                    == 1;
            let cite = |why: &mut Why<'_>| {
                let assigned = common(row, row).filter(|&at| Some(at) != only);
                assigned.for_each(|at| why.lit(self.lits[at].signed(has(&self.truths, at))));
            };
            match only {
                Some(only) => context.set(self.lits[only].signed(is_odd), cite)?,
                None if is_odd => return context.fail(cite),
                None => {}
            }
        }
        Ok(())
    }
}
