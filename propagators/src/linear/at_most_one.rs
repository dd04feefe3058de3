//! At most one of many literals, where a clause for each pair would be too many.

use hallroot_explain::{Context, Domains, Lit, Propagation};

use crate::{Cost, Propagator, Setup};

/// The propagator. Each pruning is explained by the one true literal, in constant time.
#[derive(Debug)]
pub struct AtMostOne {
    lits: Box<[Lit]>,
    /// The place of a literal that became true.
    chosen: Option<usize>,
}

impl AtMostOne {
    /// At most one of `lits`, which are on different variables.
    pub fn new(lits: impl IntoIterator<Item = Lit>) -> Self {
        Self { lits: lits.into_iter().collect(), chosen: None }
    }
}

impl Propagator for AtMostOne {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        (0..).zip(&self.lits).for_each(|(place, &lit)| setup.on_true(lit, place));
        self.chosen = self.lits.iter().position(|&lit| setup.domains.is_true(lit));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn notify(&mut self, place: u32, _: i64, _: &mut Domains) -> bool {
        self.chosen.get_or_insert(place as usize);
        true
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        let Some(chosen) = self.chosen.take() else { return Ok(()) };
        let mut others = self.lits[..chosen].iter().chain(&self.lits[chosen + 1..]);
        others.try_for_each(|&lit| context.set(!lit, self.lits[chosen]))
    }

    fn cancel(&mut self) {
        self.chosen = None;
    }
}
