//! Named sets of solver flags.

use std::str::FromStr;

use clap::{Parser, ValueEnum};

use crate::cli::Failure;
use crate::cli::flags::SolverFlags;

/// Two searches that differ in nothing but learning. Pacing would follow conflict analysis in one of
/// them, and vivification would probe at the root.
pub(in crate::cli) const WITH_NOGOODS: &str =
    "--no-vivification --no-restarts --set propagation.pacing=false,branching.fixed=true";
pub(in crate::cli) const WITHOUT_NOGOODS: &str =
    "--no-learning --no-restarts --set propagation.pacing=false,branching.fixed=true";

#[derive(Clone, Debug, PartialEq)]
pub(in crate::cli) struct Configuration {
    pub name: String,
    /// In the solver's own order and spelling, so that a resumed comparison recognises them.
    pub arguments: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Preset {
    /// Learning against classic propagation, with equal propagation and branching, and no restarts
    #[value(alias = "only-learning")]
    Learning,
    /// Hall intervals of at most 1, 3, 5, 7 and 9 values, and of any size
    HallSizes,
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true, args_override_self = true)]
struct OnlyFlags {
    #[command(flatten)]
    flags: SolverFlags,
}

impl Configuration {
    /// `flags` are split at white space. No shell sees them.
    pub fn new(name: &str, flags: &str) -> Result<Self, Failure> {
        let OnlyFlags { flags } =
            OnlyFlags::try_parse_from(flags.split_whitespace()).map_err(|usage| {
                let usage = usage.to_string();
                usage.lines().next().unwrap_or_default().trim_start_matches("error: ").to_string()
            })?;
        if flags.milliseconds.is_some() || flags.seed.is_some() {
            return Err("all configurations share the comparison's -t and --seeds".into());
        }
        if flags.tracing.trace.is_some() {
            return Err("all the runs of a configuration would overwrite one --trace".into());
        }
        if flags.proof.is_some() {
            return Err("all the runs of a configuration would overwrite one --proof".into());
        }
        Ok(Self { name: name.into(), arguments: flags.arguments() })
    }
}

impl FromStr for Configuration {
    type Err = Failure;

    fn from_str(text: &str) -> Result<Self, Failure> {
        let text = text.trim();
        match text.split_once('=') {
            _ if text.is_empty() => Self::new("default", ""),
            Some((name, flags)) if !name.is_empty() && !name.starts_with('-') => {
                Self::new(name.trim_end(), flags)
            }
            _ => Self::new(text, text),
        }
    }
}

impl Preset {
    fn configurations(self) -> Vec<String> {
        match self {
            Self::Learning => {
                vec![format!("learning={WITH_NOGOODS}"), format!("classic={WITHOUT_NOGOODS}")]
            }
            // Without the flag, the solver would also choose the consistency level, and throttle.
            Self::HallSizes => ["1", "3", "5", "7", "9"]
                .into_iter()
                .map(|size| format!("hall-{size}=--hall-max-size {size}"))
                .chain([format!("hall-any=--hall-max-size {}", i32::MAX)])
                .collect(),
        }
    }
}

/// Those of `presets`, and then the user's `own`, each once.
pub(super) fn gather(
    presets: &[Preset],
    own: Vec<Configuration>,
) -> Result<Vec<Configuration>, Failure> {
    let presets = if presets.is_empty() && own.is_empty() { &[Preset::Learning] } else { presets };
    let preset = presets.iter().flat_map(|preset| preset.configurations()).map(|text| text.parse());
    let mut gathered: Vec<Configuration> = Vec::new();
    for configuration in preset.chain(own.into_iter().map(Ok)) {
        let configuration = configuration?;
        match gathered.iter().find(|earlier| earlier.name == configuration.name) {
            None => gathered.push(configuration),
            Some(earlier) if *earlier == configuration => {}
            Some(earlier) => {
                return Err(format!("two configurations are named `{}`", earlier.name));
            }
        }
    }
    Ok(gathered)
}
