//! Sums of rows whose half is worth rounding down, found by elimination modulo 2.
//!
//! Koster, Zymolka and Kutschka, "Algorithms to separate {0, 1/2}-Chvátal-Gomory cuts", Algorithmica
//! 2009.

use super::super::program::Program;
use super::rounding::{Sum, slack};
use super::{Point, TOLERANCE};

/// The most rows, and the most columns, that take part.
const MAX_SIZE: usize = 512;
const MAX_SUMS: usize = 50;

#[derive(Clone, Copy, Default)]
struct Bits([u64; MAX_SIZE / 64]);

impl Bits {
    fn has(&self, at: usize) -> bool {
        self.0[at / 64] >> (at % 64) & 1 == 1
    }

    fn flip(&mut self, at: usize) {
        self.0[at / 64] ^= 1 << (at % 64);
    }

    fn flip_all(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own ^= other);
    }

    fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.0.len())
            .filter(|&word| self.0[word] != 0)
            .flat_map(|word| 64 * word..64 * word + 64)
            .filter(|&at| self.has(at))
    }
}

/// A sum of rows, modulo 2.
#[derive(Clone, Copy, Default)]
struct Parity {
    rows: Bits,
    odd_columns: Bits,
    is_odd: bool,
    /// At least the slack of its rows.
    slack: f64,
}

/// Sums with an odd limit, whose slack and odd columns come to less than 1 at `point`.
pub(super) fn odd_sums(program: &mut Program, point: &Point) -> Vec<Sum> {
    let (mut places, mut distances) = (vec![None; point.values.len()], Vec::new());
    let (mut rows, mut parities, mut work) = (Vec::new(), Vec::new(), 0);
    for &at in program.active_rows() {
        let row = program.row(at);
        let (slack, from_above) = slack(row, point);
        let mut parity = Parity {
            slack,
            is_odd: (if from_above { row.high } else { row.low }) & 1 == 1,
            ..Parity::default()
        };
        let mut fits = slack < 0.9 && rows.len() < MAX_SIZE;
        work += 8 * row.terms.len();
        for &(column, _) in
            row.terms.iter().filter(|term| term.1 & 1 == 1).take(if fits { usize::MAX } else { 0 })
        {
            let x = point.nearer(column);
            parity.is_odd ^= x.offset & 1 == 1;
            if point.value(x) > TOLERANCE {
                let place = *places[column as usize].get_or_insert_with(|| {
                    distances.push(point.value(x));
                    distances.len() - 1
                });
                fits &= place < MAX_SIZE;
                parity.odd_columns.flip(place % MAX_SIZE);
            }
        }
        if fits && parity.odd_columns.iter().next().is_some() {
            parity.rows.flip(rows.len());
            rows.push(at);
            parities.push(parity);
        }
    }
    let mut columns: Vec<usize> = (0..distances.len().min(MAX_SIZE)).collect();
    columns.sort_by(|&a, &b| distances[b].total_cmp(&distances[a]));
    let mut sums = Vec::new();
    for column in columns {
        let having = (0..parities.len()).filter(|&at| parities[at].odd_columns.has(column));
        let Some(at) = having.min_by(|&a, &b| parities[a].slack.total_cmp(&parities[b].slack))
        else {
            continue;
        };
        let pivot = parities.swap_remove(at);
        work += 4 * parities.len();
        for parity in parities.iter_mut().filter(|parity| parity.odd_columns.has(column)) {
            parity.rows.flip_all(&pivot.rows);
            parity.odd_columns.flip_all(&pivot.odd_columns);
            (parity.is_odd, parity.slack) =
                (parity.is_odd != pivot.is_odd, parity.slack + pivot.slack);
            work += 100;
            let mut loss = parity.slack;
            let is_violated = parity.is_odd
                && loss < 0.9
                && parity.odd_columns.iter().all(|column| {
                    loss += distances[column];
                    loss < 0.9
                });
            if is_violated && sums.len() < MAX_SUMS {
                sums.push(parity.rows.iter().map(|row| (rows[row], 1)).collect());
            }
        }
    }
    program.charge(work);
    sums
}
