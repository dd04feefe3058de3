//! `result = array[index]` for an array of variables.
//!
//! Van Hentenryck and Carillon, "Generality versus specificity: an experience with AI and OR
//! techniques", AAAI 1988; Gent, Jefferson and Miguel, "Watched literals for constraint
//! propagation in Minion", CP 2006. An index goes when its entry cannot equal the result. Each
//! bound of the result watches an entry that reaches it, and so does each value if they are few,
//! which makes the propagator domain consistent. A change to any other entry takes constant time.

use hallroot_explain::{Cell, Context, Domains, Lazy, Lit, Propagation, View, Why};

use crate::linear::copy_holes;
use crate::{Cost, Propagator, Setup};

/// The widest result whose values are watched, if it has a literal for each.
const MAX_WATCHED_SPAN: i64 = 256;

// A token is one of these rules, plus `RULES` times the place of an entry or of a value. The
// first two have 1 added where they are applied to upper bounds.
/// The result is within the bounds of the entries that are left.
const HULL: u32 = 0;
/// The chosen entry is within the bounds of the result.
const CHOSEN: u32 = 2;
/// An entry has no value in common with the result.
const APART: u32 = 4;
/// No entry that is left has this value.
const UNSUPPORTED: u32 = 5;
const RULES: u32 = 6;

// A tag is one of these events, plus `EVENTS` times the place of the entry.
const NARROWED: u32 = 0;
const EXCLUDED: u32 = 1;
const SELECTED: u32 = 2;
const RESULT_NARROWED: u32 = 3;
const EVENTS: u32 = 4;

#[derive(Clone, Copy, Debug)]
struct Entry {
    x: View,
    /// True when the index points here.
    chosen: Lit,
    /// How many values of the result watch it.
    watchers: u32,
}

/// The propagator.
#[derive(Debug)]
pub struct Element {
    entries: Vec<Entry>,
    result: View,
    /// The places of the entries. Those that can be chosen are among the first `live_count`.
    live: Vec<u32>,
    live_count: Cell,
    /// The place of the chosen entry, or −1.
    selected: Cell,
    /// The entries that reached the result's lower and upper bound when last seen.
    bound_supports: [u32; 2],
    /// By value of the result from `least` on: an entry that had it. Empty if they are too many.
    value_supports: Vec<u32>,
    least: i64,
    /// Entries that may have lost their last value in common with the result.
    suspects: Vec<u32>,
    all_suspect: bool,
    values_suspect: bool,
}

fn oriented(x: View, upper: u32) -> View {
    if upper == 0 { x } else { -x }
}

impl Element {
    /// `entries` pairs each entry with the literal that selects it; exactly one of those holds.
    pub fn new(entries: Vec<(Lit, View)>, result: View, domains: &mut Domains) -> Self {
        let span = domains.ub(result) - domains.lb(result) + 1;
        let watched = if domains.is_tabulated(result) && (2..=MAX_WATCHED_SPAN).contains(&span) {
            span
        } else {
            0
        };
        let mut entries: Vec<Entry> =
            entries.into_iter().map(|(chosen, x)| Entry { chosen, x, watchers: 0 }).collect();
        entries[0].watchers = watched as u32;
        Self {
            live: (0..entries.len() as u32).collect(),
            live_count: domains.new_cell(entries.len() as i64),
            selected: domains.new_cell(-1),
            entries,
            result,
            bound_supports: [0; 2],
            value_supports: vec![0; watched as usize],
            least: domains.lb(result),
            suspects: Vec::new(),
            all_suspect: true,
            values_suspect: true,
        }
    }

    /// Whether `x` and the result are known to have no value in common.
    #[inline]
    fn apart(&self, domains: &Domains, x: View) -> bool {
        let low = domains.lb(x).max(domains.lb(self.result));
        let high = domains.ub(x).min(domains.ub(self.result));
        if low >= high {
            return low > high || !domains.contains(x, low) || !domains.contains(self.result, low);
        }
        !self.value_supports.is_empty()
            && (low..=high)
                .step_by(64)
                .all(|from| domains.window(x, from) & domains.window(self.result, from) == 0)
    }

    #[inline]
    fn reaches(&self, domains: &Domains, place: u32, upper: u32) -> bool {
        let Entry { chosen, x, .. } = self.entries[place as usize];
        !domains.is_false(chosen)
            && domains.lb(oriented(x, upper)) <= domains.lb(oriented(self.result, upper))
    }

