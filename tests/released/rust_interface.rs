//! The public interface of release c262ed6. It is only compiled, which fails if a part of it has
//! gone or changed. Add to it what later releases export, and never take anything out.

#![allow(dead_code, clippy::too_many_arguments, clippy::needless_lifetimes)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{ControlFlow, Not, Range, RangeInclusive};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use hallroot::trace::{Atom, Event, Fact, HallSet, Nogood, Trace};
use hallroot::{
    BoolVar, Consistency, Error, Family, HallStatistics, IntSet, IntVar, Model, Options, Outcome,
    Posted, Reifiable, Relation, Restarts, SetRelation, SetVar, Solution, Solver, Statistics,
    Status, StopHandle, Treatment, ValueChoice, Var, VarChoice,
};

fn run_command_line(args: Vec<String>) -> std::process::ExitCode {
    hallroot::run_command_line(args)
}

macro_rules! implements {
    ($($type:ty: [$($bounds:tt)+];)+) => {$(
        const _: fn() = || {
            fn check<T: $($bounds)+>() {}
            check::<$type>();
        };
    )+};
}

implements! {
    Error: [Clone + Debug + PartialEq + Eq + std::error::Error + Send + Sync + UnwindSafe + RefUnwindSafe];
    Solver: [Debug + Send];
    Relation: [Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync];
    SetRelation: [Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync];
    Reifiable<'static>: [Debug + Send + Sync];
    Consistency: [Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Send + Sync];
    Posted<'static>: [Debug + Send + Sync];
    Treatment: [Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync];
    Family: [Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync];
    VarChoice: [Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync];
    ValueChoice: [Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync];
    Restarts: [Clone + Copy + Debug + PartialEq + Send + Sync];
    IntSet: [Clone + Debug + Default + PartialEq + Eq + Hash + From<RangeInclusive<i64>> + From<Range<i64>> + FromIterator<i64> + From<[i64; 3]> + From<&'static [i64]> + From<Vec<i64>> + Send + Sync + UnwindSafe + RefUnwindSafe];
    Model: [Clone + Debug + Default + Send + Sync + UnwindSafe + RefUnwindSafe];
    IntVar: [Clone + Copy + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Send + Sync];
    BoolVar: [Clone + Copy + Debug + PartialEq + Eq + Hash + Not + Send + Sync];
    SetVar: [Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync];
    Var: [Clone + Copy + Debug + PartialEq + Eq + Hash + From<IntVar> + From<BoolVar> + From<SetVar> + Send + Sync];
    Options: [Clone + Debug + Default + Send + Sync];
    StopHandle: [Clone + Debug + Default + Send + Sync];
    Status: [Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync];
    Outcome: [Clone + Debug + Send + Sync + UnwindSafe + RefUnwindSafe];
    Solution: [Clone + Debug + Send + Sync + UnwindSafe + RefUnwindSafe];
    Statistics: [Clone + Debug + Default + Send + Sync];
    HallStatistics: [Clone + Copy + Debug + Default + PartialEq + Eq + Send + Sync];
    Event: [Clone + Debug + PartialEq + Eq + Send + Sync];
    Nogood: [Clone + Debug + PartialEq + Eq + Send + Sync];
    HallSet: [Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Send + Sync];
    Atom: [Clone + Debug + PartialEq + Eq + Display + Send + Sync];
    Fact: [Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync];
    Trace: [Clone + Debug + Send + Sync];
}

fn fields_of_outcome(it: Outcome) {
    let _: Status = it.status;
    let _: Option<Solution> = it.solution;
    let _: Option<i64> = it.objective_bound;
    let _: Vec<BoolVar> = it.core;
    let _: bool = it.limited_by_range;
    let _: bool = it.reached_memory_limit;
    let _: Statistics = it.statistics;
}

fn fields_of_statistics(it: Statistics) {
    let _: u64 = it.solutions;
    let _: u64 = it.nodes;
    let _: u64 = it.failures;
    let _: u64 = it.restarts;
    let _: u64 = it.propagations;
    let _: u64 = it.unit_propagations;
    let _: u64 = it.nogoods;
    let _: u64 = it.nogood_literals;
    let _: u64 = it.backjumps;
    let _: u64 = it.peak_depth;
    let _: u64 = it.int_variables;
    let _: u64 = it.bool_variables;
    let _: u64 = it.propagators;
    let _: Vec<HallStatistics> = it.hall;
    let _: u64 = it.audited;
    let _: u64 = it.audit_skipped;
    let _: Duration = it.init_time;
    let _: Duration = it.solve_time;
}

fn fields_of_hall_statistics(it: HallStatistics) {
    let _: usize = it.size;
    let _: u64 = it.prunings;
    let _: u64 = it.conflict_uses;
}

fn fields_of_nogood(it: Nogood) {
    let _: u64 = it.id;
    let _: Duration = it.time;
    let _: usize = it.worker;
    let _: u64 = it.weight;
    let _: Vec<Atom> = it.atoms;
    let _: usize = it.length;
    let _: u32 = it.lbd;
    let _: u32 = it.level;
    let _: u32 = it.backjump;
    let _: Vec<usize> = it.constraints;
    let _: Vec<u64> = it.nogoods;
    let _: Vec<HallSet> = it.hall;
}

fn fields_of_hall_set(it: HallSet) {
    let _: Option<usize> = it.constraint;
    let _: usize = it.size;
    let _: i64 = it.low;
    let _: i64 = it.high;
}

fn variants_of_error(it: Error) {
    match it {
        Error::ValueOutOfRange { .. }
        | Error::UniverseTooLarge { .. }
        | Error::SumTooLarge { .. }
        | Error::ForeignVariable => {}
        Error::InvalidArgument(why)
        | Error::Unsupported(why)
        | Error::Io(why)
        | Error::Internal(why) => drop::<String>(why),
        _ => {}
    }
}

fn variants_of_relation(it: Relation) {
    match it {
        Relation::Eq | Relation::Ne | Relation::Le | Relation::Lt | Relation::Ge | Relation::Gt => {
        }
    }
}

fn variants_of_set_relation(it: SetRelation) {
    match it {
        SetRelation::Eq
        | SetRelation::Ne
        | SetRelation::Subset
        | SetRelation::Le
        | SetRelation::Lt => {}
        _ => {}
    }
}

fn variants_of_consistency(it: Consistency) {
    match it {
        Consistency::Value | Consistency::Bounds | Consistency::Range | Consistency::Domain => {}
        _ => {}
    }
}

fn variants_of_treatment(it: Treatment) {
    match it {
        Treatment::Propagator
        | Treatment::LazyIntervals
        | Treatment::Clique
        | Treatment::Specification
        | Treatment::Intervals
        | Treatment::Implications
        | Treatment::Gcc => {}
        _ => {}
    }
}

fn variants_of_family(it: Family) {
    match it {
        Family::AllDifferent
        | Family::Gcc
        | Family::Same
        | Family::NValue
        | Family::Element
        | Family::Contiguity
        | Family::Range
        | Family::Roots => {}
        _ => {}
    }
}

fn variants_of_var_choice(it: VarChoice) {
    match it {
        VarChoice::InputOrder
        | VarChoice::FirstFail
        | VarChoice::AntiFirstFail
        | VarChoice::Smallest
        | VarChoice::Largest
        | VarChoice::SmallestLargest
        | VarChoice::LargestSmallest
        | VarChoice::Occurrence
        | VarChoice::MostConstrained
        | VarChoice::MaxRegret
        | VarChoice::DomWDeg
        | VarChoice::Impact
        | VarChoice::Random => {}
        _ => {}
    }
}

fn variants_of_value_choice(it: ValueChoice) {
    match it {
        ValueChoice::Min
        | ValueChoice::Max
        | ValueChoice::Middle
        | ValueChoice::Median
        | ValueChoice::Random
        | ValueChoice::Split
        | ValueChoice::ReverseSplit
        | ValueChoice::SplitRandom
        | ValueChoice::Interval
        | ValueChoice::ExcludeMin
        | ValueChoice::ExcludeMax
        | ValueChoice::ExcludeMedian
        | ValueChoice::ExcludeRandom => {}
        _ => {}
    }
}

fn variants_of_restarts(it: Restarts) {
    match it {
        Restarts::Never => {}
        Restarts::Constant(a) => {
            let _: u64 = a;
        }
        Restarts::Linear(a) => {
            let _: u64 = a;
        }
        Restarts::Luby(a) => {
            let _: u64 = a;
        }
        Restarts::Geometric { base, scale, .. } => {
            let _: f64 = base;
            let _: u64 = scale;
        }
        _ => {}
    }
}

fn variants_of_var(it: Var) {
    match it {
        Var::Int(a) => {
            let _: IntVar = a;
        }
        Var::Bool(a) => {
            let _: BoolVar = a;
        }
        Var::Set(a) => {
            let _: SetVar = a;
        }
        _ => {}
    }
}

fn variants_of_status(it: Status) {
    match it {
        Status::Satisfiable
        | Status::AllSolutions
        | Status::Optimal
        | Status::Unsatisfiable
        | Status::Unknown => {}
        _ => {}
    }
}

fn variants_of_event(it: Event) {
    match it {
        Event::Nogood(a) => {
            let _: Nogood = a;
        }
        Event::Uses { time, counts, .. } => {
            let _: Duration = time;
            let _: Vec<(u64, u64)> = counts;
        }
        Event::Solution { time, objective, nogoods, .. } => {
            let _: Duration = time;
            let _: Option<i64> = objective;
            let _: u64 = nogoods;
        }
        Event::Bound { time, bound, nogoods, .. } => {
            let _: Duration = time;
            let _: i64 = bound;
            let _: u64 = nogoods;
        }
        Event::End { time, status, objective, bound, solutions, nogoods, traced, .. } => {
            let _: Duration = time;
            let _: Option<Status> = status;
            let _: Option<i64> = objective;
            let _: Option<i64> = bound;
            let _: u64 = solutions;
            let _: u64 = nogoods;
            let _: u64 = traced;
        }
        _ => {}
    }
}

fn variants_of_fact(it: Fact) {
    match it {
        Fact::AtLeast(a, b) => {
            let _: IntVar = a;
            let _: i64 = b;
        }
        Fact::AtMost(a, b) => {
            let _: IntVar = a;
            let _: i64 = b;
        }
        Fact::Equal(a, b) => {
            let _: IntVar = a;
            let _: i64 = b;
        }
        Fact::NotEqual(a, b) => {
            let _: IntVar = a;
            let _: i64 = b;
        }
        Fact::Within(a, b, c) => {
            let _: IntVar = a;
            let _: i64 = b;
            let _: i64 = c;
        }
        Fact::Outside(a, b, c) => {
            let _: IntVar = a;
            let _: i64 = b;
            let _: i64 = c;
        }
        Fact::Holds(a) => {
            let _: BoolVar = a;
        }
        Fact::Contains(a, b) => {
            let _: SetVar = a;
            let _: i64 = b;
        }
        Fact::Lacks(a, b) => {
            let _: SetVar = a;
            let _: i64 = b;
        }
        _ => {}
    }
}

fn solver_new(model: &Model, options: &Options) -> Result<Solver, Error> {
    Solver::new(model, options)
}

fn solver_solve(it: &mut Solver, assumptions: &[BoolVar]) -> Result<Outcome, Error> {
    Solver::solve(it, assumptions)
}

fn model_times<'a>(it: &'a mut Model, x: IntVar, y: IntVar, result: IntVar) -> Posted<'a> {
    Model::times(it, x, y, result)
}

