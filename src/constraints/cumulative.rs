//! Tasks that share a resource.
//!
//! The decomposition is from Schutt, Feydy, Stuckey and Wallace, "Why cumulative decomposition is
//! not as bad as it sounds", CP 2009.

use hallroot_explain::Side;
use hallroot_propagators::globals::Task;

use super::prelude::*;
use crate::HashMap;
use crate::proof::Timing;

/// The greatest time or height that a proof states a resource natively for.
const MAX_STATED: i64 = 1 << 30;
/// The most times, and pairs of a task and a time, that its formula may have.
const MAX_TIMED_TASKS: i64 = 1 << 18;

#[derive(Clone, Debug)]
pub(crate) struct Cumulative {
    pub starts: Vec<IntVar>,
    pub durations: Vec<IntVar>,
    pub heights: Vec<IntVar>,
    pub capacity: IntVar,
    /// Empty if all tasks are present.
    pub presences: Vec<BoolVar>,
}

scope!(Cumulative {
    starts: Bounds,
    durations: Bounds,
    heights: Bounds,
    capacity: Bounds,
    presences: Term
});

signatures! {
    python(cumulative) flatzinc(fzn_cumulative)
    |model, starts: Ints, durations: Ints, heights: Ints, capacity: Int| {
        model.cumulative(&starts, &durations, &heights, capacity)
    };
    python(optional_cumulative) flatzinc(hallroot_optional_cumulative)
    |model, starts: Ints, durations: Ints, presences: Bools, heights: Ints, capacity: Int| {
        let tasks = model.tasks(&starts, &durations, &presences);
        model.optional_cumulative(&tasks, &heights, capacity)
    };
}

impl Model {
    /// At no time do the heights of the running tasks add up to more than `capacity`. Durations
    /// and heights are not negative, and neither is the capacity if there is a task.
    ///
    /// ```
    /// use hallroot::{Model, Options};
    ///
    /// let mut model = Model::new();
    /// let starts = model.int_vars(3, 0..=2);
    /// let (two, three) = (model.constant(2), model.constant(3));
    /// let capacity = model.int_var(0..=9);
    /// model.cumulative(&starts, &[two; 3], &[two, two, three], capacity);
    /// model.minimize(capacity);
    /// assert_eq!(model.solve(&Options::new())?.solution.unwrap().int(capacity), 4);
    /// # Ok::<(), hallroot::Error>(())
    /// ```
    pub fn cumulative(
        &mut self,
        starts: &[IntVar],
        durations: &[IntVar],
        heights: &[IntVar],
        capacity: IntVar,
    ) -> Posted<'_> {
        self.check_paired("cumulative", &[starts.len(), durations.len(), heights.len()]);
        let (starts, durations, heights) = (starts.into(), durations.into(), heights.into());
        self.post(Cumulative { starts, durations, heights, capacity, presences: Vec::new() })
    }

    /// Like [`cumulative`](Self::cumulative), but an absent task takes nothing.
    pub fn optional_cumulative(
        &mut self,
        tasks: &[OptionalTask],
        heights: &[IntVar],
        capacity: IntVar,
    ) -> Posted<'_> {
        self.check_paired("cumulative", &[tasks.len(), heights.len()]);
        let (starts, durations, presences) = columns(tasks);
        self.post(Cumulative { starts, durations, heights: heights.into(), capacity, presences })
    }
}

