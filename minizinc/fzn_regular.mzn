include "clausal_predicates.mzn";

predicate fzn_regular(array[int] of var int: word, int: states, int: letters, array[int, int] of int: next_states,
                      int: start, set of int: finals) =
  clausal_regular(word, 1..letters, array1d(next_states), start, finals);