fn model_div<'a>(it: &'a mut Model, x: IntVar, y: IntVar, result: IntVar) -> Posted<'a> {
    Model::div(it, x, y, result)
}

fn model_modulo<'a>(it: &'a mut Model, x: IntVar, y: IntVar, result: IntVar) -> Posted<'a> {
    Model::modulo(it, x, y, result)
}

fn model_pow<'a>(it: &'a mut Model, x: IntVar, y: IntVar, result: IntVar) -> Posted<'a> {
    Model::pow(it, x, y, result)
}

fn model_abs<'a>(it: &'a mut Model, x: IntVar, result: IntVar) -> Posted<'a> {
    Model::abs(it, x, result)
}

fn model_maximum<'a>(it: &'a mut Model, xs: &[IntVar], result: IntVar) -> Posted<'a> {
    Model::maximum(it, xs, result)
}

fn model_minimum<'a>(it: &'a mut Model, xs: &[IntVar], result: IntVar) -> Posted<'a> {
    Model::minimum(it, xs, result)
}

fn model_element<'a>(
    it: &'a mut Model,
    array: &[IntVar],
    first: i64,
    index: IntVar,
    result: IntVar,
) -> Posted<'a> {
    Model::element(it, array, first, index, result)
}

fn model_lookup<'a>(
    it: &'a mut Model,
    table: impl Into<Arc<[i64]>>,
    first: i64,
    index: IntVar,
    result: IntVar,
) -> Posted<'a> {
    Model::lookup(it, table, first, index, result)
}

