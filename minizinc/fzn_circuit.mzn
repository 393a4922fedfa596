include "clausal_predicates.mzn";

predicate fzn_circuit(array[int] of var int: successors) = clausal_circuit(successors, clausal_first(successors));
