//! The shapes of arguments that each call is tried with, and the variables in them.

/// The text for each `$` letter of a call, but for the arrays.
const SCALARS: [char; 7] = ['x', 'y', 'n', 'b', 's', 't', 'k'];
/// `X` and `Y` are integers, `T` and `U` times, `D` durations, `O` optional integers, `P` optional
/// times, `B` and `A` Booleans, `S` sets, and `K` constants. Each has an entry of its type.
const ARRAYS: [(char, &str); 11] = [
    ('X', "x"),
    ('Y', "x"),
    ('T', "i"),
    ('U', "i"),
    ('D', "d"),
    ('O', "o"),
    ('P', "o"),
    ('B', "p"),
    ('A', "p"),
    ('S', "s"),
    ('K', "1"),
];

pub struct Shape {
    /// The first index of every array, which is `$f`.
    first: i64,
    scalars: [&'static str; SCALARS.len()],
    /// The entries of each of [`ARRAYS`]. All have one length, which is `$l`.
    arrays: [&'static str; ARRAYS.len()],
}

const VARIABLE: [&str; 11] = [
    "x, y, z",
    "y, z, x",
    "i, j, k",
    "k, i, j",
    "d, 1, e",
    "o, y, u",
    "o, j, u",
    "p, q, r",
    "r, p, q",
    "s, t, {1}",
    "1, 2, 1",
];

pub const SHAPES: &[Shape] = &[
    Shape { first: 1, scalars: ["w", "y", "n", "c", "s", "t", "1"], arrays: VARIABLE },
    // Index sets that do not start at 1.
    Shape { first: -1, scalars: ["w", "y", "n", "c", "s", "t", "2"], arrays: VARIABLE },
    // Some entries are fixed, and one is absent.
    Shape {
        first: 0,
        scalars: ["1", "2", "2", "true", "{0, 2}", "t", "0"],
        arrays: [
            "x, 2, z",
            "1, z, y",
            "i, 1, k",
            "0, i, j",
            "2, 0, e",
            "o, <>, 0",
            "o, <>, j",
            "p, true, r",
            "false, p, q",
            "{0}, t, s",
            "2, 0, 1",
        ],
    },
    // All are.
    Shape {
        first: 1,
        scalars: ["w", "1", "n", "false", "s", "{2}", "1"],
        arrays: [
            "2, 3, 1",
            "3, 1, 2",
            "0, 2, 1",
            "1, 1, 0",
            "1, 1, 1",
            "<>, 2, <>",
            "<>, 0, <>",
            "false, true, true",
            "false, true, true",
            "{0}, {}, {1, 2}",
            "1, 1, 2",
        ],
    },
    // Repeated variables.
    Shape {
        first: 0,
        scalars: ["x", "x", "y", "p", "s", "s", "1"],
        arrays: [
            "x, y, x",
            "y, y, x",
            "i, j, i",
            "j, j, i",
            "d, e, d",
            "o, y, o",
            "o, j, o",
            "p, q, p",
            "p, not q, q",
            "s, t, s",
            "1, 1, 1",
        ],
    },
    Shape { first: 1, scalars: ["w", "y", "n", "c", "s", "t", "0"], arrays: [""; ARRAYS.len()] },
];

impl Shape {
    pub fn fill(&self, template: &str) -> String {
        let length = if self.arrays[0].is_empty() { 0 } else { 3 };
        let mut text = template.replace("$f", &format!("({})", self.first));
        text = text.replace("$l", &length.to_string());
        for (letter, scalar) in SCALARS.into_iter().zip(self.scalars) {
            text = text.replace(&format!("${letter}"), scalar);
        }
        for ((letter, sample), entries) in ARRAYS.into_iter().zip(self.arrays) {
            // A comprehension gives an empty array its type.
            let list = if length == 0 { &format!("{sample} | _ in 1..0") } else { entries };
            let array = format!("array1d({}..{}, [{list}])", self.first, self.first + length - 1);
            text = text.replace(&format!("${letter}"), &array);
        }
        text
    }
}

/// The names of the variables of each type, the type, its number of values, and a variable's
/// position among those, with `#` for the variable.
const TYPES: [(&str, &str, u64, &str); 6] = [
    ("xyzw", "-1..3", 5, "# + 1"),
    ("n", "0..3", 4, "#"),
    ("ijkde", "0..2", 3, "#"),
    ("ou", "opt 0..2", 4, "(# default 3)"),
    ("pqrc", "bool", 2, "bool2int(#)"),
    ("st", "set of 0..2", 8, "sum (v in 0..2) (pow(2, v) * bool2int(v in #))"),
];

/// The variables that some calls mention, each with its row of [`TYPES`], and the include items
/// that the calls need.
pub struct Variables(Vec<(char, &'static str, u64, &'static str)>, String);

impl Variables {
    pub fn of<'a>(calls: impl Iterator<Item = &'a str>, includes: String) -> Self {
        let words = calls.flat_map(|call| call.split(|c: char| !c.is_alphanumeric() && c != '_'));
        let mentioned: String = words.filter(|word| word.len() == 1).collect();
        let declared = TYPES.into_iter().flat_map(|(names, kind, size, position)| {
            names.chars().map(move |name| (name, kind, size, position))
        });
        Self(declared.filter(|variable| mentioned.contains(variable.0)).collect(), includes)
    }

    pub fn assignments(&self) -> u64 {
        self.0.iter().map(|variable| variable.2).product()
    }

    /// A model that shows only `code`: the variables as its digits, then `extra` with that many
    /// values. A free last bit keeps the compiler from fixing `code` and leaving it out.
    pub fn model(&self, constraints: &str, extra: u64) -> String {
        let (mut text, mut code, mut weight) = (self.1.clone(), String::from("spare"), 2);
        for &(name, kind, size, position) in &self.0 {
            text += &format!("var {kind}: {name};\n");
            code += &format!(" + {weight} * ({})", position.replace('#', &name.to_string()));
            weight *= size;
        }
        format!(
            "{text}var 0..1: spare;\nvar 0..{}: extra;\n{constraints}var int: code;\n\
             constraint code = {code} + {weight} * extra;\noutput [show(code)];\n",
            extra - 1
        )
    }

    /// The position of each variable's value, for a message.
    pub fn show(&self, mut code: u64) -> String {
        let mut text = String::new();
        for &(name, kind, size, _) in &self.0 {
            text += &format!("{name} = value {} of {kind}, ", code % size + 1);
            code /= size;
        }
        format!("{text}extra = {code}")
    }
}
