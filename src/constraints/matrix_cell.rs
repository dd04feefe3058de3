//! The number of a matrix's cell, by its row and its column.
//!
//! Two look-ups keep it domain consistent, which a sum would not.

use super::prelude::*;

/// The largest matrix whose index is worth stating cell by cell.
const MAX_CELLS: u64 = 1 << 20;

/// `result` numbers the cells row by row from 1.
#[derive(Clone, Debug)]
pub(crate) struct MatrixCell {
    /// The row and the column, and the increasing numbers that each can have.
    pub place: [IntVar; 2],
    pub numbers: [Arc<[i64]>; 2],
    pub result: IntVar,
}

scope!(MatrixCell { place: Term, result: Values });

signatures! {
    flatzinc(hallroot_flat_index)
    |model, row: Int, rows: Values, column: Int, columns: Values, flat: Int| {
        post(model, [row, column], [rows, columns], flat)
    };
}

fn post(model: &mut Model, place: [IntVar; 2], numbers: [IntSet; 2], result: IntVar) {
    if numbers[0].size().max(1).saturating_mul(numbers[1].size().max(1)) > MAX_CELLS {
        return model.refuse("it has more than 2^20 cells");
    }
    model.post(MatrixCell {
        place,
        numbers: numbers.map(|numbers| numbers.iter().collect()),
        result,
    });
}

impl MatrixCell {
    fn cell(&self, row: usize, column: usize) -> i64 {
        (row * self.numbers[1].len() + column + 1) as i64
    }

    /// The row of `cell` if `axis` is 0, and otherwise its column.
    fn coordinate(&self, cell: i64, axis: usize) -> Option<i64> {
        let (at, width) = (usize::try_from(cell - 1).ok()?, self.numbers[1].len());
        Some([*self.numbers[0].get(at.checked_div(width)?)?, self.numbers[1][at % width]][axis])
    }

    /// The cells in the rows and columns that are still possible.
    fn cells(&self, known: &Narrowing) -> IntSet {
        let [rows, columns] = [0, 1].map(|axis| {
            let possible = (0..)
                .zip(&*self.numbers[axis])
                .filter(|entry| known.domain(self.place[axis]).contains(*entry.1));
            possible.map(|entry| entry.0).collect::<IntSet>()
        });
        let runs = |row: i64| {
            columns.ranges().map(move |run| {
                self.cell(row as usize, *run.start() as usize)
                    ..=self.cell(row as usize, *run.end() as usize)
            })
        };
        IntSet::from_ranges(rows.iter().flat_map(runs))
    }
}

impl Function for MatrixCell {
    fn result(&self) -> IntVar {
        self.result
    }

    fn evaluate(&self, values: &[i64]) -> Option<i64> {
        let [row, column] = [0, 1]
            .map(|axis| self.numbers[axis].binary_search(&self.place[axis].value(values)).ok());
        Some(self.cell(row?, column?))
    }

    fn image(&self, known: &Narrowing) -> Option<IntSet> {
        let is_inside = |axis: usize| {
            known.domain(self.place[axis]).is_subset(&self.numbers[axis].iter().copied().collect())
        };
        (is_inside(0) && is_inside(1)).then(|| self.cells(known))
    }
}

impl Constraint for MatrixCell {
    fn kind(&self) -> &'static str {
        "lookup"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.is_satisfied(values)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        for (axis, &result) in self.place.iter().enumerate() {
            let table = (1..).map_while(|cell| self.coordinate(cell, axis)).collect();
            parts.require(Arc::new(Lookup { index: self.result, first: 1, table, result }));
        }
        Ok(())
    }

    fn narrow(&self, known: &mut Narrowing) {
        known.confine(self.result, &self.cells(known));
        let cells = known.domain(self.result).clone();
        if !known.has_failed {
            known.charge(cells.size() as usize);
            let mut is_used = self.numbers.each_ref().map(|numbers| vec![false; numbers.len()]);
            let width = self.numbers[1].len();
            for at in cells.iter().map(|cell| cell as usize - 1) {
                (is_used[0][at / width], is_used[1][at % width]) = (true, true);
            }
            for (axis, is_used) in is_used.iter().enumerate() {
                let used = self.numbers[axis].iter().zip(is_used).filter(|entry| *entry.1);
                known.confine(self.place[axis], &used.map(|entry| *entry.0).collect());
            }
        }
    }

    fn as_function(&self) -> Option<&dyn Function> {
        Some(self)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (place, result) = ([case.int(-1..=2), case.int(0..=2)], case.int(0..=7));
        let numbers = [case.subset(-1..=1), case.subset(0..=3)];
        super::post(&mut case.model, place, numbers, result);
    }
}
