//! The best few solutions.

use std::sync::Arc;

use crate::Model;

const CAPACITY: usize = 4;

#[derive(Clone)]
pub(super) struct Member {
    /// The value to minimise.
    pub cost: i64,
    pub values: Arc<[i64]>,
}

impl Member {
    pub fn of(model: &Model, values: Arc<[i64]>) -> Self {
        let cost = model.objective.map_or(0, |objective| objective.cost(&values));
        Self { cost, values }
    }
}

/// Different solutions, the best first, and of equals the latest.
#[derive(Default)]
pub(super) struct Pool {
    members: Vec<Member>,
}

impl Pool {
    pub fn best(&self) -> Option<&Member> {
        self.members.first()
    }

    pub fn any(&self, rng: &mut fastrand::Rng) -> Option<&Member> {
        rng.choice(&self.members)
    }

    pub fn add(&mut self, model: &Model, values: Arc<[i64]>) {
        if self.members.iter().all(|member| member.values != values) {
            let new = Member::of(model, values);
            self.members.insert(self.members.partition_point(|member| member.cost < new.cost), new);
            self.members.truncate(CAPACITY);
        }
    }
}
