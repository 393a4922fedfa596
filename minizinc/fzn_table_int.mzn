include "clausal_predicates.mzn";

predicate fzn_table_int(array[int] of var int: columns, array[int, int] of int: rows) =
  if length(columns) = 0 then true else clausal_table(columns, array1d(rows)) endif;
