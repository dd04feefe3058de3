//! From a violated constraint down through the definitions, to a decision and a value that would help.

use super::any_value;
use super::network::{Network, Test};
use crate::IntVar;
use crate::base::relation::Control;
use crate::base::variables::entry;
use crate::constraints::{Element, Extremum, Lookup};

/// How many indices are drawn in search of an entry of a table.
const DRAWS: usize = 8;
/// How many terms of a long sum are looked at for one that can move the right way.
const MAX_SCANNED: usize = 200;

/// A variable to change, and perhaps the value that it should have.
type Wish = (IntVar, Option<i64>);

impl Network {
    /// A random decision behind the violated `node`.
    pub fn suggest(&mut self, node: u32, rng: &mut fastrand::Rng) -> Option<Wish> {
        let at = node as usize;
        let mut wish = match (self.nodes[at].control, self.nodes[at].output) {
            (Control::When(switch) | Control::Iff(switch), None)
                if rng.u8(..3) == 0 && self.is_open(switch.var) =>
            {
                (switch.var, Some(1 - self.value(switch.var)))
            }
            (_, Some((var, _))) => self.wish_to_reach(at, Some(self.value(var)), rng)?,
            (_, None) => self.wish_to_flip(at, rng)?,
        };
        while let Some(node) = self.nodes.get(self.definers[wish.0.at()] as usize) {
            let at = self.definers[wish.0.at()] as usize;
            wish = if node.control == Control::Always {
                self.wish_to_reach(at, wish.1, rng)?
            } else {
                self.wish_to_flip(at, rng)?
            };
            self.work += 3;
        }
        self.is_open(wish.0).then_some(wish)
    }

    fn is_open(&self, var: IntVar) -> bool {
        self.model.domain(var).single().is_none()
    }

    /// What would make the constraint at `at` hold if it does not, and fail if it does.
    fn wish_to_flip(&mut self, at: usize, rng: &mut fastrand::Rng) -> Option<Wish> {
        match &mut self.nodes[at].test {
            &mut Test::Sum { total, least, most, .. } => {
                let exits = [least - 1 - total, most + 1 - total];
                let change = match total.clamp(least, most) - total {
                    0 if least == most => exits[rng.usize(..2)],
                    0 => {
                        if -exits[0] < exits[1] {
                            exits[0]
                        } else {
                            exits[1]
                        }
                    }
                    missing => missing,
                };
                self.wish_to_add(at, change, rng)
            }
            &mut Test::Equality { var, value, .. } => {
                Some((var, (self.value(var) != value).then_some(value)))
            }
            Test::Own(violation, watched) => {
                self.work += watched.len() / 8;
                let (place, value) = match violation.culprit(&self.values, rng) {
                    Some(culprit) => culprit,
                    None => (0..DRAWS)
                        .filter_map(|_| rng.choice(0..watched.len()))
                        .find(|&place| self.model.domain(watched[place]).single().is_none())
                        .map(|place| (place, None))?,
                };
                Some((watched[place], value))
            }
            Test::Function => {
                let function =
                    self.model.constraints[self.nodes[at].index as usize].body.as_function()?;
                let result = function.result();
                if rng.bool() && self.is_open(result) {
                    Some((result, function.evaluate(&self.values)))
                } else {
                    self.wish_to_reach(at, Some(self.value(result)), rng)
                }
            }
            Test::Plain => self.any_argument(at, rng),
        }
    }

    /// What would add `change` to the sum at `at`, or a part of that.
    fn wish_to_add(&mut self, at: usize, change: i64, rng: &mut fastrand::Rng) -> Option<Wish> {
        let Test::Sum { terms, .. } = &self.nodes[at].test else { return None };
        let start = rng.choice(0..terms.len())?;
        terms[start..].iter().chain(&terms[..start]).take(MAX_SCANNED).find_map(
            |&(coefficient, var)| {
                self.work += 1;
                let steps = change.unsigned_abs().div_ceil(coefficient.unsigned_abs()) as i64
                    * change.signum()
                    * coefficient.signum();
                let ((low, high), value) =
                    (self.model.domain(var).bounds()?, var.value(&self.values));
                let target = value.saturating_add(steps).clamp(low, high);
                (target != value).then_some((var, Some(target)))
            },
        )
    }

    /// What would make the sum or function at `at` give `target`, or else any other value.
    fn wish_to_reach(
        &mut self,
        at: usize,
        target: Option<i64>,
        rng: &mut fastrand::Rng,
    ) -> Option<Wish> {
        let node = &self.nodes[at];
        if let (&Test::Sum { total, least, .. }, Some((_, sign))) = (&node.test, node.output) {
            let change = target.map_or(0, |target| least - sign * target - total);
            let any = if rng.bool() { 1 } else { -1 };
            let wish = self.wish_to_add(at, if change == 0 { any } else { change }, rng)?;
            return Some((wish.0, wish.1.filter(|_| target.is_some())));
        }
        let constraint = &self.model.constraints[node.index as usize];
        if let (Some(lookup), Some(target)) = (constraint.get::<Lookup>(), target) {
            // Going further than asked is as good, since most wishes are for less, or for more.
            let direction = (target - self.value(lookup.result)).signum();
            let miss = |&index: &i64| {
                lookup.entry(index).map_or(i64::MAX, |entry| {
                    if direction == 0 {
                        entry.saturating_sub(target).saturating_abs()
                    } else {
                        entry.saturating_mul(-direction)
                    }
                })
            };
            Some((
                lookup.index,
                (0..DRAWS)
                    .map(|_| any_value(self.model.domain(lookup.index), rng))
                    .min_by_key(miss),
            ))
        } else if let Some(&Element { index, first, ref array, .. }) = constraint.get() {
            let chosen = entry(array, first, self.value(index))
                .filter(|&&x| self.is_open(x) && (rng.bool() || !self.is_open(index)));
            Some(chosen.map_or((index, None), |&x| (x, target)))
        } else if let (Some(&Extremum { ref xs, result, sign }), Some(target)) =
            (constraint.get(), target)
        {
            let start = rng.choice(0..xs.len())?;
            self.work += xs.len() / 4;
            let beyond = xs[start..]
                .iter()
                .chain(&xs[..start])
                .find(|&&x| x != result && sign * self.value(x) > sign * target);
            Some((*beyond.unwrap_or(&xs[start]), Some(target)))
        } else {
            self.any_argument(at, rng)
        }
    }

    fn any_argument(&mut self, at: usize, rng: &mut fastrand::Rng) -> Option<Wish> {
        let (node, mut chosen, mut count) = (&self.nodes[at], None, 0);
        self.model.constraints[node.index as usize].body.for_each_var(&self.model, |var, _| {
            if self.is_open(var) && node.output.is_none_or(|output| output.0 != var) {
                count += 1;
                chosen = if rng.usize(..count) == 0 { Some((var, None)) } else { chosen };
            }
        });
        self.work += count;
        chosen
    }
}
