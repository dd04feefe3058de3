//! XCSP3 in, and its competition's lines out. The meaning of each constraint is tested beside the
//! reader.

use crate::support::{hallroot, is_installed, run, solve};

const VARIABLES: &str = r#"<var id="y"> 0..3 </var> <array id="x" size="[2][2]"> 0..3 </array>"#;

/// The constraints start on line 4.
fn instance(constraints: &str, objective: &str) -> String {
    let (kind, objectives) = match objective {
        "" => ("CSP", String::new()),
        _ => ("COP", format!("<objectives> {objective} </objectives>")),
    };
    format!(
        "<instance format=\"XCSP3\" type=\"{kind}\">\n<variables> {VARIABLES} </variables>\n\
         <constraints>\n{constraints}\n</constraints> {objectives}\n</instance>\n"
    )
}

const CHAIN: &str = "<ordered> <list> x[][] </list> <operator> lt </operator> </ordered>";

fn values_line(cost: &str, y: i64) -> String {
    format!(
        "v <instantiation type=\"solution\"{cost}> <list> y x[][] </list> \
         <values> {y} 0 1 2 3 </values> </instantiation>\n"
    )
}

#[test]
fn each_verdict_has_its_line() {
    let with =
        |predicate: &str| instance(&format!("{CHAIN}<intension> {predicate} </intension>"), "");
    let solved = solve(&["--sat-exit-status"], with("eq(y,2)"));
    assert_eq!(
        (solved.code, solved.stdout),
        (Some(10), format!("s SATISFIABLE\n{}", values_line("", 2)))
    );
    assert_eq!(solve(&[], with("gt(y,x[1][1])")).stdout, "s UNSATISFIABLE\n");

    let all = solve(&["-a"], with("gt(y,1)")).stdout;
    let ending = "s SATISFIABLE\nc there are no other solutions\n";
    let either = [[2, 3], [3, 2]].map(|ys| ys.map(|y| values_line("", y)).concat() + ending);
    assert!(either.contains(&all), "{all}");

    let pairs = (0..4).flat_map(|a| (0..a).map(move |b| (a, b)));
    let args = pairs
        .map(|(a, b)| format!("<args> x[{}][{}] x[{}][{}] </args>", a / 2, a % 2, b / 2, b % 2));
    let pigeons = format!(
        "<group> <intension> ne(div(%0,2),div(%1,2)) </intension> {} </group>",
        String::from_iter(args)
    );
    assert_eq!(
        solve(&["--no-presolve", "--failure-limit", "1"], instance(&pigeons, "")).stdout,
        "s UNKNOWN\n"
    );
}

#[test]
fn every_cost_is_printed_and_then_the_best_solution() {
    let text = instance(CHAIN, "<maximize> mul(add(y,1),x[1][0]) </maximize>");
    let stdout = solve(&[], &text).stdout;
    let costs = stdout.strip_suffix(&format!("s OPTIMUM FOUND\n{}", values_line(" cost=\"8\"", 3)));
    let costs = costs.unwrap_or_else(|| panic!("{stdout}")).lines();
    let costs =
        Vec::from_iter(costs.map(|line| line.strip_prefix("o ").unwrap().parse::<i64>().unwrap()));
    assert!(costs.is_sorted_by(|a, b| a < b) && costs.last() == Some(&8), "{stdout}");

    let stdout = solve(&["-i", "-s"], &text).stdout;
    let count = |letter| stdout.lines().filter(|line| line.starts_with(letter)).count();
    assert_eq!((count("v "), count("s ")), (count("o "), 1), "{stdout}");
    assert_eq!(2 * count("o ") + 1 + count("c "), stdout.lines().count(), "{stdout}");
    assert!(stdout.contains("\nc objective=8\n"), "{stdout}");
}

#[test]
fn a_hole_of_an_array_has_a_star_and_annotations_get_a_warning() {
    let text = r#"<instance format="XCSP3" type="CSP"> <variables> <array id="a" size="[3]">
        <domain for="a[1]"> -5 </domain> </array> </variables>
        <annotations> <decision> a[1] </decision> </annotations> </instance>"#;
    let run = solve(&[], text);
    assert!(run.stdout.contains("<list> a[] </list> <values> * -5 * </values>"), "{run:?}");
    assert_eq!(run.stderr, "warning: `<annotations>` are not followed\n");
}

