//! Floats that are functions of integers, against brute force in exact fractions.

mod compiled;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::minizinc::Workspace;
use crate::support::{COMPLETE, UNSATISFIABLE, product, solve};

const MODELS: u64 = 150;
const DOMAINS: [(i128, i128); 3] = [(-2, 3), (0, 4), (1, 3)];
const CONSTANTS: [Exact; 7] = [(1, 10), (3, 10), (-7, 4), (1, 3), (2, 1), (-5, 7), (0, 1)];

/// A numerator and a positive denominator, in lowest terms.
type Exact = (i128, i128);

fn reduced(p: i128, q: i128) -> Exact {
    let (mut a, mut b) = (p.abs(), q.abs());
    while b != 0 {
        (a, b) = (b, a % b);
    }
    (p * q.signum() / a, q.abs() / a)
}

fn plus(x: Exact, y: Exact) -> Exact {
    reduced(x.0 * y.1 + y.0 * x.1, x.1 * y.1)
}

fn times(x: Exact, y: Exact) -> Exact {
    reduced(x.0 * y.0, x.1 * y.1)
}

fn order(x: &Exact, y: &Exact) -> std::cmp::Ordering {
    (x.0 * y.1).cmp(&(y.0 * x.1))
}

fn nearest(x: Exact) -> f64 {
    x.0 as f64 / x.1 as f64
}

/// With the 16 digits that MiniZinc prints.
fn printed(value: f64) -> Value {
    json!(format!("{value:.15e}").parse::<f64>().unwrap())
}

/// A model whose floats are `f0`, `f1` and so on, in the form of FlatZinc's JSON.
struct Draft {
    rng: Rng,
    variables: Vec<(String, Value)>,
    constraints: Vec<(String, Value)>,
    /// For each solution, the value of each float. The first three are the integers.
    rows: Vec<Vec<Exact>>,
    floats: usize,
}

impl Draft {
    fn new(seed: u64) -> Self {
        let choices = DOMAINS.map(|(low, high)| Vec::from_iter((low..=high).map(|x| (x, 1))));
        let (variables, constraints) = Default::default();
        let (rng, rows) = (Rng::with_seed(seed), product(&choices));
        let mut draft = Self { rng, variables, constraints, rows, floats: 0 };
        for (at, (low, high)) in DOMAINS.into_iter().enumerate() {
            let domain = [[low as i64, high as i64]];
            draft.variables.push((format!("x{at}"), json!({"type": "int", "domain": domain})));
            draft.state("int2float", json!([format!("x{at}"), format!("f{at}")]));
            draft.declare();
        }
        for _ in 0..3 {
            draft.define();
        }
        draft.constrain();
        draft.rng.shuffle(&mut draft.constraints);
        draft
    }

    fn state(&mut self, name: &str, arguments: Value) {
        self.constraints.push((name.into(), arguments));
    }

    /// Its bounds are rounded inward, as those that MiniZinc infers may be.
    fn declare(&mut self) {
        let values = || self.rows.iter().map(|row| row[self.floats]);
        let mut variable = json!({"type": "float"});
        if let Some((low, high)) = values().min_by(order).zip(values().max_by(order)) {
            let inward = |end: Exact, sign: f64| match nearest(end) {
                end if end.fract() == 0.0 => printed(end),
                end => printed(end + sign * end.abs() * 2e-16),
            };
            variable["domain"] = json!([[inward(low, 1.0), inward(high, -1.0)]]);
        }
        self.variables.push((format!("f{}", self.floats), variable));
        self.floats += 1;
    }

    fn boolean(&mut self) -> String {
        let name = format!("b{}", self.variables.len());
        self.variables.push((name.clone(), json!({"type": "bool"})));
        name
    }

