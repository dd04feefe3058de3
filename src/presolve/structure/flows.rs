//! Flows of least cost: conservation equations, and assignments with a cost for each value.

use super::{FORBIDDEN, Structure, least_values};
use crate::base::lists::Lists;
use crate::constraints::{AllDifferent, Inverse, Linear};
use crate::{IntSet, IntVar, Model, Relation};

const MAX_ARCS: usize = 1 << 22;
/// Capacities and costs stay below this, so that no sum overflows.
const MAX_MAGNITUDE: i64 = 1 << 36;

pub(crate) struct FlowArc {
    pub from: u32,
    pub to: u32,
    pub capacity: i64,
    pub cost: i64,
    pub meaning: Meaning,
}

/// What the flow on an arc says about the model.
#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    Nothing,
    /// The variable is the flow plus this.
    Amount(IntVar, i64),
    /// If there is any flow, the variable has this value.
    Choice(IntVar, i64),
}

pub(crate) struct FlowNetwork {
    /// By node: how much more has to leave it than enters it. They add up to 0.
    pub supplies: Vec<i64>,
    pub arcs: Vec<FlowArc>,
}

/// The network that explains the most terms of the objective, if it explains half of them.
pub(crate) fn find(model: &Model, structure: &Structure) -> Option<FlowNetwork> {
    let maps = model.constraints.iter().flat_map(|constraint| {
        let inverse = constraint
            .required::<Inverse>()
            .into_iter()
            .flat_map(|inverse| &inverse.maps)
            .map(|map| &map.vars[..]);
        inverse.chain(constraint.required::<AllDifferent>().map(|distinct| &distinct.xs[..]))
    });
    let costly = |xs: &[IntVar]| xs.iter().filter(|&&x| structure.has_own_cost(x)).count();
    let enough = structure
        .decisions
        .iter()
        .filter(|&&x| structure.has_own_cost(x))
        .count()
        .div_ceil(2)
        .max(2);
    let is_separable = 2 * structure
        .costs
        .iter()
        .filter(|term| matches!(structure.supports[term.1.at()], super::Support::One(_)))
        .count()
        > structure.costs.len();
    is_separable.then_some(())?;
    match maps.max_by_key(|xs| costly(xs)).filter(|xs| costly(xs) >= enough) {
        Some(xs) => assignment(xs, model, structure),
        None => conservation(model, structure),
    }
}

/// Each variable sends one unit through one of its values, and each value passes on at most one.
fn assignment(xs: &[IntVar], model: &Model, structure: &Structure) -> Option<FlowNetwork> {
    let (first, last) =
        IntSet::from_ranges(xs.iter().flat_map(|&x| model.domain(x).ranges())).bounds()?;
    let count = usize::try_from(last - first + 1)
        .ok()
        .filter(|count| count.saturating_mul(xs.len()) <= MAX_ARCS)?;
    let (mut values, mut arcs, sink) = (least_values(model), Vec::new(), (xs.len() + count) as u32);
    for (from, &x) in (0..).zip(xs) {
        let table = structure.cost_table(x, first, count, model, &mut values);
        let least = table.iter().copied().min()?;
        for (at, cost) in table.into_iter().enumerate().filter(|entry| entry.1 < FORBIDDEN) {
            let meaning = Meaning::Choice(x, first + at as i64);
            arcs.push(FlowArc {
                from,
                to: (xs.len() + at) as u32,
                capacity: 1,
                cost: cost - least,
                meaning,
            });
        }
    }
    arcs.extend((xs.len() as u32..sink).map(|from| FlowArc {
        from,
        to: sink,
        capacity: 1,
        cost: 0,
        meaning: Meaning::Nothing,
    }));
    let supplies = [vec![1; xs.len()], vec![0; count], vec![-(xs.len() as i64)]].concat();
    Some(FlowNetwork { supplies, arcs })
}

