//! The text of a formula and of its proof. Only this file, and the trimming of a finished
//! proof, know their syntax.

use core::fmt::NumBuffer;
use std::fmt::Display;
use std::io::{self, Write};
use std::ops::{Not, Range};

/// The number of a constraint. The formula's come first, from 1, and then each derived one.
pub type Id = u64;

/// A variable of the formula or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    /// It is never written, but folded into the constraint.
    pub const TRUE: Self = Self(0);
    /// The negation of [`TRUE`](Self::TRUE).
    pub const FALSE: Self = Self(1);

    /// Itself if `keep`, otherwise its negation.
    #[inline]
    pub fn signed(self, keep: bool) -> Self {
        Self(self.0 ^ u32::from(!keep))
    }

    /// The variable that was named `count` after this one.
    pub(super) fn later(self, count: u32) -> Self {
        Self(self.0 + 2 * count)
    }

    #[inline]
    fn is_constant(self) -> bool {
        self.0 < 2
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What a cutting-planes step can add up.
#[derive(Clone, Copy, Debug, Hash)]
pub enum Operand {
    /// A constraint that has not been deleted.
    Constraint(Id),
    /// `literal ≥ 0`.
    Axiom(Literal),
}

/// What a cutting-planes step does with its sum.
#[derive(Clone, Copy, Debug)]
pub enum Then {
    /// Nothing, so that later steps can still cancel its terms.
    Keep,
    /// Lowers each coefficient to the degree.
    Saturate,
    /// Divides it, rounding up.
    Divide(i128),
}

/// One of the two files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum File {
    /// The model.
    Formula,
    /// What follows from it.
    Proof,
}

const BUFFER_SIZE: usize = 1 << 16;

/// Writes the formula, and then the proof. The first write error is kept, and ends all writing.
pub struct Script {
    files: [Box<dyn Write + Send>; 2],
    current: File,
    text: Vec<u8>,
    error: Option<(File, io::Error)>,
    /// The name of variable `v` is `names[name_ends[v - 1]..name_ends[v]]`.
    names: Vec<u8>,
    name_ends: Vec<usize>,
    latest: Id,
    lemmas: Vec<Range<Id>>,
}

impl Script {
    /// Starts with the formula.
    pub fn new(formula: Box<dyn Write + Send>, proof: Box<dyn Write + Send>) -> Self {
        Self {
            files: [formula, proof],
            current: File::Formula,
            text: Vec::new(),
            error: None,
            names: Vec::new(),
            name_ends: vec![0],
            latest: 0,
            lemmas: Vec::new(),
        }
    }

    /// The file that is being written.
    pub fn current(&self) -> File {
        self.current
    }

    /// The first write that failed.
    pub fn error(&self) -> Option<&(File, io::Error)> {
        self.error.as_ref()
    }

    /// A new variable. Its `name` is a letter, and then letters, digits and `-`.
    pub fn variable(&mut self, name: impl Display) -> Literal {
        write!(self.names, "{name}").expect("a vector takes any write");
        self.name_ends.push(self.names.len());
        Literal(2 * (self.name_ends.len() as u32 - 1))
    }

    /// A line for people to read. It stays one line, whatever is in `remark`.
    pub fn comment(&mut self, remark: impl Display) {
        self.put(if self.current == File::Formula { "* " } else { "% " });
        self.put(&remark.to_string().replace(char::is_control, " "));
        self.text.push(b'\n');
    }

    /// Asks for the least `Σ terms + constant`. It comes before any constraint.
    pub fn minimize(&mut self, terms: &[(i128, Literal)], constant: i128) {
        self.put("min:");
        self.put_terms(terms);
        self.put_number(constant);
        self.end_line();
    }

    /// Adds `Σ terms ≥ degree` to the formula.
    pub fn state(&mut self, terms: &[(i128, Literal)], degree: i128) -> Id {
        debug_assert_eq!(self.current, File::Formula);
        self.put_inequality(terms, degree);
        self.end_constraint()
    }

    /// Adds `Σ terms ≥ degree` as half the definition of a new variable. Making `remedy`, one of
    /// its literals, true has to mend any assignment that breaks it.
    pub fn define(&mut self, terms: &[(i128, Literal)], degree: i128, remedy: Literal) -> Id {
        if self.current == File::Formula {
            return self.state(terms, degree);
        }
        self.put("red");
        self.put_inequality(terms, degree);
        self.put(" :");
        self.put_literal(Literal(remedy.0 & !1));
        self.put(if remedy.0 & 1 == 0 { " -> 1" } else { " -> 0" });
        self.end_constraint()
    }

    /// Ends the formula, and starts the proof.
    pub fn start_proof(&mut self) {
        self.flush();
        self.current = File::Proof;
        self.put("pseudo-Boolean proof version 3.0\nf");
        self.put_number(self.latest.into());
        self.end_line();
    }

    /// Tells trimming which lemmas and nogoods the next step rests on, and whether it is a nogood
    /// itself. To the checker it is a comment.
    pub fn leads(&mut self, ids: &[Id], is_nogood: bool) {
        self.put(if is_nogood { "%nogood" } else { "%uses" });
        ids.iter().for_each(|&id| self.put_number(id.into()));
        self.end_line();
    }

