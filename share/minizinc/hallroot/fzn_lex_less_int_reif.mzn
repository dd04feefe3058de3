% This hides MiniZinc's own file, since the solver reifies the constraint.
include "fzn_lex_less_int.mzn";
