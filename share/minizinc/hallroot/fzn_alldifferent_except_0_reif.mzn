% This hides MiniZinc's own file, since the solver reifies the constraint.
include "fzn_alldifferent_except_0.mzn";
