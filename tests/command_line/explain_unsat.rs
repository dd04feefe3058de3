//! Naming the constraints that make a model unsatisfiable.

use crate::minizinc::Workspace;
use crate::support::{Run, UNSATISFIABLE, hallroot, run, solve};

fn blamed(run: &Run) -> Vec<&str> {
    run.stdout
        .lines()
        .filter_map(|line| line.strip_prefix("%   ").or(line.strip_prefix("c   ")))
        .collect()
}

#[test]
fn only_the_needed_constraints_are_named() {
    let model = "var 1..3: a; var 1..3: b; var 1..3: c;
constraint int_ne(a, 2) :: mzn_constraint_name(\"innocent\");
constraint int_le(a, 2) :: mzn_constraint_name(\"small\");
constraint fzn_all_different_int([a, b, c]);
constraint int_le(b, 2) :: mzn_constraint_name(\"small\");
constraint int_lin_le([1, 1], [a, c], 9);
constraint int_le(c, 2) :: mzn_constraint_name(\"small\");
solve maximize a;";
    let run = solve(&["--explain-unsat"], model);
    assert!(
        run.stdout.starts_with(UNSATISFIABLE) && run.stdout.contains("without any one"),
        "{run:?}"
    );
    assert_eq!(blamed(&run), ["small", "line 4: fzn_all_different_int([a, b, c])"]);
}

#[test]
fn a_cardinality_keeps_its_meaning_without_the_constraint_that_introduced_it() {
    let model = "var set of 1..3: s; var 0..3: n;
constraint set_card(s, n) :: mzn_constraint_name(\"counted\");
constraint set_card(s, 3) :: mzn_constraint_name(\"full\");
constraint set_subset(s, 1..2) :: mzn_constraint_name(\"low\");
solve satisfy;";
    assert_eq!(blamed(&solve(&["--explain-unsat"], model)), ["full", "low"]);
}

#[test]
fn clauses_are_named_by_line() {
    let run = solve(&["--explain-unsat"], "p cnf 3 4\n1 0\n2 3 0\n-1 2 0\n-2 -1 0\n");
    assert_eq!(blamed(&run), ["line 2: 1 0", "line 4: -1 2 0", "line 5: -2 -1 0"]);
}

#[test]
fn a_model_with_a_solution_gets_no_report() {
    let run = solve(&["--explain-unsat"], "var 1..1: x :: output_var; solve satisfy;");
    assert_eq!(run.stdout, "x = 1;\n----------\n");
}

#[test]
fn minizinc_constraints_go_by_name_or_line() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = "array[1..3] of var 1..5: x;
constraint :: \"in order\" forall(i in 1..2)(x[i] < x[i + 1]);
constraint x[1] + x[3] != 7;
constraint sum(x) <= 5 \\/ x[1] > x[3] + 1;";
    let run = run(hallroot().arg("--explain-unsat").arg(workspace.file("plan.mzn", model)));
    assert!(
        matches!(blamed(&run)[..], ["in order", line] if line.ends_with("plan.mzn:4")),
        "{run:?}"
    );
}

#[test]
fn the_parts_of_a_named_constraint_go_by_its_name() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = r#"var 0..20: p; var 0..20: q; var 0..20: r;
constraint :: "shares a comparison" p + 4 <= q \/ r != q;
constraint :: "either" p + 4 <= q \/ abs(q - r) > 19 + p;
constraint :: "before" q + 4 <= r;
constraint :: "soon" r <= p + 7;"#;
    let run = run(hallroot().arg("--explain-unsat").arg(workspace.file("plan.mzn", model)));
    let mut names = blamed(&run);
    names.sort_unstable();
    assert_eq!(names, ["before", "either", "soon"], "{run:?}");
}

#[test]
fn assumptions_that_cannot_all_hold_give_a_core() {
    let declarations = "var 1..9: x :: output_var; var bool: low; var bool: odd; var bool: high;
        array [1..3] of var bool: all = [low, odd, high];
        constraint int_le_imp(x, 3, low); constraint set_in_imp(x, {1, 3, 9}, odd);
        constraint int_le_reif(7, x, high);";
    let answer = |flags: &[&str], assumed: &str, goal: &str| {
        solve(flags, format!("{declarations} constraint fzn_assume({assumed}); solve {goal};"))
    };
    for flags in [&[][..], &["-a"], &["-p", "2"], &["--no-learning"], &["--eager-sat"]] {
        let refuted = answer(flags, "all", "satisfy").stdout;
        assert_eq!(refuted, format!("%%%mzn-core: [low, high]\n{UNSATISFIABLE}\n"), "{flags:?}");
    }
    assert!(answer(&[], "[odd, false]", "maximize x").stdout.starts_with("%%%mzn-core: [false]"));
    answer(&["-a"], "[low, odd]", "satisfy").assert_all(["x = 1;", "x = 3;"], "");
    answer(&[], "[low, odd]", "maximize x").assert_all(["x = 3;"], "");
}

#[test]
fn minizinc_shows_a_core_as_it_was_written() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = r#"include "experimental/assume.mzn"; var 1..9: x; var 1..9: y;
        constraint assume([x + y < 5, x != y, x * y = 16]);"#;
    let run = run(hallroot().arg(workspace.file("plan.mzn", model)));
    // Before version 2.10, MiniZinc has no such file.
    if !run.stderr.contains("experimental/assume.mzn") {
        assert_eq!(run.stdout, format!("%%%mzn-core: [x+y < 5, x*y==16]\n{UNSATISFIABLE}\n"));
    }
}
