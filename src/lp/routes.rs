//! Quantities that grow along a tour, such as loads, for its capacity cuts.
//!
//! Which integer is a node's load is a guess. Its demand and the capacity are then derived from the
//! differences that the arcs imply, so the cuts hold whatever was guessed.

use hallroot_explain::{Domains, Lit, Meaning, Side};
use hallroot_propagators::relaxation::MAX_MAGNITUDE;
use hallroot_propagators::relaxation::cuts::Loads;

use super::Rows;
use crate::lower::Term;
use crate::{HashMap, Relation};

/// The most integers that are tried as the load of one node.
const MAX_QUANTITIES: usize = 4;

/// `head ≥ tail + gap`. The constant side is 0.
#[derive(Clone, Copy, Debug)]
struct Link {
    head: Side,
    tail: Side,
    gap: i64,
}

/// By node: each arc's other end, and its literal.
type Arcs = Vec<Vec<(usize, Lit)>>;

/// What the rows have said so far about tours, and about what a literal implies.
#[derive(Default)]
pub(super) struct Routes {
    tours: Vec<Arcs>,
    links: Vec<(Lit, Link)>,
    implications: Vec<(Lit, Lit)>,
}

impl Routes {
    pub fn note_clause(&mut self, lits: impl Iterator<Item = Lit>) {
        if let [a, b] = Vec::from_iter(lits.filter(|&lit| lit != Lit::FALSE).take(3))[..] {
            self.implications.extend([(!a, b), (!b, a)]);
        }
    }

    /// Notes `condition → Σ terms relation rhs`, if that bounds an integer or a difference.
    pub fn note_row(
        &mut self,
        condition: Lit,
        terms: &[(i64, Term)],
        relation: Relation,
        rhs: i128,
    ) -> Option<()> {
        let (mut sides, mut rhs) = (Vec::new(), rhs);
        for &(a, term) in terms {
            let Term::Int { side, scale: 1, offset } = term else { return None };
            (side.int() == 0 || a.unsigned_abs() == 1 && sides.len() < 2).then_some(())?;
            rhs = rhs.checked_sub(i128::from(a) * i128::from(offset))?;
            sides.extend((side.int() > 0).then_some(if a > 0 { side } else { -side }));
        }
        let (&x, y) = (sides.first()?, sides.get(1).copied().unwrap_or(Side::of(0)));
        let rhs =
            i64::try_from(rhs).ok().filter(|rhs| rhs.unsigned_abs() <= MAX_MAGNITUDE as u64)?;
        let strict = i64::from(matches!(relation, Relation::Lt | Relation::Gt));
        if matches!(relation, Relation::Eq | Relation::Ge | Relation::Gt) {
            self.links.push((condition, Link { head: x, tail: -y, gap: rhs + strict }));
        }
        if matches!(relation, Relation::Eq | Relation::Le | Relation::Lt) {
            self.links.push((condition, Link { head: -x, tail: y, gap: strict - rhs }));
        }
        Some(())
    }

    /// What `lit` implies, each both as it is and with both sides negated.
    fn links_of(&self, lit: Lit, domains: &Domains) -> Vec<Link> {
        fn under<T>(sorted: &[(Lit, T)], lit: Lit) -> impl Iterator<Item = &T> {
            let from = sorted.partition_point(|entry| entry.0 < lit);
            sorted[from..].iter().take_while(move |entry| entry.0 == lit).map(|entry| &entry.1)
        }
        let mut links = Vec::new();
        for &implied in under(&self.implications, lit).chain([&lit]) {
            links.extend(under(&self.links, implied));
            if let Meaning::AtLeast(x, value) = domains.meaning(implied.var()) {
                let (head, gap) = if implied.is_positive() { (x, value) } else { (-x, 1 - value) };
                links.push(Link { head, tail: Side::of(0), gap });
            }
        }
        let turned = |&link: &Link| [link, Link { head: -link.tail, tail: -link.head, ..link }];
        links.iter().flat_map(turned).collect()
    }
}

/// By node: for each arc that enters it, where it comes from and what it implies.
type Entries = Vec<Vec<(usize, Vec<Link>)>>;

