//! Every override of the solver library against MiniZinc's standard decomposition, on whichever
//! MiniZinc is on the PATH. See `docs/testing.md`.

mod calls;
mod shapes;
mod signatures;
mod solving;

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use shapes::{SHAPES, Variables};
use solving::{Library, MiniZinc, Solutions};

/// What the runs have found out together.
#[derive(Default)]
struct Findings {
    faults: Vec<String>,
    /// The predicates that were compiled, or that a compiled constraint came from.
    reached: BTreeSet<String>,
    comparisons: usize,
}

#[test]
fn overrides_have_the_solutions_of_the_standard_decomposition() {
    let Some(minizinc) = MiniZinc::find() else { return };
    let only = std::env::var("HALLROOT_CALL").unwrap_or_default();
    let templates: Vec<&str> = calls::CALLS.lines().filter(|call| call.contains(&only)).collect();
    let (next, findings) = (AtomicUsize::new(0), Mutex::new(Findings::default()));
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(template) = templates.get(next.fetch_add(1, Ordering::Relaxed)) {
                    compare_all_shapes(&minizinc, template, &findings);
                }
            });
        }
    });
    let Findings { faults, reached, comparisons } = findings.into_inner().unwrap();
    println!("{comparisons} comparisons on MiniZinc {:?}", minizinc.version);
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));

    let is_excused = |name: &str| {
        calls::NOT_REACHED.contains(&name)
            || minizinc.version >= (2, 10) && calls::NOT_REACHED_FROM_2_10.contains(&name)
    };
    let overrides = signatures::of_solver_library().into_iter().map(|signature| signature.name);
    let missed: Vec<_> = overrides.filter(|n| !reached.contains(n) && !is_excused(n)).collect();
    assert!(missed.is_empty() || !only.is_empty(), "no call in calls.rs reaches {missed:?}");
}

/// The reference is always the call at the root, since a fault in a reified standard decomposition
/// is what some overrides are there to avoid.
fn compare_all_shapes(minizinc: &MiniZinc, template: &str, findings: &Mutex<Findings>) {
    let (is_recent, template) =
        template.strip_prefix("2.10: ").map_or((false, template), |t| (true, t));
    if is_recent && minizinc.version < (2, 10) {
        return;
    }
    let (template, reference) = template.split_once(" === ").unwrap_or((template, template));
    let mut calls: Vec<(String, String)> = Vec::new();
    for shape in SHAPES {
        let pair = (shape.fill(template), shape.fill(reference));
        if !calls.contains(&pair) {
            calls.push(pair);
        }
    }
    let variables =
        Variables::of(calls.iter().map(|call| &*call.0), minizinc.includes_for(template));
    let check = |constraints: &str, extra: u64, expected: Solutions| {
        let found = minizinc.solve(Library::Hallroot, &variables.model(constraints, extra));
        let mut findings = findings.lock().unwrap();
        findings.comparisons += 1;
        match found {
            Ok((found, reached)) => {
                findings.reached.extend(reached);
                if let Some(&code) = expected.symmetric_difference(&found).next() {
                    let whose = if found.contains(&code) { "Hallroot" } else { "the reference" };
                    let solution = variables.show(code);
                    findings.faults.push(format!("only {whose} has {solution} for\n{constraints}"));
                }
            }
            Err(error) => findings.faults.push(format!("{constraints}{error}")),
        }
    };

    // MiniZinc refuses some shapes whatever the solver, such as the maximum of nothing.
    let mut accepted: Vec<(&str, Solutions)> = Vec::new();
    for (call, reference) in &calls {
        let model = variables.model(&format!("constraint {reference};\n"), 1);
        if let Ok((solutions, _)) = minizinc.solve(Library::Standard, &model) {
            check(&format!("constraint {call};\n"), 1, solutions.clone());
            accepted.push((call, solutions));
        }
    }
    if accepted.is_empty() {
        findings.lock().unwrap().faults.push(format!("MiniZinc refuses every shape of {template}"));
        return;
    }

    // One model serves all shapes. In the first, `extra` has a bit for each that holds. In the
    // second it picks the one that has to, where MiniZinc uses half-reification.
    let size = variables.assignments();
    let numbered = || accepted.iter().enumerate();
    let bits =
        |code| numbered().map(|(at, shape)| u64::from(shape.1.contains(&code)) << at).sum::<u64>();
    let terms = (0..accepted.len()).map(|at| format!("{} * bool2int(holds{at})", 1 << at));
    let switches = numbered().map(|(at, shape)| {
        format!("var bool: holds{at};\nconstraint holds{at} <-> ({});\n", shape.0)
    });
    let reified = format!(
        "{}constraint extra = {};\n",
        String::from_iter(switches),
        Vec::from_iter(terms).join(" + ")
    );
    check(&reified, 1 << accepted.len(), (0..size).map(|code| code + size * bits(code)).collect());

    let implied =
        numbered().map(|(at, shape)| format!("constraint extra = {at} -> ({});\n", shape.0));
    let picked =
        numbered().flat_map(|(at, shape)| shape.1.iter().map(move |code| code + size * at as u64));
    let unconstrained = (0..size).map(|code| code + size * accepted.len() as u64);
    check(
        &String::from_iter(implied),
        accepted.len() as u64 + 1,
        picked.chain(unconstrained).collect(),
    );
}

#[test]
fn parameters_have_the_names_of_the_standard_library() {
    let listed = signatures::listed();
    for signature in signatures::of_solver_library() {
        let is_standard = listed.iter().any(|other| other.name == signature.name);
        assert!(!is_standard || listed.contains(&signature), "{signature:?}");
    }
    let Some(minizinc) = MiniZinc::find().filter(|found| found.version >= (2, 10)) else { return };
    let standard = signatures::within(&minizinc.standard_library);
    for signature in signatures::of_solver_library() {
        let mut same_name = standard.iter().filter(|other| other.name == signature.name);
        if let Some(unlisted) = same_name.find(|other| !listed.contains(other)) {
            panic!("parameter_names.txt lacks {unlisted:?}");
        }
    }
}
