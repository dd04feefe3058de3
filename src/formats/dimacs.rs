//! DIMACS CNF, with solutions written as in the SAT competitions.

use std::fmt::Write;

use crate::formats::{Cursor, Problem, Result, SolutionWriter, refuse};
use crate::{BoolVar, Model, Solution, Var};

/// A header alone could otherwise ask for any amount of memory.
const MAX_VARIABLES: u64 = 1 << if cfg!(fuzzing) { 10 } else { 26 };
const LITERALS_PER_LINE: usize = 10;

pub(crate) fn read(text: &str, with_names: bool) -> Result<Problem> {
    let mut cursor = Cursor::new(text);
    skip_comments(&mut cursor);
    let header_at = cursor.at;
    let (variables, declared_clauses) = header(&mut cursor)?;
    let mut model = Model::new();
    let bools = model.bool_vars(variables as usize);

    let (mut clause, mut items) = (Vec::new(), Vec::new());
    let (mut clauses, mut clause_at) = (0, 0);
    loop {
        skip_comments(&mut cursor);
        // SATLIB's files end with a `%` line and a stray 0.
        if matches!(cursor.peek(), None | Some(b'%')) {
            break;
        }
        let at = cursor.at;
        if clause.is_empty() {
            clause_at = at;
        }
        let negated = cursor.eat("-");
        match number(&mut cursor, "a literal")? {
            0 if clauses == declared_clauses => {
                let cause = format!("the header declares {clauses} clauses, and this is one more");
                return refuse(clause_at, cause);
            }
            0 => {
                let index = model.constraints.len() as u32;
                items.push(crate::formats::Item {
                    at: clause_at,
                    constraints: index..index + 1,
                    name: None,
                    is_definition: false,
                });
                model.clause(&clause);
                clause.clear();
                clauses += 1;
            }
            variable if variable > variables => {
                let cause = format!("variable {variable} is beyond the header's {variables}");
                return refuse(at, cause);
            }
            variable => {
                let var = bools[variable as usize - 1];
                clause.push(if negated { !var } else { var });
            }
        }
    }
    if !clause.is_empty() {
        return refuse(clause_at, "the last clause does not end with 0");
    }
    if clauses < declared_clauses {
        let cause =
            format!("the header declares {declared_clauses} clauses, but the file has {clauses}");
        return refuse(header_at, cause);
    }
    let named = (1..).zip(&bools).map(|(number, &var)| (format!("x{number}"), var.into()));
    let names = if with_names { named.collect() } else { Vec::new() };
    Ok(Problem {
        model,
        writer: Box::new(ValueLines(bools)),
        warnings: Vec::new(),
        items,
        names,
        assumptions: Vec::new(),
    })
}

/// The numbers of variables and clauses.
fn header(cursor: &mut Cursor) -> Result<(u64, u64)> {
    for word in ["p", "cnf"] {
        if !cursor.eat(word) {
            return cursor.expected("the header `p cnf VARIABLES CLAUSES`");
        }
        cursor.skip_space();
    }
    let at = cursor.at;
    let variables = number(cursor, "the number of variables")?;
    if variables > MAX_VARIABLES {
        let cause = format!("{variables} variables are more than the limit of {MAX_VARIABLES}");
        return refuse(at, cause);
    }
    cursor.skip_space();
    if cursor.text[at..cursor.at].contains(['\n', '\r']) {
        return refuse(at, "the header lacks the number of clauses");
    }
    Ok((variables, number(cursor, "the number of clauses")?))
}

fn number(cursor: &mut Cursor, what: &str) -> Result<u64> {
    let at = cursor.at;
    let digits = cursor.take_while(|byte| byte.is_ascii_digit());
    if digits.is_empty() {
        return cursor.expected(what);
    }
    if cursor.peek().is_some_and(|byte| byte.is_ascii_graphic()) {
        return cursor.expected("a space after the number");
    }
    digits.parse().or_else(|_| refuse(at, "this number does not fit in 64 bits"))
}

fn skip_comments(cursor: &mut Cursor) {
    cursor.skip_space();
    while cursor.peek() == Some(b'c') {
        cursor.skip_line();
        cursor.skip_space();
    }
}

/// Writes the `v` lines of a solution.
struct ValueLines(Vec<BoolVar>);

impl SolutionWriter for ValueLines {
    fn write(&self, solution: &Solution, text: &mut String) {
        text.push('v');
        for (variable, &var) in (1..).zip(&self.0) {
            let sign = if solution.bool(var) { "" } else { "-" };
            let _ = write!(text, " {sign}{variable}");
            if variable % LITERALS_PER_LINE == 0 {
                text.push_str("\nv");
            }
        }
        text.push_str(" 0\n");
    }

    fn named_vars(&self) -> Vec<(String, Var)> {
        (1..).zip(&self.0).map(|(number, &var)| (format!("{number}"), var.into())).collect()
    }
}
