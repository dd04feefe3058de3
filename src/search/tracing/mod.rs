//! One worker's end of a trace.

mod vocabulary;

use vocabulary::Vocabulary;

use crate::Model;
use crate::base::limits::Halt;
use crate::cdcl::{Derivation, Engine};
use crate::search::load::Lowered;
use crate::trace::{HallSet, Nogood, Trace};

pub(crate) struct Tracer<'a> {
    trace: &'a Trace,
    stated: &'a Model,
    /// The model whose constraints the engine has.
    model: &'a Model,
    lowered: &'a Lowered,
    worker: usize,
    vocabulary: Vocabulary<'a>,
}

impl<'a> Tracer<'a> {
    pub fn new(
        trace: &'a Trace,
        stated: &'a Model,
        model: &'a Model,
        lowered: &'a Lowered,
        worker: usize,
    ) -> Self {
        let names = trace.recorder().names.clone();
        let model = lowered.model(model);
        Self {
            trace,
            stated,
            model,
            lowered,
            worker,
            vocabulary: Vocabulary::new(stated, model, lowered, names),
        }
    }

    /// Traces the nogood that `engine` has just learned. Stops the search if the trace has failed.
    #[cold]
    pub fn nogood(&self, engine: &mut Engine) -> Result<(), Halt> {
        let derivation = engine.latest_derivation();
        let mut recorder = self.trace.recorder();
        if recorder.has_failed() {
            return Err(Halt::Stopped);
        }
        let Some((id, weight)) = recorder.count_nogood(&derivation.nogoods) else { return Ok(()) };
        let time = recorder.time();
        // The other workers need not wait for the wording.
        drop(recorder);

        let mut nogoods = Vec::from_iter(derivation.nogoods.iter().map(|used| used.0));
        nogoods.sort_unstable();
        nogoods.dedup();
        let nogood = Nogood {
            id,
            time,
            worker: self.worker,
            weight,
            atoms: self
                .vocabulary
                .atoms(derivation.clause.iter().map(|&lit| !lit), &engine.domains),
            length: derivation.clause.len(),
            lbd: derivation.glue.into(),
            level: derivation.level,
            backjump: derivation.level - engine.domains.level(),
            constraints: self.constraints(derivation),
            nogoods,
            hall: self.hall_sets(derivation),
        };
        if self.trace.recorder().nogood(nogood, &|index| self.stated.constraints[index].kind()) {
            engine.count_uses_of_latest(id);
        }
        Ok(())
    }

    /// Tells of a solution whose value to minimise is `value`.
    pub fn found(&self, value: i64) {
        self.trace.recorder().found(value);
    }

    /// Tells that no better solution than those found has a value to minimise below `bound`.
    pub fn bound(&self, bound: i64) {
        self.trace.recorder().raise_bound(bound);
    }

    /// The constraints of the lowered model that took part.
    fn lowered<'b>(&'b self, derivation: &'b Derivation) -> impl Iterator<Item = &'b u32> {
        let propagated = derivation.propagators.iter().flat_map(|&id| self.origins_of(id));
        derivation.constraints.iter().chain(propagated)
    }

    fn constraints(&self, derivation: &Derivation) -> Vec<usize> {
        let mut stated = Vec::from_iter(self.lowered(derivation).flat_map(|c| self.stated(c)));
        stated.sort_unstable();
        stated.dedup();
        stated
    }

    fn hall_sets(&self, derivation: &Derivation) -> Vec<HallSet> {
        let found =
            derivation.hall_sets.iter().map(|&(id, set)| (self.origins_of(id).first(), set));
        let counted = self
            .lowered(derivation)
            .filter_map(|index| Some((Some(index), self.model.lineage.interval(*index)?)));
        let sets = found.chain(counted).map(|(origin, set)| HallSet {
            constraint: origin.and_then(|index| self.stated(index).next()),
            size: set.size as usize,
            low: set.ends.0,
            high: set.ends.1,
        });
        let mut sets: Vec<HallSet> = sets.filter(|set| set.size > 0).collect();
        sets.sort_unstable();
        sets.dedup();
        sets
    }

    /// None for the propagators that the search adds.
    fn origins_of(&self, propagator: u32) -> &[u32] {
        self.lowered.origins.get(propagator as usize).map_or(&[], |origin| origin.constraints())
    }

    /// The user's constraints that the lowered one at `index` stands for.
    fn stated<'b>(&'b self, index: &'b u32) -> impl Iterator<Item = usize> + 'b {
        self.model.lineage.ancestors(index).iter().map(|&index| index as usize)
    }
}
