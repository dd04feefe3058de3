//! Following activity toward the longest assignment so far, with few restarts.
//!
//! Biere and Fleury, "Chasing target phases", POS 2020.

use hallroot_explain::Atom;

use super::{Aim, Kind, Mode, Problem, Run};
use crate::base::limits::Halt;
use crate::base::parameters::Parameters;
use crate::cdcl::Engine;
use crate::search::restarts::luby;

pub(super) const KIND: Kind = Kind {
    name: "stable search",
    create: |_, _| Some(Box::new(Stable::default())),
    is_ready: |_, _| true,
    share: |parameters| parameters.share_stable,
    portfolio_shares: [0.0, 1.0, 1.0, 1.0],
    fixed_share: 0.0,
    aim: Aim::Proof,
    is_provable: true,
    may_lack_conflicts: false,
};

#[derive(Default)]
struct Stable {
    runs_in_turn: u64,
    rephases: u64,
    failures_at_last_rephase: u64,
}

impl Mode for Stable {
    fn record_conflict(&mut self, _: u16, run: &Run, parameters: &Parameters) -> bool {
        run.conflicts >= parameters.restarts_stable * luby(self.runs_in_turn)
    }

    fn start_turn(&mut self, engine: &mut Engine) {
        self.runs_in_turn = 0;
        engine.phases.chase_target = true;
        engine.activity.decay = engine.parameters.branching_stable_decay;
    }

    fn start_run(
        &mut self,
        _: &Problem,
        engine: &mut Engine,
        rng: &mut fastrand::Rng,
        _: &mut Vec<Atom>,
    ) -> Result<(), Halt> {
        let interval = engine.parameters.branching_rephase_interval * (self.rephases + 1);
        if engine.statistics.failures >= self.failures_at_last_rephase + interval {
            self.rephases += 1;
            self.failures_at_last_rephase = engine.statistics.failures;
            engine.phases.rephase(|best| match self.rephases % 6 {
                1 => false,
                3 => true,
                5 => rng.bool(),
                _ => best,
            });
        }
        Ok(())
    }

    fn end_run(&mut self, _: &Run, _: &mut Engine) -> Result<(), Halt> {
        self.runs_in_turn += 1;
        Ok(())
    }
}
