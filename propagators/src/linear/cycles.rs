//! Cycles of precedences, along which bounds would creep through their whole domains.
//!
//! A precedence says that its target is at least one of its sources, plus a gap. Take a set of sides,
//! each with a precedence whose possible sources are all in the set, and would all justify its lower
//! bound. In a solution, follow these precedences back from the side that is nearest to its bound.
//! Each source is as near, so none is met that would raise its target. If every path meets one, there
//! is no solution. If a path may also leave the set, the whole set rises by as much as that way out
//! would raise its target. The argument cites no bound of the set, and so is the same for any horizon.
//!
//! Finding the set is a Büchi game. Möhring, Skutella and Stork, "Scheduling with AND/OR precedence
//! constraints", SIAM Journal on Computing 2004, relate such systems to games.

use hallroot_explain::{Context, Domains, Lit, MAX_VALUE, Propagation, Side, Why};

use super::Sum;
use crate::{Cost, Propagator, Setup};

/// The most times that a search shrinks its set.
const MAX_ROUNDS: usize = 32;

/// One way to satisfy a precedence: `target ≥ source + (constant + others) / divisor`.
#[derive(Clone, Debug)]
pub struct Lead {
    /// The smaller side.
    pub source: Side,
    /// The fixed part of the gap.
    pub constant: i128,
    /// The rest of it.
    pub others: Sum,
    /// It is positive.
    pub divisor: i128,
    /// The lead is ruled out when this is false.
    pub chosen: Lit,
}

impl Lead {
    /// The lead with a constant `gap`.
    pub fn plain(source: Side, gap: i128, chosen: Lit) -> Self {
        Self { source, constant: gap, others: Sum::default(), divisor: 1, chosen }
    }

    /// By how much it would raise `target`.
    fn rise(&self, target: Side, domains: &Domains) -> i128 {
        let gap = -(-self.constant - self.others.min(domains)).div_euclid(self.divisor);
        i128::from(domains.lb(self.source)) + gap - i128::from(domains.lb(target))
    }
}

/// If `condition` holds, one of the `leads` that are not ruled out does.
#[derive(Clone, Debug)]
pub struct Precedence {
    /// The greater side.
    pub target: Side,
    /// When.
    pub condition: Lit,
    /// The ways.
    pub leads: Vec<Lead>,
}

impl Precedence {
    fn possible<'a>(&'a self, domains: &'a Domains) -> impl Iterator<Item = &'a Lead> + Clone {
        self.leads.iter().filter(|lead| !domains.is_false(lead.chosen))
    }
}

/// The propagator. It only runs after many bounds have moved on one level.
#[derive(Debug)]
pub struct Cycles {
    /// Sorted by target.
    precedences: Vec<Precedence>,
    /// By side: how often it has moved in this stretch. And the sides that have.
    moves: Vec<u32>,
    moved: Vec<Side>,
    level: u32,
    events: usize,
    /// How many events make a stretch. It doubles after each that showed nothing.
    patience: usize,
    least_patience: usize,
}

impl Cycles {
    /// For `precedences`. A stretch has `patience` events, and some for each of them.
    pub fn new(mut precedences: Vec<Precedence>, patience: usize, domains: &Domains) -> Self {
        precedences.sort_by_key(|precedence| precedence.target);
        let patience =
            patience + precedences.iter().map(|precedence| precedence.leads.len()).sum::<usize>();
        Self {
            precedences,
            moves: vec![0; 2 * domains.int_count()],
            moved: Vec::new(),
            level: 0,
            events: 0,
            patience,
            least_patience: patience,
        }
    }

    fn start_stretch(&mut self) {
        self.moved.drain(..).for_each(|side| self.moves[side.index()] = 0);
        self.events = 0;
    }

