//! Following activity, and restarting as soon as nogoods get worse.
//!
//! Turns between a focused and a stable mode are from Oh, "Between SAT and UNSAT: the fundamental
//! difference in CDCL SAT", SAT 2015.

use super::{Aim, Kind, Mode, Run};
use crate::base::parameters::Parameters;
use crate::cdcl::Engine;
use crate::search::restarts::GlueTrend;

pub(super) const KIND: Kind = Kind {
    name: "focused search",
    create: |_, _| Some(Box::new(Focused::default())),
    is_ready: |_, _| true,
    share: |parameters| parameters.share_focused,
    portfolio_shares: [1.0, 4.0, 0.0, 1.0],
    fixed_share: 0.0,
    aim: Aim::Baseline,
    is_provable: true,
    may_lack_conflicts: false,
};

#[derive(Default)]
struct Focused {
    trend: GlueTrend,
}

impl Mode for Focused {
    fn record_conflict(&mut self, glue: u16, run: &Run, parameters: &Parameters) -> bool {
        self.trend.add(glue);
        run.conflicts >= 2 && self.trend.is_worsening(parameters.restarts_glue_margin)
    }

    fn start_turn(&mut self, engine: &mut Engine) {
        // After a solution the saved phases start from it anyway, and are free to drift.
        engine.phases.follow_best = false;
    }
}
