//! The variables and arrays of an instance, and references to them such as `x[2..4][]`.

use std::cell::Cell;

use super::tokens::{self, checked_length};
use super::xml::{Element, shown};
use crate::formats::{Cursor, InputError, Result, refuse};
use crate::{HashMap, IntSet, IntVar, Model};

/// An array, or a variable, which is an array without dimensions.
pub(super) struct Array {
    pub name: String,
    pub sizes: Vec<usize>,
    /// The last index runs fastest. A cell that was given no domain has no variable.
    pub cells: Vec<Option<IntVar>>,
    /// By cell: whether a constraint or the objective refers to it.
    is_used: Vec<Cell<bool>>,
}

#[derive(Default)]
pub(super) struct Variables {
    pub arrays: Vec<Array>,
    by_name: HashMap<String, usize>,
    cells: u64,
}

/// The cells that a reference names.
pub(super) struct Selection {
    pub cells: Vec<usize>,
    /// The length of each dimension that is not given by a single index.
    pub shape: Vec<usize>,
}

impl Variables {
    pub fn declare(&mut self, element: &Element, model: &mut Model) -> Result<()> {
        if !matches!(element.name, "var" | "array") {
            return refuse(element.at, format!("`<{}>` is not supported", shown(element.name)));
        }
        let array = self.array(element, model).map_err(|error| {
            let id = shown(element.attribute("id").unwrap_or_default());
            InputError {
                cause: format!("`<{} id=\"{id}\">`: {}", element.name, error.cause),
                ..error
            }
        })?;
        self.by_name.insert(array.name.clone(), self.arrays.len());
        self.arrays.push(array);
        element.refuse_unread()
    }

    pub fn named(&self, at: usize, name: &str) -> Result<&Array> {
        match self.by_name.get(name) {
            Some(&index) => Ok(&self.arrays[index]),
            None => refuse(at, format!("`{}` is not declared", shown(name))),
        }
    }

    fn array(&mut self, element: &Element, model: &mut Model) -> Result<Array> {
        let at = element.at;
        let name = element.parse_attribute("id", |cursor| Ok(tokens::name(cursor).to_owned()))?;
        let name = name.unwrap_or_default();
        if name.is_empty() {
            return refuse(at, "it needs an `id`");
        } else if self.by_name.contains_key(&name) {
            return refuse(at, "this name is declared already");
        }
        element.choice("type", &[("integer", ())])?;
        let sizes = match element.name {
            "var" => Vec::new(),
            _ => match element.parse_attribute("size", sizes)? {
                Some(sizes) => sizes,
                None => return refuse(at, "it needs a `size`"),
            },
        };
        let count = sizes.iter().fold(1, |count: u64, &size| count.saturating_mul(size as u64));
        self.cells = self.cells.saturating_add(count);
        checked_length(at, self.cells, "variables")?;

        let (cells, is_used) = (vec![None; count as usize], vec![Cell::new(false); count as usize]);
        let mut array = Array { name, sizes, cells, is_used };
        if let Some(other) = element.attribute("as") {
            let other = self.named(at, other)?;
            let mut domains = other.cells.iter().map(|cell| cell.map(|x| model.domain(x)));
            let first = domains.next().flatten();
            let common = first.filter(|_| domains.all(|domain| domain == first)).cloned();
            if other.sizes == array.sizes {
                let copy =
                    |cell: &Option<IntVar>| cell.map(|x| model.int_var(model.domain(x).clone()));
                array.cells = other.cells.iter().map(copy).collect();
            } else if let Some(domain) = common {
                array.cells.fill_with(|| Some(model.int_var(domain.clone())));
            } else {
                return refuse(
                    at,
                    format!("`{}` has another size, and several domains", other.name),
                );
            }
        } else if element.optional("domain").is_some() {
            let (domains, chosen) = array.domains(element)?;
            let declare = |at: Option<usize>| at.map(|at| model.int_var(domains[at].clone()));
            array.cells = chosen.into_iter().map(declare).collect();
        } else {
            let domain = domain(element)?;
            array.cells.fill_with(|| Some(model.int_var(domain.clone())));
        }
        Ok(array)
    }
}

fn domain(element: &Element) -> Result<IntSet> {
    if element.text().is_empty() {
        return refuse(element.at, "its domain is missing");
    } else if element.text().contains("infinity") {
        return refuse(element.at, "infinite domains are not supported");
    }
    element.parse(tokens::domain)
}