fn reifiable_iff(it: Reifiable<'_>, switch: BoolVar) {
    Reifiable::iff(it, switch)
}

fn reifiable_when(it: Reifiable<'_>, switch: BoolVar) {
    Reifiable::when(it, switch)
}

fn model_linear<'a>(
    it: &'a mut Model,
    terms: &[(i64, IntVar)],
    relation: Relation,
    rhs: i64,
) -> Reifiable<'a> {
    Model::linear(it, terms, relation, rhs)
}

fn model_compare<'a>(it: &'a mut Model, x: IntVar, relation: Relation, y: IntVar) -> Reifiable<'a> {
    Model::compare(it, x, relation, y)
}

fn model_clause<'a>(it: &'a mut Model, bools: &[BoolVar]) -> Reifiable<'a> {
    Model::clause(it, bools)
}

fn model_conjunction<'a>(it: &'a mut Model, bools: &[BoolVar]) -> Reifiable<'a> {
    Model::conjunction(it, bools)
}

fn model_xor<'a>(it: &'a mut Model, bools: &[BoolVar]) -> Reifiable<'a> {
    Model::xor(it, bools)
}

fn model_in_domain<'a>(it: &'a mut Model, x: IntVar, values: impl Into<IntSet>) -> Reifiable<'a> {
    Model::in_domain(it, x, values)
}

