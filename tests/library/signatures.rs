//! The names of predicates and their parameters, read from MiniZinc source.

use std::path::Path;

#[derive(Debug, PartialEq)]
pub struct Signature {
    pub name: String,
    parameters: Vec<String>,
}

/// Each predicate of the solver library that MiniZinc itself may call.
pub fn of_solver_library() -> Vec<Signature> {
    let mut all = within(Path::new("share/minizinc/hallroot"));
    let own = parse(include_str!("../../share/minizinc/hallroot/hallroot.mzn"));
    all.retain(|signature| !signature.name.starts_with("hallroot_") && !own.contains(signature));
    all
}

/// The standard signatures in `parameter_names.txt`.
pub fn listed() -> Vec<Signature> {
    parse(&include_str!("parameter_names.txt").replace('\n', "\npredicate "))
}

pub fn within(folder: &Path) -> Vec<Signature> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: &Path| parse(&std::fs::read_to_string(path).unwrap());
    paths.flat_map(|path| if path.is_dir() { within(&path) } else { read(&path) }).collect()
}

fn parse(source: &str) -> Vec<Signature> {
    let mut signatures = Vec::new();
    let code = source.lines().map(|line| format!("\n{}", line.split('%').next().unwrap()));
    for declaration in String::from_iter(code).split("\npredicate ").skip(1) {
        let Some((name, rest)) = declaration.split_once('(') else { continue };
        let (mut depth, mut parameters) = (0, vec![String::new()]);
        for character in rest.chars() {
            depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
            match (character, depth) {
                (_, ..0) => break,
                (',', 0) => parameters.push(String::new()),
                _ => parameters.last_mut().unwrap().push(character),
            }
        }
        let name_of = |parameter: &String| {
            let unannotated = parameter.split("::").next()?;
            Some(unannotated.rsplit(':').next()?.trim().to_owned()).filter(|name| !name.is_empty())
        };
        let parameters = parameters.iter().filter_map(name_of).collect();
        signatures.push(Signature { name: name.trim().into(), parameters });
    }
    signatures
}
