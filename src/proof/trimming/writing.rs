//! Writes a trimmed proof for VeriPB.

use core::fmt::NumBuffer;
use std::io::{self, Write};

use super::reading::{Rule, words_of_sum};
use super::{Claim, Hinted, Node, Trimmed};

impl Trimmed<'_> {
    /// Calls `visit` with each step that is left, in order, and with the new numbers of the nodes
    /// before it. The formula's constraints keep theirs.
    fn for_each_step(
        &self,
        mut visit: impl FnMut(Node, Option<&Hinted>, &[u32]) -> io::Result<()>,
    ) -> io::Result<()> {
        let steps = &self.proof.steps;
        let stated = steps.partition_point(|step| step.rule == Rule::Stated);
        let (mut numbers, mut latest) =
            (Vec::from_iter(0..self.is_needed.len() as u32), stated as u32 - 1);
        let mut emit = |node: Node, hinted: Option<&Hinted>| {
            latest += 1;
            numbers[node] = latest;
            visit(node, hinted, &numbers)
        };
        let mut hinted = self.hinted.iter().rev().peekable();
        for (id, step) in steps.iter().enumerate() {
            if self.is_needed[id] && !matches!(step.rule, Rule::Stated | Rule::Propagation) {
                emit(id, None)?;
            }
            while let Some(next) = hinted.next_if(|next| next.place as usize == id) {
                let node = match next.claim {
                    Claim::Step => id,
                    Claim::Unit(lit) => steps.len() + lit.var(),
                    Claim::Contradiction => 0,
                };
                emit(node, Some(next))?;
            }
        }
        Ok(())
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        self.proof.opening.iter().try_for_each(|line| writeln!(out, "{line}"))?;
        self.for_each_step(|node, hinted, numbers| {
            match hinted {
                None => self.write_step(node, numbers, out)?,
                Some(Hinted { claim, hints, .. }) => {
                    match *claim {
                        Claim::Step => write!(out, "rup{} : ~", self.proof.steps[node].text)?,
                        Claim::Unit(lit) => {
                            let sign = if lit.is_positive() { "" } else { "~" };
                            write!(out, "rup 1 {sign}{} >= 1 : ~", self.proof.names[lit.var()])?
                        }
                        Claim::Contradiction => write!(out, "rup >= 1 : ~")?,
                    }
                    hints.iter().try_for_each(|&hint| write_number(numbers[hint], out))?;
                }
            }
            out.write_all(b" ;\n")
        })?;
        self.proof.closing.iter().try_for_each(|line| writeln!(out, "{line}"))
    }

    fn write_step(&self, node: Node, numbers: &[u32], out: &mut impl Write) -> io::Result<()> {
        let step = &self.proof.steps[node];
        match step.rule {
            Rule::Definition => write!(out, "red{}", step.text),
            Rule::Solution => write!(out, "soli{}", step.text),
            _ => {
                out.write_all(b"pol")?;
                words_of_sum(step.text).try_for_each(|(word, id)| match id {
                    Some(id) => write_number(numbers[id as usize], out),
                    None => write!(out, " {word}"),
                })
            }
        }
    }
}

fn write_number(number: u32, out: &mut impl Write) -> io::Result<()> {
    out.write_all(b" ")?;
    out.write_all(number.format_into(&mut NumBuffer::new()).as_bytes())
}