    #[inline]
    fn drop_if_apart(&self, context: &mut Context<'_>, place: u32) -> Propagation {
        let Entry { chosen, x, .. } = self.entries[place as usize];
        if !context.is_false(chosen) && self.apart(context, x) {
            context.set(!chosen, Lazy(RULES * place + APART))?;
        }
        Ok(())
    }

    /// Looks at every entry that is left, and forgets those that are out.
    fn sweep(&mut self, context: &mut Context<'_>) -> Propagation {
        let before = context.cell(self.live_count) as usize;
        let mut count = before;
        for at in (0..before).rev() {
            self.drop_if_apart(context, self.live[at])?;
            if context.is_false(self.entries[self.live[at] as usize].chosen) {
                count -= 1;
                self.live.swap(at, count);
            }
        }
        if count < before {
            context.set_cell(self.live_count, count as i64);
        }
        Ok(())
    }

    fn support_bound(&mut self, context: &mut Context<'_>, upper: u32) -> Propagation {
        if self.reaches(context, self.bound_supports[upper as usize], upper) {
            return Ok(());
        }
        let (result, mut least) = (oriented(self.result, upper), i64::MAX);
        for &place in &self.live[..context.cell(self.live_count) as usize] {
            let Entry { chosen, x, .. } = self.entries[place as usize];
            let bound = context.lb(oriented(x, upper));
            if bound < least && !context.is_false(chosen) {
                (least, self.bound_supports[upper as usize]) = (bound, place);
                if bound <= context.lb(result) {
                    return Ok(());
                }
            }
        }
        context.set_lb(
            result,
            least,
            Lazy(RULES * self.bound_supports[upper as usize] + HULL + upper),
        )
    }

    fn support_values(&mut self, context: &mut Context<'_>) -> Propagation {
        let live = &self.live[..context.cell(self.live_count) as usize];
        for from in (context.lb(self.result)..=context.ub(self.result)).step_by(64) {
            let mut values = context.window(self.result, from);
            while values != 0 {
                let value = from + i64::from(values.trailing_zeros());
                values &= values - 1;
                let has_it = |&place: &u32| {
                    let Entry { chosen, x, .. } = self.entries[place as usize];
                    !context.is_false(chosen) && context.contains(x, value)
                };
                let at = (value - self.least) as usize;
                if has_it(&self.value_supports[at]) {
                    continue;
                }
                if let Some(place) = live.iter().copied().find(has_it) {
                    self.entries[self.value_supports[at] as usize].watchers -= 1;
                    self.entries[place as usize].watchers += 1;
                    self.value_supports[at] = place;
                } else {
                    context.remove(self.result, value, Lazy(RULES * at as u32 + UNSUPPORTED))?;
                }
            }
        }
        Ok(())
    }

    fn equate(&self, context: &mut Context<'_>, place: u32) -> Propagation {
        let (Entry { chosen, x, .. }, result) = (self.entries[place as usize], self.result);
        for upper in 0..2 {
            let (x, result) = (oriented(x, upper), oriented(result, upper));
            context.set_lb(result, context.lb(x), Lazy(RULES * place + HULL + upper))?;
            context.set_lb(x, context.lb(result), Lazy(RULES * place + CHOSEN + upper))?;
        }
        if context.is_tabulated(result) && !context.is_fixed(result) {
            if context.is_tabulated(x) {
                copy_holes(context, result, x, chosen)?;
            }
            if context.is_tabulated(x) || !self.value_supports.is_empty() {
                copy_holes(context, x, result, chosen)?;
            }
        }
        Ok(())
    }

    fn explain_apart(&self, why: &mut Why<'_>, x: View) {
        let (now, result) = (why.now(), self.result);
        for (x, result) in [(x, result), (-x, -result)] {
            if why.lb(x) > why.ub(result) {
                let threshold = (why.ub(result) + 1).max(now.root_lb(x));
                why.ge(x, threshold);
                return why.le(result, threshold - 1);
            }
        }
        for (fixed, other) in [(x, result), (result, x)] {
            let value = why.lb(fixed);
            if value == why.ub(fixed) {
                why.eq(fixed, value);
                return why.ne(other, value);
            }
        }
        // The tighter of each pair of bounds, and between them whichever lacks each value.
        let [low, minus_high] = [(x, result), (-x, -result)].map(|(x, result)| {
            let bound = why.lb(x).max(why.lb(result));
            if now.root_lb(x).max(now.root_lb(result)) < bound {
                why.ge(if why.lb(x) == bound { x } else { result }, bound);
            }
            bound
        });
        for value in low..=-minus_high {
            why.ne(if why.contained(x, value) { result } else { x }, value);
        }
    }