    /// Adds a float. Where it has no value, there is no solution.
    fn define(&mut self) {
        let [i, j] = [(); 2].map(|()| self.rng.usize(..self.floats));
        let [c, d] = [(); 2].map(|()| self.rng.choice(CONSTANTS).unwrap());
        let [x, y, z] = [i, j, self.floats].map(|at| format!("f{at}"));
        let [text_c, text_d] = [c, d].map(|constant| printed(nearest(constant)));
        let over = |x: Exact, y: Exact| (y.0 != 0).then(|| reduced(x.0 * y.1, x.1 * y.0));
        type Function = Box<dyn Fn(&[Exact]) -> Option<Exact>>;
        let (name, arguments, function): (_, _, Function) = match self.rng.u8(..11) {
            0 | 1 => (
                "float_lin_eq",
                json!([[text_c, -0.5, 1.0], [x, z, y], text_d]),
                Box::new(move |f| {
                    Some(times((2, 1), plus(plus(times(c, f[i]), f[j]), (-d.0, d.1))))
                }),
            ),
            2 => ("float_times", json!([x, y, z]), Box::new(move |f| Some(times(f[i], f[j])))),
            3 | 4 => ("float_div", json!([x, y, z]), Box::new(move |f| over(f[i], f[j]))),
            5 => ("float_times", json!([z, "f2", x]), Box::new(move |f| over(f[i], f[2]))),
            6 => ("float_abs", json!([x, z]), Box::new(move |f| Some((f[i].0.abs(), f[i].1)))),
            7 => (
                "array_float_maximum",
                json!([z, [x, y, text_c]]),
                Box::new(move |f| [f[i], f[j], c].into_iter().max_by(order)),
            ),
            8 => (
                "array_var_float_element",
                json!(["x1", [x, text_c, text_d], z]),
                Box::new(move |f| [None, Some(f[i]), Some(c), Some(d), None][f[1].0 as usize]),
            ),
            9 => (
                "float_pow",
                json!(["f0", -2.0, z]),
                Box::new(move |f| over((1, 1), times(f[0], f[0]))),
            ),
            _ => {
                let [test, then, otherwise] = [(); 3].map(|()| self.boolean());
                self.state("float_lt_reif", json!([y, text_d, test]));
                self.state("float_eq_reif", json!([z, x, then]));
                self.state("float_eq_imp", json!([text_c, z, otherwise]));
                self.state("bool_clause", json!([[then], [test]]));
                (
                    "bool_clause",
                    json!([[test, otherwise], []]),
                    Box::new(move |f| Some(if order(&f[j], &d).is_lt() { f[i] } else { c })),
                )
            }
        };
        self.state(name, arguments);
        self.rows.retain_mut(|row| function(row).map(|value| row.push(value)).is_some());
        self.declare();
    }

    fn constrain(&mut self) {
        let [i, j] = [(); 2].map(|()| self.rng.usize(2..self.floats));
        let [c, d] = [(); 2].map(|()| self.rng.choice(CONSTANTS).unwrap());
        let (relation, holds) = (self.rng.usize(..4), self.rng.bool());
        let switch = self.boolean();
        let (weights, rhs) = (json!([printed(nearest(c)), 1.0]), printed(nearest(d)));
        let name = format!("float_lin_{}_reif", ["eq", "ne", "le", "lt"][relation]);
        self.state(&name, json!([weights, [format!("f{i}"), format!("f{j}")], rhs, switch]));
        self.state("bool_eq", json!([switch, holds]));
        self.rows.retain(|f| {
            let order = order(&plus(times(c, f[i]), f[j]), &d);
            [order.is_eq(), order.is_ne(), order.is_le(), order.is_lt()][relation] == holds
        });
    }

    /// It shows only the last float, which is also the objective.
    fn file(&self, method: &str, is_json: bool) -> String {
        let last = format!("f{}", self.floats - 1);
        if is_json {
            let variables = serde_json::Map::from_iter(self.variables.clone());
            let calls = self.constraints.iter().map(|(id, args)| json!({"id": id, "args": args}));
            let (calls, solve) =
                (Vec::from_iter(calls), json!({"method": method, "objective": last}));
            let file = json!({"variables": variables, "constraints": calls, "output": [last], "solve": solve});
            return file.to_string();
        }
        let mut text = String::new();
        for (name, variable) in &self.variables {
            let kind = match &variable["domain"][0] {
                Value::Null => variable["type"].to_string(),
                range => format!("{}..{}", range[0], range[1]),
            };
            let shown = if *name == last { " :: output_var" } else { "" };
            text += &format!("var {kind}: {name}{shown};\n");
        }
        for (name, arguments) in &self.constraints {
            let list = arguments.to_string();
            text += &format!("constraint {name}({});\n", &list[1..list.len() - 1]);
        }
        text += &format!("solve {method} {};", if method == "satisfy" { "" } else { &last });
        text.replace('"', "")
    }
}