fn model_member<'a>(it: &'a mut Model, x: IntVar, set: SetVar) -> Reifiable<'a> {
    Model::member(it, x, set)
}

fn model_compare_sets<'a>(
    it: &'a mut Model,
    a: SetVar,
    relation: SetRelation,
    b: SetVar,
) -> Reifiable<'a> {
    Model::compare_sets(it, a, relation, b)
}

fn posted_consistency<'a>(it: Posted<'a>, level: Consistency) -> Posted<'a> {
    Posted::consistency(it, level)
}

fn posted_treatment<'a>(it: Posted<'a>, treatment: Treatment) -> Posted<'a> {
    Posted::treatment(it, treatment)
}

fn model_all_different<'a>(it: &'a mut Model, xs: &[IntVar]) -> Posted<'a> {
    Model::all_different(it, xs)
}

fn model_all_different_except<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    excepted: impl Into<IntSet>,
) -> Posted<'a> {
    Model::all_different_except(it, xs, excepted)
}

fn model_permutation<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    values: impl Into<IntSet>,
) -> Posted<'a> {
    Model::permutation(it, xs, values)
}

fn model_symmetric_all_different<'a>(it: &'a mut Model, xs: &[IntVar], first: i64) -> Posted<'a> {
    Model::symmetric_all_different(it, xs, first)
}

fn model_range<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    first: i64,
    s: SetVar,
    t: SetVar,
) -> Posted<'a> {
    Model::range(it, xs, first, s, t)
}

fn model_roots<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    first: i64,
    s: SetVar,
    t: SetVar,
) -> Posted<'a> {
    Model::roots(it, xs, first, s, t)
}

