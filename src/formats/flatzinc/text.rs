//! The parser of FlatZinc text.

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;

use super::syntax::{self, ConstraintItem, Declaration, Expr, Goal, Kind, Type};
use super::translate::Translator;
use crate::formats::{Cursor, Problem, Result, refuse};

const SET_ELEMENTS: &str = "a set literal holds only numbers and ranges";

pub(crate) fn read(text: &str, with_names: bool) -> Result<Problem> {
    let mut translator = Translator::new(text.len(), with_names);
    let mut arena = Bump::new();
    let mut cursor = Cursor::new(text);
    loop {
        arena.reset();
        let mut parser = Parser { cursor, arena: &arena };
        parser.skip_blanks();
        if parser.cursor.peek().is_none() {
            return refuse(text.len(), "the file ends without a solve item");
        }
        if parser.keyword("constraint") {
            translator.constrain(&parser.constraint()?)?;
        } else if parser.keyword("predicate") {
            parser.predicate()?;
        } else if parser.keyword("solve") {
            let (goal, annotations) = parser.solve()?;
            return translator.finish(&goal, annotations);
        } else {
            translator.declare(&parser.declaration()?)?;
        }
        cursor = parser.cursor;
    }
}

/// Parses one item. Every step also skips the blanks after what it reads.
struct Parser<'a, 't: 'a> {
    cursor: Cursor<'t>,
    arena: &'a Bump,
}

fn in_name(byte: u8) -> bool {
    // A table, since branches on letter, digit or underscore are mispredicted in every name.
    static IN_NAME: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    IN_NAME[usize::from(byte)]
}

