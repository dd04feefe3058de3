% This hides MiniZinc's own file, since the solver reifies the constraint.
include "fzn_cost_regular.mzn";
