include "hallroot_optional.mzn";

predicate hallroot_span(
  var int: start,
  var int: duration,
  var bool: present,
  array [int] of var int: starts,
  array [int] of var int: durations,
  array [int] of var bool: presences
);
predicate hallroot_span_reif(
  var int: start,
  var int: duration,
  var bool: present,
  array [int] of var int: starts,
  array [int] of var int: durations,
  array [int] of var bool: presences,
  var bool: holds
);
predicate hallroot_span_imp(
  var int: start,
  var int: duration,
  var bool: present,
  array [int] of var int: starts,
  array [int] of var int: durations,
  array [int] of var bool: presences,
  var bool: holds
);

predicate fzn_span(
  var opt int: span_start,
  var int: span_duration,
  array [int] of var opt int: start,
  array [int] of var int: duration
) = hallroot_span(
  hallroot_deopt([span_start])[1], span_duration, occurs(span_start),
  hallroot_deopt(start), array1d(duration), hallroot_occurs_each(start)
);
