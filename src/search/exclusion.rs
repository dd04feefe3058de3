//! Going on after a solution: only better ones, or ones that look different, may follow.

use std::sync::Arc;

use super::{Heuristics, Search};
use crate::base::limits::Halt;
use crate::cdcl::Assignment;
use crate::lower::Term;

impl Search<'_> {
    /// Rules out the current solution, and all that are no better or look the same.
    pub fn exclude_solution(&mut self) -> Result<(), Halt> {
        self.warm_start.clear();
        let Some(objective) = self.objective else { return self.exclude_lookalikes() };
        let proposal = self
            .heuristics
            .as_ref()
            .filter(|_| self.is_proposed)
            .and_then(|them| them.best_value().zip(them.best_values()));
        let value =
            proposal.as_ref().map_or_else(|| objective.lb(&self.engine.domains), |best| best.0);
        if !self.options.learning {
            let improvement = *self.improvement.insert(objective.at_most(value - 1));
            return self.leave_subtree(self.engine.domains.level_of_atom(!improvement));
        }
        let assignment = match proposal {
            Some((_, values)) => self.assignment_of(&values),
            None => Arc::new(self.engine.solution()),
        };
        self.port.iter_mut().for_each(|port| port.send_solution(value, &assignment));
        self.engine.backtrack(0);
        self.demand_better(objective, value, assignment, !self.is_proposed)
    }

    /// Takes in what the other workers found. At the root.
    pub(super) fn hear_from_team(&mut self) -> Result<(), Halt> {
        let Some(port) = &mut self.port else { return Ok(()) };
        port.receive_nogoods(self.engine)?;
        if let Some((objective, (value, assignment))) = self.objective.zip(port.receive_solution())
        {
            self.engine.statistics.techniques.imported_solutions += 1;
            self.demand_better(objective, value, assignment, false)?;
        }
        if let Some((objective, bound)) = self.objective.zip(self.progress.minimized_bound()) {
            self.engine.impose(objective.at_least(bound))?;
        }
        self.engine.settle_root()
    }

    fn demand_better(
        &mut self,
        objective: Term,
        value: i64,
        assignment: Arc<Assignment>,
        own: bool,
    ) -> Result<(), Halt> {
        let lacks_it = |them: &Heuristics| them.best_value().is_none_or(|best| value < best);
        if self.heuristics.as_ref().is_some_and(lacks_it) {
            let values = self.values_of(&assignment);
            if let Some(heuristics) = &mut self.heuristics {
                heuristics.adopt(values);
            }
        }
        self.follow(&assignment);
        self.strategy.iter_mut().for_each(|strategy| strategy.record_solution(value, own));
        let improvement = objective.at_most(value - 1);
        if !self.incremental {
            return self.engine.impose(improvement);
        }
        self.assumptions.reset(&mut self.engine.domains);
        self.assumptions.atoms.insert(0, improvement);
        self.assumptions.required += 1;
        Ok(())
    }

    fn exclude_lookalikes(&mut self) -> Result<(), Halt> {
        let projection =
            self.projection.as_ref().expect("only enumeration goes on after a solution");
        let domains = &self.engine.domains;
        projection.describe(domains, &mut self.premises);
        let depth =
            self.premises.atoms().map(|atom| domains.level_of_atom(atom)).max().unwrap_or(0);
        let decisions = &self.engine.decisions[..depth as usize];
        if decisions.iter().all(|&atom| projection.shows(atom, domains)) {
            decisions.iter().skip(self.path.len()).for_each(|&atom| self.path.descend(atom));
            return self.leave_subtree(depth);
        }
        // A hidden decision was taken, so the same values could turn up on its other branch.
        self.blocked_solutions += 1;
        self.engine.forbid(self.premises.atoms());
        if self.options.learning {
            self.engine.learn_from(&self.premises)?;
            self.trace_nogood()
        } else {
            self.leave_subtree(depth)
        }
    }
}
