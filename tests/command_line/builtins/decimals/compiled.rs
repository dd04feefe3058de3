//! Models with floats as MiniZinc compiles them, against brute force in exact fractions.

use std::rc::Rc;

use fastrand::Rng;

use super::{Exact, order, plus, reduced, times};
use crate::minizinc::Workspace;
use crate::support::{hallroot, piped, product, run};

const MODEL_COUNT: u64 = 40;
const CONSTANTS: [Exact; 8] =
    [(1, 10), (3, 10), (7, 10), (11, 10), (1999, 100), (3, 2), (199, 20), (1007, 10)];

type Evaluator = Rc<dyn Fn(&[i128]) -> Exact>;

/// A float expression over `x`, `y` and `z`, and its value for each assignment.
#[derive(Clone)]
struct Expression {
    text: String,
    evaluate: Evaluator,
}

impl Expression {
    fn new(text: String, evaluate: impl Fn(&[i128]) -> Exact + 'static) -> Self {
        Self { text, evaluate: Rc::new(evaluate) }
    }
}

/// A short decimal or a quotient of small integers. `None` if `value` is neither.
fn format_constant((numerator, denominator): Exact) -> Option<String> {
    let is_decimal = 1_000_000 % denominator == 0 && numerator.abs() < 10_000 * denominator;
    if is_decimal {
        return Some(format!("({:.6})", numerator as f64 / denominator as f64));
    }
    (numerator.abs() < 5000 && denominator < 200).then(|| format!("({numerator} / {denominator})"))
}

struct Generator {
    rng: Rng,
    has_open_ranges: bool,
    items: Vec<String>,
    floats: Vec<Expression>,
    solutions: Vec<Vec<i128>>,
}

impl Generator {
    fn generate(seed: u64, has_open_ranges: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        let lows = [rng.i128(-3..=3), rng.i128(-3..=3), rng.i128(1..=3)];
        let domains = lows.map(|low| Vec::from_iter(low..=low + rng.i128(1..=3)));
        let declare = |(name, values): (&str, &Vec<i128>)| {
            format!("var {}..{}: {name};", values[0], values[values.len() - 1])
        };
        let items = ["x", "y", "z"].into_iter().zip(&domains).map(declare).collect();
        let solutions = product(&domains);
        let mut model = Self { rng, has_open_ranges, items, floats: Vec::new(), solutions };
        if model.rng.u8(..5) == 0 {
            model.items.push(format!("constraint x = {};", domains[0][1]));
            model.solutions.retain(|values| values[0] == domains[0][1]);
        }
        for _ in 0..model.rng.u8(..=2) {
            model.declare_float();
        }
        model.add_comparison();
        model
    }

    fn generate_expression(&mut self, depth: u8) -> Expression {
        let constant = self.rng.choice(CONSTANTS).unwrap();
        let (c, index) = (format_constant(constant).unwrap(), self.rng.usize(..3));
        let name = ["x", "y", "z"][index];
        if depth == 0 {
            return match self.rng.u8(..6) {
                0 | 1 if !self.floats.is_empty() => self.rng.choice(&self.floats).unwrap().clone(),
                0 | 2 => Expression::new(format!("({name} / 7)"), move |v| reduced(v[index], 7)),
                3 => Expression::new(format!("({name} / z)"), move |v| reduced(v[index], v[2])),
                _ => Expression::new(format!("({c} * {name})"), move |v| {
                    times(constant, (v[index], 1))
                }),
            };
        }
        let [Expression { text: a, evaluate: f }, Expression { text: b, evaluate: g }] =
            [depth - 1, 0].map(|depth| self.generate_expression(depth));
        match self.rng.u8(..8) {
            0 => Expression::new(format!("({a} - {b})"), move |v| plus(f(v), times((-1, 1), g(v)))),
            1 => Expression::new(format!("({a} * {b})"), move |v| times(f(v), g(v))),
            2 => Expression::new(format!("({a} / {c})"), move |v| {
                times(f(v), (constant.1, constant.0))
            }),
            3 => Expression::new(format!("sum([{a}, {b}, {c}])"), move |v| {
                plus(plus(f(v), g(v)), constant)
            }),
            4 => Expression::new(format!("max({a}, {c})"), move |v| {
                std::cmp::max_by(f(v), constant, order)
            }),
            5 => Expression::new(format!("(-abs({a}))"), move |v| (-f(v).0.abs(), f(v).1)),
            6 => Expression::new(format!("[{a}, {c}][1 + (x > y)]"), move |v| {
                if v[0] > v[1] { constant } else { f(v) }
            }),
            _ => Expression::new(format!("(if x > y then {a} else {c} endif)"), move |v| {
                if v[0] > v[1] { f(v) } else { constant }
            }),
        }
    }

    /// A value that `expression` takes, mostly its minimum or maximum.
    fn choose_boundary(&mut self, expression: &Expression) -> (Exact, String) {
        let mut values = Vec::from_iter(self.solutions.iter().map(|v| (expression.evaluate)(v)));
        values.sort_by(order);
        let choices = [values.first(), values.last(), self.rng.choice(&values)];
        let value = *self.rng.choice(choices).flatten().unwrap_or(&(0, 1));
        format_constant(value).map_or(((1, 1), "1.0".into()), |text| (value, text))
    }

