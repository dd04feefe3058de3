% This hides MiniZinc's own file, since the solver reifies the constraint.
include "fzn_link_set_to_booleans.mzn";
