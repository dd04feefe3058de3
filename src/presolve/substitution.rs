//! A variable that equals another gives way to it.
//!
//! The equation itself stays. Where the variable may go, that is then a definition which nothing
//! uses, and otherwise the engine makes it a view.

use super::Presolver;
use crate::base::limits::Halt;
use crate::base::partition::Partition;
use crate::constraints::Linear;
use crate::model::scope::Renaming;
use crate::{IntVar, Relation, SetVar};

/// Gives each variable the root of its class.
struct ByRoots {
    classes: Partition,
    has_renamed: bool,
}

impl Renaming for ByRoots {
    fn int(&mut self, var: IntVar) -> IntVar {
        let index = self.classes.root(var.index);
        self.has_renamed |= index != var.index;
        IntVar { index, ..var }
    }

    fn set(&mut self, set: SetVar) -> SetVar {
        set
    }
}

impl Presolver<'_> {
    /// Returns the constraints that it has changed.
    pub(super) fn substitute(&mut self) -> Result<Vec<u32>, Halt> {
        let equations: Vec<(usize, [IntVar; 2])> = self
            .constraints()
            .filter_map(|(index, constraint)| {
                let Linear { terms, relation: Relation::Eq, rhs: 0 } = constraint.required()?
                else {
                    return None;
                };
                let [(a @ (1 | -1), x), (b, y)] = terms[..] else { return None };
                (b == -a).then_some((index, [x, y]))
            })
            .collect();
        if equations.is_empty() {
            return Ok(Vec::new());
        }
        // The variables that users know are the best to keep, since traces name them.
        let mut ranks = vec![2_u8; self.known.domains.len()];
        self.model.projection.iter().flatten().for_each(|var| ranks[var.at()] = 1);
        self.model.objective.iter().for_each(|objective| ranks[objective.var().at()] = 0);

        let (mut classes, mut links) = (Partition::new(ranks.len()), Vec::new());
        for (index, pair) in equations {
            let mut roots = pair.map(|var| classes.root(var.index));
            roots.sort_by_key(|&root| (ranks[root as usize], root));
            self.remove(index);
            if roots[0] != roots[1] {
                classes.join(roots[1], roots[0]);
                links.push((index, self.model.var(roots[1] as usize)));
            }
        }
        let mut renaming = ByRoots { classes, has_renamed: false };
        let mut changed = Vec::new();
        self.tidy();
        for (step, &index) in self.live.iter().enumerate() {
            self.limits.poll(step)?;
            let constraint = &self.model.constraints[index as usize];
            let mut is_affected = false;
            constraint.for_each_var(&self.model, |var, _| is_affected |= renaming.int(var) != var);
            renaming.has_renamed = false;
            // The members of a set are in the scope, and stay as they are.
            if let Some(renamed) = is_affected
                .then(|| constraint.renamed(&mut renaming))
                .filter(|_| renaming.has_renamed)
            {
                self.model.constraints[index as usize] = renamed;
                changed.push(index);
            }
        }
        for &(index, var) in &links {
            let root = renaming.int(var);
            self.known.confine(root, &self.known.domain(var).clone());
            self.model.constraints[index].body =
                Linear::body(&[(1, var), (-1, root)], Relation::Eq, 0);
            self.is_gone[index] = false;
            self.live.push(index as u32);
        }
        for &(_, var) in &links {
            self.known.confine(var, &self.known.domain(renaming.int(var)).clone());
        }
        self.live.sort();
        if self.known.has_failed { Err(Halt::Infeasible) } else { Ok(changed) }
    }
}
