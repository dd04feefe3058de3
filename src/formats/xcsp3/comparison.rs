//! Constraints that compare: `allDifferent`, `allEqual`, `ordered`, `lex` and `precedence`.

use super::arguments::{check_count, transposed};
use super::syntax::{self, Expr};
use super::tokens::checked_length;
use super::translate::Translator;
use super::xml::Element;
use crate::formats::Result;
use crate::{BoolVar, IntVar, Relation};

/// The values of the attribute `case`, which may stand in for `<operator>`.
const CASES: [(&str, Relation); 4] = [
    ("increasing", Relation::Le),
    ("strictlyIncreasing", Relation::Lt),
    ("decreasing", Relation::Ge),
    ("strictlyDecreasing", Relation::Gt),
];

fn order(element: &Element) -> Result<Relation> {
    match element.attribute("case") {
        Some(_) => element.choice("case", &CASES),
        None => element.child("operator")?.parse(syntax::order),
    }
}

impl Translator {
    pub fn all_different(&mut self, element: &Element) -> Result<()> {
        let lines = match element.optional("matrix") {
            Some(matrix) => self.matrix(matrix).map(|rows| [transposed(&rows), rows].concat())?,
            None if element.each("list").count() > 1 => return self.all_different_lists(element),
            None => vec![self.ints(element.main("list")?)?],
        };
        let excepted = self.excepted(element)?;
        for xs in lines {
            let excepted = excepted.intersection(&self.terms.values_of(&xs));
            if excepted.is_empty() {
                self.terms.model.all_different(&xs);
            } else {
                self.terms.model.all_different_except(&xs, excepted);
            }
        }
        Ok(())
    }

    fn all_different_lists(&mut self, element: &Element) -> Result<()> {
        let (lists, mut excepted) = (self.lists(element)?, Vec::new());
        if let Some(except) = element.optional("except") {
            excepted = self.matrix(except)?;
            excepted
                .iter()
                .try_for_each(|tuple| check_count(except, tuple.len(), lists[0].len()))?;
        }
        for (at, list) in lists.iter().enumerate() {
            let mut excuses = Vec::new();
            for tuple in &excepted {
                excuses.push(!self.differences(list, tuple).map(|each| self.terms.any(each))?);
            }
            for earlier in &lists[..at] {
                let differences = self.differences(list, earlier)?;
                self.terms.clause([differences, excuses.clone()].concat());
            }
        }
        Ok(())
    }

    fn differences(&mut self, xs: &[IntVar], ys: &[IntVar]) -> Result<Vec<BoolVar>> {
        xs.iter().zip(ys).map(|(&x, &y)| self.terms.test(x, Relation::Ne, y)).collect()
    }

    pub fn all_equal(&mut self, element: &Element) -> Result<()> {
        let (xs, excepted) = (self.ints(element.main("list")?)?, self.excepted(element)?);
        if excepted.is_empty() || xs.is_empty() {
            return xs
                .array_windows()
                .try_for_each(|&[first, second]| self.terms.compare(first, Relation::Eq, second));
        }
        let common = self.terms.model.int_var(self.terms.values_of(&xs));
        for x in xs {
            let ways =
                vec![self.terms.member(x, &excepted), self.terms.test(x, Relation::Eq, common)?];
            self.terms.clause(ways);
        }
        Ok(())
    }

    pub fn ordered(&mut self, element: &Element) -> Result<()> {
        let (xs, relation) = (self.ints(element.main("list")?)?, order(element)?);
        let count = xs.len().saturating_sub(1);
        let lengths = match element.optional("lengths") {
            Some(lengths) => self.paired(lengths, count)?,
            None => vec![Expr::Int(0); count],
        };
        for (pair, length) in xs.windows(2).zip(&lengths) {
            let length = self.terms.operand(length)?;
            self.terms.compare(self.terms.plus(pair[0], length)?, relation, pair[1])?;
        }
        Ok(())
    }

    pub fn lex(&mut self, element: &Element) -> Result<()> {
        let chains = match element.optional("matrix") {
            Some(matrix) => self.matrix(matrix).map(|rows| vec![transposed(&rows), rows])?,
            None => vec![self.lists(element)?],
        };
        let (relation, model) = (order(element)?, &mut self.terms.model);
        for pair in chains.iter().flat_map(|chain| chain.windows(2)) {
            match relation {
                Relation::Lt => model.lex_less(&pair[0], &pair[1]),
                Relation::Gt => model.lex_less(&pair[1], &pair[0]),
                Relation::Ge => model.lex_lesseq(&pair[1], &pair[0]),
                _ => model.lex_lesseq(&pair[0], &pair[1]),
            };
        }
        Ok(())
    }

    pub fn precedence(&mut self, element: &Element) -> Result<()> {
        let xs = self.ints(element.main("list")?)?;
        let (chain, is_covered) = match element.optional("values") {
            Some(values) => (self.numbers(values)?, values.flag("covered", false)?),
            None => {
                let values = self.terms.values_of(&xs);
                checked_length(element.at, values.size(), "values")?;
                (values.iter().collect(), false)
            }
        };
        self.terms.model.value_precede_chain(&chain, &xs);
        if let Some(&last) = chain.last().filter(|_| is_covered) {
            self.terms.model.at_least(&xs, last, 1);
        }
        Ok(())
    }
}