/// The load of each node that has one, given that `load` is that of `seed`.
fn spread(entries: &Entries, seed: usize, load: Side) -> Vec<Option<Side>> {
    let (mut loads, mut stack) = (vec![None; entries.len()], vec![(seed, load)]);
    loads[seed] = Some(load);
    while let Some((node, load)) = stack.pop() {
        for (from, links) in &entries[node] {
            if let Some(link) = links.iter().find(|link| link.head == load && link.tail.int() > 0)
                && loads[*from].is_none()
            {
                loads[*from] = Some(link.tail);
                stack.push((*from, link.tail));
            }
        }
    }
    loads
}

/// By node the least that an arc from another load adds to its own, and the most that those come to
/// along a path.
fn demands(entries: &Entries, loads: &[Option<Side>], domains: &Domains) -> (Vec<i64>, i64) {
    let (mut demands, mut highest, mut allowance) =
        (vec![0; loads.len()], -MAX_MAGNITUDE, -2 * MAX_MAGNITUDE);
    for (node, load) in loads.iter().enumerate().filter_map(|entry| Some((entry.0, (*entry.1)?))) {
        let (low, high) = (domains.lb(load), domains.ub(load));
        let (mut demand, mut arrival) = (i64::MAX, high);
        for (from, links) in &entries[node] {
            let own = links.iter().filter(|link| link.head == load);
            arrival = arrival
                .min(own.clone().map(|link| domains.lb(link.tail) + link.gap).fold(low, i64::max));
            if let Some(tail) = loads[*from] {
                demand = demand.min(
                    own.filter(|link| link.tail == tail).map(|link| link.gap).max().unwrap_or(0),
                );
            }
        }
        if (1..=MAX_MAGNITUDE).contains(&demand) && low.abs().max(high.abs()) <= MAX_MAGNITUDE {
            demands[node] = demand;
            (highest, allowance) = (highest.max(high), allowance.max(demand - arrival));
        }
    }
    (demands, highest + allowance)
}

impl Rows<'_> {
    /// Notes one cycle through all nodes, with these arcs from each.
    pub fn tour(&mut self, arcs: Arcs) {
        self.routes.tours.push(arcs);
    }

    pub(super) fn separate_loads(&mut self) {
        let mut routes = std::mem::take(&mut self.routes);
        if routes.tours.is_empty() || !self.parameters.cuts_capacities {
            return;
        }
        routes.links.sort_by_key(|entry| entry.0);
        routes.implications.sort_unstable();
        // A demand may be added on entering a node or on leaving it, which is entering it backwards.
        for (arcs, is_forward) in routes.tours.iter().flat_map(|arcs| [(arcs, true), (arcs, false)])
        {
            let mut entries: Entries = vec![Vec::new(); arcs.len()];
            for (node, &(other, lit)) in
                arcs.iter().enumerate().flat_map(|it| it.1.iter().map(move |arc| (it.0, arc)))
            {
                let (from, to) = if is_forward { (node, other) } else { (other, node) };
                entries[to].push((from, routes.links_of(lit, self.domains)));
            }
            let mut uses: HashMap<(usize, Side), usize> = HashMap::default();
            for (node, links) in entries
                .iter()
                .enumerate()
                .flat_map(|it| it.1.iter().map(move |entry| (it.0, &entry.1)))
            {
                let rises = links
                    .iter()
                    .filter(|link| link.gap > 0 && link.head.int() > 0 && link.tail.int() > 0);
                rises.for_each(|link| *uses.entry((node, link.head)).or_default() += 1);
            }
            let mut seeds: Vec<_> =
                uses.into_iter().map(|(seed, uses)| (usize::MAX - uses, seed)).collect();
            seeds.sort_unstable();
            let of_first = seeds.iter().map(|entry| entry.1).filter(|seed| seed.0 == seeds[0].1.0);
            for (seed, load) in of_first.take(MAX_QUANTITIES) {
                let (demands, capacity) =
                    demands(&entries, &spread(&entries, seed, load), self.domains);
                if (1..demands.iter().sum()).contains(&capacity) && demands.contains(&0) {
                    let mut kept = vec![Vec::new(); arcs.len()];
                    for from in (0..arcs.len()).filter(|&from| demands[from] > 0) {
                        let onward = arcs[from].iter().filter(|arc| demands[arc.0] > 0);
                        kept[from].extend(onward.map(|&(to, lit)| (to, self.indicator(lit))));
                    }
                    self.separate(Loads { arcs: kept, demands, capacity });
                }
            }
        }
    }
}
