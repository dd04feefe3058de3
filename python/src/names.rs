//! The strings that stand for the solver's enumerations. `hallroot/_names.py` has the same.

use hallroot::{Consistency, Family, Relation, SetRelation, Treatment, ValueChoice, VarChoice};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub trait Named: Copy + 'static {
    const KIND: &str;
    const NAMES: &[(&str, Self)];
}

pub fn named<T: Named>(name: &Bound<'_, PyAny>) -> PyResult<T> {
    let name: String = name.extract()?;
    T::NAMES.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or_else(|| {
        let known: Vec<&str> = T::NAMES.iter().map(|entry| entry.0).collect();
        PyValueError::new_err(format!("{name:?} is no {}; choose from {known:?}", T::KIND))
    })
}

macro_rules! names {
    ($type:ident, $kind:literal: $($name:literal => $variant:ident),+ $(,)?) => {
        impl Named for $type {
            const KIND: &str = $kind;
            const NAMES: &[(&str, Self)] = &[$(($name, Self::$variant)),+];
        }
    };
}

names!(Relation, "relation": "==" => Eq, "!=" => Ne, "<=" => Le, "<" => Lt, ">=" => Ge, ">" => Gt);
names!(SetRelation, "relation of sets":
    "==" => Eq, "!=" => Ne, "subset" => Subset, "<=" => Le, "<" => Lt,
);
names!(Consistency, "consistency":
    "value" => Value, "bounds" => Bounds, "range" => Range, "domain" => Domain,
);
names!(Treatment, "treatment":
    "propagator" => Propagator, "lazy_intervals" => LazyIntervals, "clique" => Clique,
    "specification" => Specification, "intervals" => Intervals, "implications" => Implications,
    "gcc" => Gcc,
);
names!(Family, "family":
    "all_different" => AllDifferent, "gcc" => Gcc, "same" => Same, "nvalue" => NValue,
    "element" => Element, "contiguity" => Contiguity, "range" => Range, "roots" => Roots,
);
names!(VarChoice, "choice of variable":
    "input_order" => InputOrder, "first_fail" => FirstFail, "anti_first_fail" => AntiFirstFail,
    "smallest" => Smallest, "largest" => Largest, "smallest_largest" => SmallestLargest,
    "largest_smallest" => LargestSmallest, "occurrence" => Occurrence,
    "most_constrained" => MostConstrained, "max_regret" => MaxRegret, "dom_w_deg" => DomWDeg,
    "impact" => Impact, "random" => Random,
);
names!(ValueChoice, "choice of value":
    "min" => Min, "max" => Max, "middle" => Middle, "median" => Median, "random" => Random,
    "split" => Split, "reverse_split" => ReverseSplit, "split_random" => SplitRandom,
    "interval" => Interval, "exclude_min" => ExcludeMin, "exclude_max" => ExcludeMax,
    "exclude_median" => ExcludeMedian, "exclude_random" => ExcludeRandom,
);
