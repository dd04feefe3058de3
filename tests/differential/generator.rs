//! Random MiniZinc models.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::templates::{CONTEXTS, EXPRESSIONS, GLOBALS, INTEGERS, SEARCHES};

/// A model in parts.
pub struct RandomModel {
    pub declarations: String,
    /// A global constraint.
    pub global: String,
    /// Further constraint items.
    pub others: String,
    pub search: String,
    /// `satisfy`, or else the objective, which is then all that is shown.
    pub goal: String,
    /// What to print of a solution, as the inside of a string.
    pub shown: String,
}

struct Generator {
    rng: fastrand::Rng,
    /// Values and indices lie just above this.
    base: i64,
    /// By name: the type of each variable that was used.
    variables: BTreeMap<String, String>,
    first: i64,
    length: usize,
}

/// Consecutive seeds go through all of [`GLOBALS`]. If it is to be `alone`, the model has no other
/// constraint and no objective, and shows every variable.
pub fn model(seed: u64, alone: bool) -> RandomModel {
    let mut rng = fastrand::Rng::with_seed(seed);
    let base = rng.choice([0, 0, 0, 1, 1, 1, -1, -3, 63, -1000, 40_000]).unwrap();
    let mut generator = Generator { rng, base, variables: BTreeMap::new(), first: 0, length: 0 };
    let global = generator.constraint(GLOBALS[seed as usize % GLOBALS.len()]);
    let mut others = String::new();
    for _ in 0..if alone { 0 } else { generator.rng.u8(..4) } {
        let template = match generator.rng.u8(..6) {
            0 => generator.pick(GLOBALS).into(),
            1 | 2 => generator.pick(EXPRESSIONS).into(),
            _ => generator.pick(CONTEXTS).replace('#', generator.pick(EXPRESSIONS)),
        };
        others += &format!("constraint {};\n", generator.constraint(&template));
    }
    let objective =
        (!alone && generator.one_in(5)).then(|| generator.fill("$x + 3 * $x - 2 * $c + 4 * $b"));
    // What only the search mentions would multiply the solutions.
    let names: Vec<String> = generator.variables.keys().cloned().collect();
    let mut search = String::new();
    for _ in 0..generator.rng.u8(..3) {
        let template = generator.pick(SEARCHES);
        search += &format!(":: {} ", generator.fill(template));
    }

    let mut declarations = String::new();
    for (name, domain) in &generator.variables {
        let value = match &name[..1] {
            _ if names.contains(name) => String::new(),
            "b" => " = true".into(),
            "s" => " = {}".into(),
            _ => format!(" = min({domain})"),
        };
        declarations += &format!("var {domain}: {name}{value};\n");
    }
    let (shown, goal) = match objective {
        Some(sum) => {
            (vec![sum.clone()], format!("{} {sum}", generator.pick(&["minimize", "maximize"])))
        }
        None => (
            names.into_iter().filter(|_| alone || !generator.one_in(6)).collect(),
            "satisfy".into(),
        ),
    };
    let show = |name: &String| match &name[..1] {
        // MiniZinc shows one set in several ways.
        "s" => format!("\\([v | v in fix({name})]) "),
        _ => format!("\\({name}) "),
    };
    RandomModel {
        declarations,
        global,
        others,
        search,
        goal,
        shown: shown.iter().map(show).collect(),
    }
}

impl Generator {
    fn one_in(&mut self, chances: u8) -> bool {
        self.rng.u8(..chances) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn constraint(&mut self, template: &str) -> String {
        self.first = self.base + self.pick(&[0, 0, 0, 1]);
        self.length = self.pick(&[0, 1, 2, 2, 3, 3, 3, 3, 4, 4]);
        self.fill(template)
    }

    fn fill(&mut self, template: &str) -> String {
        let mut parts = template.split('$');
        let mut text = String::from(parts.next().unwrap());
        for part in parts {
            text += &self.argument(part.as_bytes()[0] as char);
            text += &part[1..];
        }
        text
    }

    fn argument(&mut self, letter: char) -> String {
        let values = self.base..=self.base + 3;
        match letter {
            'x' if !self.one_in(8) => self.variable("x", 4, |this| this.subset(values, 5)),
            'c' if self.one_in(2) => self.variable("c", 2, |this| this.subset(-1..=3, 3)),
            'b' if !self.one_in(8) => self.literal(),
            's' if !self.one_in(4) => {
                self.variable("s", 2, |this| format!("set of {}", this.subset(values, 3)))
            }
            'x' | 'v' => format!("({})", self.rng.i64(values)),
            'c' | 'k' => self.pick(&["0", "1", "1", "2", "2", "3"]).into(),
            'b' | 'u' => self.rng.bool().to_string(),
            's' | 't' => self.subset(values, 3),
            'n' => self.length.to_string(),
            'f' => format!("({})", self.first),
            'q' => self.pick(&["0", "1", "1", "2", "2"]).into(),
            'Q' => self.subset(1..=2, 3),
            'r' => self.pick(&["=", "!=", "<", "<=", ">", ">="]).into(),
            'o' => self.pick(&["/\\", "\\/", "->", "<-", "<->", "xor"]).into(),
            'e' => {
                let template = self.pick(INTEGERS);
                format!("({})", self.fill(template))
            }
            'Y' | 'A' => {
                let (first, length) = (self.base + self.rng.i64(-1..=1), self.rng.usize(..=3));
                self.array(if letter == 'Y' { 'x' } else { 'b' }, first, length)
            }
            'X' | 'C' | 'B' | 'S' | 'V' | 'K' => {
                self.array(letter.to_ascii_lowercase(), self.first, self.length)
            }
            _ => panic!("no argument is called {letter}"),
        }
    }

    fn literal(&mut self) -> String {
        let b = self.variable("b", 4, |_| "bool".into());
        if self.one_in(4) { format!("(not {b})") } else { b }
    }

    /// One of `count` variables, which is declared on its first use.
    fn variable(
        &mut self,
        prefix: &str,
        count: u8,
        domain: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let (name, domain) = (format!("{prefix}{}", self.rng.u8(..count)), domain(self));
        self.variables.entry(name.clone()).or_insert(domain.replace("{}", "{0}"));
        name
    }

    /// `values`, of which each is left out once in `chances`.
    fn subset(&mut self, values: RangeInclusive<i64>, chances: u8) -> String {
        let kept: Vec<String> =
            values.filter(|_| !self.one_in(chances)).map(|v| v.to_string()).collect();
        format!("{{{}}}", kept.join(", "))
    }

    /// Entries seldom repeat, since most constraints would then have no solution.
    fn array(&mut self, letter: char, first: i64, length: usize) -> String {
        let mut entries: Vec<String> = Vec::new();
        while entries.len() < length {
            let entry = self.argument(letter);
            if letter != 'x' || !entries.contains(&entry) || self.one_in(12) {
                entries.push(entry);
            }
        }
        // A comprehension gives an empty array its type.
        let list = match length {
            0 => format!("{} | i in 1..0", self.argument(letter)),
            _ => entries.join(", "),
        };
        format!("array1d({first}..{}, [{list}])", first + length as i64 - 1)
    }
}
