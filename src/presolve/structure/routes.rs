//! Tours with a cost for each arc, and quantities such as loads and times that grow along them.
//!
//! A tour is a circuit of successors, or a permutation whose neighbouring positions have a cost.

use super::costs::add;
use super::{FORBIDDEN, Structure, Support, least_values};
use crate::base::partition::Partition;
use crate::base::relation::Control;
use crate::constraints::{AllDifferent, Circuit, Clause, Element, Inverse, Linear};
use crate::model::Controlled;
use crate::{BoolVar, HashMap, IntSet, IntVar, Model, Relation};

/// The matrices are dense, which limits the nodes.
const MAX_NODES: usize = 3000;
const MIN_NODES: usize = 8;
const MAX_DIMENSIONS: usize = 6;
/// The transit of an arc that says nothing about a dimension.
pub(crate) const FREE: i64 = -(1 << 50);

pub(crate) struct Routing {
    pub size: usize,
    /// By arc, row by row. It is [`FORBIDDEN`] for an arc that cannot be taken.
    pub costs: Vec<i64>,
    pub dimensions: Vec<Dimension>,
    layout: Layout,
}

/// A quantity with a value at each node. An arc makes it at least its tail's plus the transit.
pub(crate) struct Dimension {
    /// By node: its least and greatest value. A node without a variable has only 0.
    pub windows: Vec<(i64, i64)>,
    /// By arc, row by row.
    pub transits: Vec<i64>,
}

enum Layout {
    /// The successor of each node, and the number of the first node.
    Successors(Vec<IntVar>, i64),
    /// The variable of each position, and each node's value. For a path, one more node joins its ends.
    Positions(Vec<IntVar>, Vec<i64>),
}

impl Routing {
    #[inline]
    pub fn cost(&self, from: u32, to: u32) -> i64 {
        self.costs[from as usize * self.size + to as usize]
    }

    /// The values of the model's variables for `tour`, which lists all nodes in order.
    pub fn assignment(&self, tour: &[u32]) -> Vec<(IntVar, i64)> {
        let around = tour.iter().cycle().map(|&node| node as usize);
        match &self.layout {
            Layout::Successors(vars, first) => {
                let arcs = around.clone().zip(around.skip(1)).take(tour.len());
                arcs.map(|(from, to)| (vars[from], first + to as i64)).collect()
            }
            Layout::Positions(vars, values) => {
                let from_the_end = around.skip_while(|&node| node != self.size - 1).skip(1);
                vars.iter().copied().zip(from_the_end.map(|node| values[node])).collect()
            }
        }
    }
}

pub(crate) fn find(model: &Model, structure: &Structure) -> Option<Routing> {
    let circuits =
        model.constraints.iter().filter_map(|constraint| constraint.required::<Circuit>());
    match circuits
        .filter(|circuit| !circuit.may_skip)
        .max_by_key(|circuit| circuit.successors.len())
    {
        Some(circuit) => by_successors(circuit, model, structure),
        None => by_positions(model, structure),
    }
}

/// A variable whose value picks an arc at `node`: the one that leaves it, or the one that enters.
#[derive(Clone, Copy)]
struct Pointer {
    node: usize,
    first: i64,
    is_forward: bool,
}

impl Pointer {
    fn arc(self, value: i64, size: usize) -> Option<(usize, usize)> {
        let other = usize::try_from(value - self.first).ok().filter(|&other| other < size)?;
        Some(if self.is_forward { (self.node, other) } else { (other, self.node) })
    }
}

