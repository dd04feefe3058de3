% A week of day and night shifts, covered by as few people as possible.
% Run: hallroot examples/rota.mzn
include "all_different.mzn";
include "range.mzn";
include "roots.mzn";

set of int: Shift = 1..14;  % odd shifts are days, even ones are nights
set of int: Person = 1..6;

array [Shift] of var Person: on_duty;
array [Person] of var set of Shift: shifts_of;
var set of Person: staff;

% ROOTS gives the shifts of each person, who works at most four.
constraint forall (p in Person) (roots(on_duty, shifts_of[p], {p}) /\ card(shifts_of[p]) <= 4);
% The shifts add up, which saves the solver from finding that out case by case.
constraint 4 * card(staff) >= card(Shift);
% Two shifts of rest follow each shift.
constraint forall (s in 1..12) (all_different(on_duty[s..s + 2]));
% RANGE gives the people who work at all.
constraint range(on_duty, Shift, staff);

solve minimize card(staff);

output ["person \(p): \(shifts_of[p])\n" | p in fix(staff)] ++ ["staff needed: \(card(staff))"];