    /// Derives a clause whose denial unit propagation refutes. One that always holds is left out.
    pub fn clause(&mut self, literals: &[Literal]) -> Option<Id> {
        if literals.contains(&Literal::TRUE) {
            return None;
        }
        self.put("rup");
        for &literal in literals.iter().filter(|literal| !literal.is_constant()) {
            self.put(" 1");
            self.put_literal(literal);
        }
        self.put(" >= 1");
        Some(self.end_constraint())
    }

    /// Derives that all of `literals` hold, as unit propagation has found. They may be none.
    pub fn conjunction(&mut self, literals: &[Literal]) -> Id {
        self.put("rup");
        let terms: Vec<(i128, Literal)> = literals.iter().map(|&literal| (1, literal)).collect();
        self.put_inequality(&terms, terms.len() as i128);
        self.end_constraint()
    }

    /// Derives the sum of `operands`, each times its factor, unless there are none.
    pub fn sum(&mut self, operands: &[(i128, Operand)], then: Then) -> Option<Id> {
        let mut is_first = true;
        for &(factor, operand) in operands {
            if factor == 0 || matches!(operand, Operand::Axiom(literal) if literal.is_constant()) {
                continue;
            }
            if is_first {
                self.put("pol");
            }
            match operand {
                Operand::Constraint(id) => self.put_number(id.into()),
                Operand::Axiom(literal) => self.put_literal(literal),
            }
            if factor != 1 {
                self.put_number(factor);
                self.put(" *");
            }
            if !std::mem::take(&mut is_first) {
                self.put(" +");
            }
        }
        match then {
            _ if is_first => return None,
            Then::Keep | Then::Divide(1) => {}
            Then::Saturate => self.put(" s"),
            Then::Divide(divisor) => {
                self.put_number(divisor);
                self.put(" d");
            }
        }
        Some(self.end_constraint())
    }

    /// Shows a solution, of which unit propagation finds the rest. With `improve`, the result is
    /// the constraint that asks for a better one.
    pub fn solution(
        &mut self,
        literals: impl Iterator<Item = Literal>,
        improve: bool,
    ) -> Option<Id> {
        self.put(if improve { "soli" } else { "sol" });
        literals.for_each(|literal| self.put_literal(literal));
        self.end_line();
        self.latest += Id::from(improve);
        improve.then_some(self.latest)
    }

    /// Marks what was derived last as of passing use, for [`delete_lemmas`](Self::delete_lemmas).
    pub fn lemma(&mut self, derived: Option<Id>) -> Option<Id> {
        let id = derived?;
        match self.lemmas.last_mut() {
            Some(run) if run.end == id => run.end += 1,
            _ => self.lemmas.push(id..id + 1),
        }
        derived
    }

    /// Deletes all lemmas, which would otherwise slow the checker down.
    pub fn delete_lemmas(&mut self) {
        for run in std::mem::take(&mut self.lemmas) {
            self.put("del range");
            self.put_number(run.start.into());
            self.put_number(run.end.into());
            self.end_line();
        }
    }

    /// Deletes derived constraints.
    pub fn delete(&mut self, ids: &[Id]) {
        if !ids.is_empty() {
            self.put("del id");
            ids.iter().for_each(|&id| self.put_number(id.into()));
            self.end_line();
        }
    }

    /// Ends the proof with what it has shown, such as `UNSAT` or `BOUNDS 3 INF`.
    pub fn conclude(&mut self, conclusion: &str) {
        self.put(&format!("output NONE;\nconclusion {conclusion};\nend pseudo-Boolean proof;\n"));
        self.flush();
    }

    fn put_inequality(&mut self, terms: &[(i128, Literal)], degree: i128) {
        self.put_terms(terms);
        let settled = terms.iter().filter(|term| term.1 == Literal::TRUE).map(|term| term.0);
        self.put(" >=");
        self.put_number(degree - settled.sum::<i128>());
    }

    fn put_terms(&mut self, terms: &[(i128, Literal)]) {
        for &(coefficient, literal) in terms {
            if coefficient != 0 && !literal.is_constant() {
                self.put_number(coefficient);
                self.put_literal(literal);
            }
        }
    }

    #[inline]
    fn put(&mut self, text: &str) {
        self.text.extend_from_slice(text.as_bytes());
    }

    #[inline]
    fn put_number(&mut self, number: i128) {
        self.text.push(b' ');
        match u32::try_from(number) {
            Ok(small) => self.put(small.format_into(&mut NumBuffer::new())),
            Err(_) => self.put(number.format_into(&mut NumBuffer::new())),
        };
    }

    #[inline]
    fn put_literal(&mut self, literal: Literal) {
        self.put(if literal.0 & 1 == 0 { " " } else { " ~" });
        let var = literal.0 as usize / 2;
        self.text.extend_from_slice(&self.names[self.name_ends[var - 1]..self.name_ends[var]]);
    }

    fn end_constraint(&mut self) -> Id {
        self.end_line();
        self.latest += 1;
        self.latest
    }

    fn end_line(&mut self) {
        self.put(" ;\n");
        if self.text.len() >= BUFFER_SIZE {
            self.flush();
        }
    }

    fn flush(&mut self) {
        if self.error.is_none() {
            let file = &mut self.files[self.current as usize];
            let written = file.write_all(&self.text).and_then(|()| file.flush());
            self.error = written.err().map(|error| (self.current, error));
        }
        self.text.clear();
    }
}