fn model_occurs<'a>(it: &'a mut Model, xs: &[IntVar], t: SetVar) -> Posted<'a> {
    Model::occurs(it, xs, t)
}

fn model_global_cardinality<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    cover: &[i64],
    counts: &[IntVar],
    closed: bool,
) -> Posted<'a> {
    Model::global_cardinality(it, xs, cover, counts, closed)
}

fn model_global_cardinality_within<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    cover: &[i64],
    counts: &[RangeInclusive<i64>],
    closed: bool,
) -> Posted<'a> {
    Model::global_cardinality_within(it, xs, cover, counts, closed)
}

fn model_nvalue<'a>(it: &'a mut Model, xs: &[IntVar], n: IntVar) -> Posted<'a> {
    Model::nvalue(it, xs, n)
}

fn model_uses<'a>(it: &'a mut Model, xs: &[IntVar], ys: &[IntVar]) -> Posted<'a> {
    Model::uses(it, xs, ys)
}

fn model_among<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    values: impl Into<IntSet>,
    n: IntVar,
) -> Posted<'a> {
    Model::among(it, xs, values, n)
}

fn model_count<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    value: IntVar,
    relation: Relation,
    n: IntVar,
) -> Posted<'a> {
    Model::count(it, xs, value, relation, n)
}

fn model_at_most<'a>(it: &'a mut Model, xs: &[IntVar], value: i64, n: i64) -> Posted<'a> {
    Model::at_most(it, xs, value, n)
}

fn model_at_least<'a>(it: &'a mut Model, xs: &[IntVar], value: i64, n: i64) -> Posted<'a> {
    Model::at_least(it, xs, value, n)
}

fn model_assign_and_nvalues<'a>(
    it: &'a mut Model,
    bins: &[IntVar],
    xs: &[IntVar],
    n: IntVar,
) -> Posted<'a> {
    Model::assign_and_nvalues(it, bins, xs, n)
}

fn model_common<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    ys: &[IntVar],
    n: IntVar,
    m: IntVar,
) -> Posted<'a> {
    Model::common(it, xs, ys, n, m)
}

fn model_domain_channel<'a>(
    it: &'a mut Model,
    x: IntVar,
    bools: &[BoolVar],
    first: i64,
) -> Posted<'a> {
    Model::domain_channel(it, x, bools, first)
}

fn model_link_set_to_booleans<'a>(
    it: &'a mut Model,
    s: SetVar,
    bools: &[BoolVar],
    first: i64,
) -> Posted<'a> {
    Model::link_set_to_booleans(it, s, bools, first)
}

fn model_contiguity<'a>(it: &'a mut Model, bools: &[BoolVar]) -> Posted<'a> {
    Model::contiguity(it, bools)
}

fn model_same<'a>(it: &'a mut Model, xs: &[IntVar], ys: &[IntVar]) -> Posted<'a> {
    Model::same(it, xs, ys)
}

fn model_diffn<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    ys: &[IntVar],
    widths: &[IntVar],
    heights: &[IntVar],
) -> Posted<'a> {
    Model::diffn(it, xs, ys, widths, heights)
}

fn model_diffn_nonstrict<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    ys: &[IntVar],
    widths: &[IntVar],
    heights: &[IntVar],
) -> Posted<'a> {
    Model::diffn_nonstrict(it, xs, ys, widths, heights)
}

fn model_bin_packing_load<'a>(
    it: &'a mut Model,
    loads: &[IntVar],
    first: i64,
    bins: &[IntVar],
    weights: &[i64],
) -> Posted<'a> {
    Model::bin_packing_load(it, loads, first, bins, weights)
}

fn model_bin_packing<'a>(
    it: &'a mut Model,
    capacities: &[i64],
    first: i64,
    bins: &[IntVar],
    weights: &[i64],
) -> Posted<'a> {
    Model::bin_packing(it, capacities, first, bins, weights)
}

fn model_circuit<'a>(it: &'a mut Model, successors: &[IntVar], first: i64) -> Posted<'a> {
    Model::circuit(it, successors, first)
}