/// The `@` in `text` marks the place that the message has to name.
#[track_caller]
fn assert_unsupported(text: &str, cause: &str) {
    let before = text.split_once('@').unwrap().0;
    let (line, column) =
        (before.split('\n').count(), before.rsplit('\n').next().unwrap().len() + 1);
    let run = solve(&[], text.replace('@', ""));
    assert_eq!((run.code, &run.stdout[..]), (Some(1), "s UNSUPPORTED\n"), "{text}\n{run:?}");
    let is_placed = run.stderr.starts_with(&format!("error: <stdin>:{line}:{column}: "));
    assert!(is_placed && run.stderr.contains(cause), "{line}:{column} {cause}\n{text}\n{run:?}");
}

#[test]
fn a_constraint_that_is_not_understood_is_refused_by_element_and_place() {
    let cases = r#"@<stretch> <list> x[][] </list> </stretch> => `<stretch>`: this constraint is not supported
        <block> @<or> <intension> y </intension> </or> </block> => `<or>`
        @<intension hreifiedFrom="y"> eq(y,1) </intension> => attribute `hreifiedFrom` of `<intension>`
        <allDifferent> <list> x[][] </list> @<cost> y </cost> </allDifferent> => `<cost>` is not supported in `<allDifferent>`
        <allEqual> <list> x[][] </list> @<list> y </list> </allEqual> => this `<list>` is not supported
        @<allEqual> y <list> x[][] </list> </allEqual> => stray text
        @<sum> <list> y </list> </sum> => `<sum>`: `<condition>` is missing
        <sum> <list> y </list> @<coeffs> 1 2 </coeffs> </sum> => has 2 items, and needs 1
        <sum> <list> y </list> <condition> (@leq,1) </condition> </sum> => found `leq`
        <sum> <list> y </list> <coeffs> 1@.5 </coeffs> </sum> => only integers
        <sum> <list> y@,y </list> </sum> => expected a space
        <intension> eq(y,@z) </intension> => `z` is not declared
        <intension> eq(y,x[0][@2]) </intension> => not within 0..1
        <intension> eq(y,x[0]@) </intension> => `x` has 2 dimensions
        <intension> eq(y,@sqrt(y)) </intension> => the operator `sqrt`
        <intension> eq(y,@sub(y,1,2)) </intension> => `sub` takes 2 operands, not 3
        <intension> eq(y,1) @eq(y,2) </intension> => expected nothing more
        <intension> eq(y,@%0) </intension> => outside the template
        <intension> eq(y,@4611686018427387904) </intension> => ±(2^62 - 1)
        @<intension> eq(y,pow(add(y,9),30)) </intension> => ±(2^62 - 1)
        @<intension> and(y,1) </intension> => expected a Boolean
        <allDifferent> @0x99999999999 </allDifferent> => the limit of 2^24
        <extension> <list> y y </list> <supports> (1,1)@(2) </supports> </extension> => this tuple has 1 items
        @<extension> <list> y y </list> <supports> (1,1,1) </supports> </extension> => 2 variables, and tuples of 3
        @<extension type="hybrid-2"/> => type="hybrid-2" is not supported
        @<mdd> <list> y </list> <transitions> (a,0,t)(b,1,t) </transitions> </mdd> => one root
        <group> <intension> eq(%0,%1) </intension> @<args> y </args> </group> => 2 parameters, and 1 arguments
        <slide> @<list offset="0"> x[][] </list> <intension> %0 </intension> </slide> => at least 1
        <intension> eq(y,@&one;) </intension> => `&one;` are not expanded
        <intension> eq(y,1) @</extension> => bad XML"#;
    for (constraint, cause) in cases.lines().map(|case| case.split_once(" => ").unwrap()) {
        assert_unsupported(&instance(constraint, ""), cause);
    }
}

