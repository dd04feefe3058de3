//! The global constraints from outside: by their FlatZinc names, and through MiniZinc.

use std::io::Write;
use std::process::{Command, Output};

fn hallroot(flags: &[&str], name: &str, text: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    Command::new(env!("CARGO_BIN_EXE_hallroot")).args(flags).arg(path).output().unwrap()
}

/// Each is a model, the builtin that it has to reach, and its number of solutions.
const COUNTS: &[(&str, &str, usize)] = &[
    // (n - 1)! tours. With nodes left out: 1 + 6 of two + 8 of three + 6 of four.
    ("array [-2..2] of var -3..3: x; constraint circuit(x);", "hallroot_circuit", 24),
    ("array [0..3] of var 0..4: x; constraint subcircuit(x);", "hallroot_subcircuit", 21),
    (
        "array [0..2] of var 0..9: f; array [5..7] of var 0..9: g; constraint inverse(f, g);",
        "hallroot_inverse",
        6,
    ),
    // Two of four tasks in each half.
    (
        "array [1..4] of var 0..2: s; constraint cumulative(s, [2, 2, 2, 2], [1, 1, 1, 1], 2);",
        "fzn_cumulative",
        6,
    ),
    // Two orders, and an empty task anywhere or only where no task is under way.
    ("array [1..3] of var 0..2: s; constraint disjunctive(s, [2, 2, 0]);", "fzn_disjunctive(", 6),
    (
        "array [1..3] of var 0..2: s; constraint disjunctive_strict(s, [2, 2, 0]);",
        "fzn_disjunctive_strict",
        4,
    ),
    (
        "array [1..4] of var 0..1: x; array [1..4] of var 0..1: y;
      constraint diffn(x, y, [1, 1, 1, 1], [1, 1, 1, 1]);",
        "fzn_diffn",
        24,
    ),
    (
        "array [1..3] of var 0..9: b;
      constraint bin_packing_capa(array1d(4..5, [3, 3]), b, [1, 2, 3]);",
        "hallroot_bin_packing",
        2,
    ),
    (
        "array [1..3] of var bool: x; array [1..3] of var bool: y; constraint lex_less(x, y);",
        "fzn_lex_less_bool",
        28,
    ),
    // The partitions of four things.
    (
        "array [1..4] of var 1..9: x; constraint seq_precede_chain(x);",
        "fzn_seq_precede_chain_int",
        15,
    ),
    (
        "array [1..2] of var 0..5: x; constraint table(x, [| 1, 2 | 3, 4 | 5, 6 |]);",
        "hallroot_table_int",
        2,
    ),
    // No 8 follows an 8: a Fibonacci number.
    (
        "array [1..5] of var 0..9: x;
      constraint regular(x, 2, 7..8, array2d(1..2, 7..8, [1, 2, 1, 0]), 1, 1..2);",
        "hallroot_regular",
        13,
    ),
    (
        "array [1..2] of var 0..3: x;
      constraint mdd(x, 3, [1, 2, 2], 4, [1, 1, 2, 3], [{0}, 2..3, 1..2, {3}], [2, 3, 0, 0]);",
        "hallroot_mdd",
        4,
    ),
    (
        "var 0..9: i; var 0..9: j;
      constraint array2d(0..1, 3..5, [1, 0, 1, 0, 0, 1])[i, j] = 1 /\\ i + j > 3;",
        "hallroot_flat_index",
        2,
    ),
    // Short windows: no two ones in a row. Long ones: a one at both ends, or one between them.
    ("array [0..4] of var 0..1: x; constraint sliding_sum(0, 1, 2, x);", "int_lin_", 13),
    ("array [3..20] of var 0..1: x; constraint sliding_sum(1, 1, 17, x);", "int_lin_eq", 17),
    // The library's own reified forms.
    ("array [0..4] of var 0..1: x; constraint not sliding_sum(0, 1, 2, x);", "int_lin_", 32 - 13),
    ("array [1..2] of var 1..3: x; constraint not symmetric_all_different(x);", "hallroot_", 9 - 2),
    (
        "array [1..3] of var 1..3: x; constraint not seq_precede_chain(x);",
        "fzn_seq_precede_chain_int_reif",
        27 - 5,
    ),
    (
        "array [0..1] of var 0..2: x;
      constraint table(x, array2d(1..2, 0..1, [0, 1, 1, 1])) \\/ x[0] = 2;",
        "hallroot_",
        2 + 3,
    ),
    (
        "array [1..5] of var 7..8: x;
      constraint not regular(x, 2, 7..8, array2d(1..2, 7..8, [1, 2, 1, 0]), 1, 1..2);",
        "hallroot_",
        32 - 13,
    ),
    // The third task fits only if it takes no time, or is absent.
    (
        "array [1..3] of var {0, 6000}: s; array [1..3] of var 0..1: d;
      constraint not cumulative(s, d, [1, 1, 3], 2);",
        "fzn_cumulative_reif",
        64 / 2,
    ),
    (
        "array [1..3] of var opt {1, 6000}: s; array [1..3] of var 0..1: d;
      constraint cumulative(s, d, [1, 1, 3], 2);",
        "hallroot_optional_cumulative",
        216 - 72,
    ),
    (
        "array [1..3] of var opt {1, 6000}: s; array [1..3] of var 0..1: d;
      constraint not cumulative(s, d, [1, 1, 3], 2);",
        "hallroot_",
        72,
    ),
    // Any word with a 3, which is not in the alphabet, and 2 2.
    (
        "array [1..2] of var 1..3: x; constraint not regular(x, 2, 2, [| 1, 2 | 1, 0 |], 1, 1..2);",
        "hallroot_",
        5 + 1,
    ),
    // Reified, every assignment is a solution.
    (
        "array [1..3] of var 0..2: s; var bool: b; constraint b <-> disjunctive(s, [1, 1, 2]);",
        "_reif",
        27,
    ),
];

