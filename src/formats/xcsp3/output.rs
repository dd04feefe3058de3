//! Solutions, as the `o` and `v` lines of the XCSP3 competition.

use core::fmt::NumBuffer;
use std::fmt::Write;

use super::variables::Array;
use crate::formats::SolutionWriter;
use crate::{IntVar, Solution, Var};

pub(super) struct Instantiation {
    pub arrays: Vec<Array>,
    /// Empty without an objective. A lexicographic one has several.
    pub costs: Vec<IntVar>,
}

impl SolutionWriter for Instantiation {
    fn write(&self, solution: &Solution, text: &mut String) {
        if self.costs.is_empty() {
            text.push_str("v <instantiation type=\"solution\"> <list>");
        } else {
            let cost =
                Vec::from_iter(self.costs.iter().map(|&x| solution.int(x).to_string())).join(" ");
            let _ = write!(
                text,
                "o {cost}\nv <instantiation type=\"solution\" cost=\"{cost}\"> <list>"
            );
        }
        for array in &self.arrays {
            let _ = write!(text, " {}{}", array.name, "[]".repeat(array.sizes.len()));
        }
        text.push_str(" </list> <values>");
        let mut digits = NumBuffer::new();
        for cell in self.arrays.iter().flat_map(|array| &array.cells) {
            text.push(' ');
            text.push_str(cell.map_or("*", |x| solution.int(x).format_into(&mut digits)));
        }
        text.push_str(" </values> </instantiation>\n");
    }

    fn named_vars(&self) -> Vec<(String, Var)> {
        let named = self.arrays.iter().flat_map(|array| {
            let cells = array.cells.iter().enumerate();
            cells.filter_map(|(at, cell)| cell.map(|x| (array.label(at), x.into())))
        });
        named.collect()
    }
}