#[test]
fn random_models_have_the_exact_solutions_and_optima() {
    let mut satisfiable = 0;
    for seed in 0..MODELS {
        let draft = Draft::new(seed);
        let mut expected = Vec::from_iter(draft.rows.iter().map(|row| row[draft.floats - 1]));
        expected.sort_by(order);
        expected.dedup();
        let expected = Vec::from_iter(expected.into_iter().map(nearest));
        satisfiable += u64::from(!expected.is_empty());
        let (method, best) = match seed % 4 {
            0 | 1 => ("minimize", expected.first()),
            _ => ("maximize", expected.last()),
        };
        for (method, expected) in
            [("satisfy", expected.clone()), (method, Vec::from_iter(best.copied()))]
        {
            let file = draft.file(method, seed % 2 == 1);
            let run = solve(if method == "satisfy" { &["-a"] } else { &["-s"] }, &file);
            assert_eq!(run.code, Some(0), "{file}\n{run:?}");
            let (solutions, marker) = run.answer();
            let value = |line: &String| line[5..line.len() - 1].parse::<f64>().unwrap();
            let mut found = Vec::from_iter(solutions.iter().map(value));
            found.sort_by(f64::total_cmp);
            assert_eq!(found, expected, "{file}");
            if method != "satisfy" && !expected.is_empty() {
                let reported = ["objective", "objectiveBound"].map(|name| run.statistic(name));
                assert_eq!(reported, [expected[0]; 2], "{file}");
            }
            assert_eq!(
                marker,
                if expected.is_empty() { UNSATISFIABLE } else { COMPLETE },
                "{file}"
            );
        }
    }
    assert!(satisfiable > MODELS / 2);
}

/// `f` is the integer `x`, from 0 to 9.
fn with_x(items: &str) -> String {
    format!(
        "var 0..9: x :: output_var; var float: f;\n{items}\nconstraint int2float(x, f);\nsolve satisfy;"
    )
}

#[test]
fn constants_on_a_boundary_keep_and_exclude_the_right_solutions() {
    for (items, values, warning) in [
        ("constraint float_lin_le([0.1], [f], 0.3);", 0..=3, ""),
        ("constraint float_le(f, 2.99999999999999999999);", 0..=2, ""),
        ("constraint float_le(3.141592653589793, f);", 4..=9, ""),
        ("constraint float_in(f, 1.5, 4);", 2..=4, ""),
        ("var 4.940656458412465e-324..1e300: g = f;", 1..=9, ""),
        ("var {2.0, 2.5, 3.0}: g = f;", 2..=3, ""),
        ("constraint float_lin_le([-0.3333333333333333], [f], -1.0);", 3..=9, "3333 as 1/3"),
        ("constraint float_lin_lt([0.1], [f], 0.3000000000465661);", 0..=2, "5661 as 0.3"),
        ("var 0.0..0.8999999999999999: g; constraint float_times(f, 0.1, g);", 0..=9, "as 0.9"),
    ] {
        let run = solve(&["-a"], with_x(items));
        run.assert_all(values.map(|x| format!("x = {x};")), items);
        assert!(run.stderr.contains(warning), "{run:?}");
        assert_eq!(run.stderr.is_empty(), warning.is_empty(), "{run:?}");
    }
}

#[test]
fn floats_are_printed_in_arrays_and_searched_in_order() {
    let file = "var 1..3: x; var float: f; var float: g; var {0.5, 1.25}: h;
        array [1..3] of var float: a :: output_array([1..3]) = [g, 2.5e-3, h];
        constraint float_div(-1.0, f, g); constraint int2float(x, f);
        solve :: float_search([g, h], 0.1, input_order, indomain_max, complete) satisfy;";
    let shown = "a = array1d(1..3, [-0.3333333333333333, 2.5e-3, 1.25]);";
    assert_eq!(solve(&[], file).answer().0, [shown]);
}

