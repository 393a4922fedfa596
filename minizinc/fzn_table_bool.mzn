include "clausal_predicates.mzn";

predicate fzn_table_bool(array[int] of var bool: columns, array[int, int] of bool: rows) =
  if length(columns) = 0 then true else clausal_table(columns, array1d(rows)) endif;
