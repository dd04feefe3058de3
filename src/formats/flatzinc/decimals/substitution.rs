//! Equations that determine a float only once the sums inside them are expanded.
//!
//! The solver library gives each sum and multiple its own variable. So `price = 0.2 * price + x`
//! arrives as equations with two unknowns each.

use std::collections::{BTreeMap, BinaryHeap};

use super::fraction::Fraction;
use super::literal::Reading;
use super::statements::{Claim, Statement, Term};
use crate::Relation;
use crate::base::relation::Control;

/// The coefficients of a sum that is zero, by variable. The key `None` has its constant.
type Row = BTreeMap<Option<usize>, Fraction>;

/// The equation that defines a variable as a sum.
#[derive(Clone, Copy)]
struct Definition {
    /// It is greater than that of each variable in the sum.
    rank: usize,
    statement_index: usize,
}

pub(super) struct Definitions(Vec<Option<Definition>>);

impl Definitions {
    pub fn new(statements: &[Statement], variable_count: usize) -> Self {
        let mut definitions = vec![None; variable_count];
        for (statement_index, statement) in statements.iter().enumerate() {
            if let Some(var) = statement.sum_result() {
                definitions[var]
                    .get_or_insert(Definition { rank: 2 * statement_index, statement_index });
            }
        }
        // The library also has a variable for half of each sum.
        for (statement_index, statement) in statements.iter().enumerate() {
            let is_link =
                &*statement.name == "float_lin_eq" && statement.control == Control::Always;
            if let (true, &[a, b]) = (is_link, &statement.vars()[..])
                && let (Some(sum), None, half, _) | (None, Some(sum), _, half) =
                    (definitions[a], definitions[b], b, a)
                && sum.rank.is_multiple_of(2)
            {
                definitions[half] = Some(Definition { rank: sum.rank + 1, statement_index });
            }
        }
        Self(definitions)
    }

    /// An equation with one unknown, which follows from that at `index` and the definitions.
    pub fn expand(
        &self,
        statements: &[Statement],
        index: usize,
        is_unknown: impl Fn(usize) -> bool,
    ) -> Option<Statement> {
        let definition_of = |var: usize| self.0[var].filter(|_| is_unknown(var));
        let statement = &statements[index];
        let mut row = to_row(statement)?;
        let ranked = |var: usize| definition_of(var).map(|definition| (definition.rank, var));
        let mut pending = BinaryHeap::from_iter(statement.vars().into_iter().filter_map(ranked));
        if pending.iter().any(|&(_, var)| self.0[var].is_some_and(|it| it.statement_index == index))
        {
            return None;
        }
        pending.peek()?;
        while let Some((rank, var)) = pending.pop() {
            let Some(coefficient) = row.remove(&Some(var)) else { continue };
            let mut sum = to_row(&statements[definition_of(var)?.statement_index])?;
            let own = sum.remove(&Some(var)).filter(|&own| own != Fraction::ZERO)?;
            let factor = coefficient.over(-own).ok()?;
            for (key, weight) in sum {
                add_to(&mut row, key, weight.times(factor).ok()?)?;
                pending.extend(key.and_then(ranked).filter(|next| next.0 < rank));
            }
        }
        row.retain(|_, weight| *weight != Fraction::ZERO);
        let terms = row
            .iter()
            .map(|(key, &weight)| (Term::Exact(weight), key.map_or(Term::Whole(1), Term::Var)));
        let claim =
            Claim::Linear { terms: terms.collect(), relation: Relation::Eq, rhs: Term::Whole(0) };
        let unknown_count = row.keys().flatten().filter(|&&var| is_unknown(var)).count();
        let (at, control) = (statement.at, statement.control);
        (unknown_count == 1).then(|| Statement {
            at,
            name: statement.name.clone(),
            item: None,
            claim,
            control,
        })
    }
}

/// `None` unless `statement` is an equation whose constants are all known.
fn to_row(statement: &Statement) -> Option<Row> {
    let Claim::Linear { terms, relation: Relation::Eq, rhs } = &statement.claim else {
        return None;
    };
    let mut row = Row::new();
    for (weight, term) in terms.iter().chain([&(Term::Whole(-1), rhs.clone())]) {
        let weight = to_fraction(weight)?;
        match *term {
            Term::Var(var) => add_to(&mut row, Some(var), weight)?,
            _ => add_to(&mut row, None, weight.times(to_fraction(term)?).ok()?)?,
        }
    }
    Some(row)
}

fn to_fraction(term: &Term) -> Option<Fraction> {
    match term {
        Term::Whole(value) => Some((*value).into()),
        Term::Exact(value) => Some(*value),
        Term::Literal(literal) => match literal.reading().ok()? {
            Reading::Exact(value) | Reading::Presumed(value) => Some(value),
            Reading::Between(..) => None,
        },
        Term::Var(_) => None,
    }
}

fn add_to(row: &mut Row, key: Option<usize>, weight: Fraction) -> Option<()> {
    let total = row.entry(key).or_insert(Fraction::ZERO);
    *total = total.plus(weight).ok()?;
    Some(())
}