    fn explain_unsupported(&self, why: &mut Why<'_>, value: i64) {
        let now = why.now();
        for &Entry { chosen, x, .. } in &self.entries {
            let never = |lit| now.is_false(lit) && now.level_of(lit) == 0;
            if value < now.root_lb(x)
                || value > now.root_ub(x)
                || now.existing_eq_lit(x, value).is_some_and(never)
            {
                continue;
            }
            if why.was_true(!chosen) { why.lit(!chosen) } else { why.ne(x, value) }
        }
    }

    fn explain_hull(&self, why: &mut Why<'_>, support: Entry, upper: u32) {
        let needed = why.needed(oriented(self.result, upper));
        if why.was_true(support.chosen) && why.lb(oriented(support.x, upper)) >= needed {
            why.lit(support.chosen);
            return why.ge(oriented(support.x, upper), needed);
        }
        for entry in &self.entries {
            let x = oriented(entry.x, upper);
            if why.now().root_lb(x) >= needed {
                continue;
            }
            if why.was_true(!entry.chosen) { why.lit(!entry.chosen) } else { why.ge(x, needed) }
        }
    }
}

impl Propagator for Element {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (place, entry) in (0..).zip(&self.entries) {
            if setup.domains.is_true(entry.chosen) {
                setup.domains.set_cell(self.selected, place.into());
            }
            if !setup.domains.is_false(entry.chosen) {
                setup.on_domain(entry.x, EVENTS * place + NARROWED);
                setup.on_true(!entry.chosen, EVENTS * place + EXCLUDED);
                setup.on_true(entry.chosen, EVENTS * place + SELECTED);
            }
        }
        setup.on_domain(self.result, RESULT_NARROWED);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn notify(&mut self, tag: u32, _: i64, domains: &mut Domains) -> bool {
        let (place, event, selected) = (tag / EVENTS, tag % EVENTS, domains.cell(self.selected));
        if selected >= 0 {
            return event == RESULT_NARROWED || selected == place.into();
        }
        let Entry { chosen, x, watchers } = self.entries[place as usize];
        match event {
            SELECTED => {
                domains.set_cell(self.selected, place.into());
                return true;
            }
            RESULT_NARROWED => self.all_suspect = true,
            NARROWED if domains.is_false(chosen) => return false,
            NARROWED if !self.all_suspect && self.apart(domains, x) => self.suspects.push(place),
            _ => {}
        }
        self.values_suspect |= watchers > 0 && event != RESULT_NARROWED;
        // A bound's support is not restored on backtracking, so it is checked, not trusted.
        let lost = |upper| !self.reaches(domains, self.bound_supports[upper as usize], upper);
        self.all_suspect
            || self.values_suspect
            || !self.suspects.is_empty()
            || self.value_supports.is_empty() && (0..2).any(lost)
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        if let Ok(place) = context.cell(self.selected).try_into() {
            self.cancel();
            return self.equate(context, place);
        }
        if std::mem::take(&mut self.all_suspect) {
            self.sweep(context)?;
        }
        while let Some(place) = self.suspects.pop() {
            self.drop_if_apart(context, place)?;
        }
        self.support_bound(context, 0)?;
        self.support_bound(context, 1)?;
        if std::mem::take(&mut self.values_suspect) && !self.value_supports.is_empty() {
            self.support_values(context)?;
        }
        Ok(())
    }

    fn cancel(&mut self) {
        self.suspects.clear();
        (self.all_suspect, self.values_suspect) = (false, false);
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        let (at, upper) = ((token / RULES) as usize, token % 2);
        match token % RULES {
            UNSUPPORTED => self.explain_unsupported(why, self.least + at as i64),
            APART => self.explain_apart(why, self.entries[at].x),
            rule if rule - upper == HULL => self.explain_hull(why, self.entries[at], upper),
            _ => {
                let Entry { chosen, x, .. } = self.entries[at];
                why.lit(chosen);
                why.ge(oriented(self.result, upper), why.needed(oriented(x, upper)));
            }
        }
    }
}
