//! Linear equations, disequations and inequalities.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use hallroot_explain::Side;
use smallvec::SmallVec;

use super::in_domain::decide_membership;
use hallroot_explain::Meaning;

use super::prelude::*;
use crate::base::relation::{open_terms, solutions_of};
use crate::proof::formula::{negated, sum};

/// The terms of a sum may add up to 2^125 in magnitude, which leaves 128 bits room for slack.
const MAX_SUM: u128 = 1 << 125;

#[derive(Clone, Debug)]
pub(crate) struct Linear {
    pub terms: SmallVec<(i64, IntVar), 2>,
    pub relation: Relation,
    pub rhs: i64,
}

scope!(Linear { terms: Term });

signatures! {
    python(linear) |model, coefficients: Numbers, xs: Ints, relation: Relation, rhs: Number| {
        model.linear(&Vec::from_iter(coefficients.into_iter().zip(xs)), relation, rhs)
    };
}

impl Model {
    /// `Σ coefficient · variable` stands in `relation` to `rhs`.
    pub fn linear(
        &mut self,
        terms: &[(i64, IntVar)],
        relation: Relation,
        rhs: i64,
    ) -> Reifiable<'_> {
        self.require(Linear::body(terms, relation, rhs))
    }

    /// `x` stands in `relation` to `y`.
    pub fn compare(&mut self, x: IntVar, relation: Relation, y: IntVar) -> Reifiable<'_> {
        self.linear(&[(1, x), (-1, y)], relation, 0)
    }

    /// The integer that is 1 when `b` holds and 0 otherwise. It costs nothing in search.
    pub fn as_int(&mut self, b: BoolVar) -> IntVar {
        if !b.negated {
            return b.var;
        }
        let complement = self.bool_var().var;
        self.linear(&[(1, complement), (1, b.var)], Relation::Eq, 1);
        complement
    }

    /// Like [`branch`](Self::branch), for Booleans. False is the lesser value.
    pub fn branch_bools(
        &mut self,
        vars: &[BoolVar],
        var_choice: crate::VarChoice,
        value_choice: crate::ValueChoice,
    ) {
        let vars: Vec<IntVar> = vars.iter().map(|&b| self.as_int(b)).collect();
        self.branch(&vars, var_choice, value_choice);
    }

    /// The variable that counts the elements of `set`.
    pub fn cardinality(&mut self, set: SetVar) -> IntVar {
        let Some(decl) = self.checked_set(set) else {
            return self.constant(0);
        };
        if let Some(size) = decl.cardinality {
            return size;
        }
        let mut terms: Vec<(i64, IntVar)> =
            decl.members.iter().map(|member| (1, member.1.var)).collect();
        let size = self.int_var(0..=terms.len() as i64);
        terms.push((-1, size));
        self.linear(&terms, Relation::Eq, 0);
        self.sets[set.index as usize].cardinality = Some(size);
        size
    }
}

impl Linear {
    pub fn body(terms: &[(i64, IntVar)], relation: Relation, rhs: i64) -> Body {
        Arc::new(Self { terms: terms.into(), relation, rhs })
    }

    /// The sides of it that are inequalities, each as `sign · Σ terms ≤ limit`.
    pub fn inequalities(&self) -> impl Iterator<Item = (i128, i128)> + use<> {
        let rhs = i128::from(self.rhs);
        let sides = match self.relation {
            Relation::Eq => [Some((1, rhs)), Some((-1, -rhs))],
            Relation::Ne => [None, None],
            Relation::Le => [Some((1, rhs)), None],
            Relation::Lt => [Some((1, rhs - 1)), None],
            Relation::Ge => [Some((-1, -rhs)), None],
            Relation::Gt => [Some((-1, -rhs - 1)), None],
        };
        sides.into_iter().flatten()
    }

    /// The same without its constant terms, if it has any and their sum is a legal value.
    fn without_fixed_terms(&self, known: &Narrowing) -> Option<Self> {
        let value = |&(a, x): &(i64, IntVar)| {
            if a == 0 { Some(0) } else { Some(i128::from(a) * i128::from(known.value(x)?)) }
        };
        let constant = self.terms.iter().filter_map(value).reduce(|sum, term| sum + term)?;
        let rhs = i64::try_from(i128::from(self.rhs) - constant)
            .ok()
            .filter(|rhs| rhs.unsigned_abs() <= MAX_VALUE as u64)?;
        Some(Self {
            terms: self.terms.iter().copied().filter(|term| value(term).is_none()).collect(),
            relation: self.relation,
            rhs,
        })
    }

