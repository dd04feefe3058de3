//! Reasoning across constraints, which is posted once all of them are known.

use hallroot_explain::{Lit, Side, View};
use hallroot_propagators::linear::{
    Cycles, Difference, Differences, Lead, Parities, Precedence, Sum,
};

use super::{Lowering, Origin};
use crate::base::partition::Partition;

/// The most integers, and the most literals, of a sum that is seen as precedences.
const MAX_TERMS: usize = 4;
const MAX_PRECEDENCES: usize = 1 << 18;

/// What the constraints have told, each with its number.
#[derive(Default)]
pub(crate) struct Systems {
    /// Those that are not differences.
    precedences: Vec<(u32, Precedence)>,
    parities: Vec<(u32, Vec<Lit>)>,
}

impl Lowering<'_> {
    /// Whether the bound of `side` could creep for long.
    fn is_wide(&self, side: Side) -> bool {
        let domains = self.domains();
        domains.ub(side).abs_diff(domains.lb(side)) >= self.options.parameters.cycles_least_width
    }

    fn note_precedence(&mut self, constraint: u32, target: Side, condition: Lit, leads: Vec<Lead>) {
        if self.is_wide(target)
            && leads.iter().any(|lead| self.is_wide(lead.source))
            && self.systems.precedences.len() < MAX_PRECEDENCES
        {
            self.systems.precedences.push((constraint, Precedence { target, condition, leads }));
        }
    }

    /// Notes that if `condition` holds, `target` is at least one of the `sources` whose literal is not false.
    pub fn note_at_least_one(
        &mut self,
        condition: Lit,
        target: View,
        sources: impl IntoIterator<Item = (Lit, View)>,
    ) {
        if self.is_wide(target.side) {
            let lead = |(chosen, x): (Lit, View)| {
                Lead::plain(x.side, i128::from(x.offset) - i128::from(target.offset), chosen)
            };
            self.note_precedence(
                self.current,
                target.side,
                condition,
                sources.into_iter().map(lead).collect(),
            );
        }
    }

    /// Notes `condition → sum ≤ rhs`, in which any two terms with one coefficient are in order.
    pub(super) fn note_at_most(&mut self, sum: &Sum, rhs: i128, condition: Lit) {
        let count =
            if sum.ints.len().max(sum.bools.len()) <= MAX_TERMS { sum.ints.len() } else { 0 };
        for (i, j) in (0..count).flat_map(|i| (0..count).map(move |j| (i, j))) {
            let ((divisor, source), (other, target)) = (sum.ints[i], sum.ints[j]);
            if i != j && divisor == other && self.is_wide(source) && self.is_wide(target) {
                let ints = sum
                    .ints
                    .iter()
                    .copied()
                    .filter(|term| term.1 != source && term.1 != target)
                    .collect();
                let lead = Lead {
                    source,
                    constant: -rhs,
                    others: Sum { ints, bools: sum.bools.clone() },
                    divisor,
                    chosen: Lit::TRUE,
                };
                self.note_precedence(self.current, -target, condition, vec![lead]);
            }
        }
    }

    /// Notes that an odd number of `lits` hold.
    pub fn note_parity(&mut self, lits: Vec<Lit>) {
        self.systems.parities.push((self.current, lits));
    }

    pub fn post_systems(&mut self) {
        if !self.differences.is_empty() {
            self.post_for(
                Origin::Several(Box::default()),
                Differences::new(&self.differences, self.domains()),
            );
        }
        // A proof could not follow these.
        if self.engine.proof.is_none() {
            self.post_cycles();
            self.post_parities();
        }
    }

    /// The differences find their own cycles, so they alone need no help.
    fn post_cycles(&mut self) {
        if self.systems.precedences.is_empty() {
            return;
        }
        for at in 0..self.differences.len() {
            let Difference { from, to, gap, condition, constraint } = self.differences[at];
            for (source, target) in [(from, to), (-to, -from)] {
                self.note_precedence(
                    constraint,
                    target,
                    condition,
                    vec![Lead::plain(source, gap.into(), Lit::TRUE)],
                );
            }
        }
        let (mut constraints, precedences): (Vec<u32>, Vec<Precedence>) =
            std::mem::take(&mut self.systems.precedences).into_iter().unzip();
        constraints.sort_unstable();
        constraints.dedup();
        self.post_for(
            Origin::Several(constraints.into()),
            Cycles::new(precedences, self.options.parameters.cycles_patience, self.domains()),
        );
    }

    /// Elimination only adds to the clauses where the constraints and their variables make a cycle.
    fn post_parities(&mut self) {
        let mut parities = std::mem::take(&mut self.systems.parities);
        let open = |lits: &[Lit]| {
            Vec::from_iter(
                lits.iter()
                    .filter(|&&lit| !self.domains().is_assigned(lit))
                    .map(|lit| lit.var() as u32),
            )
        };
        parities.retain(|parity| open(&parity.1).len() > 1);
        let mut parts =
            Partition::new(if parities.is_empty() { 0 } else { self.domains().bool_count() });
        parities.iter().for_each(|parity| {
            open(&parity.1).array_windows().for_each(|&[first, second]| parts.join(first, second))
        });
        let mut members: Vec<(u32, usize)> = parities
            .iter()
            .enumerate()
            .map(|(at, parity)| (parts.root(open(&parity.1)[0]), at))
            .collect();
        members.sort_unstable();
        let is_worthwhile = |part: &&[(u32, usize)]| {
            let mut vars: Vec<u32> =
                part.iter().flat_map(|member| open(&parities[member.1].1)).collect();
            let places = vars.len();
            vars.sort_unstable();
            vars.dedup();
            places >= part.len() + vars.len()
                && places > 2 * part.len()
                && part.len() * vars.len() <= self.options.parameters.parities_max_matrix
        };
        for part in Vec::from_iter(members.chunk_by(|a, b| a.0 == b.0).filter(is_worthwhile)) {
            let (constraints, rows): (Vec<u32>, Vec<&[Lit]>) =
                part.iter().map(|member| (parities[member.1].0, &*parities[member.1].1)).unzip();
            self.post_for(Origin::Several(constraints.into()), Parities::new(&rows));
        }
    }
}
