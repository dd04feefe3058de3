//! The items of FlatZinc, in the form that its text and its JSON share.

use crate::IntSet;
use crate::formats::{Cursor, Result, refuse};

/// An expression, in an arena that lasts for one item.
#[derive(Clone, Copy, Debug)]
pub(super) struct Expr<'a> {
    /// The byte offset of its start.
    pub at: usize,
    pub kind: Kind<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind<'a> {
    Bool(bool),
    Int(i64),
    /// The text of a float or an infinity, since no double could hold it exactly.
    Float(&'a str),
    /// A union of inclusive ranges. `i64::MIN` and `i64::MAX` stand for no bound.
    Set(&'a [(i64, i64)]),
    /// The two ends of each of its ranges in turn.
    FloatSet(&'a [Expr<'a>]),
    /// An end in a `FloatSet` that is excluded, as in `0.0..<1.0`.
    OpenEnd(&'a str),
    Text(&'a str),
    Name(&'a str),
    /// `name[index]`.
    Entry(&'a str, i64),
    Array(&'a [Expr<'a>]),
    Call(&'a str, &'a [Expr<'a>]),
}

impl<'a> Expr<'a> {
    /// The name and arguments of an annotation.
    pub fn as_annotation(&self) -> Option<(&'a str, &'a [Expr<'a>])> {
        match self.kind {
            Kind::Name(name) => Some((name, &[])),
            Kind::Call(name, arguments) => Some((name, arguments)),
            _ => None,
        }
    }
}

/// The arguments of the first of `annotations` that is called `name`.
pub(super) fn annotation<'a>(annotations: &[Expr<'a>], name: &str) -> Option<&'a [Expr<'a>]> {
    let mut named = annotations.iter().filter_map(Expr::as_annotation);
    named.find(|found| found.0 == name).map(|found| found.1)
}

pub(super) fn int_set(ranges: &[(i64, i64)]) -> IntSet {
    match *ranges {
        [(low, high)] => (low..=high).into(),
        _ => IntSet::from_ranges(ranges.iter().map(|&(low, high)| low..=high)),
    }
}

/// The type of a declaration, or of each entry of an array.
#[derive(Debug)]
pub(super) enum Type<'a> {
    Bool,
    Int(Option<IntSet>),
    Set(Option<IntSet>),
    /// With its domain, if it has one.
    Float(Option<Kind<'a>>),
    FloatSet,
    /// Arrays in JSON do not state one.
    Any,
}

pub(super) struct Declaration<'a> {
    /// Where the name is.
    pub at: usize,
    pub name: &'a str,
    pub is_var: bool,
    pub entry_type: Type<'a>,
    /// The length, if it is an array.
    pub length: Option<usize>,
    pub annotations: &'a [Expr<'a>],
    pub value: Option<Expr<'a>>,
}

pub(super) struct ConstraintItem<'a> {
    /// Where the name is.
    pub at: usize,
    pub name: &'a str,
    pub arguments: &'a [Expr<'a>],
    pub annotations: &'a [Expr<'a>],
}

pub(super) enum Goal<'a> {
    Satisfy,
    Minimize(Expr<'a>),
    Maximize(Expr<'a>),
}

/// Reads an integer in base 8, 10 or 16, or a float.
pub(super) fn number<'t>(cursor: &mut Cursor<'t>) -> Result<Kind<'t>> {
    let start = cursor.at;
    let negative = cursor.eat("-");
    if !negative {
        cursor.eat("+");
    }
    let radix = match cursor.rest() {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'o', ..] => 8,
        _ => 10,
    };
    if radix != 10 {
        cursor.at += 2;
    }
    let digits = cursor.take_while(|byte| char::from(byte).is_digit(radix));
    if digits.is_empty() {
        return cursor.expected("a digit");
    }
    if radix == 10 && matches!(cursor.rest(), [b'.', b'0'..=b'9', ..] | [b'e' | b'E', ..]) {
        return rest_of_float(cursor, start);
    }
    let magnitude = u64::from_str_radix(digits, radix).ok().map(i128::from);
    match magnitude.and_then(|m| i64::try_from(if negative { -m } else { m }).ok()) {
        Some(value) => Ok(Kind::Int(value)),
        None => refuse(start, "this integer does not fit in 64 bits"),
    }
}

fn rest_of_float<'t>(cursor: &mut Cursor<'t>, start: usize) -> Result<Kind<'t>> {
    if cursor.eat(".") {
        cursor.take_while(|byte| byte.is_ascii_digit());
    }
    if cursor.eat("e") || cursor.eat("E") {
        cursor.take_while(|byte| matches!(byte, b'+' | b'-' | b'0'..=b'9'));
    }
    let text = &cursor.text[start..cursor.at];
    text.parse::<f64>()
        .map(|_| Kind::Float(text))
        .or_else(|_| refuse(start, "this is not a number"))
}