#[test]
fn a_constant_objective_is_reported() {
    assert_eq!(solve(&["-s"], "solve maximize -2.5;").statistic("objective"), -2.5);
}

#[test]
fn many_ratios_of_small_numbers_add_up() {
    let mut file = String::from("var float: sum :: output_var;\n");
    for at in 0..30 {
        file += &format!("var 7..12: x{at}; var float: f{at}; var float: r{at};\n");
        file += &format!("constraint int2float(x{at}, f{at});\n");
        file += &format!("constraint float_div(1.0, f{at}, r{at});\n");
    }
    let ratios = String::from_iter((0..30).map(|at| format!(", r{at}")));
    file += &format!("constraint float_lin_eq([-1.0{}], [sum{ratios}], 0.0);", ", 1.0".repeat(30));
    solve(&["-f"], file + "solve minimize sum;").assert_all(["sum = 2.5;"], "ratios");
}

#[test]
fn float_constraints_keep_their_lines_in_explanations_and_traces() {
    let file =
        with_x("constraint float_le(f, 2.5);\nconstraint int_ne(x, 7);\nconstraint int_le(3, x);");
    let run = solve(&["--explain-unsat"], &file);
    let blamed = Vec::from_iter(run.stdout.lines().filter(|line| line.contains("line ")));
    assert_eq!(blamed, ["%   line 2: float_le(f, 2.5)", "%   line 4: int_le(3, x)"]);
    let folder = Workspace::new();
    let trace = folder.file("trace.jsonl", "");
    solve(&["--trace", trace.to_str().unwrap()], &file).assert_all([""; 0], "traced");
}

#[test]
fn an_inexact_coefficient_is_accepted_where_its_rounding_cannot_matter() {
    // The coefficient is 300.57 * 583.94 * 1.07.
    let product = "var float: g; constraint float_times(187800.88500599998, f, g);";
    for (comparison, values) in [("float_le(g, 1000000.0)", 0..=5), ("float_lt(0.0, g)", 1..=9)] {
        let items = format!("{product} constraint {comparison};");
        solve(&["-a"], with_x(&items)).assert_all(values.map(|x| format!("x = {x};")), &items);
    }
    let on_boundary = format!("{product} constraint float_le(g, 563402.655018);");
    solve(&["-a"], with_x(&on_boundary)).assert_refused("187800.88500599998 has been rounded");

    let maximize = |items: &str| solve(&["-s"], with_x(items).replace("satisfy", "maximize g"));
    assert!((maximize(product).statistic("objective") - 1690207.965054).abs() < 1e-8);
    let two_factors = "var float: g; var 0..9: y; var float: h; constraint int2float(y, h);
        constraint float_lin_eq([1.4142135623730951, 1.7320508075688772, -1.0], [f, h, g], 0.0);";
    maximize(two_factors).assert_refused("has been rounded");
}

#[test]
fn an_open_end_of_a_range_is_excluded() {
    for (domain, values) in [
        ("{0.0..<1.0}", &[0, 1, 2, 3][..]),
        ("0.0<..0.5", &[1, 2]),
        ("{0.25<..<1.0, 1.0<..1.5, 2.0}", &[2, 3, 5, 6, 8]),
    ] {
        let items = format!("var {domain}: g; constraint float_div(f, 4.0, g);");
        solve(&["-a"], with_x(&items))
            .assert_all(values.iter().map(|x| format!("x = {x};")), domain);
    }
    solve(&[], with_x("var {1..<3}: y;")).assert_refused("only a range of floats");
}

#[test]
fn a_bound_from_the_library_of_0_1_0_is_rejected_unless_rounding_explains_it() {
    let file = |factor: &str, bound: &str| {
        with_x(&format!(
            "var float: g; constraint float_times(f, {factor}, g);
            constraint hallroot_float_bound_short_of(g, {bound});"
        ))
    };
    solve(&[], file("1.5", "13.5")).assert_refused("just short of its extreme 13.5,");
    let run = solve(&[], file("0.7", "6.3"));
    assert!(run.code == Some(0) && run.stderr.contains("just short of 6.3,"), "{run:?}");
}