    /// A range with boundary values at its ends. Solutions outside it are removed.
    fn restrict_to_range(&mut self, expression: &Expression) -> String {
        let mut ends = [(); 2].map(|()| self.choose_boundary(expression));
        ends.sort_by(|a, b| order(&a.0, &b.0));
        let [(low, low_text), (high, high_text)] = ends;
        let can_be_open = self.has_open_ranges && low != high;
        let is_open = [(); 2].map(|()| can_be_open && self.rng.u8(..3) == 0);
        self.solutions.retain(|values| {
            let value = (expression.evaluate)(values);
            let is_within = |order: std::cmp::Ordering, is_open: bool| {
                order.is_lt() || order.is_eq() && !is_open
            };
            is_within(order(&low, &value), is_open[0])
                && is_within(order(&value, &high), is_open[1])
        });
        let [before, after] = is_open.map(|is_open| if is_open { "<" } else { "" });
        format!("{low_text}{before}..{after}{high_text}")
    }

    fn declare_float(&mut self) {
        let depth = self.rng.u8(..=1);
        let definition = self.generate_expression(depth);
        let domain =
            if self.rng.bool() { self.restrict_to_range(&definition) } else { "float".into() };
        let name = format!("f{}", self.floats.len());
        let separator =
            if self.rng.bool() { String::new() } else { format!("; constraint {name}") };
        self.items.push(format!("var {domain}: {name}{separator} = {};", definition.text));
        self.floats.push(Expression { text: name, ..definition });
    }

    fn add_comparison(&mut self) {
        let depth = self.rng.u8(..=2);
        let expression = self.generate_expression(depth);
        let before = self.solutions.clone();
        let condition = if self.rng.u8(..5) == 0 {
            format!("{} in {}", expression.text, self.restrict_to_range(&expression))
        } else {
            let (bound, text) = self.choose_boundary(&expression);
            let relation = self.rng.choice(["<=", "<", ">=", ">", "=", "!=", "!="]).unwrap();
            self.solutions.retain(|values| match order(&(expression.evaluate)(values), &bound) {
                std::cmp::Ordering::Less => relation.starts_with(['<', '!']),
                std::cmp::Ordering::Equal => ["<=", ">=", "="].contains(&relation),
                std::cmp::Ordering::Greater => relation.starts_with(['>', '!']),
            });
            format!("{} {relation} {text}", expression.text)
        };
        let is_reified = self.rng.u8(..3) == 0;
        if is_reified {
            let satisfying = std::mem::replace(&mut self.solutions, before);
            self.solutions.retain(|values| satisfying.contains(values) == (values[0] < values[2]));
        }
        self.items.push(format!(
            "constraint ({condition}){};",
            if is_reified { " <-> x < z" } else { "" }
        ));
    }
}

fn has_open_ranges(workspace: &Workspace) -> bool {
    let model = workspace.file("probe.mzn", "var 0.0..<1.0: x;");
    run(piped("minizinc")
        .arg("--solver")
        .arg(workspace.register())
        .arg("--model-check-only")
        .arg(model))
    .code
        == Some(0)
}

/// Even seeds run `hallroot`, and odd ones `minizinc --solver`.
#[test]
fn random_models_with_boundary_values_have_their_exact_solutions() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let (has_open_ranges, configuration) = (has_open_ranges(&workspace), workspace.register());
    let factor: u64 = std::env::var("HALLROOT_SEEDS").map_or(1, |text| text.parse().unwrap());
    let mut satisfiable_count = 0;
    for seed in 0..MODEL_COUNT * factor {
        let Generator { items, solutions, .. } = Generator::generate(seed, has_open_ranges);
        let model = format!("{}\noutput [show([x, y, z])];", items.join("\n"));
        let mut command = if seed % 2 == 0 { hallroot() } else { piped("minizinc") };
        if seed % 2 == 1 {
            command.arg("--solver").arg(&configuration);
        }
        satisfiable_count += u64::from(!solutions.is_empty());
        run(command.arg("-a").arg(workspace.file("model.mzn", &model)))
            .assert_all(solutions.iter().map(|values| format!("{values:?}")), &model);
    }
    assert!(satisfiable_count > MODEL_COUNT * factor / 2);
}

