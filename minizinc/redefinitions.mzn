% Set variables become Booleans.
include "nosets.mzn";

% Half-reification: where only `condition -> constraint` matters, MiniZinc writes these in place of the _reif forms.
predicate int_eq_imp(var int: left, var int: right, var bool: condition);
predicate int_ne_imp(var int: left, var int: right, var bool: condition);
predicate int_le_imp(var int: left, var int: right, var bool: condition);
predicate int_lt_imp(var int: left, var int: right, var bool: condition);
predicate int_lin_eq_imp(array[int] of int: weights, array[int] of var int: terms, int: right, var bool: condition);
predicate int_lin_ne_imp(array[int] of int: weights, array[int] of var int: terms, int: right, var bool: condition);
predicate int_lin_le_imp(array[int] of int: weights, array[int] of var int: terms, int: right, var bool: condition);
predicate set_in_imp(var int: member, set of int: members, var bool: condition);
predicate bool_eq_imp(var bool: left, var bool: right, var bool: condition);
predicate bool_le_imp(var bool: left, var bool: right, var bool: condition);
predicate bool_lt_imp(var bool: left, var bool: right, var bool: condition);
predicate bool_and_imp(var bool: left, var bool: right, var bool: condition);
predicate bool_or_imp(var bool: left, var bool: right, var bool: condition);
predicate bool_xor_imp(var bool: left, var bool: right, var bool: condition);
predicate bool_clause_imp(array[int] of var bool: positives, array[int] of var bool: negatives, var bool: condition);
predicate array_bool_and_imp(array[int] of var bool: operands, var bool: condition);
predicate array_bool_or_imp(array[int] of var bool: operands, var bool: condition);
