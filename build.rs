//! Lists the MiniZinc solver library, so that a file added to it is embedded without more ado.

use std::path::Path;
use std::{env, fs, io};

const LIBRARY: &str = "share/minizinc/hallroot";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={LIBRARY}");
    let mut entries = Vec::new();
    let mut folders = vec![String::new()];
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(Path::new(LIBRARY).join(&folder))? {
            let entry = entry?;
            let name = format!("{folder}{}", entry.file_name().to_string_lossy());
            if entry.file_type()?.is_dir() {
                folders.push(name + "/");
            } else if name.ends_with(".mzn") {
                let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{LIBRARY}/{name}\")");
                entries.push(format!("({name:?}, include_str!({path})),\n"));
            }
        }
    }
    entries.sort();
    let out_dir = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    fs::write(Path::new(&out_dir).join("minizinc_library.rs"), format!("&[{}]", entries.concat()))
}