fn by_successors(circuit: &Circuit, model: &Model, structure: &Structure) -> Option<Routing> {
    let Circuit { successors, first, .. } = circuit;
    let size = Some(successors.len()).filter(|size| (MIN_NODES..=MAX_NODES).contains(size))?;
    let mut pointers: Vec<(IntVar, Pointer)> = successors
        .iter()
        .enumerate()
        .map(|(node, &x)| (x, Pointer { node, first: *first, is_forward: true }))
        .collect();
    for Inverse { maps: [f, g] } in
        model.constraints.iter().filter_map(|constraint| constraint.required())
    {
        for (_, back) in [(f, g), (g, f)]
            .into_iter()
            .filter(|maps| maps.0.vars[..] == successors[..] && maps.1.vars.len() == size)
        {
            pointers.extend(
                back.vars
                    .iter()
                    .enumerate()
                    .map(|(node, &x)| (x, Pointer { node, first: *first, is_forward: false })),
            );
        }
    }
    let mut values = least_values(model);
    let links = links(&pointers.iter().copied().collect(), size, model, structure, &mut values);
    let dimensions = dimensions(&links, size, model);
    (!dimensions.is_empty() || pointers.iter().any(|pointer| structure.has_own_cost(pointer.0)))
        .then_some(())?;
    let mut costs = vec![0; size * size];
    for (x, pointer) in pointers {
        for (value, cost) in
            (*first..).zip(structure.cost_table(x, *first, size, model, &mut values))
        {
            let (from, to) = pointer.arc(value, size)?;
            add(
                &mut costs[from * size + to],
                Some(cost).filter(|&cost| cost < FORBIDDEN && from != to),
            );
        }
    }
    Some(Routing {
        size,
        costs,
        dimensions,
        layout: Layout::Successors(successors.clone(), *first),
    })
}

/// Where `arc` is taken, `Σ terms ≤ limit`. There are one or two terms, with coefficients ±1.
struct Link {
    arc: (usize, usize),
    terms: [Option<(i64, IntVar)>; 2],
    limit: i64,
}

/// Adds the links of `Σ terms relation rhs` on `arc`, if it has that form but for fixed terms.
fn push_links(links: &mut Vec<Link>, arc: (usize, usize), linear: &Linear, model: &Model) {
    let (mut terms, mut open, mut constant) = ([None; 2], 0, 0_i128);
    for &(a, x) in &linear.terms {
        match model.domain(x).single() {
            Some(value) => constant += i128::from(a) * i128::from(value),
            None if a.unsigned_abs() == 1 && open < 2 => {
                (terms[open], open) = (Some((a, x)), open + 1)
            }
            None => return,
        }
    }
    for (sign, limit) in linear.inequalities().filter(|_| open > 0) {
        let limit = (limit - sign * constant).clamp((-FORBIDDEN).into(), FORBIDDEN.into()) as i64;
        links.push(Link {
            arc,
            terms: terms.map(|term| term.map(|(a, x)| (a * sign as i64, x))),
            limit,
        });
    }
}

/// All links: those under a switch that an arc turns on, and those on an entry that an arc picks.
fn links(
    pointers: &HashMap<IntVar, Pointer>,
    size: usize,
    model: &Model,
    structure: &Structure,
    values: &mut [i64],
) -> Vec<Link> {
    let mut arcs: HashMap<BoolVar, (usize, usize)> = HashMap::default();
    let implication = |constraint: &Controlled| {
        let Linear { terms, relation, rhs } = constraint.get()?;
        let [(sign @ (1 | -1), x)] = terms[..] else { return None };
        let implied = match (constraint.control, relation) {
            (Control::Iff(switch), Relation::Eq) => switch,
            (Control::Iff(switch) | Control::When(switch), Relation::Ne) => !switch,
            _ => return None,
        };
        Some((implied, pointers.get(&x)?.arc(rhs.checked_mul(sign)?, size)?))
    };
    arcs.extend(model.constraints.iter().filter_map(implication));
    let mut switched: Vec<(BoolVar, (usize, usize))> =
        arcs.iter().map(|entry| (*entry.0, *entry.1)).collect();
    for Clause { bools } in model.constraints.iter().filter_map(|constraint| constraint.required())
    {
        if let [a, b] = bools[..] {
            switched.extend(
                [(a, b), (b, a)]
                    .into_iter()
                    .filter_map(|(guard, switch)| Some((switch, *arcs.get(&!guard)?))),
            );
        }
    }
    switched.sort_unstable_by_key(|entry| (entry.0.var, entry.0.negated, entry.1));

    let mut links = Vec::new();
    for (switch, arc) in switched {
        let around = structure.occurrences[switch.var.at()]
            .iter()
            .map(|&index| &model.constraints[index as usize]);
        for linear in around
            .filter(|constraint| constraint.control.switch() == Some(switch))
            .filter_map(|constraint| constraint.get::<Linear>())
        {
            if linear.terms.iter().all(|term| !pointers.contains_key(&term.1)) {
                push_links(&mut links, arc, linear, model);
            }
        }
    }
    for element in
        model.constraints.iter().filter_map(|constraint| constraint.required::<Element>())
    {
        if let Support::One(x) = structure.supports[element.index.at()]
            && let Some(&pointer) = pointers.get(&x)
        {
            links_through(element, (x, pointer), size, model, structure, values, &mut links);
        }
    }
    links
}

