% This hides MiniZinc's own file, since the solver reifies the constraint.
include "fzn_seq_precede_chain_int.mzn";