/// Takes each sum with coefficients ±1 as a node, as long as no variable is in more than two and
/// those can be turned so that it leaves one and enters the other. Other sums are side constraints.
fn conservation(model: &Model, structure: &Structure) -> Option<FlowNetwork> {
    let is_objective = |x: IntVar| model.objective.is_some_and(|objective| objective.var() == x);
    let is_flow = |&(a, x): &(i64, IntVar)| {
        a.unsigned_abs() == 1
            && !is_objective(x)
            && structure
                .definer(x)
                .is_none_or(|index| model.constraints[index].required::<Linear>().is_some())
    };
    let sums = model.constraints.iter().filter_map(|constraint| constraint.required::<Linear>());
    let mut sums: Vec<&Linear> = sums
        .filter(|sum| {
            sum.relation != Relation::Ne && sum.terms.len() > 1 && sum.terms.iter().all(is_flow)
        })
        .collect();
    sums.sort_by_key(|sum| sum.relation != Relation::Eq);
    let mut uses = vec![0_u8; model.domains.len()];
    sums.retain(|sum| {
        let fits = sum.terms.iter().all(|term| uses[term.1.at()] < 2);
        sum.terms
            .iter()
            .filter(|_| fits)
            .for_each(|term| uses[term.1.at()] = uses[term.1.at()].saturating_add(1));
        fits
    });
    let mut costs = vec![0; uses.len()];
    structure.costs.iter().for_each(|&(weight, x)| costs[x.at()] = weight);
    let explained = structure.costs.iter().filter(|term| uses[term.1.at()] > 0).count();
    (sums.len() > 2 && 2 * explained > structure.costs.len()).then_some(())?;

    let ends = (0..).zip(&sums).flat_map(|(node, sum): (u32, _)| {
        sum.terms.iter().map(move |&(a, x)| (x.index, (node, a)))
    });
    let ends = Lists::new(uses.len(), &Vec::from_iter(ends));
    let signs = orient(&sums, &ends)?;
    let root = sums.len() as u32;
    let (mut supplies, mut arcs) = (vec![0; sums.len() + 1], Vec::new());
    for (node, sum) in (0..).zip(&sums) {
        let sign = signs[node as usize];
        let (side, limit) = sum.inequalities().next()?;
        let supply =
            i64::try_from(side * limit).ok().filter(|limit| limit.abs() < MAX_MAGNITUDE)? * sign;
        supplies[node as usize] += supply;
        supplies[root as usize] -= supply;
        if sum.relation != Relation::Eq {
            let (from, to) = if side * i128::from(sign) > 0 { (node, root) } else { (root, node) };
            arcs.push(FlowArc {
                from,
                to,
                capacity: MAX_MAGNITUDE,
                cost: 0,
                meaning: Meaning::Nothing,
            });
        }
    }
    for x in (0..uses.len()).filter(|&at| uses[at] > 0).map(|at| model.var(at)) {
        let end = |direction: i64| {
            ends[x.at()]
                .iter()
                .find(|&&(node, a)| a * signs[node as usize] == direction)
                .map_or(root, |end| end.0)
        };
        let ((low, high), from, to) = (model.domain(x).bounds()?, end(1), end(-1));
        [low, high, costs[x.at()]]
            .iter()
            .all(|number| number.unsigned_abs() < MAX_MAGNITUDE as u64)
            .then_some(())?;
        supplies[from as usize] -= low;
        supplies[to as usize] += low;
        arcs.push(FlowArc {
            from,
            to,
            capacity: high - low,
            cost: costs[x.at()],
            meaning: Meaning::Amount(x, low),
        });
    }
    Some(FlowNetwork { supplies, arcs })
}

/// By sum: 1 or −1, such that each variable has opposite signs at its two `ends`.
fn orient(sums: &[&Linear], ends: &Lists<(u32, i64)>) -> Option<Vec<i64>> {
    let (mut signs, mut stack) = (vec![0; sums.len()], Vec::new());
    for start in 0..sums.len() {
        if signs[start] == 0 {
            signs[start] = 1;
            stack.push(start);
        }
        while let Some(node) = stack.pop() {
            for &(a, x) in &sums[node].terms {
                for &(other, b) in ends[x.at()].iter().filter(|end| end.0 as usize != node) {
                    let wanted = -signs[node] * a * b;
                    match std::mem::replace(&mut signs[other as usize], wanted) {
                        0 => stack.push(other as usize),
                        earlier => (earlier == wanted).then_some(())?,
                    }
                }
            }
        }
    }
    Some(signs)
}
