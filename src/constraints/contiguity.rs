//! CONTIGUITY: the true Booleans are neighbours.
//!
//! Bessiere, Hebrard, Hnich, Kiziltan and Walsh, "The Range and Roots Constraints: Specifying
//! Counting and Occurrence Problems", IJCAI 2005.

use super::link_set_to_booleans::LinkSetToBooleans;
use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Contiguity {
    pub bools: Vec<BoolVar>,
}

scope!(Contiguity { bools: Term });

signatures! {
    python(contiguity) flatzinc(hallroot_contiguity) |model, bools: Bools| model.contiguity(&bools);
}

impl Model {
    /// No false one of `bools` lies between two true ones.
    pub fn contiguity(&mut self, bools: &[BoolVar]) -> Posted<'_> {
        self.post(Contiguity { bools: bools.into() })
    }
}

impl Constraint for Contiguity {
    fn kind(&self) -> &'static str {
        "contiguity"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        true_indices(&self.bools, 0, values)
            .array_windows()
            .all(|&[first, second]| first + 1 == second)
    }

    /// An entry with a true one before it and a true one after it is true.
    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let bools = &self.bools;
        if parts.asked.treatment == Some(Treatment::Specification) {
            return contiguity_by_roots(parts, bools);
        }
        let mut before = vec![parts.model.bool_constant(false)];
        for (at, &b) in bools.iter().enumerate() {
            before.push(parts.any(&[before[at], b]));
        }
        let mut after = before[0];
        for (at, &b) in bools.iter().enumerate().rev() {
            parts.clause(&[!before[at], !after, b]);
            after = parts.any(&[after, b]);
        }
        Ok(())
    }

    fn treatments(&self) -> Treatments {
        Treatments::Of(Family::Contiguity)
    }
}

/// `|S| = max(S) − min(S) + 1`, where S are the true entries. The paper leaves the ends of an
/// empty S undefined; here that case is apart.
fn contiguity_by_roots(parts: &mut Decomposition, bools: &[BoolVar]) -> Result<(), Halt> {
    let len = bools.len() as i64;
    let s = parts.model.set_var(0..len);
    LinkSetToBooleans { s, bools: bools.into(), first: 0 }.decompose(parts)?;
    let (size, some) = (parts.model.cardinality(s), parts.any(bools));
    let [least, greatest] = [(); 2].map(|()| parts.model.int_var(0..=len));
    for (end, relation) in [(least, Relation::Le), (greatest, Relation::Ge)] {
        parts.model.member(end, s).when(some);
        parts.model.linear(&[(1, end)], Relation::Eq, 0).when(!some);
        for (index, &b) in (0..).zip(bools) {
            parts.model.linear(&[(1, end)], relation, index).when(b);
        }
    }
    parts.model.linear(&[(1, size), (1, least), (-1, greatest)], Relation::Eq, 1).when(some);
    Ok(())
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let bools = case.bools(0..=6);
        case.model.contiguity(&bools);
    }

    #[test]
    fn contiguity_in_each_treatment() {
        check(100, |case| {
            let (bools, treatment) =
                (case.bools(0..=6), case.pick(&[Treatment::Propagator, Treatment::Specification]));
            case.model.contiguity(&bools).treatment(treatment);
            case.promise = (treatment == Treatment::Propagator).then_some(Consistency::Domain);
        });
    }
}