fn model_subcircuit<'a>(it: &'a mut Model, successors: &[IntVar], first: i64) -> Posted<'a> {
    Model::subcircuit(it, successors, first)
}

fn model_inverse<'a>(
    it: &'a mut Model,
    f: &[IntVar],
    f_first: i64,
    g: &[IntVar],
    g_first: i64,
) -> Posted<'a> {
    Model::inverse(it, f, f_first, g, g_first)
}

fn model_cumulative<'a>(
    it: &'a mut Model,
    starts: &[IntVar],
    durations: &[IntVar],
    heights: &[IntVar],
    capacity: IntVar,
) -> Posted<'a> {
    Model::cumulative(it, starts, durations, heights, capacity)
}

fn model_disjunctive<'a>(it: &'a mut Model, starts: &[IntVar], durations: &[IntVar]) -> Posted<'a> {
    Model::disjunctive(it, starts, durations)
}

fn model_disjunctive_strict<'a>(
    it: &'a mut Model,
    starts: &[IntVar],
    durations: &[IntVar],
) -> Posted<'a> {
    Model::disjunctive_strict(it, starts, durations)
}

fn model_lex_less<'a>(it: &'a mut Model, xs: &[IntVar], ys: &[IntVar]) -> Posted<'a> {
    Model::lex_less(it, xs, ys)
}

fn model_lex_lesseq<'a>(it: &'a mut Model, xs: &[IntVar], ys: &[IntVar]) -> Posted<'a> {
    Model::lex_lesseq(it, xs, ys)
}

fn model_value_precede<'a>(
    it: &'a mut Model,
    earlier: i64,
    later: i64,
    xs: &[IntVar],
) -> Posted<'a> {
    Model::value_precede(it, earlier, later, xs)
}

fn model_value_precede_chain<'a>(it: &'a mut Model, chain: &[i64], xs: &[IntVar]) -> Posted<'a> {
    Model::value_precede_chain(it, chain, xs)
}

fn model_seq_precede_chain<'a>(it: &'a mut Model, xs: &[IntVar]) -> Posted<'a> {
    Model::seq_precede_chain(it, xs)
}

fn model_table<'a>(it: &'a mut Model, xs: &[IntVar], rows: &[impl AsRef<[i64]>]) -> Posted<'a> {
    Model::table(it, xs, rows)
}

fn model_regular<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    transitions: &[(usize, i64, usize)],
    start: usize,
    accepting: &[usize],
) -> Posted<'a> {
    Model::regular(it, xs, transitions, start, accepting)
}

fn model_mdd<'a>(
    it: &'a mut Model,
    xs: &[IntVar],
    edges: &[(usize, IntSet, usize)],
    root: usize,
    terminal: usize,
) -> Posted<'a> {
    Model::mdd(it, xs, edges, root, terminal)
}

fn model_branch(it: &mut Model, vars: &[IntVar], var_choice: VarChoice, value_choice: ValueChoice) {
    Model::branch(it, vars, var_choice, value_choice)
}

fn model_branch_bools(
    it: &mut Model,
    vars: &[BoolVar],
    var_choice: VarChoice,
    value_choice: ValueChoice,
) {
    Model::branch_bools(it, vars, var_choice, value_choice)
}

fn model_branch_sets(
    it: &mut Model,
    vars: &[SetVar],
    var_choice: VarChoice,
    value_choice: ValueChoice,
) {
    Model::branch_sets(it, vars, var_choice, value_choice)
}

fn model_restarts(it: &mut Model, restarts: Restarts) {
    Model::restarts(it, restarts)
}

fn model_relax_and_reconstruct(it: &mut Model, vars: &[IntVar], percent_kept: u8) {
    Model::relax_and_reconstruct(it, vars, percent_kept)
}

fn model_warm_start(it: &mut Model, var: IntVar, value: i64) {
    Model::warm_start(it, var, value)
}

fn model_warm_start_bool(it: &mut Model, var: BoolVar, value: bool) {
    Model::warm_start_bool(it, var, value)
}

fn model_warm_start_set(it: &mut Model, var: SetVar, value: impl Into<IntSet>) {
    Model::warm_start_set(it, var, value)
}

