//! What to do where bounds creep through wide domains, which could take all time and memory.

use crate::Options;
use crate::cdcl::Engine;

/// The trail may grow by this many steps, plus some for each variable, before it is shortened.
const LEAST_STEPS: usize = 1 << 20;
const STEPS_PER_VARIABLE: usize = 16;

#[derive(Debug, Default)]
pub(super) struct Creep {
    room: usize,
    /// How many steps may be followed before the branch is left. `None` if it never is.
    patience: Option<usize>,
    followed: usize,
}

impl Creep {
    pub fn new(engine: &mut Engine, options: &Options, may_leave_branches: bool) -> Self {
        let size = engine.domains.bool_count() + engine.domains.int_count();
        let room = options.trail_room.unwrap_or(LEAST_STEPS + STEPS_PER_VARIABLE * size);
        engine.trail_limit = room;
        Self { room, patience: may_leave_branches.then_some(room), followed: 0 }
    }

    /// Deals with a trail that has passed its limit, and returns whether that meant leaving the
    /// branch. Patience grows each time, which keeps the search complete.
    pub fn shorten_trail(&mut self, engine: &mut Engine) -> bool {
        self.followed = self.followed.saturating_add(self.room);
        let exhausted = self.patience.filter(|&patience| self.followed >= patience);
        if let Some(patience) = exhausted {
            self.followed -= patience;
            self.patience = Some(patience.saturating_add(patience.div_ceil(32)));
            engine.abandon_branch();
        } else {
            engine.condense_level();
        }
        engine.trail_limit = engine.domains.trail_len() + self.room;
        exhausted.is_some()
    }
}

#[cfg(test)]
mod tests {
    use crate::{Model, Options, Relation, Status, ValueChoice, VarChoice};

    /// Eight queens, the first two of which are to be far down.
    fn queens() -> (Model, crate::IntVar) {
        let mut model = Model::new();
        let rows = model.int_vars(8, 1..=8);
        model.all_different(&rows);
        for (i, j) in (0..8).flat_map(|i| (0..i).map(move |j| (i, j))) {
            for gap in [i as i64 - j as i64, j as i64 - i as i64] {
                model.linear(&[(1, rows[i]), (-1, rows[j])], Relation::Ne, gap);
            }
        }
        let depth = model.int_var(0..=1000);
        model.linear(&[(10, rows[0]), (1, rows[1]), (-1, depth)], Relation::Eq, 0);
        model.branch(&rows, VarChoice::FirstFail, ValueChoice::Median);
        (model, depth)
    }

    #[test]
    fn a_trail_that_is_shortened_all_the_time_loses_no_solution() {
        let (model, depth) = queens();
        let mut optimising = model.clone();
        optimising.maximize(depth);
        for (seed, learning, free) in
            (0..4).flat_map(|seed| [(seed, true, false), (seed, true, true), (seed, false, false)])
        {
            let usual = Options::new().learning(learning).free_search(free).seed(seed);
            let cramped = Options { trail_room: Some(1 + 20 * seed as usize), ..usual.clone() };
            let [usual, all] = [usual, cramped.clone()]
                .map(|options| model.solve(&options.all_solutions(true)).unwrap());
            assert_eq!((all.status, all.statistics.solutions), (Status::AllSolutions, 92));
            assert_ne!(all.statistics.propagations, usual.statistics.propagations);
            let best = optimising.solve(&cramped).unwrap();
            assert_eq!((best.status, best.objective_bound), (Status::Optimal, Some(84)));
        }
    }
}