/// Adds the links of the sums on the result of `element`, whose index follows from `x`.
fn links_through(
    element: &Element,
    (x, pointer): (IntVar, Pointer),
    size: usize,
    model: &Model,
    structure: &Structure,
    values: &mut [i64],
    links: &mut Vec<Link>,
) -> Option<()> {
    let &Element { index, first, ref array, result } = element;
    let follows = |var: IntVar| structure.supports[var.at()] == Support::One(x);
    // The result may itself be an entry, as in `vehicle[next[i]] = vehicle[i]`.
    let is_entry = array.contains(&result);
    let equality =
        Linear { terms: [(1, result), (-1, result)].into(), relation: Relation::Eq, rhs: 0 };
    let around = structure.occurrences[result.at()]
        .iter()
        .filter_map(|&at| model.constraints[at as usize].required::<Linear>());
    for sum in
        if is_entry { vec![&equality] } else { around.filter(|sum| sum.terms.len() <= 6).collect() }
    {
        let computed =
            sum.terms.iter().map(|term| term.1).filter(|&var| follows(var)).chain([index]);
        let cone =
            computed.map(|var| structure.cone_of(var, model)).collect::<Option<Vec<_>>>()?.concat();
        for value in model.domain(x).iter() {
            values[x.at()] = value;
            let (Some(()), Some(arc)) =
                (structure.evaluate(&cone, model, values), pointer.arc(value, size))
            else {
                continue;
            };
            let mut known = Linear {
                terms: sum.terms.iter().copied().filter(|term| !follows(term.1)).collect(),
                ..*sum
            };
            let constant = sum
                .terms
                .iter()
                .filter(|term| follows(term.1))
                .map(|&(a, var)| a.saturating_mul(var.value(values)));
            known.rhs = constant.fold(sum.rhs, i64::saturating_sub);
            known.terms.iter_mut().find(|term| term.1 == result)?.1 =
                *crate::base::variables::entry(array, first, index.value(values))?;
            push_links(links, arc, &known, model);
        }
    }
    Some(())
}

/// Gathers `links` by the quantities that they are about. A falling quantity is negated.
fn dimensions(links: &[Link], size: usize, model: &Model) -> Vec<Dimension> {
    // A variable belongs to the one node that all its arcs have in common.
    let mut owners: HashMap<IntVar, [Option<usize>; 2]> = HashMap::default();
    let mut quantities = Partition::new(model.domains.len());
    for Link { arc: (from, to), terms, .. } in links {
        for &(_, var) in terms.iter().flatten() {
            let nodes = owners.entry(var).or_insert([Some(*from), Some(*to)]);
            *nodes = nodes.map(|node| node.filter(|node| node == from || node == to));
        }
        if let [Some(a), Some(b)] = terms {
            quantities.join(a.1.index, b.1.index);
        }
    }
    let (mut keys, mut dimensions) = (Vec::new(), Vec::new());
    for &Link { arc: (from, to), terms, limit } in links {
        // The link reads `sign · (tail − head) ≤ limit`.
        let read = |&(a, var): &(i64, IntVar)| {
            let node = owners[&var][0].xor(owners[&var][1])?;
            Some((node, var, if node == from { a } else { -a }))
        };
        let Some(ends) = terms.iter().flatten().map(read).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let (_, var, sign) = ends[0];
        if ends.get(1).is_some_and(|other| other.0 == ends[0].0 || other.2 != sign) {
            continue;
        }
        let key = (quantities.root(var.index), sign);
        if !keys.contains(&key) && ends.len() == 2 && keys.len() < MAX_DIMENSIONS {
            keys.push(key);
            dimensions
                .push(Dimension { windows: vec![(0, 0); size], transits: vec![FREE; size * size] });
        }
        let Some(at) = keys.iter().position(|&known| known == key).filter(|_| ends.len() == 2)
        else {
            continue;
        };
        book(&mut dimensions[at], &ends, from * size + to, limit, model);
    }
    // A link with one end counts only for a quantity that others have shown.
    for &Link { arc: (from, to), terms, limit } in links {
        if let [Some((a, var)), None] = terms
            && let Some(node) = owners[&var][0].xor(owners[&var][1])
        {
            let sign = if node == from { a } else { -a };
            if let Some(at) = keys.iter().position(|&key| key == (quantities.root(var.index), sign))
            {
                book(&mut dimensions[at], &[(node, var, sign)], from * size + to, limit, model);
            }
        }
    }
    dimensions
}