fn int_set_from_ranges(ranges: impl IntoIterator<Item = RangeInclusive<i64>>) -> IntSet {
    IntSet::from_ranges(ranges)
}

fn int_set_contains(it: &IntSet, value: i64) -> bool {
    IntSet::contains(it, value)
}

fn int_set_is_empty(it: &IntSet) -> bool {
    IntSet::is_empty(it)
}

fn int_set_iter<'a>(it: &'a IntSet) -> impl DoubleEndedIterator<Item = i64> + 'a {
    IntSet::iter(it)
}

fn int_set_ranges<'a>(it: &'a IntSet) -> impl DoubleEndedIterator<Item = RangeInclusive<i64>> + 'a {
    IntSet::ranges(it)
}

fn model_new() -> Model {
    Model::new()
}

fn model_int_var(it: &mut Model, domain: impl Into<IntSet>) -> IntVar {
    Model::int_var(it, domain)
}

fn model_int_vars(it: &mut Model, count: usize, domain: impl Into<IntSet>) -> Vec<IntVar> {
    Model::int_vars(it, count, domain)
}

fn model_unbounded_int_var(it: &mut Model) -> IntVar {
    Model::unbounded_int_var(it)
}

fn model_constant(it: &mut Model, value: i64) -> IntVar {
    Model::constant(it, value)
}

fn model_bool_var(it: &mut Model) -> BoolVar {
    Model::bool_var(it)
}

fn model_bool_vars(it: &mut Model, count: usize) -> Vec<BoolVar> {
    Model::bool_vars(it, count)
}

fn model_bool_constant(it: &mut Model, value: bool) -> BoolVar {
    Model::bool_constant(it, value)
}

fn model_as_int(it: &mut Model, b: BoolVar) -> IntVar {
    Model::as_int(it, b)
}

fn model_minimize(it: &mut Model, objective: IntVar) {
    Model::minimize(it, objective)
}

fn model_maximize(it: &mut Model, objective: IntVar) {
    Model::maximize(it, objective)
}

fn model_distinguish_by<V: Into<Var>>(it: &mut Model, vars: impl IntoIterator<Item = V>) {
    Model::distinguish_by(it, vars)
}

fn model_set_var(it: &mut Model, universe: impl Into<IntSet>) -> SetVar {
    Model::set_var(it, universe)
}

fn model_set_constant(it: &mut Model, elements: impl Into<IntSet>) -> SetVar {
    Model::set_constant(it, elements)
}

fn model_contains(it: &mut Model, set: SetVar, element: i64) -> BoolVar {
    Model::contains(it, set, element)
}

fn model_cardinality(it: &mut Model, set: SetVar) -> IntVar {
    Model::cardinality(it, set)
}

fn model_union<'a>(it: &'a mut Model, a: SetVar, b: SetVar, result: SetVar) -> Posted<'a> {
    Model::union(it, a, b, result)
}

fn model_intersection<'a>(it: &'a mut Model, a: SetVar, b: SetVar, result: SetVar) -> Posted<'a> {
    Model::intersection(it, a, b, result)
}

fn model_difference<'a>(it: &'a mut Model, a: SetVar, b: SetVar, result: SetVar) -> Posted<'a> {
    Model::difference(it, a, b, result)
}

fn model_symmetric_difference<'a>(
    it: &'a mut Model,
    a: SetVar,
    b: SetVar,
    result: SetVar,
) -> Posted<'a> {
    Model::symmetric_difference(it, a, b, result)
}

fn model_set_element<'a>(
    it: &'a mut Model,
    array: &[SetVar],
    first: i64,
    index: IntVar,
    result: SetVar,
) -> Posted<'a> {
    Model::set_element(it, array, first, index, result)
}

fn options_new() -> Options {
    Options::new()
}

fn options_all_solutions(it: Options, all_solutions: bool) -> Options {
    Options::all_solutions(it, all_solutions)
}

fn options_solution_limit(it: Options, limit: u64) -> Options {
    Options::solution_limit(it, limit)
}

