//! The one table of tunable constants.
//!
//! A parameter's name is its field's, with a dot for the first underscore. Under test some
//! defaults are tiny, so that models small enough for brute force meet every technique.

use std::fmt::Display;
use std::ops::RangeInclusive;

/// What `hallroot parameters` says about one parameter.
pub(crate) struct Description {
    pub name: String,
    pub default: String,
    pub range: String,
    pub help: &'static str,
}

/// The type of a parameter.
trait Value: Copy + PartialOrd + Display + std::str::FromStr {
    const WHAT: &str;

    fn read(text: &str) -> Option<Self> {
        text.parse().ok()
    }

    fn describe(range: &RangeInclusive<Self>) -> String {
        format!("{} to {}", range.start(), range.end())
    }
}

macro_rules! whole_numbers {
    ($($type:ty),+) => {
        $(impl Value for $type {
            const WHAT: &str = "a whole number from ";
        })+
    };
}
whole_numbers!(u16, u32, u64, usize, i64);

impl Value for f64 {
    const WHAT: &str = "a number from ";
}

impl Value for bool {
    const WHAT: &str = "";

    fn read(text: &str) -> Option<Self> {
        match text {
            "true" | "1" => Some(true),
            "false" | "0" => Some(false),
            _ => None,
        }
    }

    fn describe(_: &RangeInclusive<Self>) -> String {
        "true or false".into()
    }
}

fn read<V: Value>(name: &str, text: &str, range: RangeInclusive<V>) -> Result<V, String> {
    let value = V::read(text).filter(|value| range.contains(value));
    value.ok_or_else(|| format!("`{name}` takes {}{}, not `{text}`", V::WHAT, V::describe(&range)))
}

fn name_of(field: &str) -> String {
    field.replacen('_', ".", 1)
}

