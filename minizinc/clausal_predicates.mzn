% The constraints that fzn-clausal takes whole. FlatZinc numbers every array from 1, so a first index that matters
% is passed beside its array.

% `cells` holds the rows one after another.
predicate clausal_table(array[int] of var int: columns, array[int] of int: cells);

% `next_states` has a row for each state from 1, and a column for each letter. State 0 rejects.
predicate clausal_regular(array[int] of var int: word, set of int: letters, array[int] of int: next_states,
                          int: start, set of int: finals);

predicate clausal_inverse(array[int] of var int: forward, int: forward_first,
                          array[int] of var int: backward, int: backward_first);
predicate clausal_circuit(array[int] of var int: successors, int: first);
predicate clausal_subcircuit(array[int] of var int: successors, int: first);

% No duration, size or demand is negative. A task that is present keeps out of the inside of others even if it has no
% duration, except in clausal_cumulative.
predicate clausal_disjunctive(array[int] of var bool: presences, array[int] of var int: starts,
                              array[int] of var int: durations);
predicate clausal_cumulative(array[int] of var bool: presences, array[int] of var int: starts,
                             array[int] of var int: durations, array[int] of var int: demands, var int: capacity);
predicate clausal_diffn(array[int] of var bool: presences, array[int] of var int: lefts,
                        array[int] of var int: bottoms, array[int] of var int: widths, array[int] of var int: heights);

function int: clausal_first(array[int] of var int: entries) =
  if length(entries) = 0 then 1 else min(index_set(entries)) endif;

% Only the boxes that `count` keep apart. MiniZinc lets a size be negative, and then each pair is written out.
predicate clausal_boxes(array[int] of var bool: counts, array[int] of var int: lefts, array[int] of var int: bottoms,
                        array[int] of var int: widths, array[int] of var int: heights) =
  if forall(size in widths ++ heights)(has_bounds(size) /\ lb(size) >= 0) then
    clausal_diffn(counts, lefts, bottoms, widths, heights)
  else
    let {
      array[int, int] of var bool: precedes = array2d(index_set(counts), index_set(counts), [
        one != other /\ (lefts[one] + widths[one] <= lefts[other] \/ bottoms[one] + heights[one] <= bottoms[other])
        | one, other in index_set(counts)
      ])
    } in forall(other in index_set(counts), one in 1..other - 1)(
      counts[one] /\ counts[other] -> precedes[one, other] \/ precedes[other, one]
    )
  endif;
