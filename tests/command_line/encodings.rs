//! Files read the same however an editor has saved them.

use crate::support::solve;

const FLATZINC: &str = "% für Zoë\nvar 1..9: x :: output_var; % ±\n\
    constraint int_times(x, x, 49);\nsolve satisfy;\n";
const JSON: &str = r#"{
    "solve": {"method": "satisfy", "ann": [{"id": "mzn_path", "args": [{"string": "Zoë"}]}]},
    "output": ["x"],
    "constraints": [{"args": ["x", "x", 49], "id": "int_times"}],
    "variables": {"x": {"domain": [[1, 9]], "type": "int"}}
}"#;
const DIMACS: &str = "c für Zoë\np cnf 2 2\n-1 0\nc ±\n1 2 0\n";

fn variants(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let mut variants = vec![
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\u{A0}").replace("p\u{A0}", "p ").into(),
        format!("\n\t\n{text}\u{1A}").into(),
    ];
    for text in [text, &marked] {
        variants.push(text.into());
        variants.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        variants.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        variants.push(text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect());
        variants.push(text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect());
    }
    variants
}

#[test]
fn every_format_in_every_encoding() {
    let seven = "x = 7;\n----------\n";
    for (text, expected) in
        [(FLATZINC, seven), (JSON, seven), (DIMACS, "s SATISFIABLE\nv -1 2 0\n")]
    {
        for bytes in variants(text) {
            let run = solve(&[], &bytes);
            assert_eq!((&*run.stdout, &*run.stderr), (expected, ""), "{}", bytes.escape_ascii());
        }
    }
}

#[test]
fn positions_do_not_depend_on_the_encoding() {
    for bytes in variants("% é\n/* é */ var 1..9 x;") {
        let line = if bytes.starts_with(b"\n") { 4 } else { 2 };
        solve(&[], &bytes).assert_refused(&format!("<stdin>:{line}:18: "));
    }
}
