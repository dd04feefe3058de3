//! Runs a user's propagator in the engine, and keeps its mistakes from corrupting that.

use hallroot_explain::{self as engine, Because, Cell, Lit, Premises, Propagation, View, Why};
use hallroot_propagators::{Cost, Setup, UNTAGGED};

use super::audit::Auditor;
use super::domains::is_declared;
use super::shared::AnyPropagator;
use super::{Atom, Context, Past, SharedPropagator, Wake};
use crate::Error;
use crate::base::limits::Limits;
use crate::cdcl::Term;

/// The constraint has to hold if `lit` is true, and if `is_full`, only then.
#[derive(Clone, Copy)]
pub(crate) struct Switch {
    pub lit: Lit,
    pub is_full: bool,
}

type LazyReason = Box<dyn Fn(&Past) -> Vec<Atom> + Send>;

/// A pruning whose reason has not been asked for yet.
pub(super) struct Deferred {
    pub atom: Atom,
    /// The length of the trail before it.
    pub moment: usize,
    pub reason: LazyReason,
}

/// What a [`Context`] needs of its host.
pub(super) struct Station {
    pub views: Vec<View>,
    pub terms: Vec<Term>,
    pub limits: Limits,
    /// It checks each reason against the definition, if an audit was asked for.
    pub audit: Option<Auditor>,
    name: &'static str,
    switch: Switch,
    /// A lazy token is a place in this stack, whose height is in the cell.
    deferred: Vec<Deferred>,
    height: Cell,
}

pub(crate) struct Host {
    propagator: Box<dyn AnyPropagator>,
    station: Station,
}

impl Host {
    pub fn new(
        shared: &SharedPropagator,
        views: Vec<View>,
        switch: Switch,
        audits: bool,
        engine: &mut crate::cdcl::Engine,
    ) -> Self {
        let term = |x: &View| Term::Int { side: x.side, scale: 1, offset: x.offset };
        let station = Station {
            terms: views.iter().map(term).collect(),
            views,
            limits: engine.limits.clone(),
            audit: audits.then(|| Auditor::new(shared.clone())),
            name: shared.name,
            switch,
            deferred: Vec::new(),
            height: engine.domains.new_cell(0),
        };
        Self { propagator: shared.instance(), station }
    }
}

impl Station {
    /// Ends the run with an error about a pruning, or about a failure.
    pub fn blame(&self, conclusion: Option<Atom>, objection: &str) {
        let deed = conclusion.map_or("failed".into(), |atom| format!("inferred {atom}"));
        let cause = format!("the propagator `{}` {deed}, but {objection}", self.name);
        self.limits.fail(Error::Custom(cause));
    }

    pub fn defer(&mut self, deferred: Deferred, engine: &mut engine::Context) -> u32 {
        let height = engine.cell(self.height);
        self.deferred.truncate(height as usize);
        self.deferred.push(deferred);
        engine.set_cell(self.height, height + 1);
        height as u32
    }

    pub fn impose(
        &self,
        atom: Atom,
        because: impl Because,
        engine: &mut engine::Context,
    ) -> Propagation {
        match atom {
            Atom::AtLeast(at, value) => engine.set_lb(self.views[at], value, because),
            Atom::AtMost(at, value) => engine.set_ub(self.views[at], value, because),
            Atom::Equal(at, value) => engine.fix(self.views[at], value, because),
            Atom::NotEqual(at, value) => engine.remove(self.views[at], value, because),
        }
    }

    /// Writes `premises`, which were true.
    pub fn write(&self, premises: &[Atom], why: &mut Why) {
        why.lit(self.switch.lit);
        for &atom in premises {
            let x = self.views[atom.parts().0];
            let (low, high) = (why.now().root_lb(x), why.now().root_ub(x));
            match atom.within(low, high) {
                Atom::AtLeast(_, value) => why.ge(x, value),
                Atom::AtMost(_, value) => why.le(x, value),
                Atom::Equal(_, value) => why.eq(x, value),
                Atom::NotEqual(_, value) => {
                    if (low..=high).contains(&value) && is_declared(x, value, why.now()) {
                        why.ne(x, value);
                    }
                }
            }
        }
    }
}

impl hallroot_propagators::Propagator for Host {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.on_assigned(self.station.switch.lit, UNTAGGED);
        for (position, &x) in self.station.views.iter().enumerate() {
            match self.propagator.wake(position) {
                Wake::Fixed => setup.on_fixed(x, UNTAGGED),
                Wake::Bounds => setup.on_bounds(x, UNTAGGED),
                Wake::Domain => setup.on_domain(x, UNTAGGED),
            }
        }
    }

    fn cost(&self) -> Cost {
        Cost::Matching
    }

    fn propagate(&mut self, engine: &mut engine::Context<'_>) -> Propagation {
        let Self { propagator, station } = self;
        let Switch { lit, is_full } = station.switch;
        if engine.is_true(lit) && station.limits.fault().is_none() {
            engine.charge(4 * station.views.len());
            let mut context = Context { engine, station, failure: None };
            // The context has kept any conflict.
            let _ = propagator.propagate(&mut context);
            context.failure.map_or(Ok(()), Err)?;
        }
        let values: Option<Vec<i64>> = station.views.iter().map(|&x| engine.fixed(x)).collect();
        let Some(values) = values else { return Ok(()) };
        let holds = propagator.holds(&values);
        if let Some(auditor) = station.audit.as_mut().filter(|_| holds) {
            auditor.add_solution(&values);
        }
        if holds && !is_full {
            return Ok(());
        }
        engine.set(lit.signed(holds), |why: &mut Why| {
            station.views.iter().zip(&values).for_each(|(&x, &value)| why.eq(x, value));
        })
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        let (station, unused) = (&self.station, &mut Premises::default());
        let Deferred { atom, moment, reason } = &station.deferred[token as usize];
        let past = Past::at(*moment, &station.views, why.now(), unused);
        let mut premises = reason(&past);
        if let Some(objection) = past.objection(&premises) {
            station.blame(Some(*atom), &objection);
            // The analysis that asked has to end, on any premises that are true.
            let bounds = |at| [Atom::AtLeast(at, past.lb(at)), Atom::AtMost(at, past.ub(at))];
            premises = past.positions().flat_map(bounds).collect();
        }
        station.write(&premises, why);
    }
}
