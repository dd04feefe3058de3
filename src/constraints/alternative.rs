//! A task that is carried out as exactly one of some others.
//!
//! Laborie and Rogerie, "Reasoning with conditional time-intervals", FLAIRS 2008.

use std::collections::BTreeMap;

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    pub task: OptionalTask,
    pub options: Vec<OptionalTask>,
}

scope!(Alternative { task: Term, options: Term });

signatures! {
    python(alternative) flatzinc(hallroot_alternative)
    |model, start: Int, duration: Int, present: Bool, starts: Ints, durations: Ints, presences: Bools| {
        let options = model.tasks(&starts, &durations, &presences);
        model.alternative(OptionalTask { start, duration, present }, &options)
    };
}

impl Model {
    /// If `task` is present, so is exactly one of the `options`, with the same start and duration.
    /// If not, none is, and the duration of `task` is 0.
    ///
    /// ```
    /// use hallroot::{Model, OptionalTask, Options};
    ///
    /// // A task takes 3 on one machine, or 5 on another.
    /// let mut model = Model::new();
    /// let (start, duration) = (model.int_var(0..=9), model.int_var(0..=9));
    /// let task = OptionalTask { start, duration, present: model.bool_constant(true) };
    /// let options = [3, 5].map(|time| OptionalTask {
    ///     start,
    ///     duration: model.constant(time),
    ///     present: model.bool_var(),
    /// });
    /// model.alternative(task, &options);
    /// model.minimize(duration);
    /// let solution = model.solve(&Options::new())?.solution.unwrap();
    /// assert!(solution.bool(options[0].present));
    /// # Ok::<(), hallroot::Error>(())
    /// ```
    pub fn alternative(&mut self, task: OptionalTask, options: &[OptionalTask]) -> Posted<'_> {
        self.post(Alternative { task, options: options.into() })
    }
}

impl Constraint for Alternative {
    fn kind(&self) -> &'static str {
        "alternative"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let own = self.task.span(values);
        self.options.iter().filter_map(|option| option.span(values)).eq(own)
            && (own.is_some() || self.task.duration.value(values) == 0)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let OptionalTask { start, duration, present } = self.task;
        let ways: Vec<BoolVar> =
            self.options.iter().map(|option| option.present).chain([!present]).collect();
        let one = parts.model.constant(1);
        parts.tally(&ways, Relation::Eq, one);
        let durations =
            self.options.iter().map(|option| option.duration).chain([parts.model.constant(0)]);
        let mut by_length: Option<BTreeMap<i64, Vec<BoolVar>>> = Some(BTreeMap::new());
        for (&way, own) in ways.iter().zip(durations) {
            parts.require_if(way, Linear::body(&[(1, duration), (-1, own)], Relation::Eq, 0));
            match (&mut by_length, parts.model.domain(own).single()) {
                (Some(by_length), Some(length)) => by_length.entry(length).or_default().push(way),
                _ => by_length = None,
            }
        }
        for option in self.options.iter().filter(|option| option.start != start) {
            parts.require_if(
                option.present,
                Linear::body(&[(1, start), (-1, option.start)], Relation::Eq, 0),
            );
        }
        // This follows from the above, and lets the duration lose the values of absent options.
        if let Some(by_length) = by_length {
            parts.require(InDomain::body(duration, by_length.keys().copied().collect::<IntSet>()));
            for (length, mut ways) in by_length {
                ways.push(parts.is(duration, Relation::Ne, length));
                parts.clause(&ways);
            }
        }
        Ok(())
    }

    fn narrow(&self, known: &mut Narrowing) {
        let possible =
            self.options.iter().filter(|option| known.truth(option.present) != Some(false));
        let may_be_absent = known.truth(self.task.present) != Some(true);
        let durations = possible.flat_map(|option| known.domain(option.duration).ranges());
        known.confine(
            self.task.duration,
            &IntSet::from_ranges(durations.chain(may_be_absent.then_some(0..=0))),
        );
    }

    fn simplify(&self, known: &Narrowing) -> Simplified {
        let mut options = self.options.clone();
        options.retain(|option| known.truth(option.present) != Some(false));
        if options.len() < self.options.len() {
            Simplified::to(Self { options, ..*self })
        } else {
            Simplified::Same
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let options = optional_tasks(case, 0..=3, 0..=1);
        let task = OptionalTask {
            start: case.int(0..=2),
            duration: case.int(0..=3),
            present: case.bool(),
        };
        case.model.alternative(task, &options);
    }

    /// Tasks with these lengths by machine.
    fn on_machines(model: &mut Model, starts: &[IntVar], lengths: &[[i64; 2]]) {
        let mut machines = [Vec::new(), Vec::new()];
        for (&start, lengths) in starts.iter().zip(lengths) {
            let (first, mut options) = (model.bool_var(), Vec::new());
            for (at, present) in [first, !first].into_iter().enumerate() {
                options.push(OptionalTask {
                    start,
                    duration: model.constant(lengths[at]),
                    present,
                });
                // A task of the length 3 is left off its machine, which then has no say in it.
                machines[at].extend((lengths[at] != 3).then_some(options[at]));
            }
            let (duration, present) = (model.int_var(*lengths), model.bool_constant(true));
            model.alternative(OptionalTask { start, duration, present }, &options);
        }
        machines.iter().for_each(|tasks| _ = model.optional_disjunctive(tasks, false));
    }

    #[test]
    fn the_load_of_a_set_of_machines_loses_no_schedule() {
        check_partly_explained(100, |case| {
            let starts = case.ints(3..=4, 0..=2);
            let lengths = Vec::from_iter(
                starts.iter().map(|_| [(); 2].map(|()| case.pick(&[0, 1, 1, 2, 2, 2, 3]))),
            );
            on_machines(&mut case.model, &starts, &lengths);
        });
    }

    #[test]
    fn two_machines_cannot_do_more_than_twice_the_work_of_one() {
        let mut model = Model::new();
        let starts = model.int_vars(11, 0..=16);
        on_machines(&mut model, &starts, &[[4, 5]; 11]);
        assert_eq!(root_domains(&model, &crate::Options::new()), None);
    }
}
