//! Two permutations that undo each other.

use super::all_different::post_all_different;
use super::prelude::*;
use crate::model::scope::by_parts;

/// Variables that are numbered from `first`.
#[derive(Clone, Debug)]
pub(crate) struct Numbered {
    pub vars: Vec<IntVar>,
    pub first: i64,
}

by_parts! {
    [] Numbered: |map| &map.vars, &mut map.vars;
}

#[derive(Clone, Debug)]
pub(crate) struct Inverse {
    pub maps: [Numbered; 2],
}

scope!(Inverse { maps: Values });

signatures! {
    python(inverse) flatzinc(hallroot_inverse)
    |model, f: Ints, f_first: Number, g: Ints, g_first: Number| model.inverse(&f, f_first, &g, g_first);
}

impl Model {
    /// `f[i] = j` exactly when `g[j] = i`, and the values of each are indices of the other. They
    /// are numbered from `f_first` and `g_first`.
    pub fn inverse(
        &mut self,
        f: &[IntVar],
        f_first: i64,
        g: &[IntVar],
        g_first: i64,
    ) -> Posted<'_> {
        let maps = [self.numbered(f, f_first), self.numbered(g, g_first)];
        self.post(Inverse { maps })
    }

    fn numbered(&mut self, vars: &[IntVar], first: i64) -> Numbered {
        self.check_indices(first, vars.len());
        Numbered { vars: vars.into(), first }
    }
}

impl Inverse {
    /// Each map with the other.
    fn both_ways(&self) -> [(&Numbered, &Numbered); 2] {
        let [f, g] = &self.maps;
        [(f, g), (g, f)]
    }
}

impl Constraint for Inverse {
    fn kind(&self) -> &'static str {
        "inverse"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.both_ways().into_iter().all(|(there, back)| {
            let returned = |image| entry(&back.vars, back.first, image).map(|x| x.value(values));
            (there.first..)
                .zip(of(&there.vars, values))
                .all(|(index, image)| returned(image) == Some(index))
        })
    }

    /// `back[there[i]] = i`, both ways.
    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        for (there, back) in self.both_ways() {
            for (at, &index) in (there.first..).zip(&there.vars) {
                parts.limits.poll(0)?;
                let (first, array, result) =
                    (back.first, back.vars.clone(), parts.model.constant(at));
                parts.require(Arc::new(Element { index, first, array, result }));
            }
        }
        Ok(())
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend == Backend::Engine
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let [f, g] = &self.maps;
        if f.vars.len() != g.vars.len() {
            return Err(Halt::Infeasible);
        }
        lowering.confine_to_indices(&f.vars, g.first, g.vars.len())?;
        lowering.confine_to_indices(&g.vars, f.first, f.vars.len())?;
        for (there, back) in self.both_ways() {
            for (index, &var) in (there.first..).zip(&there.vars) {
                lowering.engine.limits.poll(0)?;
                for (image, lit) in lowering.value_lits(var) {
                    let returns = lowering.eq_lit(back.vars[(image - back.first) as usize], index);
                    lowering.clause([!lit, returns])?;
                }
            }
        }
        if lowering.asked.consistency > Some(Consistency::Value) {
            post_all_different(lowering, &f.vars)?;
        }
        Ok(())
    }

    fn relax(&self, rows: &mut Rows) {
        rows.all_different(&self.maps[0].vars, &IntSet::default());
        let [there, back] = &self.maps;
        for (index, &x) in (there.first..).zip(&there.vars) {
            for (image, is_taken) in rows.value_indicators(rows.terms.of(x)).into_iter().flatten() {
                let Some(&y) = entry(&back.vars, back.first, image) else { continue };
                let returns = rows.terms.of(y).eq_lit(index, rows.domains);
                rows.row([(1, is_taken), (-1, Term::indicator(returns))], Relation::Eq, 0);
            }
        }
    }

    fn narrow(&self, known: &mut Narrowing) {
        for (there, back) in self.both_ways() {
            known.confine_to_indices(&there.vars, back.first, back.vars.len());
        }
    }

    fn measure(&self, _: &Model) -> Option<Measure> {
        let (inverse, vars) = (self.clone(), [&self.maps[0].vars[..], &self.maps[1].vars].concat());
        let work = vars.len() / 2;
        Some(local::afresh(vars, work, move |values| {
            let strays = |(there, back): (&Numbered, &Numbered)| {
                let returned =
                    |image| entry(&back.vars, back.first, image).map(|x| x.value(values));
                (there.first..)
                    .zip(of(&there.vars, values))
                    .filter(|&(index, image)| returned(image) != Some(index))
                    .count() as i64
            };
            inverse.both_ways().into_iter().map(strays).sum()
        }))
    }

    fn group(&self, _: &Model) -> Option<Group> {
        Some(Group::Inverse(self.maps.each_ref().map(|map| (map.vars.to_vec(), map.first))))
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (f_first, g_first, count) =
            (case.first_index(), case.first_index(), case.rng.usize(..=3));
        let f = case.ints(count..=count, g_first - 1..=g_first + 2);
        let longest = count + case.pick(&[0, 0, 0, 1]);
        let g = case.ints(count..=longest, f_first..=f_first + 3);
        let level = case.pick(&[Consistency::Value, Consistency::Domain]);
        case.model.inverse(&f, f_first, &g, g_first).consistency(level);
    }
}