/// Notes a link on `arc`, whose `ends` are each a node, its variable, and the quantity's sign.
fn book(
    dimension: &mut Dimension,
    ends: &[(usize, IntVar, i64)],
    arc: usize,
    limit: i64,
    model: &Model,
) {
    dimension.transits[arc] = dimension.transits[arc].max(-limit);
    for &(node, var, sign) in ends {
        let (low, high) = model.domain(var).bounds().unwrap_or_default();
        let [low, high] = [low, high].map(|end| (sign * end).clamp(-FORBIDDEN, FORBIDDEN));
        dimension.windows[node] = (low.min(high), low.max(high));
    }
}

/// A permutation in which the terms on pairs of positions make one path or cycle.
fn by_positions(model: &Model, structure: &Structure) -> Option<Routing> {
    let mut neighbours: HashMap<IntVar, Vec<_>> = HashMap::default();
    for (term, [x, y]) in structure.pair_costs() {
        neighbours.entry(x).or_default().push((y, term));
        neighbours.entry(y).or_default().push((x, term));
    }
    let is_chained = |xs: &[IntVar]| {
        xs.iter().all(|x| neighbours.get(x).is_some_and(|others| others.len() <= 2))
    };
    let permutations =
        model.constraints.iter().filter_map(|constraint| constraint.required::<AllDifferent>());
    let xs = &permutations
        .into_iter()
        .find(|distinct| {
            (MIN_NODES..=MAX_NODES).contains(&distinct.xs.len()) && is_chained(&distinct.xs)
        })?
        .xs;
    let nodes = IntSet::from_ranges(xs.iter().flat_map(|&x| model.domain(x).ranges()));
    (nodes.size() == xs.len() as u64).then_some(())?;

    let end = xs.iter().copied().find(|x| neighbours[x].len() == 1);
    let mut chain = vec![end.unwrap_or(xs[0])];
    while chain.len() < xs.len() {
        let before = chain.len().checked_sub(2).map(|at| chain[at]);
        chain.push(
            neighbours
                .get(chain.last()?)?
                .iter()
                .find(|other| Some(other.0) != before && other.0 != chain[0])?
                .0,
        );
    }
    // The first pair of positions stands for all.
    let term = neighbours[&chain[0]].iter().find(|other| other.0 == chain[1])?.1;
    let (cone, mut values) = (structure.cone_of(term.1, model)?, least_values(model));
    let (nodes, size) = (Vec::from_iter(nodes.iter()), xs.len() + usize::from(end.is_some()));
    let mut costs = vec![0; size * size];
    for (from, to) in (0..nodes.len()).flat_map(|from| (0..nodes.len()).map(move |to| (from, to))) {
        (values[chain[0].at()], values[chain[1].at()]) = (nodes[from], nodes[to]);
        add(
            &mut costs[from * size + to],
            structure.cost_of(term, &cone, model, &mut values).filter(|_| from != to),
        );
    }
    for (node, &value) in nodes.iter().enumerate().filter(|_| end.is_some()) {
        let mut own = |x: IntVar| structure.cost_table(x, value, 1, model, &mut values)[0];
        (costs[(size - 1) * size + node], costs[node * size + size - 1]) =
            (own(chain[0]), own(chain[xs.len() - 1]));
    }
    Some(Routing { size, costs, dimensions: Vec::new(), layout: Layout::Positions(chain, nodes) })
}