impl<'a> Parser<'a, '_> {
    fn constraint(&mut self) -> Result<ConstraintItem<'a>> {
        let at = self.cursor.at;
        let name = self.name("the name of a constraint")?;
        self.expect("(")?;
        let arguments = self.list(")")?;
        let annotations = self.annotations()?;
        self.expect(";")?;
        Ok(ConstraintItem { at, name, arguments, annotations })
    }

    /// Skips a signature: the solver knows its own constraints, and refuses others where used.
    fn predicate(&mut self) -> Result<()> {
        self.name("the name of a predicate")?;
        self.expect("(")?;
        while !self.eat(")") {
            if matches!(self.cursor.peek(), None | Some(b';')) {
                return self.cursor.expected("`)`");
            }
            if self.cursor.take_while(|byte| !b"();%/".contains(&byte)).is_empty() {
                self.cursor.at += 1;
            }
            self.skip_blanks();
        }
        self.annotations()?;
        self.expect(";")
    }

    fn solve(&mut self) -> Result<(Goal<'a>, &'a [Expr<'a>])> {
        let annotations = self.annotations()?;
        let goal = if self.keyword("satisfy") {
            Goal::Satisfy
        } else if self.keyword("minimize") {
            Goal::Minimize(self.expr()?)
        } else if self.keyword("maximize") {
            Goal::Maximize(self.expr()?)
        } else {
            return self.cursor.expected("`satisfy`, `minimize` or `maximize`");
        };
        self.expect(";")?;
        if self.cursor.peek().is_some() {
            return self.cursor.expected("the end of the file after the solve item");
        }
        Ok((goal, annotations))
    }

    fn declaration(&mut self) -> Result<Declaration<'a>> {
        let length = if self.keyword("array") { Some(self.array_length()?) } else { None };
        let is_var = self.keyword("var");
        let what = if is_var || length.is_some() {
            "a type"
        } else {
            "a FlatZinc item (a declaration, `constraint` or `solve`)"
        };
        let entry_type = self.entry_type(what)?;
        self.expect(":")?;
        let at = self.cursor.at;
        let name = self.name("a name")?;
        let annotations = self.annotations()?;
        let value = if self.eat("=") { Some(self.expr()?) } else { None };
        self.expect(";")?;
        Ok(Declaration { at, name, is_var, entry_type, length, annotations, value })
    }

    fn array_length(&mut self) -> Result<usize> {
        self.expect("[")?;
        let indices = self.expr()?;
        let length = match indices.kind {
            Kind::Set(&[(1, last)]) => usize::try_from(last.max(0)).unwrap_or(usize::MAX),
            Kind::Set([]) => 0,
            _ => return refuse(indices.at, "the index set of a FlatZinc array has to be 1..n"),
        };
        self.expect("]")?;
        self.expect_keyword("of")?;
        Ok(length)
    }

    fn entry_type(&mut self, what: &str) -> Result<Type<'a>> {
        if self.keyword("bool") {
            Ok(Type::Bool)
        } else if self.keyword("set") {
            self.expect_keyword("of")?;
            Ok(match self.number_type("`int` or a set of integers")? {
                Type::Int(universe) => Type::Set(universe),
                _ => Type::FloatSet,
            })
        } else {
            self.number_type(what)
        }
    }

    fn number_type(&mut self, what: &str) -> Result<Type<'a>> {
        if self.keyword("int") {
            return Ok(Type::Int(None));
        }
        if self.keyword("float") {
            return Ok(Type::Float(None));
        }
        let start = self.cursor;
        if !matches!(start.peek(), Some(b'{' | b'-' | b'+' | b'0'..=b'9')) {
            return start.expected(what);
        }
        match self.expr()?.kind {
            Kind::Set(ranges) => Ok(Type::Int(Some(syntax::int_set(ranges)))),
            domain @ Kind::FloatSet(_) => Ok(Type::Float(Some(domain))),
            _ => start.expected(what),
        }
    }

    fn annotations(&mut self) -> Result<&'a [Expr<'a>]> {
        let mut annotations = ArenaVec::new_in(self.arena);
        while self.eat("::") {
            annotations.push(self.expr()?);
        }
        Ok(annotations.into_bump_slice())
    }

    /// Expressions between commas, up to and including `close`.
    fn list(&mut self, close: &str) -> Result<&'a [Expr<'a>]> {
        self.cursor.descend()?;
        let mut entries = ArenaVec::with_capacity_in(4, self.arena);
        while !self.eat(close) {
            entries.push(self.expr()?);
            if self.eat(",") {
                continue;
            }
            // Under `--keep-paths`, MiniZinc 2.10 annotates some constants.
            self.annotations()?;
            if !self.eat(",") && self.cursor.peek() != close.bytes().next() {
                return self.cursor.expected(format!("`,` or `{close}`"));
            }
        }
        self.cursor.ascend();
        Ok(entries.into_bump_slice())
    }

    fn expr(&mut self) -> Result<Expr<'a>> {
        let at = self.cursor.at;
        let kind = match self.cursor.peek() {
            Some(b'-' | b'+' | b'0'..=b'9') => self.number_or_range()?,
            Some(b'"') => {
                let text = self.cursor.quoted()?;
                self.skip_blanks();
                Kind::Text(text)
            }
            _ if self.eat("[") => Kind::Array(self.list("]")?),
            _ if self.eat("{") => self.set()?,
            _ => match self.name("an expression")? {
                "true" => Kind::Bool(true),
                "false" => Kind::Bool(false),
                name if self.eat("(") => Kind::Call(name, self.list(")")?),
                name if self.eat("[") => match self.list("]")? {
                    &[Expr { kind: Kind::Int(index), .. }] => Kind::Entry(name, index),
                    _ => return refuse(at, "an array takes one integer literal as its index"),
                },
                name => Kind::Name(name),
            },
        };
        Ok(Expr { at, kind })
    }

    fn number_or_range(&mut self) -> Result<Kind<'a>> {
        let low = Expr { at: self.cursor.at, kind: self.bound()? };
        let is_low_open = self.eat("<..");
        if !is_low_open && !self.eat("..") {
            return Ok(low.kind);
        }
        let is_high_open = self.eat("<");
        let high = Expr { at: self.cursor.at, kind: self.bound()? };
        let [low, high] = [(low, is_low_open), (high, is_high_open)].map(|(end, is_open)| {
            match (end.kind, is_open) {
                (_, false) => Ok(end),
                (Kind::Float(text), true) => Ok(Expr { kind: Kind::OpenEnd(text), ..end }),
                _ => refuse(end.at, "only a range of floats can have an open end"),
            }
        });
        let (low, high) = (low?, high?);
        let as_end = |bound| match bound {
            Kind::Int(value) => Some(value),
            Kind::Float("infinity") => Some(i64::MAX),
            Kind::Float("-infinity") => Some(i64::MIN),
            _ => None,
        };
        Ok(match as_end(low.kind).zip(as_end(high.kind)) {
            Some(range) => Kind::Set(self.arena.alloc([range])),
            None => Kind::FloatSet(self.arena.alloc([low, high])),
        })
    }

    fn bound(&mut self) -> Result<Kind<'a>> {
        if self.keyword("infinity") || self.keyword("+infinity") {
            return Ok(Kind::Float("infinity"));
        }
        if self.keyword("-infinity") {
            return Ok(Kind::Float("-infinity"));
        }
        let number = syntax::number(&mut self.cursor)?;
        self.skip_blanks();
        Ok(number)
    }

    /// A set literal, whose elements are numbers and ranges.
    fn set(&mut self) -> Result<Kind<'a>> {
        let mut ranges = ArenaVec::new_in(self.arena);
        let elements = self.list("}")?;
        for element in elements {
            match element.kind {
                Kind::Int(value) => ranges.push((value, value)),
                Kind::Set(&[range]) => ranges.push(range),
                Kind::Float(_) | Kind::FloatSet([_, _]) => return self.float_set(elements),
                _ => return refuse(element.at, SET_ELEMENTS),
            }
        }
        Ok(Kind::Set(ranges.into_bump_slice()))
    }

    fn float_set(&self, elements: &[Expr<'a>]) -> Result<Kind<'a>> {
        let mut ends = ArenaVec::new_in(self.arena);
        for &element @ Expr { at, kind } in elements {
            ends.extend(match kind {
                Kind::Int(_) | Kind::Float(_) => [element; 2],
                Kind::FloatSet(&[low, high]) => [low, high],
                Kind::Set(&[(low, high)]) => {
                    [low, high].map(|end| Expr { at, kind: Kind::Int(end) })
                }
                _ => return refuse(at, SET_ELEMENTS),
            });
        }
        Ok(Kind::FloatSet(ends.into_bump_slice()))
    }

    /// A name, with its quotes if it has any, since solutions have to repeat them.
    fn name(&mut self, what: &str) -> Result<&'a str> {
        let start = self.cursor.at;
        match self.cursor.peek() {
            Some(b'\'') => _ = self.cursor.quoted()?,
            Some(b'0'..=b'9') => {}
            _ => {
                self.cursor.take_while(in_name);
                if self.cursor.peek().is_some_and(|byte| !byte.is_ascii()) {
                    let rest = &self.cursor.text[self.cursor.at..];
                    let after = rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
                    self.cursor.at += rest.len() - after.len();
                }
            }
        }
        if self.cursor.at == start {
            return self.cursor.expected(what);
        }
        let name = &self.cursor.text[start..self.cursor.at];
        self.skip_blanks();
        Ok(name)
    }

    #[inline]
    fn keyword(&mut self, word: &str) -> bool {
        let after = self.cursor.rest().strip_prefix(word.as_bytes());
        after.is_some_and(|after| !after.first().copied().is_some_and(in_name)) && self.eat(word)
    }

    fn expect_keyword(&mut self, word: &str) -> Result<()> {
        if self.keyword(word) { Ok(()) } else { self.cursor.expected(format!("`{word}`")) }
    }

    #[inline(always)]
    fn eat(&mut self, symbol: &str) -> bool {
        let found = match symbol.as_bytes() {
            &[byte] => self.cursor.peek() == Some(byte),
            bytes => self.cursor.rest().starts_with(bytes),
        };
        if found {
            self.cursor.at += symbol.len();
            self.skip_blanks();
        }
        found
    }

    #[inline]
    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { self.cursor.expected(format!("`{symbol}`")) }
    }

    /// Skips white space and comments. An unclosed `/*` stays, for the next step to trip over.
    #[inline(always)]
    fn skip_blanks(&mut self) {
        if !matches!(self.cursor.peek(), Some(b'&'..=b'.' | b'0'..=b'~')) {
            self.skip_some_blanks();
        }
    }

    fn skip_some_blanks(&mut self) {
        loop {
            self.cursor.skip_space();
            match self.cursor.rest() {
                [b'%', ..] => self.cursor.skip_line(),
                [b'/', b'*', ..] => match self.cursor.text[self.cursor.at + 2..].find("*/") {
                    Some(length) => self.cursor.at += length + 4,
                    None => return,
                },
                _ => return,
            }
        }
    }
}
