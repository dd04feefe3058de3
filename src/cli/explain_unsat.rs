//! Naming the constraints that make a model unsatisfiable.

use std::ops::Range;

use super::Failure;
use crate::formats::{Item, Problem};
use crate::solve::minimal_conflict;
use crate::{HashMap, Options};

/// How much of an unnamed constraint is quoted.
const MAX_QUOTED_CHARACTERS: usize = 100;

/// The lines of the report on `problem`, which was read from `text` and has no solution.
pub(super) fn report(
    problem: &Problem,
    text: &str,
    options: &Options,
) -> Result<Vec<String>, Failure> {
    let (firsts, groups) = group_by_name(&problem.items);
    let conflict = minimal_conflict::find(&problem.model, &groups, options)
        .map_err(|error| error.to_string())?;
    let heading = match (conflict.groups.is_empty(), conflict.is_minimal) {
        (true, _) => "The declarations of the variables alone have no solution.",
        (false, true) => {
            "These constraints cannot all hold, and without any one of them the rest can:"
        }
        (false, false) => {
            "These constraints cannot all hold. A limit was reached before each was shown to be needed:"
        }
    };
    let (mut line, mut counted) = (1, 0);
    let labels = conflict.groups.iter().map(|&group| firsts[group]).map(|item| {
        line += text[std::mem::replace(&mut counted, item.at)..item.at].matches('\n').count();
        let label = item
            .name
            .as_deref()
            .map_or_else(|| format!("line {line}: {}", quote(&text[item.at..])), String::from);
        // A name must not be able to end the comment that it is printed in.
        format!("  {}", label.replace(char::is_control, " "))
    });
    Ok(std::iter::once(heading.into()).chain(labels).collect())
}

/// The first item of each group, and the ranges of the model's constraints that it covers.
fn group_by_name(items: &[Item]) -> (Vec<&Item>, Vec<Vec<Range<usize>>>) {
    let (mut firsts, mut groups, mut named) = (Vec::new(), Vec::new(), HashMap::default());
    for item in items.iter().filter(|item| !item.is_definition) {
        let group = item
            .name
            .as_deref()
            .map_or(groups.len(), |name| *named.entry(name).or_insert(groups.len()));
        if group == groups.len() {
            firsts.push(item);
            groups.push(Vec::new());
        }
        groups[group].push(item.constraints.start as usize..item.constraints.end as usize);
    }
    (firsts, groups)
}

fn quote(rest: &str) -> String {
    let mut characters =
        rest.chars().take_while(|character| !matches!(character, ';' | '\n' | '\r'));
    let quoted: String = characters.by_ref().take(MAX_QUOTED_CHARACTERS).collect();
    quoted + if characters.next().is_some() { "..." } else { "" }
}
