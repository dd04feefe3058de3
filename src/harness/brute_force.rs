//! All solutions of a model, by trying every assignment on the plain definitions.

use crate::Model;

/// The solutions within `domains`, in lexicographic order.
pub(super) fn solutions(model: &Model, domains: &[Vec<i64>]) -> Vec<Vec<i64>> {
    solutions_within(model, domains, u64::MAX).expect("the steps do not run out")
}

/// Like [`solutions`], or `None` if that takes more than `steps` partial assignments.
pub(super) fn solutions_within(
    model: &Model,
    domains: &[Vec<i64>],
    steps: u64,
) -> Option<Vec<Vec<i64>>> {
    let mut ready_at = vec![Vec::new(); domains.len() + 1];
    for (index, constraint) in model.constraints.iter().enumerate() {
        let mut depth = 0;
        constraint.for_each_var(model, |var, _| depth = depth.max(var.at() + 1));
        ready_at[depth].push(index);
    }
    let mut search = Search { model, domains, ready_at, steps, found: Vec::new() };
    search.extend(&mut Vec::new())?;
    Some(search.found)
}

struct Search<'a> {
    model: &'a Model,
    domains: &'a [Vec<i64>],
    /// By depth: the constraints whose last variable has just got a value.
    ready_at: Vec<Vec<usize>>,
    steps: u64,
    found: Vec<Vec<i64>>,
}

impl Search<'_> {
    fn extend(&mut self, values: &mut Vec<i64>) -> Option<()> {
        self.steps = self.steps.checked_sub(1)?;
        let holds = |&index: &usize| self.model.constraints[index].holds(self.model, values);
        if !self.ready_at[values.len()].iter().all(holds) {
            return Some(());
        }
        let Some(domain) = self.domains.get(values.len()) else {
            self.found.push(values.clone());
            return Some(());
        };
        for &value in domain {
            values.push(value);
            self.extend(values)?;
            values.pop();
        }
        Some(())
    }
}
