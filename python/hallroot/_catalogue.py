"""The global constraints. Each has the name and the meaning of its Rust builder.

An integer argument may be any expression or constant, and so may a Boolean or a set. Arrays are
numbered from `first`, which is 0 unless it is given.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Self, SupportsIndex

from . import _native
from ._expressions import BoolExpr, BoolLike, IntExpr, IntLike, as_bool, as_int
from ._names import Consistency, Relation, Treatment
from ._numbers import Container, Values, entries, iterate_rows, number, numbers, runs, truth_value
from ._sets import SetLike, as_set
from ._store import Store

Ints = Container[IntLike]
Bools = Container[BoolLike]
Number = SupportsIndex


class OptionalTask(NamedTuple):
    """A task that runs from `start` for `duration`, if it is `present`."""

    start: IntLike
    duration: IntLike
    present: BoolLike = True

    @property
    def end(self) -> IntLike:
        """The time at which it is over."""
        return _term(self.start) + _term(self.duration)

    def precedes(self, other: "OptionalTask", *, gap: IntLike = 0) -> BoolLike:
        """The condition that it ends at least `gap` before `other` starts, if both are present."""
        is_in_order = _term(self.end) + _term(gap) <= _term(other.start)
        for present in (self.present, other.present):
            if isinstance(present, BoolExpr):
                is_in_order = present.implies(is_in_order)
            elif not truth_value(present):
                return True
        return is_in_order


class Posted:
    """A global constraint that was added, for giving it a switch or saying how to propagate it."""

    def __init__(self, store: Store, index: int) -> None:
        self._store, self._index = store, index

    @property
    def index(self) -> int:
        """The number by which traces know the constraint."""
        return self._index

    def iff(self, switch: BoolLike) -> None:
        """Reifies the constraint: `switch` is true exactly when it holds."""
        self._store.call("switch", self._index, as_bool(self._store, switch)._literal(), True)

    def when(self, switch: BoolLike) -> None:
        """Half-reifies the constraint: it has to hold only when `switch` is true."""
        self._store.call("switch", self._index, as_bool(self._store, switch)._literal(), False)

    def consistency(self, level: Consistency) -> Self:
        """Asks for a level of consistency. A constraint without that level takes its nearest."""
        self._store.call("consistency", self._index, level)
        return self

    def treatment(self, treatment: Treatment) -> Self:
        """Asks for a treatment, which has to be one of the constraint's family."""
        self._store.call("treatment", self._index, treatment)
        return self


