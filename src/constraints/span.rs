//! A task that lasts from the first start of some others to their last end.
//!
//! Laborie and Rogerie, "Reasoning with conditional time-intervals", FLAIRS 2008.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub task: OptionalTask,
    pub members: Vec<OptionalTask>,
}

scope!(Span { task: Term, members: Term });

signatures! {
    python(span) flatzinc(hallroot_span)
    |model, start: Int, duration: Int, present: Bool, starts: Ints, durations: Ints, presences: Bools| {
        let members = model.tasks(&starts, &durations, &presences);
        model.span(OptionalTask { start, duration, present }, &members)
    };
}

impl Model {
    /// `task` starts with the first of the `members` that are present, and ends with the last. If
    /// none is, it is absent and its duration is 0.
    pub fn span(&mut self, task: OptionalTask, members: &[OptionalTask]) -> Posted<'_> {
        self.post(Span { task, members: members.into() })
    }
}

impl Constraint for Span {
    fn kind(&self) -> &'static str {
        "span"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let spans = self.members.iter().filter_map(|member| member.span(values));
        let hull = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        self.task.span(values) == hull && (hull.is_some() || self.task.duration.value(values) == 0)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let OptionalTask { start, duration, present } = self.task;
        parts.require_if(!present, Linear::body(&[(1, duration)], Relation::Eq, 0));
        let (mut firsts, mut lasts) = (vec![!present], vec![!present]);
        for member in &self.members {
            parts.clause(&[!member.present, present]);
            let lead = [(1, member.start), (-1, start)];
            let lag = [(1, start), (1, duration), (-1, member.start), (-1, member.duration)];
            for (gap, touching) in [(&lead[..], &mut firsts), (&lag[..], &mut lasts)] {
                parts.require_if(member.present, Linear::body(gap, Relation::Ge, 0));
                let touches = parts.sum_is(gap, Relation::Le, 0);
                touching.push(parts.all(&[member.present, touches]));
            }
        }
        parts.clause(&firsts);
        parts.clause(&lasts);
        Ok(())
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let members = optional_tasks(case, 0..=2, 0..=2);
        let task = OptionalTask {
            start: case.int(0..=2),
            duration: case.int(0..=4),
            present: case.bool(),
        };
        case.model.span(task, &members);
    }
}
