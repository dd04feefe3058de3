//! Tasks that run one at a time.

use hallroot_propagators::globals::{Task, TimeTable, Unary};

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Disjunctive {
    pub starts: Vec<IntVar>,
    pub durations: Vec<IntVar>,
    /// Empty if all tasks are present.
    pub presences: Vec<BoolVar>,
    /// Whether a task of duration 0 has to stay outside the others too.
    pub strict: bool,
}

scope!(Disjunctive { starts: Bounds, durations: Bounds, presences: Term });

signatures! {
    python(disjunctive) flatzinc(fzn_disjunctive)
    |model, starts: Ints, durations: Ints| model.disjunctive(&starts, &durations);
    python(disjunctive_strict) flatzinc(fzn_disjunctive_strict)
    |model, starts: Ints, durations: Ints| model.disjunctive_strict(&starts, &durations);
    python(optional_disjunctive) flatzinc(hallroot_optional_disjunctive)
    |model, starts: Ints, durations: Ints, presences: Bools, strict: Flag| {
        let tasks = model.tasks(&starts, &durations, &presences);
        model.optional_disjunctive(&tasks, strict)
    };
}

impl Model {
    /// No two tasks overlap, and no duration is negative. A task of duration 0 may be anywhere.
    pub fn disjunctive(&mut self, starts: &[IntVar], durations: &[IntVar]) -> Posted<'_> {
        self.one_at_a_time(starts, durations, false)
    }

    /// Like [`disjunctive`](Self::disjunctive), but a task of duration 0 may not be inside another.
    pub fn disjunctive_strict(&mut self, starts: &[IntVar], durations: &[IntVar]) -> Posted<'_> {
        self.one_at_a_time(starts, durations, true)
    }

    /// No two present tasks overlap, and no duration is negative. If `strict`, a task of duration 0
    /// may not be inside another.
    pub fn optional_disjunctive(&mut self, tasks: &[OptionalTask], strict: bool) -> Posted<'_> {
        let (starts, durations, presences) = columns(tasks);
        self.post(Disjunctive { starts, durations, presences, strict })
    }

    fn one_at_a_time(
        &mut self,
        starts: &[IntVar],
        durations: &[IntVar],
        strict: bool,
    ) -> Posted<'_> {
        let tasks = Disjunctive {
            starts: starts.into(),
            durations: durations.into(),
            presences: Vec::new(),
            strict,
        };
        self.check_paired(tasks.kind(), &[starts.len(), durations.len()]);
        self.post(tasks)
    }
}

impl Constraint for Disjunctive {
    fn kind(&self) -> &'static str {
        if self.strict { "disjunctive_strict" } else { "disjunctive" }
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let present = (0..self.starts.len()).filter(|&at| is_present(&self.presences, at, values));
        let spans =
            present.map(|at| (self.starts[at].value(values), self.durations[at].value(values)));
        let mut spans: Vec<(i64, i64)> = spans.filter(|span| self.strict || span.1 != 0).collect();
        spans.sort_unstable();
        of(&self.durations, values).all(|duration| duration >= 0)
            && spans.array_windows().all(|[first, second]| first.0 + first.1 <= second.0)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        self.durations.iter().for_each(|&x| parts.linear(&[(1, x)], Relation::Ge, 0));
        keep_apart(parts, &[(&self.starts, &self.durations)], &self.presences, self.strict)
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend == Backend::Engine
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let (strict, heights) = (self.strict, vec![View::constant(1); self.starts.len()]);
        let mut tasks = lowering.tasks(&self.starts, &self.durations, heights, &self.presences)?;
        let domains = &lowering.engine.domains;
        tasks.retain(|task| strict || domains.ub(task.duration) > 0);
        let (count, all_last) =
            (tasks.len(), tasks.iter().all(|task| domains.lb(task.duration) > 0));
        let mut precedences = Vec::new();
        if count > lowering.options.parameters.scheduling_max_paired_tasks && (all_last || !strict)
        {
            let time_table =
                TimeTable::new(&tasks, View::constant(1), &mut lowering.engine.domains);
            lowering.post(time_table);
        } else {
            precedences.resize(count * count, Lit::FALSE);
            for (i, a) in tasks.iter().enumerate() {
                lowering.engine.limits.poll(0)?;
                for (j, b) in tasks[..i].iter().enumerate() {
                    let mut is_empty = |task: &Task| {
                        if strict {
                            Lit::FALSE
                        } else {
                            lowering.engine.domains.lit_of(task.duration.at_most(0))
                        }
                    };
                    let excuses = [is_empty(a), is_empty(b)];
                    [precedences[i * count + j], precedences[j * count + i]] =
                        lowering.order_unless(a, b, excuses)?;
                }
            }
        }
        if lowering.suits_energy(&tasks, 1) {
            lowering.post(Unary::new(&tasks, precedences));
        }
        Ok(())
    }

    fn relax(&self, rows: &mut Rows) {
        rows.resource(&self.starts, &self.durations, &[], &self.presences, 1);
    }

    fn narrow(&self, known: &mut Narrowing) {
        self.durations.iter().for_each(|&x| known.at_least(x, 0));
    }

    fn simplify(&self, known: &Narrowing) -> Simplified {
        let Some((places, presences)) = possible_tasks(&self.presences, &[&self.durations], known)
        else {
            return Simplified::Same;
        };
        Simplified::to(Self {
            starts: pick(&self.starts, &places),
            durations: pick(&self.durations, &places),
            presences,
            ..*self
        })
    }

    fn measure(&self, model: &Model) -> Option<Measure> {
        let is_sound = self
            .durations
            .iter()
            .all(|&x| model.domain(x).bounds().is_some_and(|ends| ends.0 >= 0));
        is_sound.then(|| {
            Measure::Own(Box::new(local::Overlaps::new(
                [(&self.starts, &self.durations)],
                &self.presences,
                self.strict,
            )))
        })
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        sketch.paint([self.strict.into(), 0]);
        sketch_boxes(sketch, &[&self.starts, &self.durations], &self.presences);
        true
    }
}

