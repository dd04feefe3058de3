% This hides MiniZinc's own file, since the solver reifies the constraint.
include "fzn_lex_lesseq_bool.mzn";
