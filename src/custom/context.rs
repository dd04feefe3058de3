//! What a propagator prunes through.

use hallroot_explain::{self as engine, Failed, Lazy, Premises, Why};

use super::audit::Finding;
use super::host::{Deferred, Station};
use super::{Atom, Domains, Past};

/// The domains have no solution. Only a [`Context`] makes one, for the propagator to pass on.
#[derive(Debug)]
pub struct Conflict(());

/// A propagator's variables, for reading and pruning.
///
/// A **reason** is a list of atoms that are true now, and from which the pruning follows by the plain
/// definition. Fewer and weaker atoms make nogoods more general. An atom that is not true ends the run
/// with [`Error::Custom`](crate::Error::Custom). Whether the pruning follows is checked only under
/// [`Options::audit`](crate::Options::audit), and if it does not, solutions may be lost.
pub struct Context<'a, 'e> {
    pub(super) engine: &'a mut engine::Context<'e>,
    pub(super) station: &'a mut Station,
    /// Kept here too, so that a conflict counts even if the propagator drops it.
    pub(super) failure: Option<Failed>,
}

impl Context<'_, '_> {
    /// The domains, in which each pruning shows at once.
    pub fn domains(&self) -> Domains<'_> {
        Domains { terms: &self.station.terms, engine: self.engine }
    }

    /// Whether reasons are looked at. At the root and without learning they are not, and may be
    /// empty, unless there is an audit.
    pub fn wants_reasons(&self) -> bool {
        self.engine.explaining() || self.station.audit.is_some()
    }

    /// Makes `atom` true, for `reason`.
    pub fn prune(&mut self, atom: Atom, reason: &[Atom]) -> Result<(), Conflict> {
        let Some(atom) = self.news(atom)? else { return Ok(()) };
        self.judge(Some(atom), reason)?;
        let station = &*self.station;
        let because = |why: &mut Why| station.write(reason, why);
        let result = station.impose(atom, because, self.engine);
        self.note(result)
    }

    /// Makes `atom` true, and calls `reason` only if conflict analysis needs it. That gets the
    /// domains as they are now, and may be called several times.
    pub fn prune_lazily(
        &mut self,
        atom: Atom,
        reason: impl Fn(&Past) -> Vec<Atom> + Send + 'static,
    ) -> Result<(), Conflict> {
        let Some(atom) = self.news(atom)? else { return Ok(()) };
        let moment = self.engine.trail_len();
        if self.station.audit.is_some() {
            let unused = &mut Premises::default();
            let premises = reason(&Past::at(moment, &self.station.views, self.engine, unused));
            self.judge(Some(atom), &premises)?;
        }
        let token = if self.engine.explaining() {
            self.station.defer(Deferred { atom, moment, reason: Box::new(reason) }, self.engine)
        } else {
            0
        };
        let result = self.station.impose(atom, Lazy(token), self.engine);
        self.note(result)
    }

    /// Fails, since no solution of the constraint satisfies `reason`.
    pub fn fail(&mut self, reason: &[Atom]) -> Result<(), Conflict> {
        self.proceed()?;
        self.judge(None, reason)?;
        let station = &*self.station;
        let result = self.engine.fail(|why: &mut Why| station.write(reason, why));
        self.note(result)
    }

    /// Nothing more is done after a conflict or a fault.
    fn proceed(&self) -> Result<(), Conflict> {
        let is_over = self.failure.is_some() || self.station.limits.fault().is_some();
        if is_over { Err(Conflict(())) } else { Ok(()) }
    }

    fn note(&mut self, result: Result<(), Failed>) -> Result<(), Conflict> {
        self.failure = result.err();
        self.proceed()
    }

    /// `atom` in a form that is safe to compute with, unless it is true already.
    fn news(&mut self, atom: Atom) -> Result<Option<Atom>, Conflict> {
        self.proceed()?;
        let Some(&x) = self.station.views.get(atom.parts().0) else {
            self.station.blame(Some(atom), "it has no variable at that position");
            return Err(Conflict(()));
        };
        let atom = atom.within(self.engine.root_lb(x), self.engine.root_ub(x));
        Ok((!self.domains().entail(atom)).then_some(atom))
    }

    fn judge(&mut self, conclusion: Option<Atom>, reason: &[Atom]) -> Result<(), Conflict> {
        if !self.wants_reasons() {
            return Ok(());
        }
        let (station, unused) = (&mut *self.station, &mut Premises::default());
        let now = Past::at(self.engine.trail_len(), &station.views, self.engine, unused);
        let finding = now.objection(reason).map(Finding::Wrong).or_else(|| {
            Some(station.audit.as_mut()?.check(conclusion, reason, &station.views, self.engine))
        });
        match finding {
            Some(Finding::Wrong(objection)) => station.blame(conclusion, &objection),
            // The engine's audit counts the reasons that the engine keeps.
            Some(finding) if !self.engine.explaining() => {
                self.engine.count_audited(matches!(finding, Finding::Verified));
            }
            _ => {}
        }
        self.proceed()
    }
}