/// Such as `[3][4]`.
fn sizes(cursor: &mut Cursor) -> Result<Vec<usize>> {
    let mut sizes = Vec::new();
    while sizes.is_empty() || cursor.peek().is_some() {
        tokens::expect(cursor, "[")?;
        let at = cursor.at;
        match checked_length(at, tokens::natural(cursor)?, "variables")? {
            0 => return refuse(at, "a size is at least 1"),
            size => sizes.push(size),
        }
        tokens::expect(cursor, "]")?;
    }
    Ok(sizes)
}

impl Array {
    /// The `<domain>`s of `element`, and which of them each cell has.
    fn domains(&self, element: &Element) -> Result<(Vec<IntSet>, Vec<Option<usize>>)> {
        let (mut domains, mut chosen, mut others) =
            (Vec::new(), vec![None; self.cells.len()], None);
        for (number, child) in element.each("domain").enumerate() {
            domains.push(domain(child)?);
            let mut give = |cursor: &mut Cursor| match tokens::name(cursor) {
                name if name == self.name => {
                    let mut cells = self.select(cursor)?.cells.into_iter();
                    match cells.find(|&cell| chosen[cell].replace(number).is_some()) {
                        Some(cell) => refuse(0, format!("`{}` has two domains", self.label(cell))),
                        None => Ok(()),
                    }
                }
                "others" if others.replace(number).is_none() => Ok(()),
                _ => refuse(0, format!("expected cells of `{}`, or `others` once", self.name)),
            };
            if child.parse_attribute("for", |cursor| tokens::spaced(cursor, &mut give))?.is_none() {
                return refuse(child.at, "`<domain>` needs the attribute `for`");
            }
        }
        Ok((domains, chosen.into_iter().map(|chosen| chosen.or(others)).collect()))
    }

    /// Reads the indices that follow its name.
    pub fn select(&self, cursor: &mut Cursor) -> Result<Selection> {
        let (name, dimensions) = (&self.name, self.sizes.len());
        let (mut cells, mut shape) = (vec![0], Vec::new());
        for &size in &self.sizes {
            if !cursor.eat("[") {
                return refuse(cursor.at, format!("`{name}` has {dimensions} dimensions"));
            }
            cursor.skip_space();
            let (at, last) = (cursor.at, size as i64 - 1);
            let is_whole = cursor.peek() == Some(b']');
            let (low, high) = if is_whole { (0, last) } else { tokens::interval(cursor)? };
            let given = &cursor.text[at..cursor.at];
            if low < 0 || low > high || high > last {
                return refuse(
                    at,
                    format!("the index {given} of `{name}` is not within 0..{last}"),
                );
            }
            let indices = low as usize..high as usize + 1;
            if is_whole || given.contains("..") {
                shape.push(indices.len());
            }
            let extend = |&cell: &usize| indices.clone().map(move |index| cell * size + index);
            cells = cells.iter().flat_map(extend).collect();
            cursor.skip_space();
            if !cursor.eat("]") {
                return cursor.expected("`]`");
            }
        }
        if cursor.peek() == Some(b'[') {
            return refuse(cursor.at, format!("`{name}` has {dimensions} dimensions"));
        }
        Ok(Selection { cells, shape })
    }

    /// The name of one cell, such as `x[2][0]`.
    pub fn label(&self, cell: usize) -> String {
        let (mut label, mut stride) = (self.name.clone(), self.cells.len());
        for size in &self.sizes {
            stride /= size;
            label += &format!("[{}]", cell / stride % size);
        }
        label
    }

    /// The variable of `cell`, which a reference at `at` needs.
    pub fn variable(&self, at: usize, cell: usize) -> Result<IntVar> {
        let missing = || refuse(at, format!("`{}` was given no domain", self.label(cell)));
        self.refer_to(cell).map_or_else(missing, Ok)
    }

    /// The variable of `cell`, which then counts as used.
    pub fn refer_to(&self, cell: usize) -> Option<IntVar> {
        self.is_used[cell].set(true);
        self.cells[cell]
    }

    pub fn used_variables(&self) -> impl Iterator<Item = IntVar> {
        self.cells.iter().zip(&self.is_used).filter_map(|(x, is_used)| x.filter(|_| is_used.get()))
    }
}