    /// By side of the set: its precedence. And one of those sides, unless the set is empty.
    fn find_set(&self, domains: &Domains) -> Option<(Vec<Option<&Precedence>>, Side)> {
        let mut is_inside: Vec<bool> = self.moves.iter().map(|&moves| moves > 1).collect();
        let is_useful = |it: &&Precedence| {
            is_inside[it.target.index()]
                && domains.is_true(it.condition)
                && it.possible(domains).all(|lead| lead.rise(it.target, domains) >= 0)
        };
        let useful: Vec<&Precedence> = self.precedences.iter().filter(is_useful).collect();
        // By side: the precedences that it is a source of, and would not raise the target of.
        let (mut waiting, mut tight) = (vec![Vec::new(); is_inside.len()], vec![0; useful.len()]);
        for (at, it) in useful.iter().enumerate() {
            for lead in it.possible(domains).filter(|lead| lead.rise(it.target, domains) == 0) {
                waiting[lead.source.index()].push(at);
                tight[at] += 1;
            }
        }
        for _ in 0..MAX_ROUNDS {
            let (mut chosen, mut left, mut last) =
                (vec![None; is_inside.len()], tight.clone(), None);
            // A way out only counts if it is long, or the set would rise no faster than it creeps.
            let is_sound = |at: usize| {
                let it = useful[at];
                it.possible(domains).all(|lead| {
                    is_inside[lead.source.index()]
                        || lead.rise(it.target, domains) > self.moves[it.target.index()].into()
                })
            };
            let mut ready: Vec<usize> = (0..useful.len()).filter(|&at| tight[at] == 0).collect();
            while let Some(at) = ready.pop() {
                let target = useful[at].target;
                if is_inside[target.index()] && chosen[target.index()].is_none() && is_sound(at) {
                    (chosen[target.index()], last) = (Some(useful[at]), Some(target));
                    for &other in &waiting[target.index()] {
                        left[other] -= 1;
                        ready.extend((left[other] == 0).then_some(other));
                    }
                }
            }
            let next: Vec<bool> = chosen.iter().map(Option::is_some).collect();
            if std::mem::replace(&mut is_inside, next) == is_inside {
                return Some((chosen, last?));
            }
        }
        None
    }
}

/// The precedences of the sides in the set that `start` depends on, the nearest first.
fn behind<'a>(
    start: Side,
    chosen: &[Option<&'a Precedence>],
    domains: &Domains,
) -> Vec<&'a Precedence> {
    let mut left = chosen.to_vec();
    let (mut found, mut next) = (Vec::from_iter(left[start.index()].take()), 0);
    while let Some(&precedence) = found.get(next) {
        found.extend(
            precedence.possible(domains).filter_map(|lead| left[lead.source.index()].take()),
        );
        next += 1;
    }
    found
}

impl Propagator for Cycles {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for same in self.precedences.chunk_by(|a, b| a.target == b.target) {
            setup.on_lb(same[0].target, same[0].target.0);
        }
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn notify(&mut self, side: u32, _: i64, domains: &mut Domains) -> bool {
        if std::mem::replace(&mut self.level, domains.level()) != self.level {
            self.patience = self.least_patience;
            self.start_stretch();
        }
        self.moved.extend((self.moves[side as usize] == 0).then_some(Side(side)));
        self.moves[side as usize] = self.moves[side as usize].saturating_add(1);
        self.events += 1;
        self.events >= self.patience
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        if self.events < self.patience {
            return Ok(());
        }
        context.charge(self.least_patience + self.moves.len());
        let result = self.find_set(context).map(|(chosen, side)| {
            // The furthest side depends on fewer of the others, and is no worse a start.
            let set = behind(
                behind(side, &chosen, context).last().map_or(side, |it| it.target),
                &chosen,
                context,
            );
            let is_exit = |lead: &&Lead| chosen[lead.source.index()].is_none();
            let rises = set.iter().flat_map(|it| {
                it.possible(context).filter(is_exit).map(|lead| lead.rise(it.target, context))
            });
            let rise = rises.min();
            let bounds =
                Vec::from_iter(set.iter().map(|it| (it.target, i128::from(context.lb(it.target)))));
            let reason =
                context.store(|why| set.iter().for_each(|it| cite(it, |lead| is_exit(&lead), why)));
            let Some(rise) = rise else { return context.fail(reason) };
            bounds.into_iter().try_for_each(|(side, lb)| {
                context.set_lb(side, (lb + rise).min((MAX_VALUE + 1).into()) as i64, reason)
            })
        });
        self.patience = if result.is_none() {
            (2 * self.patience).min(64 * self.least_patience)
        } else {
            self.least_patience
        };
        self.start_stretch();
        result.unwrap_or(Ok(()))
    }
}

fn cite(precedence: &Precedence, is_exit: impl Fn(&Lead) -> bool, why: &mut Why<'_>) {
    let domains = why.now();
    why.lit(precedence.condition);
    for lead in &precedence.leads {
        if domains.is_false(lead.chosen) {
            why.lit(!lead.chosen);
            continue;
        }
        let sides =
            lead.others.ints.iter().map(|term| term.1).chain(is_exit(lead).then_some(lead.source));
        sides.for_each(|side| why.ge(side, domains.lb(side)));
        lead.others
            .bools
            .iter()
            .filter(|term| domains.is_true(term.1))
            .for_each(|term| why.lit(term.1));
    }
}
