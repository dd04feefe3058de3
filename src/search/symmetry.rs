//! Breaking symmetries: a solution must not come after its image, in one order of the variables.
//!
//! Crawford, Ginsberg, Luks and Roy, "Symmetry-breaking predicates for search problems", KR 1996, in
//! the encoding of Devriendt, Bogaerts, Bruynooghe and Denecker, "Improved static symmetry breaking
//! for SAT", SAT 2016. Only the engine gets these clauses, and only once a problem has proved hard.
//! So the heuristics never see them. All workers have the same order, and can still share nogoods.

use hallroot_explain::Lit;

use super::load::Lowered;
use crate::Model;
use crate::base::limits::Halt;
use crate::cdcl::Engine;
use crate::presolve::symmetry::{self, Place, Symmetry};
use crate::presolve::views::tied_switches;

/// The engine's work before the model's graph is drawn, for each variable and constraint.
const DELAY_PER_ITEM: u64 = if cfg!(test) { 0 } else { 2000 };
/// A variable with more values is left out of the order.
const MAX_VALUES: u64 = 512;
const MAX_CLAUSES: usize = 200_000;
/// The most places that are looked at to bring one solution into order.
const MAX_SORTING_WORK: usize = 1 << 22;

#[derive(Debug, Default)]
pub(super) struct Breaking {
    /// The work after which symmetries are looked for, until they have been.
    due: Option<u64>,
    /// Each with the places that it compares, in order.
    broken: Vec<(Symmetry, Vec<Place>)>,
}

impl Breaking {
    pub fn new(model: &Model, engine: &Engine) -> Self {
        let size = (model.domains.len() + model.constraints.len()) as u64;
        let due = engine.parameters.symmetry_delay.max(size * DELAY_PER_ITEM);
        Self { due: (engine.parameters.symmetry_max_edges > 0).then_some(due), broken: Vec::new() }
    }

    /// Adds the clauses if they are due, and returns whether there were any. At the root.
    pub fn break_if_due(
        &mut self,
        model: &Model,
        lowered: &Lowered,
        engine: &mut Engine,
    ) -> Result<bool, Halt> {
        if self.due.take_if(|due| engine.work() >= *due).is_none() {
            return Ok(false);
        }
        let symmetries = symmetry::find(model, engine.parameters.symmetry_max_edges);
        if symmetries.is_empty() {
            return Ok(false);
        }
        // The variables that are left out come last in the order, where no comparison gets to them.
        let mut is_ordered: Vec<bool> =
            model.domains.iter().map(|domain| domain.size() <= MAX_VALUES).collect();
        let tied = tied_switches(lowered.model(model)).filter(|var| var.at() < model.domains.len());
        tied.for_each(|var| is_ordered[var.at()] = false);
        let room = MAX_CLAUSES / symmetries.len();
        for symmetry in symmetries {
            let compared: Vec<Place> = (symmetry.0.iter())
                .filter(|place| is_ordered[place.var.at()])
                .take_while(|place| is_ordered[place.source.at()])
                .filter(|place| place.var <= place.source)
                .cloned()
                .collect();
            if !compared.is_empty() {
                keep_in_order(&compared, room, lowered, engine)?;
                self.broken.push((symmetry, compared));
            }
        }
        engine.statistics.techniques.symmetries = self.broken.len() as u64;
        log::debug!("{} symmetries are broken", self.broken.len());
        engine.backtrack(0);
        engine.settle_root().map(|()| !self.broken.is_empty())
    }

    /// An image of `solution` that the clauses allow, if they do not allow that itself.
    pub fn allowed_image(&self, solution: impl FnOnce() -> Vec<i64>) -> Option<Vec<i64>> {
        let mut values = (!self.broken.is_empty()).then(solution)?;
        let (mut work, mut moves, mut settled) = (0, 0, None);
        while settled.replace(moves) != Some(moves) && work < MAX_SORTING_WORK {
            for (symmetry, compared) in &self.broken {
                work += symmetry.0.len();
                let own = compared.iter().map(|place| place.var.value(&values));
                if own.gt(compared.iter().map(|place| place.image(&values))) {
                    symmetry.apply(&mut values);
                    moves += 1;
                }
            }
        }
        (moves > 0).then_some(values)
    }
}

/// The variables of `places` come no later than their images, as far as about `room` clauses can say.
fn keep_in_order(
    places: &[Place],
    room: usize,
    lowered: &Lowered,
    engine: &mut Engine,
) -> Result<(), Halt> {
    // It is true if all the places so far equal their images.
    let (mut tied, mut clauses) = (Lit::TRUE, 0);
    for (at, place) in places.iter().enumerate() {
        let [x, source] = [place.var, place.source].map(|var| lowered.terms.of(var));
        let is_last = at + 1 == places.len() || clauses > room;
        let next = if is_last { Lit::TRUE } else { engine.domains.new_bool() };
        if place.var == place.source {
            let mut onward = vec![!tied, next];
            for &(old, new) in place.renaming.iter() {
                let taken = x.eq_lit(old, &mut engine.domains);
                if new < old {
                    engine.add_clause([!tied, !taken])?;
                } else {
                    onward.push(taken);
                }
            }
            engine.add_clause(onward)?;
            clauses += 1 + place.renaming.len() / 2;
        } else {
            for value in source.values(&engine.domains) {
                let (domains, image) = (&mut engine.domains, place.renamed(value));
                let taken = match place.renaming.is_empty() {
                    true => domains.lit_of(source.at_most(value)),
                    false => source.eq_lit(value, domains),
                };
                let [at_most, below] =
                    [image, image - 1].map(|most| domains.lit_of(x.at_most(most)));
                engine.add_clause([!tied, !taken, at_most])?;
                engine.add_clause([!tied, !taken, below, next])?;
                clauses += 2;
            }
        }
        if is_last {
            break;
        }
        tied = next;
    }
    Ok(())
}