class Catalogue:
    """The part of `Model` that adds global constraints."""

    _store: Store

    def _post(self, builder: str, *arguments: object) -> Posted:
        return Posted(self._store, self._store.call(builder, *arguments) - 1)

    def _int(self, x: IntLike) -> int:
        return as_int(self._store, x)._var()

    def _ints(self, xs: Ints) -> list[int]:
        return [self._int(x) for x in entries(xs)]

    def _bools(self, bools: Bools) -> list[int]:
        return [as_bool(self._store, b)._literal() for b in entries(bools)]

    def _set(self, s: SetLike) -> int:
        return as_set(self._store, s)._var()

    def post(self, name: str, *arguments: object) -> Posted:
        """Adds any constraint by either name in `docs/constraints.md`, with its arguments."""
        parameters = _native.signature(name)
        if parameters is None:
            raise ValueError(f"there is no constraint {name!r}")
        if len(arguments) != len(parameters):
            raise TypeError(f"{name} takes {', '.join(each for each, _ in parameters)}")
        readers: dict[str, Callable[[Any], object]] = {
            "Int": self._int,
            "Ints": self._ints,
            "Bool": lambda b: self._bools([b])[0],
            "Bools": self._bools,
            "Set": self._set,
            "Sets": lambda sets: [self._set(s) for s in entries(sets)],
            "Number": number,
            "Numbers": numbers,
            "Table": numbers,
            "BoolTable": lambda flags: [int(truth_value(flag)) for flag in entries(flags)],
            "Values": runs,
            "Labels": lambda labels: [runs(label) for label in iterate_rows(labels)],
            "Flag": truth_value,
            "Rows": lambda rows: [numbers(row) for row in iterate_rows(rows)],
            "Edges": lambda edges: [
                (number(a), runs(label), number(b)) for a, label, b in iterate_rows(edges)
            ],
            "Relation": str,
            "SetRelation": str,
        }
        pairs = zip(parameters, arguments, strict=True)
        return self._post(name, *(readers[kind](each) for (_, kind), each in pairs))

    # Arithmetic. The operators cover the rest.

    def div(self, x: IntLike, y: IntLike, result: IntLike) -> Posted:
        """`result = x / y`, rounded toward zero, unlike `//`. It requires `y != 0`."""
        return self._post("div", self._int(x), self._int(y), self._int(result))

    def modulo(self, x: IntLike, y: IntLike, result: IntLike) -> Posted:
        """`result` is the remainder of `div`, with the sign of `x`. It requires `y != 0`."""
        return self._post("modulo", self._int(x), self._int(y), self._int(result))

    def pow(self, x: IntLike, y: IntLike, result: IntLike) -> Posted:
        """`result = x ** y`, where a negative `y` gives `1 / x ** -y`, rounded toward zero."""
        return self._post("pow", self._int(x), self._int(y), self._int(result))

    def maximum(self, xs: Ints, result: IntLike) -> Posted:
        """`result` is the greatest of `xs`. An empty array has none."""
        return self._post("maximum", self._ints(xs), self._int(result))

    def minimum(self, xs: Ints, result: IntLike) -> Posted:
        """`result` is the least of `xs`. An empty array has none."""
        return self._post("minimum", self._ints(xs), self._int(result))

    def element(self, array: Ints, index: IntLike, result: IntLike, *, first: Number = 0) -> Posted:
        """`result = array[index]`."""
        return self._post(
            "element", self._ints(array), number(first), self._int(index), self._int(result)
        )

    def lookup(
        self, table: Values, index: IntLike, result: IntLike, *, first: Number = 0
    ) -> Posted:
        """`result = table[index]`, for a table of constants."""
        return self._post(
            "lookup", numbers(table), number(first), self._int(index), self._int(result)
        )

    def set_element(
        self, array: Container[SetLike], index: IntLike, result: SetLike, *, first: Number = 0
    ) -> Posted:
        """`result = array[index]`, for an array of sets."""
        return self._post(
            "set_element",
            [self._set(s) for s in entries(array)],
            number(first),
            self._int(index),
            self._set(result),
        )

    # Counting and occurrence.

    def all_different(self, xs: Ints) -> Posted:
        """No two of `xs` are equal."""
        return self._post("all_different", self._ints(xs))

    def all_different_except(self, xs: Ints, excepted: Values) -> Posted:
        """No two of `xs` are equal, unless to one of the `excepted` values."""
        return self._post("all_different_except", self._ints(xs), runs(excepted))

    def permutation(self, xs: Ints, values: Values) -> Posted:
        """`xs` take each of `values` once. There have to be as many values as variables."""
        return self._post("permutation", self._ints(xs), runs(values))

    def symmetric_all_different(self, xs: Ints, *, first: Number = 0) -> Posted:
        """`xs[i] == j` exactly when `xs[j] == i`."""
        return self._post("symmetric_all_different", self._ints(xs), number(first))

    def range(self, xs: Ints, s: SetLike, t: SetLike, *, first: Number = 0) -> Posted:
        """RANGE: `t == {xs[i] for i in s}`, and `s` holds only indices of `xs`."""
        return self._post("range", self._ints(xs), number(first), self._set(s), self._set(t))

    def roots(self, xs: Ints, s: SetLike, t: SetLike, *, first: Number = 0) -> Posted:
        """ROOTS: `s` holds the indices `i` for which `xs[i]` is in `t`."""
        return self._post("roots", self._ints(xs), number(first), self._set(s), self._set(t))

    def occurs(self, xs: Ints, t: SetLike) -> Posted:
        """Each element of `t` is the value of one of `xs`."""
        return self._post("occurs", self._ints(xs), self._set(t))

    def global_cardinality(
        self, xs: Ints, cover: Values, counts: Ints, *, closed: bool = False
    ) -> Posted:
        """Exactly `counts[j]` of `xs` are `cover[j]`. If `closed`, they take no other values."""
        return self._post(
            "global_cardinality",
            self._ints(xs),
            numbers(cover),
            self._ints(counts),
            truth_value(closed),
        )

    def global_cardinality_within(
        self,
        xs: Ints,
        cover: Values,
        counts: Container[tuple[Number, Number]],
        *,
        closed: bool = False,
    ) -> Posted:
        """Like `global_cardinality`, with each count as its least and its greatest value."""
        return self._post(
            "global_cardinality_within",
            self._ints(xs),
            numbers(cover),
            [(number(low), number(high)) for low, high in iterate_rows(counts)],
            truth_value(closed),
        )

    def nvalue(self, xs: Ints, n: IntLike) -> Posted:
        """`xs` take exactly `n` different values."""
        return self._post("nvalue", self._ints(xs), self._int(n))

    def soft_all_different(self, xs: Ints, pairs: IntLike) -> Posted:
        """Exactly `pairs` of the pairs of `xs` are equal."""
        return self._post("soft_all_different", self._ints(xs), self._int(pairs))

    def uses(self, xs: Ints, ys: Ints) -> Posted:
        """Each value that one of `ys` takes is also taken by one of `xs`."""
        return self._post("uses", self._ints(xs), self._ints(ys))

    def among(self, xs: Ints, values: Values, n: IntLike) -> Posted:
        """Exactly `n` of `xs` take one of `values`."""
        return self._post("among", self._ints(xs), runs(values), self._int(n))

    def count(self, xs: Ints, value: IntLike, relation: Relation, n: IntLike) -> Posted:
        """The number of `xs` that equal `value` stands in `relation`, such as `"<="`, to `n`."""
        return self._post("count", self._ints(xs), self._int(value), relation, self._int(n))

    def at_most(self, xs: Ints, value: Number, n: Number) -> Posted:
        """At most `n` of `xs` are `value`."""
        return self._post("at_most", self._ints(xs), number(value), number(n))

    def at_least(self, xs: Ints, value: Number, n: Number) -> Posted:
        """At least `n` of `xs` are `value`."""
        return self._post("at_least", self._ints(xs), number(value), number(n))

    def assign_and_nvalues(self, bins: Ints, xs: Ints, n: IntLike) -> Posted:
        """Item `i` is in `bins[i]` and has the value `xs[i]`. No bin has more than `n` values."""
        return self._post("assign_and_nvalues", self._ints(bins), self._ints(xs), self._int(n))

    def common(self, xs: Ints, ys: Ints, n: IntLike, m: IntLike) -> Posted:
        """`n` of `xs` take a value of one of `ys`, and `m` of `ys` a value of one of `xs`."""
        return self._post("common", self._ints(xs), self._ints(ys), self._int(n), self._int(m))

    def domain_channel(self, x: IntLike, bools: Bools, *, first: Number = 0) -> Posted:
        """`x` is the index of the only true one of `bools`."""
        return self._post("domain_channel", self._int(x), self._bools(bools), number(first))

    def link_set_to_booleans(self, s: SetLike, bools: Bools, *, first: Number = 0) -> Posted:
        """`s` holds the indices of the true ones of `bools`."""
        return self._post("link_set_to_booleans", self._set(s), self._bools(bools), number(first))

    def contiguity(self, bools: Bools) -> Posted:
        """No false one of `bools` lies between two true ones."""
        return self._post("contiguity", self._bools(bools))

    def same(self, xs: Ints, ys: Ints) -> Posted:
        """The values of `ys` are those of `xs` in some order."""
        return self._post("same", self._ints(xs), self._ints(ys))

    # Scheduling and packing.

    def cumulative(self, starts: Ints, durations: Ints, heights: Ints, capacity: IntLike) -> Posted:
        """At no time do the heights of the running tasks add up to more than `capacity`."""
        return self._post(
            "cumulative",
            self._ints(starts),
            self._ints(durations),
            self._ints(heights),
            self._int(capacity),
        )

    def disjunctive(self, starts: Ints, durations: Ints) -> Posted:
        """No two tasks overlap. A task of duration 0 may be anywhere."""
        return self._post("disjunctive", self._ints(starts), self._ints(durations))

    def disjunctive_strict(self, starts: Ints, durations: Ints) -> Posted:
        """Like `disjunctive`, but a task of duration 0 may not be inside another."""
        return self._post("disjunctive_strict", self._ints(starts), self._ints(durations))

    def optional_disjunctive(
        self, tasks: Container[OptionalTask], *, strict: bool = False
    ) -> Posted:
        """No two present tasks overlap. If `strict`, that goes for those of duration 0 too."""
        return self.post("optional_disjunctive", *_columns(tasks), strict)

    def optional_cumulative(
        self, tasks: Container[OptionalTask], heights: Ints, capacity: IntLike
    ) -> Posted:
        """Like `cumulative`, but an absent task takes nothing."""
        return self.post("optional_cumulative", *_columns(tasks), heights, capacity)

    def alternative(self, task: OptionalTask, options: Container[OptionalTask]) -> Posted:
        """A present `task` is exactly one of the `options`. An absent one has the duration 0."""
        return self.post("alternative", *OptionalTask(*task), *_columns(options))

    def span(self, task: OptionalTask, members: Container[OptionalTask]) -> Posted:
        """`task` runs from the first start of the present `members` to their last end."""
        return self.post("span", *OptionalTask(*task), *_columns(members))

    def diffn(self, xs: Ints, ys: Ints, widths: Ints, heights: Ints) -> Posted:
        """No two rectangles overlap. That goes for those without area too."""
        return self._post(
            "diffn", self._ints(xs), self._ints(ys), self._ints(widths), self._ints(heights)
        )

    def diffn_nonstrict(self, xs: Ints, ys: Ints, widths: Ints, heights: Ints) -> Posted:
        """Like `diffn`, but a rectangle of width or height 0 may be anywhere."""
        return self._post(
            "diffn_nonstrict",
            self._ints(xs),
            self._ints(ys),
            self._ints(widths),
            self._ints(heights),
        )

    def bin_packing(
        self, capacities: Values, bins: Ints, weights: Values, *, first: Number = 0
    ) -> Posted:
        """Item `i` is in `bins[i]`, and no bin holds more weight than its capacity."""
        return self._post(
            "bin_packing", numbers(capacities), number(first), self._ints(bins), numbers(weights)
        )

    def bin_packing_load(
        self, loads: Ints, bins: Ints, weights: Values, *, first: Number = 0
    ) -> Posted:
        """Item `i` is in `bins[i]`, and each of `loads` is the weight in that bin."""
        return self._post(
            "bin_packing_load", self._ints(loads), number(first), self._ints(bins), numbers(weights)
        )

    # Routing.

    def circuit(self, successors: Ints, *, first: Number = 0) -> Posted:
        """Going from each node to its successor makes one cycle through all nodes."""
        return self._post("circuit", self._ints(successors), number(first))

    def subcircuit(self, successors: Ints, *, first: Number = 0) -> Posted:
        """Like `circuit`, but nodes that are their own successor are left out."""
        return self._post("subcircuit", self._ints(successors), number(first))

    def reachable(
        self,
        arcs: Container[tuple[Number, Number, BoolLike]],
        nodes: Bools,
        root: IntLike,
        *,
        first: Number = 0,
    ) -> Posted:
        """The arcs that are taken lead from `root` to each of the `nodes` that is taken.

        Each arc is `(tail, head, taken)`. The root is taken, and so are both ends of a taken arc.
        """
        listed = [(number(tail), number(head), taken) for tail, head, taken in iterate_rows(arcs)]
        tails, heads, taken = ([arc[column] for arc in listed] for column in (0, 1, 2))
        return self.post("hallroot_reachable", tails, heads, root, first, nodes, taken)

    def inverse(self, f: Ints, g: Ints, *, f_first: Number = 0, g_first: Number = 0) -> Posted:
        """`f[i] == j` exactly when `g[j] == i`."""
        return self._post("inverse", self._ints(f), number(f_first), self._ints(g), number(g_first))

    # Symmetry.

    def lex_less(self, xs: Ints, ys: Ints) -> Posted:
        """`xs` comes before `ys` in dictionary order."""
        return self._post("lex_less", self._ints(xs), self._ints(ys))

    def lex_lesseq(self, xs: Ints, ys: Ints) -> Posted:
        """Like `lex_less`, but the two may be equal."""
        return self._post("lex_lesseq", self._ints(xs), self._ints(ys))

    def value_precede(self, earlier: Number, later: Number, xs: Ints) -> Posted:
        """Wherever `xs` has the value `later`, it has the value `earlier` somewhere before."""
        return self._post("value_precede", number(earlier), number(later), self._ints(xs))

    def value_precede_chain(self, chain: Values, xs: Ints) -> Posted:
        """`value_precede` for each value of `chain` and the next."""
        return self._post("value_precede_chain", numbers(chain), self._ints(xs))

    def seq_precede_chain(self, xs: Ints) -> Posted:
        """`value_precede` for each positive integer and the next."""
        return self._post("seq_precede_chain", self._ints(xs))

    # Tables and automata.

    def table(self, xs: Ints, rows: Container[Values]) -> Posted:
        """The values of `xs` are one of `rows`."""
        return self._post("table", self._ints(xs), [numbers(row) for row in iterate_rows(rows)])

    def regular(
        self,
        xs: Ints,
        transitions: Container[tuple[Number, Number, Number]],
        start: Number,
        accepting: Values,
    ) -> Posted:
        """An automaton accepts `xs`. Each transition is `(from, value, to)`."""
        return self._post(
            "regular",
            self._ints(xs),
            [(_node(a), number(value), _node(b)) for a, value, b in iterate_rows(transitions)],
            _node(start),
            [_node(state) for state in numbers(accepting)],
        )

    def cost_regular(
        self,
        xs: Ints,
        transitions: Container[tuple[Number, Number, Number, Number]],
        start: Number,
        accepting: Values,
        total: IntLike,
    ) -> Posted:
        """A deterministic automaton accepts `xs`, and its run costs `total`.

        Each transition is `(from, value, to, cost)`.
        """
        return self._post(
            "cost_regular",
            self._ints(xs),
            [
                (_node(a), number(v), _node(b), number(cost))
                for a, v, b, cost in iterate_rows(transitions)
            ],
            _node(start),
            [_node(state) for state in numbers(accepting)],
            self._int(total),
        )

    def mdd(
        self,
        xs: Ints,
        edges: Container[tuple[Number, Values, Number]],
        root: Number,
        terminal: Number,
    ) -> Posted:
        """A path from `root` to `terminal` spells `xs`. Each edge is `(from, values, to)`."""
        return self._post(
            "mdd",
            self._ints(xs),
            [
                (number(start), runs(label), number(end))
                for start, label, end in iterate_rows(edges)
            ],
            _node(root),
            _node(terminal),
        )


def _term(value: IntLike) -> IntExpr | int:
    return value if isinstance(value, IntExpr) else number(value)


def _columns(tasks: Container[OptionalTask]) -> list[list[object]]:
    """The starts, the durations and the presences."""
    listed = [OptionalTask(*task) for task in iterate_rows(tasks)]
    return [[task[column] for task in listed] for column in (0, 1, 2)]


def _node(value: Number) -> int:
    """The number of a state or a node."""
    if number(value) < 0:
        raise OverflowError(f"a state or a node cannot have the number {number(value)}")
    return number(value)
