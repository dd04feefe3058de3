//! `hallroot report`: a trace, or the results of a comparison, as one HTML file.
//!
//! The readers reduce their input to the figures that the page needs, and the scripts in `assets/`
//! draw them in the browser.

mod page;
mod results;
mod source;
mod trace;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, ValueHint};

use super::output_files::{UsedFiles, cannot_write};
use super::{Failure, print_all, tell};
use page::Page;
use source::Source;

#[derive(Args)]
pub(super) struct Request {
    /// A trace, or the folder, results.jsonl or results.csv of a comparison (`-` reads standard
    /// input)
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    input: PathBuf,
    /// Where to write the page (`-` is standard output) [default: FILE with the extension .html]
    #[arg(short, long, value_name = "PAGE")]
    output: Option<PathBuf>,
    /// How many of a trace's most used nogoods to list
    #[arg(long, value_name = "N", default_value = "1000")]
    nogoods: usize,
}

pub(super) fn run(Request { mut input, output, nogoods }: Request) -> Result<ExitCode, Failure> {
    if input.is_dir() {
        input.push("results.jsonl");
    }
    let output = output.map_or_else(|| default_output(&input), Ok)?;
    let page = read(Source::open(&input)?, nogoods)?;
    if output != Path::new("-") {
        let mut used = UsedFiles::default();
        used.add_input(&input);
        used.add_output("--output", &output)?;
    }
    page.warnings.iter().for_each(|warning| tell("warning", warning));
    write(&output, &page.html())?;
    Ok(ExitCode::SUCCESS)
}

/// Goes by content, since both kinds of input may be JSON Lines.
fn read(mut source: Source, listed_nogoods: usize) -> Result<Page, Failure> {
    let mut page = if trace::starts_with(&source.first_line()?) {
        trace::read(&mut source, listed_nogoods)?
    } else {
        results::read(&mut source)?
    };
    if source.is_guessed {
        let advice = "if names look wrong, save it as UTF-8";
        page.warnings
            .push(format!("{} is not UTF-8, and was read as Latin-1; {advice}", source.name));
    }
    Ok(page)
}

/// The page for `bytes`, or why there is none.
#[cfg(fuzzing)]
pub(crate) fn html_of(bytes: &[u8]) -> Result<String, Failure> {
    Ok(read(Source::new("input".into(), io::Cursor::new(bytes.to_vec()))?, 3)?.html())
}

/// A name that the user did not choose may replace an earlier report, but nothing else.
fn default_output(input: &Path) -> Result<PathBuf, Failure> {
    if input == Path::new("-") {
        return Ok("-".into());
    }
    let output = input.with_extension("html");
    let mut start = Vec::new();
    let _ = File::open(&output).and_then(|file| file.take(1024).read_to_end(&mut start));
    if !start.is_empty() && !String::from_utf8_lossy(&start).contains(page::SIGNATURE) {
        let shown = output.display();
        return Err(format!("{shown} exists and is not a report; name the page with --output"));
    }
    Ok(output)
}

fn write(output: &Path, html: &str) -> Result<(), Failure> {
    if output == Path::new("-") {
        return print_all(html.as_bytes());
    }
    fs::write(output, html).map_err(|error| cannot_write(output, &error))?;
    let _ = writeln!(io::stdout(), "Wrote {}", output.display());
    Ok(())
}
