//! Markdown tables, aligned so that they also read well in a terminal.

use std::fmt;

pub(in crate::cli) struct Table {
    /// The heading comes first.
    rows: Vec<Vec<String>>,
    /// This many columns are aligned to the left, and the rest to the right.
    text_columns: usize,
}

impl Table {
    pub fn new(heading: impl IntoIterator<Item = impl Into<String>>, text_columns: usize) -> Self {
        let mut table = Self { rows: Vec::new(), text_columns };
        table.push(heading.into_iter().map(Into::into).collect());
        table
    }

    /// `cells` are as many as in the heading.
    pub fn push(&mut self, cells: Vec<String>) {
        let plain = |cell: &String| cell.replace(char::is_control, " ").replace('|', "\\|");
        self.rows.push(cells.iter().map(plain).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let width = |column: usize| {
            self.rows.iter().map(|row| row[column].chars().count()).fold(1, usize::max)
        };
        let widths: Vec<usize> = (0..self.rows[0].len()).map(width).collect();
        for (number, row) in self.rows.iter().enumerate() {
            let mut rule = String::new();
            for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
                let gap = " ".repeat(width - cell.chars().count());
                let is_text = column < self.text_columns;
                let (left, right) = if is_text { (cell, &gap) } else { (&gap, cell) };
                write!(out, "| {left}{right} ")?;
                rule.extend(["|-", &"-".repeat(width), if is_text { "-" } else { ":" }]);
            }
            writeln!(out, "|")?;
            if number == 0 {
                writeln!(out, "{rule}|")?;
            }
        }
        Ok(())
    }
}
