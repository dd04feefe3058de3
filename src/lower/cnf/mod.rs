//! The toolkit with which constraints turn themselves into clauses for eager SAT.

mod formula;
mod integers;
mod linear;

use std::collections::BTreeMap;

pub(crate) use formula::{Cnf, Encoded, Formula, Lit, MAX_LITERALS, Obstacle};
pub(crate) use integers::{Int, MAX_VALUES};

use crate::base::annotation::Annotation;
use crate::base::limits::Limits;
use crate::base::variables::SetDecl;
use crate::{HashMap, IntSet, IntVar, Options};

/// A model's clauses, and the literals of its variables.
pub(crate) struct Encoder {
    pub options: Options,
    /// By variable.
    pub domains: Vec<IntSet>,
    pub sets: Vec<SetDecl>,
    pub formula: Formula,
    /// By variable.
    pub ints: Vec<Int>,
    /// What was asked of the constraint that is being encoded.
    pub asked: Annotation,
    /// When that constraint has to hold, and when it has to fail.
    pub holds_if: Lit,
    pub fails_if: Lit,
    /// The literals for a variable taking one of its values from one position up to another.
    intervals: HashMap<(IntVar, usize, usize), Lit>,
}

impl Encoder {
    pub fn new(
        domains: Vec<IntSet>,
        sets: Vec<SetDecl>,
        options: &Options,
        limits: &Limits,
    ) -> Self {
        Self {
            options: options.clone(),
            ints: vec![Int::default(); domains.len()],
            domains,
            sets,
            formula: Formula::new(limits),
            asked: Annotation::default(),
            holds_if: Lit::TRUE,
            fails_if: Lit::FALSE,
            intervals: HashMap::default(),
        }
    }

    /// Calls `encode` with each truth value that the current constraint may be made to have, and
    /// the literal that makes it so.
    pub fn both_ways(&mut self, encode: impl Fn(&mut Self, Lit, bool) -> Encoded) -> Encoded {
        let ways = [(self.fails_if, false), (self.holds_if, true)];
        let mut possible = ways.into_iter().filter(|way| way.0 != Lit::FALSE);
        possible.try_for_each(|(guard, truth)| encode(self, guard, truth))
    }

    /// Where `guard` holds, `x` is none of `values`.
    pub fn avoid(&mut self, guard: Lit, x: IntVar, values: &IntSet) -> Encoded {
        values.runs().iter().try_for_each(|&(low, high)| {
            let int = self.ordered(x)?;
            let clause = [!guard, int.at_most(i128::from(low) - 1), !int.at_most(high.into())];
            self.formula.clause(clause)
        })
    }

    /// `result = function(x)`, with clauses both ways so that values without support go.
    pub fn function(
        &mut self,
        x: IntVar,
        result: IntVar,
        function: impl Fn(i64) -> Option<i64>,
    ) -> Encoded {
        let mut supports: BTreeMap<i64, Vec<Lit>> = BTreeMap::new();
        for (value, taken) in self.cases(x) {
            let image = function(value).map(|image| {
                supports.entry(image).or_default().push(taken);
                self.equal(result, image)
            });
            self.formula.clause(image.into_iter().chain([!taken]))?;
        }
        self.cases(result).into_iter().try_for_each(|(value, taken)| {
            self.formula.clause(supports.remove(&value).into_iter().flatten().chain([!taken]))
        })
    }
}
