include "clausal_predicates.mzn";

predicate fzn_regular_set(array[int] of var int: word, int: states, set of int: letters,
                          array[int, int] of int: next_states, int: start, set of int: finals) =
  clausal_regular(word, letters, array1d(next_states), start, finals);

% Some releases of MiniZinc call it by this name.
predicate fzn_regular(array[int] of var int: word, int: states, set of int: letters,
                      array[int, int] of int: next_states, int: start, set of int: finals) =
  fzn_regular_set(word, states, letters, next_states, start, finals);