/// Of any two boxes, one ends before the other begins on some axis. Each axis has the origins and
/// the sizes. Unless `strict`, a box with a size of 0 is exempt, and an absent one always is.
pub(super) fn keep_apart(
    parts: &mut Decomposition,
    axes: &[(&[IntVar], &[IntVar])],
    presences: &[BoolVar],
    strict: bool,
) -> Result<(), Halt> {
    for a in 0..axes[0].0.len() {
        parts.limits.poll(0)?;
        for b in 0..a {
            let absences = [a, b].into_iter().filter_map(|at| presences.get(at));
            let mut ways: Vec<Body> = absences.map(|&present| Clause::body(&[!present])).collect();
            for (origins, sizes) in axes {
                for (one, other) in [(a, b), (b, a)] {
                    let overlap = [(1, origins[one]), (1, sizes[one]), (-1, origins[other])];
                    ways.push(Linear::body(&overlap, Relation::Le, 0));
                    if !strict && parts.model.domain(sizes[one]).contains(0) {
                        ways.push(Linear::body(&[(1, sizes[one])], Relation::Eq, 0));
                    }
                }
            }
            parts.require_one_of(ways);
        }
    }
    Ok(())
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::Options;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        if case.rng.u8(..3) == 0 {
            let (tasks, strict) = (optional_tasks(case, 0..=3, 0..=2), case.rng.bool());
            case.model.optional_disjunctive(&tasks, strict);
            return;
        }
        let starts = case.ints(0..=3, -2..=3);
        let durations = sizes(case, starts.len(), 0..=3, 2);
        case.pick(&[Model::disjunctive, Model::disjunctive_strict][..])(
            &mut case.model,
            &starts,
            &durations,
        );
    }

    #[test]
    fn optional_tasks_with_and_without_pairs() {
        for (max_paired, seeds) in [(0, 400), (400, 150)] {
            let coverage = check(seeds, |case| {
                case.options = Options::new().set("scheduling.max_paired_tasks", max_paired);
                let (tasks, strict) = (optional_tasks(case, 3..=4, 0..=4), case.rng.bool());
                case.model.optional_disjunctive(&tasks, strict);
            });
            assert!(coverage.audited >= 50, "too little was audited: {coverage:?}");
        }
    }

    #[test]
    fn disjunctive() {
        for post in [Model::disjunctive, Model::disjunctive_strict] {
            check(200, |case| {
                let starts = case.ints(0..=3, -2..=3);
                let durations = sizes(case, starts.len(), 0..=3, 2);
                post(&mut case.model, &starts, &durations);
            });
        }
        check_partly_explained(200, |case| {
            let starts = case.ints(4..=5, 0..=8);
            let durations = sizes(case, starts.len(), 1..=3, 12);
            case.model.disjunctive(&starts, &durations);
        });
    }

    #[test]
    fn a_long_disjunctive_goes_without_pairs() {
        let mut model = Model::new();
        let mut starts: Vec<IntVar> = (0..450).map(|at| model.constant(2 * at)).collect();
        starts[200] = model.int_var(0..=898);
        let two = model.constant(2);
        model.disjunctive(&starts, &[two; 450]);
        assert_eq!(root_domains(&model, &Options::new()).unwrap()[starts[200].at()], [400]);
    }
}
