% This hides MiniZinc's own file, since the solver reifies the constraint.
include "fzn_value_precede_chain_int.mzn";