#[test]
fn minizinc_models_reach_the_builtins_and_keep_their_solutions() {
    if Command::new("minizinc").arg("--version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "CI has to have MiniZinc installed");
        // The test harness captures `eprintln!`, but not this.
        let _ = writeln!(std::io::stderr(), "SKIPPED the globals: `minizinc` is not on the PATH");
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let mut register = Command::new(env!("CARGO_BIN_EXE_hallroot"));
    assert!(
        register.args(["register", "--dir"]).arg(folder.path()).output().unwrap().status.success()
    );
    for &(model, builtin, expected) in COUNTS {
        let path = folder.path().join("model.mzn");
        std::fs::write(&path, format!("include \"globals.mzn\"; {model} solve satisfy;")).unwrap();
        let mut compile = Command::new("minizinc");
        compile.arg("--solver").arg(folder.path().join("hallroot.msc"));
        let flat =
            compile.args(["-c", "--output-fzn-to-stdout"]).arg(path).output().unwrap().stdout;
        let flat = String::from_utf8(flat).unwrap();
        assert!(flat.contains(builtin), "{model}\n{flat}");
        let solutions = String::from_utf8(hallroot(&["-a"], "model.fzn", &flat).stdout).unwrap();
        assert_eq!(solutions.matches("----------").count(), expected, "{model}");
    }
}

#[test]
fn malformed_calls_are_refused_with_their_cause() {
    for (call, cause) in [
        ("fzn_cumulative([x, x], [1], [1, 1], 1)", "differ in length"),
        ("hallroot_table_int([x, x], [1, 2, 3])", "do not make rows"),
        ("hallroot_regular([x], {}, [1], 1, {1})", "do not make rows"),
        ("hallroot_regular([x], 1..2, [1, 5], 1, {1})", "leads to 5"),
        ("hallroot_regular([x], 1..2, [1, 1], 0, {1})", "starts in 0"),
        ("hallroot_regular_nfa([x], 1..2, [{1}, 1..99999999999], 1, {1})", "not a state"),
        ("hallroot_mdd([x], [1], [{1}], [-1])", "negative"),
        ("hallroot_bin_packing([1], 1, [x], [-1])", "negative"),
        ("hallroot_flat_index(x, 1..9999, x, 1..9999, x)", "cells"),
    ] {
        let output = hallroot(
            &[],
            "model.fzn",
            &format!("var 1..2: x;\nconstraint {call};\nsolve satisfy;\n"),
        );
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && message.contains(cause), "{call}: {message}");
    }
}
