//! `hallroot compare`: instances × configurations × seeds, each run in a process of its own.

mod configurations;
mod contradictions;
mod delegation;
mod instances;
mod journal;
mod process;
mod ratios;
mod row;
mod runner;
mod table;

use std::ffi::OsString;
use std::io::IsTerminal;
use std::num::{NonZeroU16, NonZeroU64};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

pub(super) use configurations::{Configuration, WITH_NOGOODS, WITHOUT_NOGOODS};
pub(super) use contradictions::find as contradictions;
pub(super) use instances::Instance;
pub(super) use journal::parse as parse_results;
pub(super) use ratios::{LEGEND as RATIO_LEGEND, Paired};
pub(super) use row::{FORMAT, Row};
pub(super) use runner::{Run, Runner, RunnerFlags};
pub(super) use table::Table;

use super::Failure;
use configurations::Preset;

#[derive(Args)]
pub(super) struct Comparison {
    /// FlatZinc and DIMACS files, and MiniZinc models. Each data file (.dzn, .json) makes one
    /// instance of the model before it
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Data such as "n = 8". Each -D makes one instance of every MiniZinc model
    #[arg(short = 'D', value_name = "DATA")]
    data: Vec<OsString>,
    /// A configuration, such as "small=--hall-max-size 3"; may be repeated
    #[arg(long = "config", value_name = "[NAME=]FLAGS", allow_hyphen_values = true)]
    configurations: Vec<Configuration>,
    /// A set of configurations; may be repeated [default without --config: learning]
    #[arg(long = "preset", value_name = "PRESET")]
    presets: Vec<Preset>,
    /// Run each configuration with the seeds 0 to N - 1
    #[arg(long, value_name = "N", default_value = "1")]
    seeds: NonZeroU16,
    /// Time limit of each run, in milliseconds
    #[arg(short = 't', value_name = "MS", default_value = "10000")]
    milliseconds: NonZeroU64,
    /// Also print each configuration's cost over the first one's, with 95% confidence intervals
    /// [default on a terminal]
    #[arg(long)]
    ratios: bool,
    #[command(flatten)]
    runner: RunnerFlags,
    /// Leave the runs to the program that started this one
    #[arg(long, hide = true, conflicts_with = "jobs")]
    delegate: bool,
    /// Carry out one delegated run on FILE
    #[arg(long, hide = true, value_name = "JOB")]
    carry_out: Option<String>,
}

pub(super) fn run(comparison: Comparison) -> Result<ExitCode, Failure> {
    let configurations = configurations::gather(&comparison.presets, comparison.configurations)?;
    let mut runner = Runner::new(&comparison.runner)?;
    if let Some(job) = &comparison.carry_out {
        return delegation::carry_out(job, &comparison.files[0], runner);
    }
    runner.delegates = comparison.delegate;
    let instances = match instances::gather(&comparison.files, &comparison.data, &runner) {
        Err(_) if runner.is_interrupted() => return Ok(runner.finish()),
        instances => instances?,
    };
    let time_limit_ms = comparison.milliseconds.get();
    let mut runs = Vec::new();
    for instance in &instances {
        for configuration in &configurations {
            let seeds = 0..comparison.seeds.get().into();
            runs.extend(seeds.map(|seed| Run { instance, configuration, seed, time_limit_ms }));
        }
    }
    runner.expect(runs.len());
    let rows = runner.run(&runs)?;
    runner.print(&table_of(&rows).to_string())?;
    if configurations.len() > 1 && (comparison.ratios || std::io::stdout().is_terminal()) {
        let names: Vec<&str> = configurations.iter().map(|it| &it.name[..]).collect();
        let (baseline, table) =
            (names[0].replace(char::is_control, " "), ratios::table(&rows, &names));
        runner.print(&format!(
            "\nRatios to {baseline}, with 95% confidence intervals:\n\n{table}\n{RATIO_LEGEND}\n"
        ))?;
    }
    Ok(runner.finish())
}

fn table_of(rows: &[Row]) -> Table {
    let text = ["instance", "configuration", "status"];
    let numbers = ["seed", "objective", "time (s)", "failures", "propagations"];
    let mut table = Table::new(text.into_iter().chain(numbers), text.len());
    for row in rows {
        table.push(vec![
            row.run.instance.clone(),
            row.run.configuration.clone(),
            row.status.name().into(),
            row.run.seed.to_string(),
            row.objective_text().unwrap_or_default(),
            format!("{:.3}", row.seconds),
            row::or_blank(row.failures),
            row::or_blank(row.propagations),
        ]);
    }
    table
}