fn options_time_limit(it: Options, limit: Duration) -> Options {
    Options::time_limit(it, limit)
}

fn options_failure_limit(it: Options, limit: u64) -> Options {
    Options::failure_limit(it, limit)
}

fn options_memory_limit(it: Options, bytes: u64) -> Options {
    Options::memory_limit(it, bytes)
}

fn options_free_search(it: Options, free_search: bool) -> Options {
    Options::free_search(it, free_search)
}

fn options_threads(it: Options, threads: usize) -> Options {
    Options::threads(it, threads)
}

fn options_seed(it: Options, seed: u64) -> Options {
    Options::seed(it, seed)
}

fn options_learning(it: Options, learning: bool) -> Options {
    Options::learning(it, learning)
}

fn options_lifting(it: Options, on: bool) -> Options {
    Options::lifting(it, on)
}

fn options_recursive_minimisation(it: Options, on: bool) -> Options {
    Options::recursive_minimisation(it, on)
}

fn options_semantic_minimisation(it: Options, on: bool) -> Options {
    Options::semantic_minimisation(it, on)
}

fn options_vivification(it: Options, on: bool) -> Options {
    Options::vivification(it, on)
}

fn options_restarts(it: Options, on: bool) -> Options {
    Options::restarts(it, on)
}

fn options_clause_deletion(it: Options, on: bool) -> Options {
    Options::clause_deletion(it, on)
}

fn options_consistency(it: Options, level: Consistency) -> Options {
    Options::consistency(it, level)
}

fn options_treatment(it: Options, family: Family, treatment: Treatment) -> Options {
    Options::treatment(it, family, treatment)
}

fn options_hall_max_size(it: Options, size: usize) -> Options {
    Options::hall_max_size(it, size)
}

fn options_audit(it: Options, audit: bool) -> Options {
    Options::audit(it, audit)
}

fn options_eager_sat(it: Options, eager_sat: bool) -> Options {
    Options::eager_sat(it, eager_sat)
}

fn options_proof(it: Options, stem: impl Into<PathBuf>) -> Options {
    Options::proof(it, stem)
}

fn options_stop_handle(it: Options, handle: &StopHandle) -> Options {
    Options::stop_handle(it, handle)
}

fn options_trace(it: Options, trace: &Trace) -> Options {
    Options::trace(it, trace)
}

fn stop_handle_new() -> StopHandle {
    StopHandle::new()
}

fn stop_handle_stop(it: &StopHandle) {
    StopHandle::stop(it)
}

fn stop_handle_is_stopped(it: &StopHandle) -> bool {
    StopHandle::is_stopped(it)
}

fn solution_int(it: &Solution, var: IntVar) -> i64 {
    Solution::int(it, var)
}

fn solution_bool(it: &Solution, var: BoolVar) -> bool {
    Solution::bool(it, var)
}

fn solution_set(it: &Solution, var: SetVar) -> IntSet {
    Solution::set(it, var)
}

fn solution_objective(it: &Solution) -> Option<i64> {
    Solution::objective(it)
}

fn model_solve(it: &Model, options: &Options) -> Result<Outcome, Error> {
    Model::solve(it, options)
}

fn model_solve_with(
    it: &Model,
    options: &Options,
    on_solution: impl FnMut(&Solution) -> ControlFlow<()>,
) -> Result<Outcome, Error> {
    Model::solve_with(it, options, on_solution)
}

fn atom_fact(it: &Atom) -> Option<Fact> {
    Atom::fact(it)
}

fn trace_to_file(path: impl AsRef<Path>) -> Result<Trace, Error> {
    Trace::to_file(path)
}

fn trace_to_observer(observer: impl FnMut(Event) + Send + 'static) -> Trace {
    Trace::to_observer(observer)
}

fn trace_sample(it: Trace, sample: u64) -> Trace {
    Trace::sample(it, sample)
}

fn trace_max_size(it: Trace, bytes: u64) -> Trace {
    Trace::max_size(it, bytes)
}

fn trace_name(it: Trace, var: impl Into<Var>, name: impl Into<String>) -> Trace {
    Trace::name(it, var, name)
}
