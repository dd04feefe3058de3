//! Tracing atoms all the way back to the decisions that they rest on.

use super::{Analyzer, Clauses, Explainer, Sources};
use crate::{Conclusion, Premises, Reason};

impl Analyzer {
    /// The levels, highest first, whose decisions imply the true `atoms`.
    pub fn decisions_behind<C: Clauses, E: Explainer>(
        &mut self,
        sources: &mut Sources<'_, C, E>,
        atoms: &Premises,
    ) -> Vec<u32> {
        let domains = sources.domains;
        let mut premises = std::mem::take(&mut self.premises);
        premises.clone_from(atoms);
        self.prepare(domains);
        // With no level singled out, every marked node is listed in `marked_*`.
        self.conflict_level = 0;
        let (mut levels, mut expanded) = (Vec::new(), 0);
        let mut position = domains.trail_len();
        loop {
            premises.hall_size = None;
            self.add_premises(sources, &premises);
            premises.clear();
            if expanded == self.marked_vars.len() + self.marked_changes.len() {
                break;
            }
            let (atom, reason) = self.previous_marked(domains, &mut position);
            expanded += 1;
            if reason == Reason::GIVEN {
                levels.push(domains.level_of_atom(atom));
            }
            sources.expand(reason, Conclusion::Atom(atom), position as u32, &mut premises);
            if let Some(used) = &mut self.used {
                used.note(reason, atom, &premises, (0, 0));
            }
        }
        self.premises = premises;
        self.earlier_lits.clear();
        self.earlier_changes.clear();
        self.finish(domains);
        levels
    }
}