    /// The value of the sum. Validation has bounded it well within 128 bits.
    pub fn sum(&self, values: &[i64]) -> i128 {
        self.terms.iter().map(|&(a, x)| i128::from(a) * i128::from(x.value(values))).sum()
    }
}

impl Constraint for Linear {
    fn kind(&self) -> &'static str {
        "linear"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.relation.accepts(self.sum(values).cmp(&self.rhs.into()))
    }

    fn decompose(&self, _: &mut Decomposition) -> Result<(), Halt> {
        unreachable!("every back end takes it, with any switch")
    }

    fn is_native(&self, _: &Request) -> bool {
        true
    }

    fn takes_switch(&self) -> bool {
        true
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let demand = lowering.demand();
        let terms: Vec<(i64, Term)> =
            self.terms.iter().map(|&(a, x)| (a, lowering.terms.of(x))).collect();
        let by_value = self.relation == Relation::Eq
            && lowering.control == Control::Always
            && lowering.asked.consistency == Some(Consistency::Domain);
        if by_value && post_pairing(lowering, &terms, self.rhs)? {
            return Ok(());
        }
        lowering.linear(&terms, self.relation, self.rhs, demand)
    }

    fn state(&self, formula: &mut Formula) -> Method {
        let (&Self { ref terms, relation, rhs }, [holds, fails]) = (self, formula.demand());
        if let Some(([(a, x)], rhs)) = open_terms(terms, rhs, formula.domains) {
            formula.in_domain(x, &solutions_of(a, relation, rhs), [holds, fails]);
            return Method::UnitPropagation;
        }
        formula.keeping_rows(|formula| {
            let (ints, limit) = (sum(terms), i128::from(rhs));
            let (limit, [holds, fails]) = match relation {
                Relation::Eq => return state_equation(formula, terms, rhs, [holds, fails]),
                Relation::Ne => return state_equation(formula, terms, rhs, [fails, holds]),
                Relation::Le => (limit, [holds, fails]),
                Relation::Lt => (limit - 1, [holds, fails]),
                Relation::Gt => (limit, [fails, holds]),
                Relation::Ge => (limit - 1, [fails, holds]),
            };
            formula.at_most(fails, negated(&ints), -limit - 1);
            formula.at_most(holds, ints, limit);
            Shape::Inequality
        })
    }

    fn encode(&self, cnf: &mut Encoder) -> Encoded {
        let Self { terms, relation, rhs } = self;
        cnf.both_ways(|cnf, guard, truth| {
            cnf.linear(guard, terms, if truth { *relation } else { relation.negated() }, *rhs)
        })
    }

    fn relax(&self, rows: &mut Rows) {
        let demand = rows.demand();
        let terms = self.terms.iter().filter(|term| term.0 != 0);
        let terms: Vec<(i64, Term)> = terms.map(|&(a, x)| (a, rows.terms.of(x))).collect();
        if let Some(demand) = [(Relation::Eq, demand), (Relation::Ne, demand.negated())]
            .into_iter()
            .find_map(|(relation, demand)| (relation == self.relation).then_some(demand))
            && let [(a @ (1 | -1), x), (b, y)] = terms[..]
            && b == -a
            && self.rhs == 0
            && rows.equality(x, y, demand)
            && !rows.domains.is_true(demand.holds_if)
        {
            return;
        }
        // A comparison of one integer is often the very literal of that integer, which is tied to it later.
        if let ([(_, Term::Int { side, .. })], Meaning::AtLeast(own, _) | Meaning::Equal(own, _)) =
            (&terms[..], rows.domains.meaning(demand.holds_if.var()))
            && own.int() == side.int()
        {
            return;
        }
        if let [(a, x)] = terms[..]
            && rows.in_domain(x, &solutions_of(a.into(), self.relation, self.rhs.into()), demand)
        {
            return;
        }
        rows.row_if(demand.holds_if, &terms, self.relation, self.rhs.into());
        rows.row_if(demand.fails_if, &terms, self.relation.negated(), self.rhs.into());
    }

    fn narrow(&self, known: &mut Narrowing) {
        if let Some(([(a, x)], rhs)) = open_terms(&self.terms, self.rhs, &known.domains) {
            return known.confine(x, &solutions_of(a, self.relation, rhs));
        }
        self.inequalities().for_each(|(sign, limit)| known.sum_at_most(&self.terms, sign, limit));
    }

    fn simplify(&self, known: &Narrowing) -> Simplified {
        if let Some(([(a, x)], rhs)) = open_terms(&self.terms, self.rhs, &known.domains) {
            let decided = decide_membership(known.domain(x), &solutions_of(a, self.relation, rhs));
            if !matches!(decided, Simplified::Same) {
                return decided;
            }
        }
        let ((least, most), rhs) = (known.ends(&self.terms), i128::from(self.rhs));
        let orders = [
            (least.is_none_or(|least| least < rhs), Ordering::Less),
            (
                least.is_none_or(|least| least <= rhs) && most.is_none_or(|most| most >= rhs),
                Ordering::Equal,
            ),
            (most.is_none_or(|most| most > rhs), Ordering::Greater),
        ];
        let can_be =
            |truth| orders.iter().any(|order| order.0 && self.relation.accepts(order.1) == truth);
        if !(can_be(true) && can_be(false)) {
            return Simplified::Decided(can_be(true));
        }
        self.without_fixed_terms(known).map_or(Simplified::Same, Simplified::to)
    }

    fn negation(&self) -> Option<Body> {
        Some(Self::body(&self.terms, self.relation.negated(), self.rhs))
    }

    fn fits_in_128_bits(&self, model: &Model) -> bool {
        // Small coefficients cannot get there, and looking the domains up is slow.
        if self.terms.iter().map(|term| u128::from(term.0.unsigned_abs())).sum::<u128>() <= 1 << 62
        {
            return true;
        }
        let reach = self.terms.iter().fold(0_u128, |reach, &(coefficient, var)| {
            let (low, high) = model.domain(var).bounds().unwrap_or_default();
            let largest = low.unsigned_abs().max(high.unsigned_abs()).min(MAX_VALUE as u64);
            reach.saturating_add(u128::from(coefficient.unsigned_abs()) * u128::from(largest))
        });
        reach <= MAX_SUM
    }

    fn measure(&self, _: &Model) -> Option<Measure> {
        let rhs = i128::from(self.rhs);
        let (least, most) = match self.relation {
            Relation::Eq | Relation::Ne => (rhs, rhs),
            Relation::Le => (i128::MIN, rhs),
            Relation::Lt => (i128::MIN, rhs - 1),
            Relation::Ge => (rhs, i128::MAX),
            Relation::Gt => (rhs + 1, i128::MAX),
        };
        Some(Measure::Sum {
            terms: self.terms.to_vec(),
            least,
            most,
            is_excluded: self.relation == Relation::Ne,
        })
    }

    fn group(&self, model: &Model) -> Option<Group> {
        let is_count = self.relation != Relation::Ne
            && self.terms.len() > 2
            && self.terms.iter().all(|&(a, x)| a == self.terms[0].0 && model.domain(x).size() == 2);
        is_count.then(|| Group::Counted(self.terms.iter().map(|term| term.1).collect()))
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        let is_equation = matches!(self.relation, Relation::Eq | Relation::Ne);
        match self.terms[..] {
            [(a @ (1 | -1), x)] if is_equation && self.rhs != i64::MIN => {
                sketch.paint([self.relation as i64, 0]);
                sketch.name(0, (1, 0), x);
                sketch.value(0, (1, 0), a * self.rhs);
            }
            [(a @ (1 | -1), x), (b, y)] if is_equation && b == -a && self.rhs == 0 => {
                sketch.paint([self.relation as i64, 0]);
                [x, y].into_iter().for_each(|x| sketch.name(0, (1, 0), x));
            }
            _ => {
                sketch.paint([self.relation as i64, self.rhs]);
                self.terms.iter().for_each(|&(a, x)| sketch.number((0, a), x));
            }
        }
        true
    }
}

