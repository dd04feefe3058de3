//! Bad files are refused with a position and a cause.

use crate::support::{hallroot, run, solve};

/// Each line is a file, `=>` and a part of its message. `@` marks where the message points.
#[track_caller]
fn assert_refusals(prefix: &str, suffix: &str, cases: &str) {
    for case in cases.lines() {
        let (middle, cause) = case.trim().split_once(" => ").unwrap();
        let marked = format!("{prefix}{middle}{suffix}");
        let (before, after) = marked.split_once('@').unwrap();
        let line = before.split('\n').count();
        let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
        let run = solve(&[], format!("{before}{after}"));
        run.assert_refused(cause);
        assert!(
            run.stderr.starts_with(&format!("error: <stdin>:{line}:{column}: ")),
            "{case}\n{run:?}"
        );
    }
}

#[track_caller]
fn assert_bad_items(cases: &str) {
    let declarations = "var 1..3: x;\r\nvar bool: b; array [1..2] of int: ks = [1, 2];\n/* é */ ";
    assert_refusals(declarations, "\nsolve satisfy;", cases);
}

#[test]
fn syntax_errors() {
    assert_bad_items(
        r#"var 1..3 @y; => expected `:`, found `y`
        constraint int_le(x, 2) @constraint => expected `;`
        constraint int_le(x @2); => expected `,` or `)`
        constraint int_le(x, @#); => expected an expression, found `#`
        constraint int_le(x, -@x); => expected a digit
        @include "globals.mzn"; => expected a FlatZinc item
        var @real: y; => expected a type
        var 1..3: y :: note(@"open); => never closed
        @/* open => found `/`
        predicate p(var int: y@; => expected `)`
        array [@0..1] of int: a = [1, 2]; => has to be 1..n
        var {1, @x}: y; => only numbers and ranges
        solve satisfy; @var bool: late; => after the solve item"#,
    );
    assert_refusals(
        "",
        "",
        "@ => without a solve item
        var bool: b;@ => without a solve item
        solve @maximise 1; => expected `satisfy`
        constraint int_le(1,@ => found the end of the file",
    );
}

#[test]
fn type_errors() {
    assert_bad_items(
        "constraint int_le(x, @b); => argument 2 of `int_le`: expected an integer, found a Boolean
        constraint bool_clause([b, @x], []); => expected a Boolean, found an integer variable
        constraint int_lin_le([@x], [x], 1); => expected a constant integer
        constraint int_lin_le(ks, @x, 1); => expected an array
        constraint int_le_reif(x, 1, @1); => argument 3 of `int_le_reif`
        constraint @int_lin_le(ks, [x], 1); => differ in length, 2 and 1
        constraint @int_le(x); => `int_le` takes 2 arguments, not 1
        constraint @bool_xor(); => takes 2 or 3 arguments, not 0
        constraint int_le(x, @y); => `y` is not declared
        constraint int_le(x, @ks[3]); => `ks` has no entry 3
        constraint int_le(x, @x[1]); => `x` is not an array
        constraint int_le(x, @y) :: mzn_constraint_name(\"cap\"); => in the constraint \"cap\"
        var bool: @x; => `x` is declared twice
        int: @n; => `n` has no value
        int: n = @x; => expected a constant
        var bool: c = @3; => expected a Boolean
        array [1..3] of int: a = @[1, 2]; => expected 3 entries, found 2
        array [1..1] of int: a = [@[1]]; => cannot be nested
        array [1..1] of var int: @a :: output_array([1..2]) = [x]; => to have 2 entries",
    );
    assert_refusals("var bool: b; solve ", ";", "minimize @b => expected an integer");
}

#[test]
fn floats_that_cannot_be_exact_and_unknown_constraints_are_named() {
    assert_bad_items(
        "var float: @speed; => `speed` is a float variable
        var 0.0..1.5: @share; => `share` is a float variable
        var float: g :: is_defined_var; var float: @f; constraint float_abs(f, g); => `f` is a float
        var float: @X_INTRODUCED_0_; array [1..1] of var float: a = [X_INTRODUCED_0_]; => `a[1]` is
        var float: @f :: mzn_path(\"m.mzn|7|1|7|9|id|f;\"); => `f` (m.mzn:7) is a float variable
        var float: @f; constraint float_eq_reif(f, 0.5, b); => constraint f = hundredths / 100;
        var float: @f; constraint float_times(f, 0.0, 0.0); => `f` is a float variable
        var float: f; constraint @float_sqrt(2.0, f); => `float_sqrt`: its values are irrational
        var float: f; constraint @float_pow(2.0, 0.5, f); => has to be a constant whole number
        var float: f; constraint int2float(x, f); constraint float_lin_eq([@1.414213562373095], [f], 2.82842712474619); => rounded
        var float: f; constraint int2float(x, f); constraint float_le(f, @2.000000000123457); => rounded
        var float: f; constraint float_eq(f, @1e39); => no fraction of two 128-bit integers
        var float: f; var float: g; constraint int2float(x, f); constraint @float_pow(f, 40, g); => 2^62
        var float: f; constraint float_lin_le([@f], [f], 1.0); => expected a constant float
        constraint @float_le_reif(1.0, 2.0); => takes 3 arguments, not 2
        constraint @float_dom(1.0, [2.0]); => each range needs both its ends
        constraint float_le(@x, 2.5); => expected a float, found an integer variable
        constraint int_le(x, @2.5); => expected an integer, found a float
        var set of 0.5..1.0: @s; => has to hold integers
        constraint @gecode_thing(x); => unknown constraint `gecode_thing`",
    );
}

#[test]
fn limits() {
    let (max, min) = (i64::MAX, i64::MIN);
    assert_bad_items(&format!(
        "int: n = @9223372036854775808; => does not fit in 64 bits
        var 0..4611686018427387904: @y; => 2^62 - 1
        constraint @int_times(x, x, {max}); => 2^62 - 1
        constraint @hallroot_roots([x], {max}, {{}}, {{}}); => 2^62 - 1
        var set of 0..1048576: @s; => 1048577 possible elements
        var set of int: @s; => needs a finite universe
        constraint @set_card(1..4000000000, x); => 2^20
        array [1..9000000000] of var bool: @a; => 2^24
        var int: y; constraint @int_lin_le([{max}, {max}], [y, y], 0); => 2^125
        constraint @int_lin_le([{min}, {min}, {min}], [{min}, {min}, {min}], 0); => 2^124"
    ));
}

#[test]
fn deep_nesting_does_not_overflow_the_stack() {
    for (start, open) in [("solve :: ", "["), ("solve :: ", "f("), ("{\"version\": ", "[")] {
        solve(&[], format!("{start}{}", open.repeat(500_000)))
            .assert_refused("limit of 200 levels");
    }
}

#[test]
fn json_errors() {
    assert_refusals(
        "{\"variables\": {\"x\": {\"type\": \"int\"}},\n",
        "}",
        r#""constraints": [{"id": "int_le", "args": ["x", @true]}] => expected an integer
        "constraints": [{"id": @"nonsense", "args": []}] => unknown constraint `nonsense`
        "constraints": [@{"id": "int_le"}] => needs an `id` and `args`
        "constraints": [{"id": "set_in", "args": ["x", {"set": [@[1]]}]}] => expected a range
        "constraints": [{"id": "int_le", "args": [1 @2]}] => expected `,` or `]`
        @"constraint": [] => no section `constraint`
        @"variables": {} => appears twice
        "arrays": {@"x": {"a": []}} => `x` is declared twice
        "output": [@"y"] => `y` is not declared
        "solve": @{"method": "minimize"} => `objective` is missing
        "solve": {"method": "satisfy"}}@ => expected the end of the file"#,
    );
    assert_refusals(
        "{\"variables\": {",
        "",
        r#"@"f": {"type": "float"}}, "solve": {"method": "satisfy"}} => `f` is a float variable
        @"n": {"type": "int", "domain": [[1.0, 2.0]]}}} => has to hold integers
        "f": {"type": @"real"}}} => `real` is not a FlatZinc type
        }}@ => without a solve item"#,
    );
}

#[test]
fn dimacs_errors() {
    assert_refusals(
        "c a comment\n",
        "",
        "@1 2 0 => expected the header
        p @wcnf 1 1 => expected the header
        p cnf @2\r1 0 => lacks the number of clauses
        p cnf 2 1 1 @-3 0 => variable 3 is beyond the header's 2
        @p cnf 2 2 1 2 0 => declares 2 clauses, but the file has 1
        p cnf 2 1 1 0 @2 0 => one more
        p cnf 2 1 @1 2 => does not end with 0
        p cnf 2 1 1 @x 0 => expected a literal
        p cnf 2 1 1@-2 0 => expected a space
        p cnf @4000000000 0 => more than the limit",
    );
}

#[test]
fn files_are_named_in_messages() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a model.fzn");
    run(hallroot().arg(&path)).assert_refused(&format!("cannot read {}", path.display()));
    std::fs::write(&path, "\n  nonsense").unwrap();
    run(hallroot().arg(&path)).assert_refused(&format!("{}:2:3: ", path.display()));
    run(hallroot().arg(&path).arg("data.dzn")).assert_refused("need a MiniZinc model");
    solve(&[], [0x1F, 0x8B, 8, 0]).assert_refused("the gzip data is cut short");
    solve(&[], b"\xFF\xFEs\0o").assert_refused("UTF-16");
}

#[test]
fn damaged_files_never_cause_a_panic() {
    let originals = [
        "predicate p(int: é); array [1..2] of int: k = [1, -0x2]; var set of {1, 3}: s :: output_var;
        var 1..2: x :: n(\"é\\\"\"); array [1..1] of var int: a :: output_array([1..1]) = [x];
        constraint int_lin_le_imp(k, [x, a[1]], 3, true); constraint set_in(x, s); /* é */
        solve :: restart_geometric(1.5, 2) :: warm_start([s], [1..1]) maximize x;",
        r#"{"variables": {"x": {"type": "int", "domain": [[1, 2]]}, "\u0079": {"type": "int", "rhs": "x"}},
        "arrays": {"a": {"a": ["x", 2]}}, "output": ["a"], "solve": {"method": "satisfy"},
        "constraints": [{"id": "set_in", "args": ["y", {"set": [[1, 1]]}], "ann": ["é"]}]}"#,
        "c é\np cnf 3 2\n1 -2 0\n3 0\n%\n0\n",
    ];
    let mut rng = fastrand::Rng::with_seed(7);
    for original in originals {
        assert_eq!(solve(&[], original).code, Some(0), "{original}");
        for _ in 0..150 {
            let mut bytes = original.as_bytes().to_vec();
            let at = rng.usize(..bytes.len());
            match rng.u8(..4) {
                0 => bytes.truncate(at),
                1 => _ = bytes.remove(at),
                2 => bytes[at] = bytes[rng.usize(..bytes.len())],
                _ => bytes.insert(at, rng.u8(..)),
            }
            let run = solve(&[], &bytes);
            let refused = run.code == Some(1) && run.stderr.starts_with("error: <stdin>:");
            assert!(refused || run.code == Some(0), "{}\n{run:?}", bytes.escape_ascii());
        }
    }
}
