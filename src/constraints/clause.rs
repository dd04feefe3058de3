//! Disjunctions and conjunctions of Booleans.

use smallvec::SmallVec;

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub bools: SmallVec<BoolVar, 3>,
}

scope!(Clause { bools: Term });

#[derive(Clone, Debug)]
pub(crate) struct Conjunction {
    pub bools: SmallVec<BoolVar, 3>,
}

scope!(Conjunction { bools: Term });

signatures! {
    python(clause) |model, bools: Bools| model.clause(&bools);
    python(conjunction) |model, bools: Bools| model.conjunction(&bools);
}

impl Model {
    /// At least one of `bools` holds.
    pub fn clause(&mut self, bools: &[BoolVar]) -> Reifiable<'_> {
        self.require(Clause::body(bools))
    }

    /// All of `bools` hold.
    pub fn conjunction(&mut self, bools: &[BoolVar]) -> Reifiable<'_> {
        self.require(Conjunction::body(bools))
    }
}

impl Clause {
    pub fn body(bools: &[BoolVar]) -> Body {
        Arc::new(Self { bools: bools.into() })
    }
}

impl Conjunction {
    pub fn body(bools: &[BoolVar]) -> Body {
        Arc::new(Self { bools: bools.into() })
    }
}

impl Constraint for Clause {
    fn kind(&self) -> &'static str {
        "clause"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.bools.iter().any(|b| b.holds(values))
    }

    fn decompose(&self, _: &mut Decomposition) -> Result<(), Halt> {
        unreachable!("every back end takes it, with any switch")
    }

    fn is_native(&self, _: &Request) -> bool {
        true
    }

    fn takes_switch(&self) -> bool {
        true
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let (demand, lits) = (lowering.demand(), lowering.lits(&self.bools));
        lowering.demand_any(&lits, demand)
    }

    fn state(&self, formula: &mut Formula) -> Method {
        let [holds, fails] = formula.demand();
        let facts = self.bools.iter().map(|&b| formula.holds(!b)).collect();
        formula.all(facts, [fails, holds])
    }

    fn encode(&self, cnf: &mut Encoder) -> Encoded {
        cnf.both_ways(|cnf, guard, truth| encode(cnf, guard, &self.bools, truth, truth))
    }

    fn relax(&self, rows: &mut Rows) {
        let demand = rows.demand();
        let lits: Vec<Lit> = self.bools.iter().map(|&b| rows.terms.lit(b, rows.domains)).collect();
        rows.any(&lits, demand);
    }

    fn narrow(&self, known: &mut Narrowing) {
        let mut possible = self.bools.iter().filter(|&&b| known.truth(b) != Some(false));
        match (possible.next(), possible.next()) {
            (None, _) => known.fail(),
            (Some(&only), None) => known.make_true(only),
            _ => {}
        }
    }

    fn simplify(&self, known: &Narrowing) -> Simplified {
        without_fixed(&self.bools, known, true, Self::body)
    }

    fn negation(&self) -> Option<Body> {
        Some(Conjunction::body(&negations(&self.bools)))
    }

    fn measure(&self, _: &Model) -> Option<Measure> {
        Some(at_least(&self.bools, 1))
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        self.bools.iter().for_each(|&b| sketch.literal(0, b));
        true
    }
}

impl Constraint for Conjunction {
    fn kind(&self) -> &'static str {
        "conjunction"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.bools.iter().all(|b| b.holds(values))
    }

    fn decompose(&self, _: &mut Decomposition) -> Result<(), Halt> {
        unreachable!("every back end takes it, with any switch")
    }

    fn is_native(&self, _: &Request) -> bool {
        true
    }

    fn takes_switch(&self) -> bool {
        true
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let (demand, lits) = (lowering.demand(), lowering.lits(&negations(&self.bools)));
        lowering.demand_any(&lits, demand.negated())
    }

    fn state(&self, formula: &mut Formula) -> Method {
        let demand = formula.demand();
        let facts = self.bools.iter().map(|&b| formula.holds(b)).collect();
        formula.all(facts, demand)
    }

    fn encode(&self, cnf: &mut Encoder) -> Encoded {
        cnf.both_ways(|cnf, guard, truth| encode(cnf, guard, &self.bools, truth, !truth))
    }

    fn relax(&self, rows: &mut Rows) {
        let demand = rows.demand();
        let lits: Vec<Lit> = self.bools.iter().map(|&b| rows.terms.lit(!b, rows.domains)).collect();
        rows.any(&lits, demand.negated());
    }

    fn narrow(&self, known: &mut Narrowing) {
        self.bools.iter().for_each(|&b| known.make_true(b));
    }

    fn simplify(&self, known: &Narrowing) -> Simplified {
        without_fixed(&self.bools, known, false, Self::body)
    }

    fn negation(&self) -> Option<Body> {
        Some(Clause::body(&negations(&self.bools)))
    }

    fn measure(&self, _: &Model) -> Option<Measure> {
        Some(at_least(&self.bools, self.bools.len()))
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        self.bools.iter().for_each(|&b| sketch.literal(0, b));
        true
    }
}

/// The measure of `count` of `bools` being true.
fn at_least(bools: &[BoolVar], count: usize) -> Measure {
    let terms = bools.iter().map(|b| (if b.negated { -1 } else { 1 }, b.var)).collect();
    let least = count as i128 - bools.iter().filter(|b| b.negated).count() as i128;
    Measure::Sum { terms, least, most: i128::MAX, is_excluded: false }
}

pub(super) fn negations(bools: &[BoolVar]) -> Vec<BoolVar> {
    bools.iter().map(|&b| !b).collect()
}

/// Where `guard` holds, one of `bools` has the value `truth`, or all of them do.
fn encode(
    cnf: &mut Encoder,
    guard: cnf::Lit,
    bools: &[BoolVar],
    truth: bool,
    one_suffices: bool,
) -> Encoded {
    let lits: Vec<cnf::Lit> = bools.iter().map(|&b| cnf.bool(b).signed(truth)).collect();
    if one_suffices {
        cnf.formula.clause(lits.into_iter().chain([!guard]))
    } else {
        lits.into_iter().try_for_each(|lit| cnf.formula.clause([!guard, lit]))
    }
}

/// Simplifies a junction that takes the value `decisive` as soon as one of `bools` does.
fn without_fixed(
    bools: &[BoolVar],
    known: &Narrowing,
    decisive: bool,
    junction: fn(&[BoolVar]) -> Body,
) -> Simplified {
    if bools.iter().any(|&b| known.truth(b) == Some(decisive)) {
        return Simplified::Decided(decisive);
    }
    let open = || bools.iter().copied().filter(|&b| known.truth(b).is_none());
    match open().count() {
        0 => Simplified::Decided(!decisive),
        count if count == bools.len() => Simplified::Same,
        _ => Simplified::Equivalent(junction(&Vec::from_iter(open()))),
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (bools, post) =
            (case.bools(0..=4), case.pick(&[Model::clause, Model::conjunction][..]));
        post(&mut case.model, &bools);
    }

    #[test]
    fn clauses_conjunctions_and_parity_reach_domain_consistency() {
        check(300, |case| {
            let bools = case.bools(0..=4);
            let condition = case.pick(&CONNECTIVES)(&bools);
            require(case, condition);
            case.promise = Some(Consistency::Domain);
        });
    }
}
