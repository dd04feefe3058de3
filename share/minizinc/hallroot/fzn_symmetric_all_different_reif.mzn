% This hides MiniZinc's own file, since the solver reifies the constraint.
include "fzn_symmetric_all_different.mzn";
