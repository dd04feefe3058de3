//! A load is the weight of some of the items, so only the sums of their subsets are possible.
//!
//! Trick, "A dynamic programming approach for consistency and propagation for knapsack constraints",
//! Annals of Operations Research 2003, used on each bin as in Shaw, "A constraint for bin packing",
//! CP 2004. It only adds to the sum's own propagator, so it may pass over wake-ups.

use hallroot_explain::{Context, Lazy, Lit, Propagation, View, Why};

use crate::{Cost, Paced, Propagator, Setup, UNTAGGED};

/// The tokens of the load's bounds. Items are numbered from 0.
const LEAST: u32 = u32::MAX - 2;
const MOST: u32 = u32::MAX - 1;

/// The propagator. Sets of sums are bit sets.
#[derive(Debug)]
pub struct Knapsack {
    items: Vec<(i64, Lit)>,
    load: View,
    open: Vec<u32>,
    /// One set after another: the sums of the first open items, from none of them to all.
    sums: Vec<u64>,
    /// The sums from which the items that are left can reach the load.
    wanted: Vec<u64>,
}

/// The word at `at` of `set`, with each sum greater by `weight`.
#[inline]
fn raised(set: &[u64], weight: i64, at: usize) -> u64 {
    let word = |back: usize| at.checked_sub(back).map_or(0, |at| u128::from(set[at]));
    let back = weight as usize / 64;
    ((word(back) << 64 | word(back + 1)) << (weight % 64) >> 64) as u64
}

impl Knapsack {
    /// `load` is the sum of the positive weights whose literals are true. Each has a variable of its own.
    pub fn new(items: Vec<(i64, Lit)>, load: View) -> Paced<Self> {
        Paced::by_uses(Self { items, load, open: Vec::new(), sums: Vec::new(), wanted: Vec::new() })
    }
}

impl Propagator for Knapsack {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.items.iter().for_each(|item| setup.on_assigned(item.1, UNTAGGED));
        setup.on_bounds(self.load, UNTAGGED);
    }

    fn cost(&self) -> Cost {
        Cost::Matching
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        let packed: i64 =
            self.items.iter().filter(|item| context.is_true(item.1)).map(|item| item.0).sum();
        let (least, most) =
            ((context.lb(self.load) - packed).max(0), context.ub(self.load) - packed);
        self.open.clear();
        self.open.extend(
            (0..self.items.len() as u32)
                .filter(|&at| !context.is_assigned(self.items[at as usize].1)),
        );
        // No gap between sums is wider than the heaviest item.
        if least == 0
            || most < least
            || self.open.iter().all(|&at| self.items[at as usize].0 <= most - least + 1)
        {
            return Ok(());
        }
        let words = most as usize / 64 + 1;
        context.charge(6 * words * self.open.len());
        self.sums.clear();
        self.sums.resize(words * (self.open.len() + 1), 0);
        self.sums[0] = 1;
        for (rank, &item) in self.open.iter().enumerate() {
            let (before, after) = self.sums[rank * words..].split_at_mut(words);
            (0..words).for_each(|at| {
                after[at] = before[at] | raised(before, self.items[item as usize].0, at)
            });
        }
        let all = &self.sums[self.open.len() * words..];
        let mut possible =
            (least..=most).filter(|&sum| all[sum as usize / 64] >> (sum % 64) & 1 == 1);
        let low = possible.next().unwrap_or(most + 1);
        let high = possible.next_back().unwrap_or(low);
        context.set_lb(self.load, packed + low, Lazy(LEAST))?;
        context.set_ub(self.load, packed + high, Lazy(MOST))?;

        self.wanted.clear();
        self.wanted.resize(words, 0);
        (low..=high).for_each(|sum| self.wanted[sum as usize / 64] |= 1 << (sum % 64));
        for (rank, &item) in self.open.iter().enumerate().rev() {
            let ((weight, lit), before) =
                (self.items[item as usize], &self.sums[rank * words..][..words]);
            if (0..words).all(|at| raised(before, weight, at) & self.wanted[at] == 0) {
                context.set(!lit, Lazy(item))?;
            } else if (0..words).all(|at| before[at] & self.wanted[at] == 0) {
                context.set(lit, Lazy(item))?;
            }
            for at in 0..words {
                let word =
                    |ahead: usize| self.wanted.get(at + ahead).map_or(0, |&word| u128::from(word));
                let ahead = weight as usize / 64;
                self.wanted[at] |= ((word(ahead + 1) << 64 | word(ahead)) >> (weight % 64)) as u64;
            }
        }
        Ok(())
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        let packed: i64 =
            self.items.iter().filter(|item| why.was_true(item.1)).map(|item| item.0).sum();
        // An item that is too heavy for the room that was left plays no part.
        let room = why.ub(self.load) - packed;
        why.bounds(self.load);
        for &(weight, lit) in
            self.items.iter().enumerate().filter(|it| it.0 != token as usize).map(|it| it.1)
        {
            if why.was_true(lit) {
                why.lit(lit);
            } else if weight <= room && why.was_true(!lit) {
                why.lit(!lit);
            }
        }
    }
}