macro_rules! parameters {
    ($(#[doc = $help:literal] $field:ident: $type:ty = $default:expr, $range:expr;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) struct Parameters {
            $(#[doc = $help] pub $field: $type,)+
        }

        impl Default for Parameters {
            fn default() -> Self {
                Self { $($field: $default,)+ }
            }
        }

        impl Parameters {
            pub fn descriptions() -> Vec<Description> {
                vec![$(Description {
                    name: name_of(stringify!($field)),
                    default: Self::default().$field.to_string(),
                    range: <$type>::describe(&($range)),
                    help: $help.trim(),
                }),+]
            }

            /// `None` if there is no such parameter.
            fn assign(&mut self, name: &str, text: &str) -> Option<Result<(), String>> {
                $(if name == name_of(stringify!($field)) {
                    return Some(read(name, text, $range).map(|value| self.$field = value));
                })+
                None
            }
        }
    };
}

parameters! {
    /// The most times that presolve applies all its rules in turn
    presolve_rounds: u64 = 4, 1..=100;
    /// The most passes over the model that one fixpoint may cost after the first
    presolve_effort: u64 = 4, 0..=1000;
    /// Whether a variable that equals another gives way to it
    presolve_substitution: bool = true, false..=true;
    /// Whether a variable that is defined and never used is removed
    presolve_definitions: bool = true, false..=true;
    /// Whether dual fixing and dominance fix variables
    presolve_dual: bool = true, false..=true;
    /// Whether the remainders of one variable are joined
    presolve_congruences: bool = true, false..=true;
    /// The fewest exclusive Booleans that become one at-most-one constraint (0: none do)
    presolve_min_clique: usize = 7, 0..=1 << 30;
    /// Whether integers are recovered from one-hot Booleans
    presolve_one_hot: bool = true, false..=true;
    /// The failures in which an independent component may be solved ahead (0: none is)
    presolve_component_failures: u64 = 1000, 0..=1 << 40;
    /// The fewest mutually different variables that become an ALL-DIFFERENT
    presolve_min_disequalities: usize = 4, 2..=1 << 30;
    /// The fewest counted values of one array that become a GCC
    presolve_min_counted_values: usize = 3, 1..=1 << 30;
    /// The most pairs that an equation may number and be stated in clauses
    encoding_max_index_pairs: u64 = 1 << 14, 0..=1 << 24;
    /// The most values for which a function of one argument is stated value by value
    encoding_max_tabulated_argument: u64 = 256, 0..=1 << 16;
    /// The most literals of which at most one is stated pair by pair
    encoding_max_pairwise: usize = 6, 0..=1000;
    /// The most values for which membership in a constant set is stated value by value
    encoding_few_values: u64 = 32, 0..=1 << 16;
    /// By what factor support clauses may enlarge a table of two columns
    encoding_max_support_growth: usize = 8, 0..=1000;
    /// The most tasks times points in time for which a decomposed resource is checked at each time
    encoding_max_timed_tasks: u64 = 1 << 16, 0..=1 << 26;
    /// The most values for which bit sets, and not sorting, find Hall intervals
    hall_max_values_for_bits: u64 = 256, 0..=1 << 16;
    /// How many explanations have to need an interval before it gets a literal
    hall_uses_for_a_literal: u32 = 3, 1..=1 << 30;
    /// How many explanations have to meet a block of values before its partial sums get literals (0: none do)
    hall_uses_for_a_count: u32 = if cfg!(test) { 1 } else { 30 }, 0..=1 << 30;
    /// The most values in such a block
    hall_block_width: usize = if cfg!(test) { 2 } else { 9 }, 2..=16;
    /// Whether ALL-DIFFERENT and GCC make such literals when nobody asks for them
    hall_literals: bool = false, false..=true;
    /// Whether a conflict takes the smallest Hall interval or set that is too full, or the first
    hall_smallest_conflict: bool = true, false..=true;
    /// Whether redundant propagators that do not pay run ever more seldom
    propagation_pacing: bool = true, false..=true;
    /// The most variables times values for which costs get a bound from a flow (0: none do)
    hall_max_costs: u64 = 1 << 18, 0..=1 << 24;
    /// Whether NVALUE gets a bound from an independent set
    hall_independent_sets: bool = true, false..=true;
    /// The work that looking for sums of counts may take without a find (0: it is off)
    presolve_counting_work: usize = 300_000, 0..=1 << 40;
    /// The largest domain that loses single values to an ALL-DIFFERENT
    hall_max_size_for_removals: u64 = 1 << 10, 0..=1 << 20;
    /// The most tasks on a machine for which each pair gets a precedence literal
    scheduling_max_paired_tasks: usize = 400, 0..=10_000;
    /// Up to how many precedences tasks that are too high to overlap get literals
    scheduling_max_clash_differences: usize = 20_000, 0..=1 << 26;
    /// The most tasks on a resource for which edge finding and energy reasoning run
    scheduling_max_energy_tasks: usize = 2000, 0..=1 << 20;
    /// The fewest rectangles that are also seen as tasks along each axis
    scheduling_min_projected: usize = 3, 1..=1 << 30;
    /// Whether the number of heavy items in each bin is limited
    packing_counts: bool = true, false..=true;
    /// A bin of less capacity reasons on the sums of subsets of its items
    packing_max_knapsack: i64 = 4096, 0..=1 << 24;
    /// The most sets of machines whose load is limited as a whole
    scheduling_machine_sets: usize = 12, 0..=1000;
    /// The most edges in the diagram of a table that becomes clauses
    encoding_max_table_edges: usize = 1000, 0..=1 << 40;
    /// A table with more rows than this for each of those edges becomes clauses anyway
    encoding_table_compression: usize = 2, 0..=1 << 20;
    /// The most edges in the diagram of an automaton that becomes clauses
    encoding_max_diagram_edges: usize = 100_000, 0..=1 << 40;
    /// The most edges of diagrams that the relaxation has as columns
    relaxation_max_edges: usize = 30_000, 0..=1 << 22;
    /// Whether the transitivity of reified equalities gives cuts
    cuts_triangles: bool = true, false..=true;
    /// Whether loads along a tour give cuts
    cuts_capacities: bool = true, false..=true;
    /// The narrowest domain through which a cycle of precedences is looked for
    cycles_least_width: u64 = if cfg!(test) { 3 } else { 10_000 }, 1..=u64::MAX;
    /// The fewest moves of bounds on one level before it is
    cycles_patience: usize = if cfg!(test) { 1 } else { 1000 }, 1..=1 << 30;
    /// The most entries of a system of parities that gets Gaussian elimination
    parities_max_matrix: usize = 1 << 22, 0..=1 << 30;
    /// The conflicts before the n-th deletion of nogoods, over the square root of n
    nogoods_reduction_interval: f64 = if cfg!(test) { 10.0 } else { 300.0 }, 1.0..=1e9;
    /// The learned literals after which a deletion comes at once
    nogoods_max_new_literals: u64 = 1 << 20, 1..=1 << 40;
    /// The part of the unused nogoods that a deletion takes
    nogoods_percent_deleted: usize = 75, 0..=100;
    /// The most glue with which an unused nogood survives 30 deletions
    nogoods_core_glue: u16 = 2, 0..=1000;
    /// The most glue with which an unused nogood survives 2 deletions
    nogoods_middle_glue: u16 = 6, 0..=1000;
    /// The conflicts before the first round of vivification
    vivification_first_round: u64 = if cfg!(test) { 4 } else { 1000 }, 1..=1 << 40;
    /// The conflicts between its rounds
    vivification_interval: u64 = if cfg!(test) { 30 } else { 4000 }, 1..=1 << 40;
    /// What a round may cost, beside the search since the one before
    vivification_effort_percent: u64 = 20, 0..=1000;
    /// The most glue of a nogood that is vivified
    vivification_max_glue: u16 = 16, 0..=1000;
    /// The work without a find after which probing ends
    probing_ticks_per_find: u64 = 100_000, 0..=1 << 40;
    /// The most work that probing takes
    probing_max_ticks: u64 = 3_000_000, 0..=1 << 40;
    /// The least work in a turn of a search mode
    schedule_shortest_turn: u64 = if cfg!(test) { 200 } else { 600_000 }, 1..=1 << 40;
    /// The fewest conflicts in a turn, however much work they take
    schedule_least_conflicts: u64 = if cfg!(test) { 1 } else { 30 }, 1..=1 << 40;
    /// The most that progress, or the lack of it, changes a share by
    schedule_max_favour: f64 = 4.0, 1.0..=1000.0;
    /// A bound makes progress if a turn closes one part in this many of the gap
    schedule_notable_part_of_gap: i64 = 25, 1..=1 << 30;
    /// The share of one thread's work for following the hints (0: off)
    share_hinted: f64 = 2.0, 0.0..=1000.0;
    /// The share of one thread's work for focused search (0: off)
    share_focused: f64 = 4.0, 0.0..=1000.0;
    /// The share of one thread's work for stable search (0: off)
    share_stable: f64 = 2.0, 0.0..=1000.0;
    /// The share of one thread's work for neighbourhoods under assumptions (0: off)
    share_neighbourhoods: f64 = 2.0, 0.0..=1000.0;
    /// The share of one thread's work for core-guided search (0: off)
    share_cores: f64 = 2.0, 0.0..=1000.0;
    /// The share of one thread's work for search with the linear relaxation (0: off)
    share_relaxed: f64 = 1.5, 0.0..=1000.0;
    /// The share of one thread's work for filling counted blocks of values in order (0: off)
    share_counted: f64 = 2.0, 0.0..=1000.0;
    /// The share of one thread's work for giving values to active variables, if any solution will do (0: off)
    share_assigning: f64 = 16.0, 0.0..=1000.0;
    /// The engine's work after which that share has halved
    assigning_patience: u64 = 100_000_000, 1..=1 << 50;
    /// The share of one thread's work for greedy dives (0: off)
    share_greedy: f64 = 0.5, 0.0..=1000.0;
    /// The work of the flow heuristic for each unit of the engine's (0: off)
    share_flows: f64 = 8.0, 0.0..=1000.0;
    /// The same for chains of 2-opt moves on a tour
    share_tours: f64 = 8.0, 0.0..=1000.0;
    /// The same for ruin and recreate on routes
    share_routes: f64 = 8.0, 0.0..=1000.0;
    /// The same for schedule generation
    share_projects: f64 = 4.0, 0.0..=1000.0;
    /// The same for tabu search on machines
    share_machines: f64 = 8.0, 0.0..=1000.0;
    /// The same for local search on any model
    share_local_search: f64 = 0.5, 0.0..=1000.0;
    /// The same for neighbourhoods as small models
    share_submodels: f64 = 1.0, 0.0..=1000.0;
    /// A heuristic's share fades once the run is this many times as old as at its last success
    heuristics_patience: f64 = 1.0, 0.0..=1e9;
    /// The engine's work that lets the share of a heuristic be greater by 1
    heuristics_ramp: u64 = 60_000_000, 1..=1 << 50;
    /// The work after which the least shares of the heuristics have doubled
    heuristics_doubling: u64 = 600_000_000, 1..=1 << 50;
    /// The work that the engine has before the general heuristics begin, on a small model
    heuristics_head_start: u64 = if cfg!(test) { 0 } else { 20_000_000 }, 0..=1 << 40;
    /// The least work in a turn of a heuristic
    heuristics_shortest_turn: u64 = if cfg!(test) { 2000 } else { 200_000 }, 1..=1 << 40;
    /// The most work in such a turn, on a model that is not huge
    heuristics_longest_turn: u64 = 20_000_000, 1..=1 << 40;
    /// The work of making one literal or clause of an engine
    heuristics_work_per_literal: u64 = 20, 0..=1000;
    /// How many decisions a neighbourhood model frees at first
    submodels_first_size: f64 = 20.0, 1.0..=1e9;
    /// Whether each neighbourhood model is searched in one mode, chosen by past gains
    submodels_styles: bool = true, false..=true;
    /// The failures in which a neighbourhood model should be solved
    submodels_failures: u64 = 100, 1..=1 << 30;
    /// The work that it may take for each of those
    submodels_work_per_failure: u64 = 50_000, 1..=1 << 30;
    /// By what part of the best cost a solution may be worse, and still be moved to
    submodels_slack: f64 = 0.005, 0.0..=1.0;
    /// The conflicts in a run that follows the hints, before the Luby sequence multiplies them
    restarts_hinted: u64 = 250, 1..=1 << 30;
    /// The same for stable search
    restarts_stable: u64 = 512, 1..=1 << 30;
    /// The same for cores, the relaxation and assigning, and the conflicts in a neighbourhood
    restarts_short: u64 = 100, 1..=1 << 30;
    /// Focused search restarts when the recent glue exceeds the usual by this factor
    restarts_glue_margin: f64 = 1.1, 0.0..=100.0;
    /// What each conflict leaves of the activities, outside stable search
    branching_focused_decay: f64 = 0.92, 0.5..=1.0;
    /// The same in stable search
    branching_stable_decay: f64 = 0.95, 0.5..=1.0;
    /// Whether search without hints is fixed, and branches as classic search does
    branching_fixed: bool = false, false..=true;
    /// The conflicts before the n-th reset of the phases, over n
    branching_rephase_interval: u64 = 1000, 1..=1 << 30;
    /// The conflicts for which objective probing asks for more than a slight gain
    objective_patience: u64 = 50, 0..=1 << 40;
    /// The part of the variables that a neighbourhood frees at first
    neighbourhoods_first_size: f64 = 0.2, 0.001..=0.95;
    /// The factor by which a neighbourhood grows or shrinks
    neighbourhoods_growth: f64 = 1.15, 1.0..=10.0;
    /// Whether some neighbourhoods are chosen by what a value prunes
    neighbourhoods_propagation: bool = true, false..=true;
    /// The easy cores in a row after which assumptions get bolder
    cores_easy_streak: u32 = 6, 1..=1 << 30;
    /// The most conflicts of an easy core
    cores_easy_conflicts: u64 = 20, 0..=1 << 40;
    /// How many operations of the simplex count as one unit of work
    relaxation_operations_per_tick: u64 = 8, 1..=1 << 30;
    /// The relaxation pays if it ends a branch once in this many solves
    relaxation_solves_per_cutoff: u64 = 8, 1..=1 << 20;
    /// The least that its share sinks to, as a part of the least that other modes' do
    relaxation_least_favour: f64 = 0.25, 0.001..=1.0;
    /// The relaxation pays if it leaves less than this part of the gap that it found
    relaxation_tight_gap: f64 = 0.1, 0.0..=1.0;
    /// The most coefficients of a relaxation that is solved
    relaxation_max_coefficients: usize = 2_000_000, 0..=1 << 23;
    /// The engine's work, for each of its variables, before the relaxation is built
    relaxation_delay: u64 = if cfg!(test) { 0 } else { 1000 }, 0..=u64::MAX;
    /// The same for a problem without an objective
    relaxation_delay_without_objective: u64 = if cfg!(test) { 0 } else { 10_000 }, 0..=u64::MAX;
    /// Whether constraints under a switch have rows
    relaxation_conditional_rows: bool = true, false..=true;
    /// Whether some runs branch by pseudo-costs
    relaxation_pseudo_costs: bool = true, false..=true;
    /// Whether some runs round the columns that are nearest to integers
    relaxation_dives: bool = true, false..=true;
    /// Whether some runs keep what the relaxation and the best solution agree on
    relaxation_neighbourhoods: bool = true, false..=true;
    /// Whether circuits, graphs and resources separate cuts
    cuts_constraints: bool = true, false..=true;
    /// Whether short sums of rows are rounded
    cuts_rounding: bool = true, false..=true;
    /// Whether rows of the tableau are rounded
    cuts_gomory: bool = true, false..=true;
    /// Whether halves of sums of rows are rounded
    cuts_zero_half: bool = true, false..=true;
    /// Whether knapsacks give cover cuts
    cuts_covers: bool = true, false..=true;
    /// Whether the bounds that a Boolean implies give cuts
    cuts_implied_bounds: bool = true, false..=true;
    /// Whether Booleans that exclude each other give cuts
    cuts_cliques: bool = true, false..=true;
    /// The most atoms of a nogood that threads share
    sharing_max_length: usize = 30, 0..=1 << 20;
    /// The most glue of such a nogood
    sharing_max_glue: u16 = 6, 0..=1000;
    /// The failures without a better solution after which threads split the search (0: never)
    sharing_patience: u64 = if cfg!(test) { 2 } else { 10_000 }, 0..=1 << 40;
    /// The engine's work before symmetries are looked for
    symmetry_delay: u64 = if cfg!(test) { 0 } else { 40_000_000 }, 0..=u64::MAX;
    /// The most edges of a model's graph in which they are (0: off)
    symmetry_max_edges: usize = 1_000_000, 0..=1 << 28;
    /// The engine's work before Booleans are eliminated from a pure CNF (0: never)
    elimination_delay: u64 = if cfg!(test) { 1 } else { 20_000_000 }, 0..=u64::MAX;
    /// The same for a model with propagators
    elimination_delay_with_propagators: u64 = if cfg!(test) { 1 } else { 150_000_000 }, 0..=u64::MAX;
    /// The most bytes of a formula and its proof for which the proof is trimmed and gets hints (0: it never is)
    proof_max_trimmed: u64 = 1 << 28, 0..=1 << 34;
    /// How many variables are tried for one split of a cube
    cubes_candidates: usize = 48, 1..=1 << 20;
}

impl Parameters {
    /// Parses `text` as the value of the parameter `name`.
    pub fn set(&mut self, name: &str, text: &str) -> Result<(), String> {
        self.assign(name, text).unwrap_or_else(|| {
            let names = Self::descriptions().into_iter().map(|description| description.name);
            let nearest = names.min_by_key(|known| strsim::damerau_levenshtein(known, name));
            Err(format!(
                "there is no parameter `{name}`; the nearest is `{}`, and `hallroot parameters` \
                 lists all",
                nearest.unwrap_or_default()
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_is_within_its_range() {
        let mut parameters = Parameters::default();
        for Description { name, default, .. } in Parameters::descriptions() {
            assert_eq!(parameters.set(&name, &default), Ok(()));
        }
        assert_eq!(parameters, Parameters::default());
    }

    #[test]
    fn a_bad_value_is_refused_with_the_range() {
        let refusal = |name, text| Parameters::default().set(name, text).unwrap_err();
        assert_eq!(
            refusal("presolve.rounds", "1.5"),
            "`presolve.rounds` takes a whole number from 1 to 100, not `1.5`"
        );
        assert_eq!(
            refusal("share.cores", "NaN"),
            "`share.cores` takes a number from 0 to 1000, not `NaN`"
        );
        assert_eq!(refusal("presolve.dual", "2"), "`presolve.dual` takes true or false, not `2`");
    }

    #[test]
    fn an_unknown_name_is_rejected_with_the_nearest() {
        for (name, nearest) in [("presolve_dual", "presolve.dual"), ("shar.core", "share.cores")] {
            let error = Parameters::default().set(name, "1").unwrap_err();
            assert!(error.contains(&format!("the nearest is `{nearest}`")), "{error}");
        }
    }
}
