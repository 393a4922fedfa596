include "clausal_predicates.mzn";

predicate fzn_diffn_nonstrict(array[int] of var int: lefts, array[int] of var int: bottoms,
                              array[int] of var int: widths, array[int] of var int: heights) =
  clausal_boxes([widths[box] != 0 /\ heights[box] != 0 | box in index_set(lefts)],
                array1d(lefts), array1d(bottoms), array1d(widths), array1d(heights));
