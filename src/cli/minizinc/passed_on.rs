//! MiniZinc's own flags for data and output, which go to it as they were given.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};

/// Each flag's name, the name of its value if it takes one, and its help.
const FLAGS: &[(&str, Option<&str>, &str)] = &[
    ("data", Some("FILE"), "A data file, whatever its extension"),
    ("cmdline-json-data", Some("JSON"), "Data as JSON"),
    ("search-dir", Some("DIR"), "Also look for included files in DIR"),
    ("solution-checker", Some("FILE"), "Check each solution with this model"),
    ("allow-multiple-assignments", None, "Let data assign a name more than once"),
    ("json-stream", None, "Print each message as a line of JSON"),
    ("output-mode", Some("MODE"), "Print solutions as `item`, `dzn` or `json`"),
    ("output-objective", None, "Add the objective to `dzn` or `json` output"),
    ("output-output-item", None, "Add the output item to `dzn` or `json` output"),
    ("output-time", None, "Print when each solution was found"),
    ("output-to-file", Some("FILE"), "Print into FILE"),
    ("output-raw", Some("FILE"), "Also write the solver's own output to FILE"),
    ("output-non-canonical", Some("FILE"), "With --canonicalize, write unsorted solutions to FILE"),
    ("only-sections", Some("LIST"), "Print only these sections of the output"),
    ("not-sections", Some("LIST"), "Leave out these sections of the output"),
    ("no-output-comments", None, "Leave out comments"),
    ("no-flush-output", None, "Do not flush the output after each line"),
    ("non-unique", None, "Print solutions that look alike more than once"),
    ("canonicalize", None, "Sort the solutions"),
    ("solution-separator", Some("TEXT"), "The line after each solution"),
    ("solution-comma", Some("TEXT"), "The line between solutions"),
    ("search-complete-msg", Some("TEXT"), "The line after a complete search"),
    ("unsatisfiable-msg", Some("TEXT"), "The line for a model without a solution"),
    ("unbounded-msg", Some("TEXT"), "The line for an unbounded objective"),
    ("unsatorunbnd-msg", Some("TEXT"), "The line for a model that is one of those two"),
    ("unknown-msg", Some("TEXT"), "The line for a search without an answer"),
    ("error-msg", Some("TEXT"), "The line for an error"),
    ("compiler-statistics", None, "Print the statistics of compiling"),
    ("keep-paths", None, "Tell the solver where each variable and constraint is in the model"),
];
const SHORT_NAMES: &[(&str, char)] = &[("data", 'd'), ("search-dir", 'I'), ("output-to-file", 'o')];
const ALIASES: &[(&str, &str)] = &[
    ("solution-checker", "checker"),
    ("solution-separator", "soln-sep"),
    ("solution-separator", "soln-separator"),
    ("solution-comma", "soln-comma"),
    ("unsatisfiable-msg", "unsat-msg"),
];

/// How many of `FLAGS`, from the first, say what MiniZinc reads.
const INPUT_FLAG_COUNT: usize = 5;

#[derive(Default)]
pub(in crate::cli) struct PassedOn {
    /// The arguments that say what MiniZinc reads, and the files among them.
    pub input_arguments: Vec<OsString>,
    pub input_files: Vec<PathBuf>,
    /// Each flag that names a file for MiniZinc to write.
    pub output_files: Vec<(String, PathBuf)>,
    pub other_arguments: Vec<OsString>,
}

impl PassedOn {
    pub fn first_flag(&self) -> Option<&OsStr> {
        let arguments = self.input_arguments.iter().chain(&self.other_arguments);
        let output_flags = self.output_files.iter().map(|(flag, _)| flag.as_ref());
        arguments.map(OsString::as_os_str).chain(output_flags).next()
    }
}

impl Args for PassedOn {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.iter().map(|&(name, value, help)| {
            let short = SHORT_NAMES.iter().find(|short| short.0 == name).map(|short| short.1);
            let aliases = ALIASES.iter().filter(|alias| alias.0 == name).map(|alias| alias.1);
            let flag = Arg::new(format!("minizinc-{name}")).long(name).short(short);
            let flag = flag.aliases(aliases).help(help).help_heading("Passed on to MiniZinc");
            match value {
                Some(value) => flag
                    .value_name(value)
                    .value_parser(value_parser!(OsString))
                    .allow_hyphen_values(value == "TEXT")
                    .action(ArgAction::Append),
                None => flag.action(ArgAction::SetTrue),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for PassedOn {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut passed_on = Self::default();
        for (index, &(name, value_name, _)) in FLAGS.iter().enumerate() {
            let (id, flag) = (format!("minizinc-{name}"), format!("--{name}"));
            let (is_input, is_file) = (index < INPUT_FLAG_COUNT, value_name == Some("FILE"));
            let Self { input_arguments, input_files, output_files, other_arguments } =
                &mut passed_on;
            let arguments = if is_input { input_arguments } else { other_arguments };
            if value_name.is_none() {
                arguments.extend(matches.get_flag(&id).then(|| flag.into()));
                continue;
            }
            let mut values = matches.get_many::<OsString>(&id).unwrap_or_default();
            if is_file && !is_input {
                output_files.extend(values.next_back().map(|path| (flag, path.into())));
                continue;
            }
            for value in values {
                arguments.extend([flag.clone().into(), value.clone()]);
                input_files.extend(is_file.then(|| value.into()));
            }
        }
        Ok(passed_on)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
