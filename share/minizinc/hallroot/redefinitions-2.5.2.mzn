% An access to a two-dimensional array goes through the number of the cell.

predicate hallroot_flat_index(
  var int: row, set of int: rows, var int: column, set of int: columns, var int: flat
);

% A function, so that accesses with the same row and column share one number.
function var int: hallroot_cell(var int: row, set of int: rows, var int: column, set of int: columns)
  :: promise_total =
  let { int: cells = card(rows) * card(columns) } in
  if is_fixed(row) \/ is_fixed(column) \/ cells > 16384 then
    (row - min(rows)) * card(columns) + column - min(columns) + 1
  else
    let {
      var 1..cells: flat :: var_is_introduced;
      constraint hallroot_flat_index(row, rows, column, columns, flat);
    } in flat
  endif;

predicate array_var_int_element2d_nonshifted(
  var int: idx1, var int: idx2, array [int, int] of var int: xs, var int: y
) = array_var_int_element_nonshifted(
  hallroot_cell(idx1, index_set_1of2(xs), idx2, index_set_2of2(xs)),
  array1d(xs),
  y
);
predicate array_var_bool_element2d_nonshifted(
  var int: idx1, var int: idx2, array [int, int] of var bool: xs, var bool: y
) = array_var_bool_element_nonshifted(
  hallroot_cell(idx1, index_set_1of2(xs), idx2, index_set_2of2(xs)),
  array1d(xs),
  y
);
predicate array_var_float_element2d_nonshifted(
  var int: idx1, var int: idx2, array [int, int] of var float: xs, var float: y
) = array_var_float_element_nonshifted(
  hallroot_cell(idx1, index_set_1of2(xs), idx2, index_set_2of2(xs)),
  array1d(xs),
  y
);
predicate array_var_set_element2d_nonshifted(
  var int: idx1, var int: idx2, array [int, int] of var set of int: xs, var set of int: y
) = array_var_set_element_nonshifted(
  hallroot_cell(idx1, index_set_1of2(xs), idx2, index_set_2of2(xs)),
  array1d(xs),
  y
);
