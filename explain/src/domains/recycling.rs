//! Freeing the literals of integers that nothing holds any more, for new ones to take their place.

use super::integer::ABSENT;
use super::{Domains, Meaning};
use crate::{Lit, Side};

impl Domains {
    /// The variables of the literals that integers got since the last
    /// [`pin_literals`](Self::pin_literals) and still have, oldest first.
    #[inline]
    pub fn loose_vars(&self) -> &[u32] {
        &self.loose_vars
    }

    /// Keeps all the literals that exist now for good.
    pub fn pin_literals(&mut self) {
        self.loose_vars = Vec::new();
    }

    /// Frees each loose variable that is not `held`, and returns them. At the root, with an empty
    /// trail. Until it is reused, a freed variable is the false `0 ≥ 1`, so that nothing decides it.
    pub fn recycle(&mut self, held: impl Fn(usize) -> bool) -> &[u32] {
        debug_assert!(self.level() == 0 && self.trail.is_empty());
        let (mut touched, already_free) = (Vec::new(), self.free_vars.len());
        let mut is_freed = vec![false; self.bool_count()];
        for var in std::mem::take(&mut self.loose_vars) {
            let lit = Lit::new(var as usize, true);
            let (x, is_hole) = match self.meanings[lit.var()] {
                Meaning::AtLeast(x, _) => (x, false),
                Meaning::Equal(x, value) => {
                    (x, self.is_false(lit) && self.lb(x) < value && value < self.ub(x))
                }
                Meaning::Plain => unreachable!("a plain variable is never loose"),
            };
            // A hole is recorded nowhere but in its literal.
            if is_hole || held(lit.var()) {
                self.loose_vars.push(var);
                continue;
            }
            (self.values[lit.index()], self.values[(!lit).index()]) = (-1, 1);
            self.assignments[lit.var()] = super::AT_THE_ROOT;
            self.meanings[lit.var()] = Meaning::AtLeast(Side(0), 1);
            self.free_vars.push(var);
            is_freed[lit.var()] = true;
            touched.push(x);
        }
        touched.sort_unstable();
        touched.dedup();
        touched.into_iter().for_each(|x| self.drop_points(x, &is_freed));
        &self.free_vars[already_free..]
    }

    fn drop_points(&mut self, x: Side, is_freed: &[bool]) {
        let integer = &mut self.integers[x.int()];
        for point in &mut integer.points {
            for lit in [&mut point.at_least, &mut point.equal] {
                if *lit != ABSENT && is_freed[lit.var()] {
                    *lit = ABSENT;
                }
            }
        }
        if !integer.is_tabulated() {
            integer.points.retain(|point| point.at_least != ABSENT || point.equal != ABSENT);
            integer.points.shrink_to(2 * integer.points.len());
            integer.cursors = [0; 2];
        }
    }
}
