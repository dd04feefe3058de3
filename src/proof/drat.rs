//! Proofs in DRAT, for a model that is one CNF. They speak of its variables by their numbers in DIMACS.
//!
//! Wetzler, Heule and Hunt, "DRAT-trim: efficient checking and trimming using expressive clausal
//! proofs", SAT 2014. Every step follows by unit propagation, the resolvents of elimination included.

use core::fmt::NumBuffer;
use std::fs::File;
use std::io::{self, BufWriter, Write};

use hallroot_explain::{Atom, Domains, Inference, Lit};
use hallroot_propagators::Propagator;

use crate::StopHandle;
use crate::cdcl::{Certifier, Term};

pub(crate) struct Drat {
    out: BufWriter<File>,
    /// By the engine's Boolean: the literal of the file that it is, or 0.
    numbers: Vec<i32>,
    /// While the file's own clauses are loaded, they need no step.
    pub is_loaded: bool,
    /// The first failure, which ends the run through `stop`.
    error: Option<io::Error>,
    pub stop: StopHandle,
}

impl Drat {
    pub fn new(file: File) -> Self {
        let out = BufWriter::with_capacity(1 << 16, file);
        Self { out, numbers: Vec::new(), is_loaded: false, error: None, stop: StopHandle::new() }
    }

    /// Hears what each variable of the file is in the engine.
    pub fn adopt_terms(&mut self, terms: &[Term], domains: &Domains) {
        self.numbers = vec![0; domains.bool_count()];
        for (number, &term) in (1..).zip(terms) {
            if let Term::Bool { lit, .. } = term {
                self.numbers[lit.var()] = if lit.is_positive() { number } else { -number };
            }
        }
    }

    pub fn conclude(mut self, is_refuted: bool) -> io::Result<()> {
        if is_refuted {
            self.put("", []);
        }
        self.error.map_or_else(|| self.out.flush(), Err)
    }

    fn put(&mut self, prefix: &str, atoms: impl IntoIterator<Item = Atom>) {
        let (out, mut digits) = (&mut self.out, NumBuffer::new());
        let write = || {
            out.write_all(prefix.as_bytes())?;
            for atom in atoms.into_iter().filter(|&atom| atom != Atom::Lit(Lit::FALSE)) {
                let number = match atom {
                    Atom::Lit(lit) => self
                        .numbers
                        .get(lit.var())
                        .map(|&it| if lit.is_positive() { it } else { -it }),
                    Atom::Bound(..) => None,
                };
                let foreign = || io::Error::other("a step has a variable that the formula lacks");
                out.write_all(
                    number
                        .filter(|&it| it != 0)
                        .ok_or_else(foreign)?
                        .format_into(&mut digits)
                        .as_bytes(),
                )?;
                out.write_all(b" ")?;
            }
            out.write_all(b"0\n")
        };
        if self.error.is_none() {
            self.error = write().err();
            self.error.iter().for_each(|_| self.stop.stop());
        }
    }
}

impl Certifier for Drat {
    /// A CNF has no propagators.
    fn note_propagator(&mut self) {}

    fn justify(&mut self, _: &Domains, _: Option<&dyn Propagator>, _: Inference<'_>) {}

    fn prove_clause(&mut self, _: &Domains, atoms: &[Atom], _: bool) {
        if self.is_loaded {
            self.put("", atoms.iter().copied());
        }
    }

    /// It is stated at once, since the clause that it rests on may be deleted.
    fn note_root_fact(&mut self, _: &Domains, atom: Atom) {
        self.put("", [atom]);
    }

    fn state_root_facts(&mut self) {}

    fn learn(&mut self, _: &Domains, lits: &[Lit]) {
        self.put("", lits.iter().copied().map(Atom::Lit));
    }

    fn forget(&mut self, clauses: &mut dyn Iterator<Item = &[Lit]>) {
        clauses.for_each(|lits| self.put("d ", lits.iter().copied().map(Atom::Lit)));
    }

    /// Anyone can check a solution.
    fn show_solution(&mut self, _: &[i64]) {}
}
