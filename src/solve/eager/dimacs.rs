//! An encoding as DIMACS CNF, with comments that say what its literals mean.

use std::io::{self, Write};

use super::Encoding;
use crate::Var;
use crate::model::Objective;

/// No FlatZinc name looks like this.
const OBJECTIVE: &str = "(objective)";

impl Encoding<'_> {
    /// Writes the clauses, after a map of the literals of `named` and of the objective.
    pub fn write_dimacs(&self, named: &[(String, Var)], out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "c hallroot encoding, format 1")?;
        if let Some(objective) = self.model.objective {
            let goal = if let Objective::Minimize(_) = objective { "minimize" } else { "maximize" };
            writeln!(out, "c {goal} {OBJECTIVE}")?;
            self.write_map(OBJECTIVE, objective.var().into(), out)?;
        }
        for (name, var) in named {
            // A name in FlatZinc JSON can hold anything, a line break included.
            self.write_map(
                &name.replace(|c: char| c.is_whitespace() || c.is_control(), "_"),
                *var,
                out,
            )?;
        }
        let cnf = &self.encoder.formula.cnf;
        writeln!(out, "p cnf {} {}", cnf.variables, cnf.clauses().count())?;
        for clause in cnf.clauses() {
            clause.iter().try_for_each(|lit| write!(out, "{lit} "))?;
            writeln!(out, "0")?;
        }
        out.flush()
    }

    fn write_map(&self, name: &str, var: Var, out: &mut impl Write) -> io::Result<()> {
        match var {
            Var::Bool(b) => writeln!(out, "c map {} {name} = true", self.encoder.bool(b).0),
            Var::Set(set) => self.model.set(set).members.iter().try_for_each(|&(element, b)| {
                writeln!(out, "c map {} {name} contains {element}", self.encoder.bool(b).0)
            }),
            Var::Int(x) => {
                let int = &self.encoder.ints[x.at()];
                for (relation, lits) in [("=", &int.direct), ("<=", &int.order)] {
                    for (lit, value) in lits.iter().zip(&*int.values) {
                        writeln!(out, "c map {} {name} {relation} {value}", lit.0)?;
                    }
                }
                Ok(())
            }
        }
    }
}