fn state_equation(
    formula: &mut Formula,
    terms: &[(i64, IntVar)],
    rhs: i64,
    [holds, fails]: [Fact; 2],
) -> Shape {
    let (ints, limit): (Vec<(i128, Side)>, i128) = (sum(terms), rhs.into());
    let halves = [
        formula.at_most(holds, ints.clone(), limit),
        formula.at_most(holds, negated(&ints), -limit),
    ];
    if let ([Some(at_most), Some(at_least)], ALWAYS) = (halves, holds)
        && let Some((pair, rhs)) = open_terms::<2>(terms, rhs, formula.domains)
    {
        formula.note_equation(pair, rhs, [at_most, at_least]);
    }
    if fails != !ALWAYS {
        let is_less = formula.test(ints.clone(), limit - 1);
        formula.row(&[fails, !is_less], negated(&ints), &[], -limit - 1);
    }
    if holds == !ALWAYS { Shape::Any } else { Shape::Equation { may_differ: fails != !ALWAYS } }
}

/// States `Σ terms = rhs` in clauses and returns `true`, if it has three variables of which one
/// numbers the pairs of the other two.
///
/// That is how MiniZinc indexes a matrix, and bounds on such an index say next to nothing. Each
/// value of the index is a conjunction of two literals, which gives domain consistency.
fn post_pairing(lowering: &mut Lowering, terms: &[(i64, Term)], rhs: i64) -> Result<bool, Halt> {
    let domains = lowering.domains();
    let (fixed, mut open): (Vec<(i64, Term)>, Vec<_>) =
        terms.iter().partition(|term| term.0 == 0 || term.1.is_fixed(domains));
    let product = |coefficient: i64, value: i64| i128::from(coefficient) * i128::from(value);
    let rhs = i128::from(rhs) - fixed.iter().map(|&(a, x)| product(a, x.lb(domains))).sum::<i128>();
    open.sort_by_key(|term| (std::cmp::Reverse(term.0.unsigned_abs()), term.1.size(domains)));
    let [(a, x), (b, y), (c, index)] = open[..] else { return Ok(false) };
    if x.size(domains).saturating_mul(y.size(domains))
        > lowering.options.parameters.encoding_max_index_pairs
    {
        return Ok(false);
    }

    let (rows, columns) = (x.values(domains), y.values(domains));
    let mut pairs = BTreeMap::new();
    for (row, column) in
        (0..rows.len()).flat_map(|row| (0..columns.len()).map(move |column| (row, column)))
    {
        let rest = rhs - product(a, rows[row]) - product(b, columns[column]);
        let number = i64::try_from(rest / i128::from(c))
            .ok()
            .filter(|&number| product(c, number) == rest && index.contains(number, domains));
        if number.is_some_and(|number| pairs.insert(number, (row, column)).is_some()) {
            return Ok(false);
        }
    }

    lowering.in_domain(index, &pairs.keys().copied().collect(), Demand::ALWAYS)?;
    let mut with_supports = |term: Term, values: Vec<i64>| -> Vec<(Lit, Vec<Lit>)> {
        values
            .into_iter()
            .map(|value| (term.eq_lit(value, &mut lowering.engine.domains), Vec::new()))
            .collect()
    };
    let (mut rows, mut columns) = (with_supports(x, rows), with_supports(y, columns));
    for (number, (row, column)) in pairs {
        let chosen = index.eq_lit(number, &mut lowering.engine.domains);
        lowering.define_all(chosen, &[rows[row].0, columns[column].0])?;
        rows[row].1.push(chosen);
        columns[column].1.push(chosen);
    }
    rows.into_iter()
        .chain(columns)
        .try_for_each(|(lit, supports)| lowering.imply_any(lit, supports))?;
    Ok(true)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (xs, relation) = (case.ints(0..=3, -2..=3), case.relation());
        let terms: Vec<(i64, IntVar)> = xs.into_iter().map(|x| (case.rng.i64(-3..=3), x)).collect();
        case.model.linear(&terms, relation, case.rng.i64(-2..=2));
    }

    #[test]
    fn inequalities_reach_bounds_consistency() {
        check_explained(600, |case| {
            let mut xs = case.ints(0..=4, -2..=3);
            xs.extend(case.bools(0..=2).iter().map(|b| b.var));
            let relation = case.pick(&[Relation::Le, Relation::Lt, Relation::Ge, Relation::Gt]);
            linear(case, &xs, &[-3, -2, -1, -1, 0, 1, 1, 2, 5], relation);
            case.promise = Some(Consistency::Bounds);
        });
    }

    #[test]
    fn equations_and_disequations() {
        check_explained(600, |case| {
            let mut xs = case.ints(0..=3, -2..=3);
            xs.extend(case.bools(0..=3).iter().map(|b| b.var));
            let relation = case.pick(&[Relation::Eq, Relation::Ne]);
            linear(case, &xs, &[-3, -2, -1, -1, 0, 1, 1, 2], relation);
        });
    }

    #[test]
    fn sums_of_booleans() {
        check_explained(400, |case| {
            let xs: Vec<IntVar> = case.bools(0..=9).iter().map(|b| b.var).collect();
            let (coefficients, relation) =
                (case.pick(&[&[1][..], &[1, -1], &[1, 2, 3, -4]]), case.relation());
            linear(case, &xs, coefficients, relation);
        });
    }

    #[test]
    fn long_sums() {
        check_explained(30, |case| {
            let mut xs: Vec<IntVar> = (0..10).map(|_| case.model.bool_var().var).collect();
            xs.extend(case.ints(2..=2, -1..=2));
            let relation = case.pick(&[Relation::Le, Relation::Eq]);
            let terms: Vec<(i64, IntVar)> =
                xs.into_iter().map(|x| (case.pick(&[1, 2, 3, 5]), x)).collect();
            case.model.linear(&terms, relation, 6);
        });
    }

    #[test]
    fn sums_beyond_64_bits() {
        check_explained(300, |case| {
            let mut xs = case.ints(2..=3, -3..=3);
            xs.extend(case.bools(0..=2).iter().map(|b| b.var));
            let relation = case.relation();
            linear(
                case,
                &xs,
                &[i64::MIN, i64::MAX, 4_000_000_000_000_000_001, -3_000_000_000_000_000_000, 1],
                relation,
            );
        });
    }

    #[test]
    fn comparisons_of_two_variables() {
        check_explained(600, |case| {
            for _ in 0..case.rng.u8(1..=2) {
                let xs = if case.rng.bool() {
                    case.ints(2..=2, -2..=3)
                } else {
                    vec![case.sparse_int(-2..=2), case.int(-2..=2)]
                };
                let relation = case.relation();
                linear(case, &xs, &[1, -1], relation);
            }
        });
    }

    #[test]
    fn networks_of_differences() {
        check_explained(400, |case| {
            let xs = case.ints(3..=3, 0..=7);
            for _ in 0..case.rng.u8(3..=6) {
                let terms = [(1, case.pick(&xs)), (-1, case.pick(&xs))];
                let rhs = case.rng.i64(-1..=1);
                require(case, Linear::body(&terms, Relation::Le, rhs));
            }
        });
    }

    #[test]
    fn cardinality_reaches_bounds_consistency() {
        check_explained(100, |case| {
            let set = case.set(-3..=4);
            case.model.cardinality(set);
            case.promise = Some(Consistency::Bounds);
        });
    }

    #[test]
    fn at_most_one_of_many_reaches_domain_consistency() {
        check_explained(60, |case| {
            let terms: Vec<(i64, IntVar)> =
                case.bools(8..=10).into_iter().map(|b| (1, b.var)).collect();
            case.model.linear(&terms, Relation::Le, 1);
            case.promise = Some(Consistency::Domain);
        });
    }

    #[test]
    fn an_equation_of_an_integer_and_a_boolean_reaches_domain_consistency() {
        check(300, |case| {
            let (x, b) = (case.int(-4..=5), case.bools(1..=1)[0].var);
            let terms = [(case.pick(&[1, -1, 2]), x), (case.pick(&[1, -1, 3, -4]), b)];
            case.model.linear(&terms, Relation::Eq, case.rng.i64(-3..=3));
            case.promise = Some(Consistency::Domain);
        });
    }

    #[test]
    fn an_equation_of_three_reaches_bounds_consistency() {
        check_explained(300, |case| {
            let terms: Vec<(i64, IntVar)> =
                case.ints(3..=3, -4..=5).into_iter().map(|x| (case.pick(&[1, -1]), x)).collect();
            case.model.linear(&terms, Relation::Eq, case.rng.i64(-1..=1));
            case.promise = Some(Consistency::Bounds);
        });
    }

    #[test]
    fn an_equation_of_three_keeps_holes_once_one_is_fixed() {
        check_explained(300, |case| {
            let terms: Vec<(i64, IntVar)> =
                case.ints(3..=3, -3..=4).into_iter().map(|x| (case.pick(&[1, -1]), x)).collect();
            case.model.linear(&terms, Relation::Eq, case.rng.i64(-1..=1));
            let last = case.model.constraints.len() - 1;
            case.model.annotations.entry(last).or_default().consistency = Some(Consistency::Domain);
            case.promise = Some(Consistency::Domain);
            case.promise_when =
                Some(Box::new(|domains| domains.iter().any(|values| values.len() == 1)));
        });
    }

    #[test]
    fn an_index_into_a_matrix_reaches_domain_consistency() {
        check(200, |case| {
            let (row, column, index) = (case.int(0..=2), case.int(1..=4), case.int(0..=13));
            case.model.linear(&[(4, row), (1, column), (-1, index)], Relation::Eq, 0);
            let last = case.model.constraints.len() - 1;
            case.model.annotations.entry(last).or_default().consistency = Some(Consistency::Domain);
            case.promise = Some(Consistency::Domain);
        });
    }
}
