% This hides MiniZinc's own file, since the solver reifies the constraint.
include "fzn_exactly_int.mzn";