#[test]
fn a_document_that_is_not_understood_is_refused_by_element_and_place() {
    let plain = instance("", "");
    let declared =
        |declaration| plain.replace("</variables>", &format!("{declaration}</variables>"));
    for (text, cause) in [
        ("@<html/>".into(), "expected XCSP3's `<instance>`"),
        ("@<instance> <presentation/> </instance>".into(), "XCSP 2"),
        (
            format!("@<!DOCTYPE instance [<!ENTITY a SYSTEM \"a.txt\">]>{plain}"),
            "entities are not expanded",
        ),
        (format!("@{}", plain.replace("\"CSP", "\"WCSP")), "type=\"WCSP\" is not supported"),
        (format!("@{}", plain.replace("\"CSP", "\"COP")), "needs `<objectives>`"),
        (format!("@{}", plain.replace("</instance>", "")), "ends inside this `<instance>`"),
        (format!("{plain}@{plain}"), "second root"),
        (plain.replace("</instance>", "@<constraints/></instance>"), "this `<constraints>`"),
        (instance("", "<minimize> y </minimize> @<maximize> y </maximize>"), "only one objective"),
        (
            declared("@<var id='s' type='symbolic'> a b </var>"),
            "`<var id=\"s\">`: type=\"symbolic\"",
        ),
        (declared("@<var id='y'> 1 </var>"), "declared already"),
        (declared("@<var id='u'> 0..+infinity </var>"), "infinite domains"),
        (declared("@<array id='u' size='[9999][9999]'> 0 </array>"), "the limit of 2^24"),
        (declared("@<array id='u' size='[2]' startIndex='1'> 0 </array>"), "`startIndex`"),
        (
            instance(&format!("{}@{}", "<block>".repeat(198), "<block>".repeat(50_000)), ""),
            "200 levels",
        ),
        (
            instance(
                &format!("<intension>{}@{}</intension>", "not(".repeat(201), "not(".repeat(50_000)),
                "",
            ),
            "200 levels",
        ),
    ] {
        assert_unsupported(&text, cause);
    }
}

#[test]
fn the_constraints_to_blame_are_named_though_they_share_an_expression() {
    let constraints = "<intension> ge(mul(y,x[0][0]),0) </intension>
        <intension id='large'> gt(mul(y,x[0][0]),6) </intension>
        <group> <intension> lt(%0,3) </intension> <args> x[1][1] </args>
        <args> y </args> </group>";
    let stdout = solve(&["--explain-unsat"], instance(constraints, "")).stdout;
    let blamed = Vec::from_iter(stdout.lines().skip(2));
    assert_eq!(blamed, ["c   large", "c   line 7: <args> y </args> </group>"], "{stdout}");
}

#[test]
fn the_other_commands_take_it_too() {
    let (folder, file) = (tempfile::tempdir().unwrap(), "fuzz/seeds/xcsp3/generic.xml");
    let mut compare = hallroot();
    compare.args(["compare", "--preset", "learning", file, "--output"]).arg(folder.path());
    assert_eq!(run(&mut compare).code, Some(0));
    let rows = std::fs::read_to_string(folder.path().join("results.jsonl")).unwrap();
    let optimal = rows.matches(r#""status":"optimal","objective":14"#).count();
    assert!(optimal >= 2 && optimal == rows.lines().count(), "{rows}");

    assert!(run(hallroot().args(["encode", file])).stdout.contains("x[1][2]"));
    run(hallroot().args([file, "--drat"]).arg(folder.path().join("proof")))
        .assert_refused("is XCSP3");
    if is_installed("veripb") {
        let certified = run(hallroot().args(["--certify", file]));
        assert!(certified.stdout.contains("\nc VeriPB has verified"), "{certified:?}");
    }
}

#[test]
fn the_manuals_example_prints_what_it_says() {
    let page = include_str!("../../docs/xcsp3.md");
    let block = |language: &str| {
        page.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap()
    };
    let stdout = solve(&[], block("xml")).stdout;
    assert!(stdout.ends_with(block("text")), "{stdout}");
}

#[test]
fn a_trace_calls_a_constraint_by_its_tag() {
    let folder = tempfile::tempdir().unwrap();
    let trace = folder.path().join("run.jsonl");
    let pigeons = "<allDifferent> y x[][] </allDifferent>";
    let flags = ["--trace", trace.to_str().unwrap(), "--no-presolve", "--consistency", "value"];
    assert_eq!(solve(&flags, instance(pigeons, "")).stdout, "s UNSATISFIABLE\n");
    assert!(std::fs::read_to_string(trace).unwrap().contains(r#":"allDifferent""#));
}

#[test]
fn a_domain_is_taken_by_reference_from_an_array_of_another_size() {
    let instance = |domains: &str| {
        format!(
            r#"<instance format="XCSP3" type="CSP"><variables>
            <array id="x" size="[2]">{domains}</array> <var id="y" as="x"/> <array id="z" size="[3]" as="y"/>
            </variables><constraints><allEqual> x[] y z[] </allEqual></constraints></instance>"#
        )
    };
    assert_eq!(solve(&["-a"], instance("1 5 9")).stdout.matches("<instantiation").count(), 3);
    let mixed =
        solve(&[], instance(r#"<domain for="x[0]">1</domain><domain for="x[1]">2</domain>"#));
    assert!(mixed.code == Some(1) && mixed.stderr.contains("several domains"), "{mixed:?}");
}
