"""The strings that stand for the solver's enumerations. `src/names.rs` has the same."""

from typing import Literal

Relation = Literal["==", "!=", "<=", "<", ">=", ">"]
Consistency = Literal["value", "bounds", "range", "domain"]
Treatment = Literal[
    "propagator", "lazy_intervals", "clique", "specification", "intervals", "implications", "gcc"
]
Family = Literal[
    "all_different", "gcc", "same", "nvalue", "element", "contiguity", "range", "roots"
]
VarChoice = Literal[
    "input_order",
    "first_fail",
    "anti_first_fail",
    "smallest",
    "largest",
    "smallest_largest",
    "largest_smallest",
    "occurrence",
    "most_constrained",
    "max_regret",
    "dom_w_deg",
    "impact",
    "random",
]
ValueChoice = Literal[
    "min",
    "max",
    "middle",
    "median",
    "random",
    "split",
    "reverse_split",
    "split_random",
    "interval",
    "exclude_min",
    "exclude_max",
    "exclude_median",
    "exclude_random",
]
Restarts = Literal["never", "constant", "linear", "luby", "geometric"]
