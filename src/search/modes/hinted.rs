//! Following the model's hints, with restarts.

use super::{Aim, Kind, Mode, Run};
use crate::base::parameters::Parameters;
use crate::search::restarts::luby;

pub(super) const KIND: Kind = Kind {
    name: "hinted search",
    create: |_, _| Some(Box::new(Hinted)),
    is_ready: |problem, _| !problem.model.hints.phases.is_empty() || problem.only_hints,
    share: |parameters| parameters.share_hinted,
    portfolio_shares: [2.0, 0.0, 3.0, 0.0],
    fixed_share: 1.0,
    aim: Aim::RivalProof,
    is_provable: true,
    may_lack_conflicts: false,
};

struct Hinted;

impl Mode for Hinted {
    fn record_conflict(&mut self, _: u16, run: &Run, parameters: &Parameters) -> bool {
        run.conflicts >= parameters.restarts_hinted * luby(run.number)
    }

    fn follows_hints(&self, _: &Run) -> bool {
        true
    }
}
