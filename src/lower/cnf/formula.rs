//! A growing set of clauses, with limits on its size and on the time spent building it.

use std::ops::Not;

use crate::base::limits::Limits;

/// The most literals that an encoding may have. splr needs some gigabytes for that many.
pub(crate) const MAX_LITERALS: u64 = 1 << 25;

/// A literal as DIMACS numbers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lit(pub i32);

impl Lit {
    /// Variable 1, which the first clause of every formula asserts.
    pub const TRUE: Self = Self(1);
    pub const FALSE: Self = Self(-1);

    /// This literal if `positive`, and otherwise its negation.
    pub fn signed(self, positive: bool) -> Self {
        if positive { self } else { !self }
    }

    /// `assignment` has the value of variable 1 first.
    pub fn holds(self, assignment: &[bool]) -> bool {
        assignment[self.0.unsigned_abs() as usize - 1] == (self.0 > 0)
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(-self.0)
    }
}

/// Why a constraint was not encoded.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Obstacle {
    Unbounded,
    TooWide { values: u64 },
    TooLarge,
    Stopped,
}

pub(crate) type Encoded<T = ()> = Result<T, Obstacle>;

#[derive(Clone, Debug)]
pub(crate) struct Cnf {
    pub variables: i32,
    /// The clauses one after another, each ended by 0.
    literals: Vec<i32>,
}

impl Cnf {
    pub fn new() -> Self {
        Self { variables: 1, literals: vec![Lit::TRUE.0, 0] }
    }

    /// Adds a clause without its constants, and returns the number of literals looked at.
    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) -> u64 {
        let (start, mut seen) = (self.literals.len(), 0);
        for lit in clause {
            seen += 1;
            match lit {
                Lit::TRUE => {
                    self.literals.truncate(start);
                    return seen;
                }
                Lit::FALSE => {}
                _ => self.literals.push(lit.0),
            }
        }
        // Not every SAT solver reads an empty clause.
        if self.literals.len() == start {
            self.literals.push(Lit::FALSE.0);
        }
        self.literals.push(0);
        seen
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[i32]> {
        self.literals.split(|&lit| lit == 0).filter(|clause| !clause.is_empty())
    }
}

pub(crate) struct Formula {
    pub cnf: Cnf,
    limits: Limits,
    spent: u64,
    charges: usize,
}

impl Formula {
    pub fn new(limits: &Limits) -> Self {
        Self { cnf: Cnf::new(), limits: limits.clone(), spent: 0, charges: 0 }
    }

    /// Refuses at once what would be refused after `literals` more.
    pub fn expect(&self, literals: u64) -> Encoded {
        let fits = self.spent.saturating_add(literals) <= MAX_LITERALS;
        if fits { Ok(()) } else { Err(Obstacle::TooLarge) }
    }

    /// Counts `literals`, or as much other work, towards the limits.
    pub fn charge(&mut self, literals: u64) -> Encoded {
        self.expect(literals)?;
        self.spent += literals;
        self.charges += 1;
        self.limits.poll(self.charges).map_err(|_| Obstacle::Stopped)
    }

    pub fn fresh(&mut self) -> Lit {
        self.cnf.variables += 1;
        Lit(self.cnf.variables)
    }

    pub fn clause(&mut self, clause: impl IntoIterator<Item = Lit>) -> Encoded {
        let literals = self.cnf.add(clause);
        self.charge(literals)
    }

    /// Makes `result` true exactly when `a` and `b` are.
    pub fn define_and(&mut self, result: Lit, a: Lit, b: Lit) -> Encoded {
        self.clause([!result, a])?;
        self.clause([!result, b])?;
        self.clause([result, !a, !b])
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Encoded<Lit> {
        match (a, b) {
            (Lit::FALSE, _) | (_, Lit::FALSE) => Ok(Lit::FALSE),
            (Lit::TRUE, other) | (other, Lit::TRUE) => Ok(other),
            _ => {
                let result = self.fresh();
                self.define_and(result, a, b)?;
                Ok(result)
            }
        }
    }

    pub fn at_most_one_pairwise(&mut self, lits: &[Lit]) -> Encoded {
        self.expect((lits.len() as u64).saturating_pow(2))?;
        for (at, &a) in lits.iter().enumerate() {
            lits[..at].iter().try_for_each(|&b| self.clause([!a, !b]))?;
        }
        Ok(())
    }
}