impl Constraint for Cumulative {
    fn kind(&self) -> &'static str {
        "cumulative"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let start = |task: usize| self.starts[task].value(values);
        let end = |task: usize| start(task) + self.durations[task].value(values);
        let height = |task: usize| i128::from(self.heights[task].value(values));
        let tasks = 0..self.starts.len();
        let taken =
            |task: usize| if is_present(&self.presences, task, values) { height(task) } else { 0 };
        let mut changes: Vec<(i64, i128)> = tasks
            .clone()
            .flat_map(|task| [(start(task), taken(task)), (end(task), -taken(task))])
            .collect();
        changes.sort_unstable();
        let mut used = 0;
        tasks.clone().all(|task| end(task) >= start(task) && height(task) >= 0)
            && changes.chunk_by(|a, b| a.0 == b.0).all(|at_once| {
                used += at_once.iter().map(|change| change.1).sum::<i128>();
                used <= self.capacity.value(values).into()
            })
    }

    /// The use of the resource only rises where a task can start.
    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let &Self { ref starts, ref durations, ref heights, capacity, ref presences } = self;
        durations.iter().chain(heights).for_each(|&x| parts.linear(&[(1, x)], Relation::Ge, 0));
        let mut heights = heights.clone();
        for (height, &present) in heights.iter_mut().zip(presences) {
            *height = parts.either(present, *height, 0);
        }
        let heights = &heights;
        let times =
            IntSet::from_ranges(starts.iter().flat_map(|&x| parts.model.domain(x).ranges()));
        let moments: Vec<IntVar> = if times.size().saturating_mul(starts.len() as u64)
            <= parts.options.parameters.encoding_max_timed_tasks
        {
            times.iter().map(|time| parts.model.constant(time)).collect()
        } else {
            starts.clone()
        };
        for moment in moments {
            parts.limits.poll(0)?;
            let (earliest, latest) = parts.bounds(moment);
            let mut uses = vec![(-1, capacity)];
            for ((&start, &duration), &height) in starts.iter().zip(durations).zip(heights) {
                let (from, to) = parts.bounds(start);
                if from > latest || to + parts.bounds(duration).1 <= earliest {
                    continue;
                }
                let has_begun = parts.sum_is(&[(1, start), (-1, moment)], Relation::Le, 0);
                let goes_on =
                    parts.sum_is(&[(1, start), (1, duration), (-1, moment)], Relation::Gt, 0);
                let runs = parts.all(&[has_begun, goes_on]);
                uses.push(match parts.model.domain(height).single() {
                    Some(height) => (height, parts.model.as_int(runs)),
                    None => (1, parts.either(runs, height, 0)),
                });
            }
            parts.linear(&uses, Relation::Le, 0);
        }
        Ok(())
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend == Backend::Engine
            || request.backend == Backend::Proof
                && self.timed_size(request.model).is_some_and(|size| size <= MAX_TIMED_TASKS)
    }

    fn state(&self, formula: &mut Formula) -> Method {
        let task = |at: usize| {
            let present = self.presences.get(at).map_or(ALWAYS, |&present| formula.holds(present));
            let (start, duration) = (side(self.starts[at]), side(self.durations[at]));
            (Timing { start, duration, present }, side(self.heights[at]))
        };
        let tasks = (0..self.starts.len()).map(task).collect();
        formula.resource(tasks, side(self.capacity))
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        if self.starts.is_empty() {
            return Ok(());
        }
        let heights = lowering.terms.views(&self.heights);
        let tasks = lowering.tasks(&self.starts, &self.durations, heights, &self.presences)?;
        let capacity = lowering.terms.view(self.capacity);
        // A proof would need a step for each pair at each time.
        if lowering.engine.proof.is_none() {
            order_clashing_pairs(lowering, &tasks, capacity)?;
        }
        lowering.cumulative(tasks, capacity)
    }

    fn relax(&self, rows: &mut Rows) {
        let capacity = rows.terms.of(self.capacity).ub(rows.domains);
        rows.resource(&self.starts, &self.durations, &self.heights, &self.presences, capacity);
    }

    fn narrow(&self, known: &mut Narrowing) {
        self.durations.iter().chain(&self.heights).for_each(|&x| known.at_least(x, 0));
        if !self.starts.is_empty() {
            known.at_least(self.capacity, 0);
        }
    }

    fn simplify(&self, known: &Narrowing) -> Simplified {
        let tasks = possible_tasks(&self.presences, &[&self.durations, &self.heights], known);
        // Only a resource with a task needs a capacity that is not negative.
        let Some((places, presences)) =
            tasks.filter(|_| known.low(self.capacity).is_some_and(|low| low >= 0))
        else {
            return Simplified::Same;
        };
        let [starts, durations, heights] =
            [&self.starts, &self.durations, &self.heights].map(|all| pick(all, &places));
        Simplified::to(Self { starts, durations, heights, capacity: self.capacity, presences })
    }

    /// The area by which the use of the resource exceeds its capacity.
    fn measure(&self, model: &Model) -> Option<Measure> {
        let sizes = self.durations.iter().chain(&self.heights).chain([&self.capacity]);
        sizes
            .clone()
            .all(|&x| model.domain(x).bounds().is_some_and(|ends| ends.0 >= 0))
            .then_some(())?;
        let vars = self
            .starts
            .iter()
            .chain(sizes)
            .copied()
            .chain(self.presences.iter().map(|present| present.var));
        let (tasks, mut changes) = (self.clone(), Vec::new());
        Some(local::afresh(vars.collect(), 6 * self.starts.len(), move |values| {
            changes.clear();
            for at in (0..tasks.starts.len()).filter(|&at| is_present(&tasks.presences, at, values))
            {
                let [start, duration, height] = [&tasks.starts, &tasks.durations, &tasks.heights]
                    .map(|vars| vars[at].value(values));
                if duration > 0 && height > 0 {
                    changes.extend([(start, height), (start + duration, -height)]);
                }
            }
            changes.sort_unstable_by_key(|change| change.0);
            let (mut excess, mut area) = (-tasks.capacity.value(values), 0_i64);
            for &[(from, change), (to, _)] in changes.array_windows() {
                excess += change;
                area = area.saturating_add(excess.max(0).saturating_mul(to - from));
            }
            area
        }))
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        sketch.number((3, 0), self.capacity);
        sketch_boxes(sketch, &[&self.starts, &self.durations, &self.heights], &self.presences);
        true
    }
}

