//! Giving the options of a task that task's own start.
//!
//! An option that is present starts when its task does, and a resource ignores one that is absent.
//! So each resource can watch the task's start, whose bounds are known before an option is chosen.

use std::sync::Arc;

use super::Presolver;
use crate::constraints::{Alternative, Cumulative, Disjunctive};
use crate::model::Body;
use crate::{BoolVar, HashMap, IntVar};

impl Presolver<'_> {
    pub(super) fn share_starts(&mut self) {
        let mut shared: HashMap<(IntVar, BoolVar), IntVar> = HashMap::default();
        for Alternative { task, options } in
            self.constraints().filter_map(|entry| entry.1.required())
        {
            shared
                .extend(options.iter().map(|option| ((option.start, option.present), task.start)));
        }
        if shared.is_empty() {
            return;
        }
        let share = |starts: &[IntVar], presences: &[BoolVar]| -> Option<Vec<IntVar>> {
            let tasks = starts.iter().copied().zip(presences.iter().copied());
            (!presences.is_empty())
                .then(|| tasks.map(|task| shared.get(&task).copied().unwrap_or(task.0)).collect())
        };
        let changed: Vec<(usize, Body)> = self
            .constraints()
            .filter_map(|(index, constraint)| {
                let body: Body = if let Some(machine) = constraint.get::<Disjunctive>() {
                    Arc::new(Disjunctive {
                        starts: share(&machine.starts, &machine.presences)?,
                        ..machine.clone()
                    })
                } else {
                    let resource = constraint.get::<Cumulative>()?;
                    Arc::new(Cumulative {
                        starts: share(&resource.starts, &resource.presences)?,
                        ..resource.clone()
                    })
                };
                Some((index, body))
            })
            .collect();
        changed.into_iter().for_each(|(index, body)| self.model.constraints[index].body = body);
    }
}
