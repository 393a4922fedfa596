include "clausal_predicates.mzn";

predicate fzn_subcircuit(array[int] of var int: successors) = clausal_subcircuit(successors, clausal_first(successors));