impl Cumulative {
    /// How many times a proof's formula would have, and pairs of a task and a time at which it can run.
    /// `None` if a size can be negative, or a number is too large.
    fn timed_size(&self, model: &Model) -> Option<i64> {
        let ends = |x: IntVar, least: i64| {
            model.domain(x).bounds().filter(|ends| least <= ends.0 && ends.1 <= MAX_STATED)
        };
        ends(self.capacity, -MAX_STATED)?;
        let (mut pairs, mut first, mut end) = (0, MAX_STATED, -MAX_STATED);
        for ((&start, &duration), &height) in
            self.starts.iter().zip(&self.durations).zip(&self.heights)
        {
            let ((earliest, latest), longest) = (ends(start, -MAX_STATED)?, ends(duration, 0)?.1);
            ends(height, 0)?;
            pairs += latest + longest - earliest;
            (first, end) = (first.min(earliest), end.max(latest + longest));
        }
        Some(pairs + (end - first).max(0))
    }
}

/// Gives a precedence literal to each pair of tasks that are too high to overlap, unless
/// another resource has done so.
fn order_clashing_pairs(
    lowering: &mut Lowering,
    tasks: &[Task],
    capacity: View,
) -> Result<(), Halt> {
    let domains = &lowering.engine.domains;
    let mut rigid: Vec<&Task> = (tasks.iter())
        .filter(|task| domains.fixed(task.duration).is_some_and(|duration| duration > 0))
        .filter(|task| task.present == Lit::TRUE)
        .filter(|task| domains.lb(task.height) > 0 && !domains.is_fixed(task.start))
        .collect();
    rigid.sort_by_key(|task| -domains.lb(task.height));
    let clash =
        |a: &Task, b: &Task| domains.lb(a.height) + domains.lb(b.height) > domains.ub(capacity);
    let budget = lowering
        .options
        .parameters
        .scheduling_max_clash_differences
        .saturating_sub(lowering.differences.len())
        / 2;
    let pairs: Vec<(&Task, &Task)> = (rigid.iter().enumerate())
        .flat_map(|(at, &a)| {
            rigid[at + 1..].iter().take_while(move |b| clash(a, b)).map(move |&b| (a, b))
        })
        .take(budget + 1)
        .collect();
    if pairs.is_empty() || pairs.len() > budget {
        return Ok(());
    }
    let gaps: HashMap<(Side, Side), i64> = (lowering.differences.iter())
        .flat_map(|edge| [((edge.from, edge.to), edge.gap), ((-edge.to, -edge.from), edge.gap)])
        .collect();
    for (a, b) in pairs {
        let ordered = |a: &Task, b: &Task| {
            let gap = i128::from(a.start.offset) + i128::from(lowering.domains().lb(a.duration))
                - i128::from(b.start.offset);
            gaps.get(&(a.start.side, b.start.side)).is_some_and(|&known| i128::from(known) >= gap)
        };
        if !ordered(a, b) && !ordered(b, a) {
            lowering.order(a, b)?;
        }
    }
    Ok(())
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::Options;
    use crate::harness::*;

    fn optional_example(case: &mut Case, count: std::ops::RangeInclusive<usize>) {
        let tasks = optional_tasks(case, count, 0..=3);
        let (heights, capacity) = (sizes(case, tasks.len(), 0..=3, 6), sizes(case, 1, 1..=3, 4)[0]);
        case.model.optional_cumulative(&tasks, &heights, capacity);
    }

    #[test]
    fn optional_tasks_are_explained_by_their_presence() {
        check_partly_explained(1000, |case| optional_example(case, 3..=4));
    }

    #[test]
    fn a_task_that_fits_nowhere_is_absent() {
        let mut model = Model::new();
        let (always, present, one, two) =
            (model.bool_constant(true), model.bool_var(), model.constant(1), model.constant(2));
        let [first, second, start] = [model.constant(1), model.constant(4), model.int_var(0..=5)];
        let tasks = [(first, always), (second, always), (start, present)]
            .map(|(start, present)| OptionalTask { start, duration: two, present });
        model.optional_cumulative(&tasks, &[one; 3], one);
        assert_eq!(root_domains(&model, &Options::new()).unwrap()[present.var.at()], [0]);
    }

    pub fn example(case: &mut Case) {
        if case.rng.u8(..3) == 0 {
            return optional_example(case, 0..=3);
        }
        let starts = case.ints(0..=3, -1..=2);
        let [durations, heights] =
            [0..=3, 0..=2].map(|values| sizes(case, starts.len(), values, 3));
        let capacity = sizes(case, 1, 0..=4, 2)[0];
        case.model.cumulative(&starts, &durations, &heights, capacity);
    }

    #[test]
    fn cumulative_with_variable_sizes() {
        check_partly_explained(500, example);
    }

    #[test]
    fn cumulative_with_little_room() {
        check_explained(200, |case| {
            let starts = case.ints(5..=6, 0..=4);
            let (durations, heights) =
                (sizes(case, starts.len(), 2..=3, 20), sizes(case, starts.len(), 1..=2, 20));
            let capacity = case.model.constant(4);
            case.model.cumulative(&starts, &durations, &heights, capacity);
        });
    }

    #[test]
    fn tasks_at_the_ends_of_the_range_do_not_overflow() {
        check(150, |case| {
            let [starts, durations, heights] =
                [i64::MIN, 0, 0].map(|least| extremes(case, 3, least));
            let others = extremes(case, 3, i64::MIN);
            match case.rng.u8(..4) {
                0 => case.model.disjunctive(&starts, &durations),
                1 => case.model.diffn(&starts, &others, &durations, &heights),
                _ => case.model.cumulative(&starts, &durations, &heights, others[0]),
            };
        });
    }

    /// The least start that the root leaves a last task, after others with `(latest start, duration)`.
    fn earliest_after(others: &[(i64, i64)], duration: i64, capacity: Option<i64>) -> i64 {
        let mut model = Model::new();
        let tasks = others.iter().copied().chain([(50, duration)]);
        let (starts, durations): (Vec<_>, Vec<_>) = tasks
            .map(|(latest, duration)| (model.int_var(0..=latest), model.constant(duration)))
            .unzip();
        match capacity.map(|capacity| (model.constant(1), model.constant(capacity))) {
            Some((one, capacity)) => {
                model.cumulative(&starts, &durations, &vec![one; starts.len()], capacity)
            }
            None => model.disjunctive(&starts, &durations),
        };
        root_domains(&model, &Options::new()).unwrap()[starts[others.len()].at()][0]
    }

    #[test]
    fn energy_moves_tasks_that_no_pair_or_compulsory_part_does() {
        assert_eq!(earliest_after(&[(8, 3); 3], 3, None), 9);
        assert_eq!(earliest_after(&[(2, 2); 4], 2, Some(2)), 4);
    }
}