#[test]
fn minizinc_models_have_the_solutions_that_they_have_in_fractions() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    type Holds = fn(i64, i64) -> bool;
    let cases: &[(&str, Holds)] = &[
        ("constraint 0.7 * a + 0.05 * b < 4.5", |a, b| a < 6 || b < 6),
        ("constraint max(0.7 * a, 0.1 * b) > 4.1", |a, _| a == 6),
        ("constraint (a + b) / 7 + a / 3 <= 2.0", |a, b| 10 * a + 3 * b <= 42),
        ("constraint 0.1 * a + 0.7 * b + 100.7 = 101.5", |a, b| a + 7 * b == 8),
        ("constraint a / b <= 1 / 3", |a, b| 3 * a <= b),
        ("constraint a / b != 1.5 /\\ a / b != 0.0", |a, b| 2 * a != 3 * b && a != 0),
        ("constraint b / a >= 1.5", |a, b| a > 0 && 2 * b >= 3 * a),
        ("constraint array1d(0..2, [0.1, 0.7, 0.2])[a] * b > 0.6", |a, b| {
            a < 3 && [1, 7, 2][a as usize] * b > 6
        }),
        (
            "constraint (if a > 3 then 0.5 * a elseif a > 1 then a / b else 1.25 endif) < b",
            |a, b| {
                if a > 3 { a < 2 * b } else { b > 1 && a < b * b }
            },
        ),
        ("constraint max([0.1 * a + 0.7, abs(0.3 * b - 2), 0.0]) <= 1.1", |a, b| a <= 4 && b >= 3),
        ("var {0.25, 1.5}: step; constraint step * b = a", |a, b| b == 4 * a || 3 * b == 2 * a),
        ("var 0.0..3.0: cost = 1.5 * a", |a, _| a <= 2),
        ("constraint a = 3; constraint 0.1 * a <= 0.3", |a, _| a == 3),
        ("var float: f; constraint f = 19.99 * b; constraint f != 19.99", |_, b| b > 1),
        ("var 0.0..3.0: f; constraint f != 3.0; constraint f = 1.5 * a", |a, _| a < 2),
        ("var float: f; constraint f = 0.1 * (b + 2); constraint f <= 0.3", |_, b| b == 1),
        ("constraint (0.6 * a) * (1.1 * b) < 23.76", |a, b| a * b < 36),
        ("constraint a / b != 6.0", |a, b| a != 6 * b),
        ("constraint max(1.5 * a, 0.25 * b) != 9.0", |a, _| a < 6),
        ("constraint array1d(0..2, [0.1, 0.7, 0.2])[a] != 0.7", |a, _| a == 0 || a == 2),
        // These domains have an infinite end.
        ("var float: f; constraint max(f, 0.2) != 0.2; constraint 5 * f = a", |a, _| a > 1),
        ("var 0.0..infinity: f; constraint f != 0.0; constraint f * b = a", |a, _| a > 0),
        ("var float: f; constraint f <= 0.7 * 3 \\/ a = 5; constraint f = 0.7 * a", |a, _| {
            a <= 3 || a == 5
        }),
        ("var 0.2..infinity: f; constraint f != 0.2; constraint f * b = 0.6", |_, b| b < 3),
        (
            "var float: f; constraint f / b <= 0.2; constraint f / b != 0.2; constraint 5 * f = a",
            |a, b| a < b,
        ),
        // In doubles, 0.7 * 3 is the neighbour of 2.1 that `!= 2.1` would leave.
        ("constraint 0.7 * a <= 0.7 * 3", |a, _| a <= 3),
        ("constraint array1d(0..1, [0.1, 0.7 * 3])[a] > 2.0", |a, _| a == 1),
        (
            "constraint (if a > 3 then 0.7 * 3 else 1.0 endif) + min(b / 1, 0.7 * 3) > 4.15",
            |a, b| a > 3 && b > 2,
        ),
        ("var {0.1, 0.7 * 3}: step; constraint step * 10 > a", |_, _| true),
        ("constraint 300.57 * 583.94 * 1.07 * a <= 1000000.0", |a, _| a <= 5),
        ("constraint a / sqrt(2) < b", |a, b| a * a < 2 * b * b),
        // An equation determines these floats only once its sums are expanded.
        ("var float: p; constraint p = 0.2 * p + a; constraint p <= 2.5", |a, _| a <= 2),
        (
            "var float: p; constraint a > 3 -> 2 * p = b; constraint a <= 3 -> p + 1 = 4.0; constraint p < 2.0",
            |a, b| a > 3 && b < 4,
        ),
        (
            "function var float: tenth(var int: x) = 0.1 * x; constraint tenth(a) <= tenth(2) + 0.05 * ub(b)",
            |a, _| a <= 5,
        ),
    ];
    for &(items, holds) in cases {
        let model = format!("var 0..6: a; var 1..6: b; {items}; output [\"\\(a) \\(b)\"];");
        let pairs = (0..=6).flat_map(|a| (1..=6).map(move |b| (a, b)));
        let expected = pairs.filter(|&(a, b)| holds(a, b)).map(|(a, b)| format!("{a} {b}"));
        run(hallroot().arg("-a").arg(workspace.file("model.mzn", &model)))
            .assert_all(expected, items);
    }
}

#[test]
fn a_continuous_variable_is_refused_with_its_line_in_the_model() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = "var 0..3: a;\nvar 0.0..2.0: level;\nconstraint level <= a / 2;";
    let model = workspace.file("model.mzn", model);
    let (plain, located) =
        (run(hallroot().arg(&model)), run(hallroot().arg("--keep-paths").arg(&model)));
    assert!(plain.code == Some(1) && plain.stderr.contains("`--keep-paths` adds"), "{plain:?}");
    assert!(located.code == Some(1) && located.stderr.contains("model.mzn:2)"), "{located:?}");
}
