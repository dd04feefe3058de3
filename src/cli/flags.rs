//! The flags that steer the solver.
//!
//! A new flag needs a field, and a line in each of [`SolverFlags::options`] and
//! [`SolverFlags::arguments`]. The help and MiniZinc's solver configuration follow from the field.

mod size;
mod trace;

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{NonEmptyStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint};

use super::Failure;
use crate::base::annotation::Ablations;
use crate::base::parameters::Parameters;
use crate::solve::proof::paths_of;
use crate::trace::Trace;
use crate::{Consistency, Family, Options, Treatment};
pub(super) use size::Size;
use trace::TraceFlags;

/// A smaller limit is more likely a forgotten unit than meant.
const LEAST_MEMORY_LIMIT: Size = Size(16 << 20);

/// Flags with only a short name are those of the FlatZinc standard.
#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(about = None, long_about = None)]
pub(super) struct SolverFlags {
    /// Print all solutions, or every improving one
    #[arg(short = 'a')]
    pub all_solutions: bool,
    /// Stop after N solutions (0: print all)
    #[arg(short = 'n', value_name = "N")]
    pub solution_limit: Option<u64>,
    /// Print every improving solution
    #[arg(short = 'i')]
    pub intermediate: bool,
    /// Free search: the solver may depart from the search annotations
    #[arg(short = 'f')]
    pub free_search: bool,
    /// Print statistics
    #[arg(short = 's')]
    pub statistics: bool,
    /// Log progress to standard error
    #[arg(short = 'v')]
    pub verbose: bool,
    /// Search with a portfolio of N threads
    #[arg(short = 'p', value_name = "N")]
    pub threads: Option<u32>,
    /// Seed for random choices
    #[arg(short = 'r', value_name = "SEED", allow_negative_numbers = true, value_parser = seed)]
    pub seed: Option<u64>,
    /// Stop after MS milliseconds, counted from the start of the process (0: no limit)
    #[arg(short = 't', value_name = "MS")]
    pub milliseconds: Option<u64>,
    /// Stop after N failures
    #[arg(long, value_name = "N")]
    pub failure_limit: Option<u64>,
    /// Stop with the best solution so far before memory reaches SIZE, such as 512M (0: no limit)
    #[arg(long, value_name = "SIZE")]
    pub memory_limit: Option<Size>,
    /// Classic propagation: no explanations, no nogoods, chronological backtracking
    #[arg(long)]
    pub no_learning: bool,
    /// Ablation: explain with the bounds that held, not the weakest that suffice
    #[arg(long)]
    pub no_lifting: bool,
    /// Ablation: keep the atoms of a nogood whose reasons follow from its others
    #[arg(long, alias = "no-recursive-minimization")]
    pub no_recursive_minimisation: bool,
    /// Ablation: keep the atoms of a nogood that another on the same variable implies
    #[arg(long, alias = "no-semantic-minimization")]
    pub no_semantic_minimisation: bool,
    /// Ablation: do not shorten nogoods later by propagating them
    #[arg(long)]
    pub no_vivification: bool,
    /// Ablation: never restart; free search then only follows activity
    #[arg(long)]
    pub no_restarts: bool,
    /// Ablation: never forget a nogood
    #[arg(long)]
    pub no_clause_deletion: bool,
    /// Ablation: search the model as it was stated
    #[arg(long)]
    pub no_presolve: bool,
    /// Ablation: free search without local search and the other methods that need no engine
    #[arg(long)]
    pub no_heuristics: bool,
    /// Set one of the constants that `hallroot parameters` lists; may be repeated, or list several
    #[arg(long = "set", value_name = "NAME=VALUE", value_delimiter = ',', value_parser = setting)]
    pub settings: Vec<(String, String)>,
    /// Consistency of the counting constraints that have no annotation of their own
    #[arg(long, value_name = "LEVEL")]
    pub consistency: Option<Level>,
    /// Treatment of a family's constraints that have no annotation of their own; may be repeated
    #[arg(long = "treatment", value_name = "FAMILY=TREATMENT", value_parser = treatments())]
    pub treatments: Vec<(Family, Treatment)>,
    /// Reason only about Hall intervals of at most K values
    #[arg(long, value_name = "K")]
    pub hall_max_size: Option<usize>,
    /// Check explanations by enumeration during the run (slow)
    #[arg(long)]
    pub audit: bool,
    /// Encode the whole model in clauses, and solve it with the SAT solver splr
    #[arg(long)]
    pub eager_sat: bool,
    /// If there is no solution, name a minimal set of constraints that is to blame
    #[arg(long)]
    pub explain_unsat: bool,
    /// Write the model to STEM.opb, and a proof of the answer for VeriPB to STEM.pbp
    #[arg(long, value_name = "STEM", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    pub proof: Option<String>,
    /// Have VeriPB check a proof of the answer, and print its verdict
    #[arg(long)]
    pub certify: bool,
    #[command(flatten)]
    pub tracing: TraceFlags,
}

/// The conventions of SAT solvers. Neither MiniZinc nor a comparison could pass these on.
#[derive(Args, Default, PartialEq)]
#[command(about = None, long_about = None)]
pub(super) struct SatFlags {
    /// For DIMACS: write a proof in DRAT, on the file's own variables
    #[arg(long, value_name = "FILE", conflicts_with_all = ["proof", "certify"])]
    pub drat: Option<PathBuf>,
    /// Exit with 10 if there is a solution and with 20 if there is none, as in the SAT competition
    #[arg(long)]
    pub sat_exit_status: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum Level {
    Value,
    Bounds,
    Range,
    Domain,
}

fn treatment_name((family, treatment): (Family, Treatment)) -> String {
    format!("{}={}", family.name(), treatment.name())
}

/// Accepts each family with each of its treatments.
fn treatments() -> impl TypedValueParser<Value = (Family, Treatment)> {
    let pairs = Family::NAMED.into_iter().flat_map(|f| Treatment::NAMED.map(|t| (f.0, t.0)));
    let offered = pairs.filter(|(family, treatment)| family.offers(*treatment));
    PossibleValuesParser::new(offered.clone().map(treatment_name)).try_map(move |name| {
        offered.clone().find(|&pair| treatment_name(pair) == name).ok_or("no such treatment")
    })
}

fn setting(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("it has to be NAME=VALUE")?;
    Parameters::default().set(name, value).map(|_| (name.into(), value.into()))
}

/// MiniZinc passes seeds as signed or unsigned, depending on its version.
fn seed(text: &str) -> Result<u64, std::num::ParseIntError> {
    text.parse().or_else(|_| text.parse().map(i64::cast_unsigned))
}

impl SolverFlags {
    pub fn time_limit(&self) -> Option<Duration> {
        self.milliseconds.filter(|&limit| limit > 0).map(Duration::from_millis)
    }

    pub fn memory_limit(&self) -> Option<Size> {
        self.memory_limit.filter(|limit| limit.0 > 0)
    }

    /// Refuses flags that do not fit together, before any input is read.
    pub fn check(&self) -> Result<(), Failure> {
        self.tracing.check()?;
        if let Some(limit) = self.memory_limit().filter(|limit| limit.0 < LEAST_MEMORY_LIMIT.0) {
            return Err(format!(
                "--memory-limit {limit} is below the least, {LEAST_MEMORY_LIMIT}; \
                 a size without a unit is in bytes"
            ));
        }
        // A stand-in, so that flags that are refused leave an earlier trace as it was.
        let trace = self.tracing.trace.as_ref().map(|_| Trace::to_observer(drop));
        let proof = self.writes_proof().then(PathBuf::new);
        Options { trace, proof, ..self.options_but_settings() }
            .check()
            .map_err(|error| error.to_string())
    }

    /// Each file that the solver writes, with its flag.
    pub fn output_files(&self) -> Vec<(String, PathBuf)> {
        let trace = self.tracing.trace.iter().map(|path| ("--trace".into(), path.into()));
        let proof = self.proof.iter().flat_map(|prefix| paths_of(prefix.as_ref()));
        trace.chain(proof.map(|path| ("--proof".into(), path))).collect()
    }

    pub fn writes_proof(&self) -> bool {
        self.certify || self.proof.is_some()
    }

    /// Whether an optimisation prints more than its last solution.
    pub fn prints_every_solution(&self) -> bool {
        self.all_solutions || self.intermediate || self.solution_limit.is_some()
    }

    pub fn options(&self) -> Options {
        self.settings
            .iter()
            .fold(self.options_but_settings(), |options, (name, value)| options.set(name, value))
    }

    fn options_but_settings(&self) -> Options {
        Options {
            all_solutions: self.all_solutions || self.solution_limit.is_some(),
            solution_limit: self.solution_limit.filter(|&limit| limit > 0),
            time_limit: self.time_limit(),
            failure_limit: self.failure_limit,
            memory_limit: self.memory_limit().map(|limit| limit.0),
            free_search: self.free_search,
            seed: self.seed.unwrap_or_default(),
            learning: !self.no_learning,
            presolve: !self.no_presolve,
            heuristics: !self.no_heuristics,
            ablations: Ablations {
                no_lifting: self.no_lifting,
                no_recursive_minimisation: self.no_recursive_minimisation,
                no_semantic_minimisation: self.no_semantic_minimisation,
                no_vivification: self.no_vivification,
                no_restarts: self.no_restarts,
                no_clause_deletion: self.no_clause_deletion,
            },
            consistency: self.consistency.map(|level| match level {
                Level::Value => Consistency::Value,
                Level::Bounds => Consistency::Bounds,
                Level::Range => Consistency::Range,
                Level::Domain => Consistency::Domain,
            }),
            treatments: self.treatments.clone(),
            hall_max_size: self.hall_max_size,
            audit: self.audit,
            eager_sat: self.eager_sat,
            proof: self.proof.as_ref().map(Into::into),
            ..Options::new().threads(self.threads.unwrap_or(1) as usize)
        }
    }

    /// The command-line arguments that give these flags.
    pub fn arguments(&self) -> Vec<String> {
        fn switch(name: &str, on: bool) -> Vec<String> {
            Vec::from_iter(on.then(|| name.into()))
        }
        fn valued(name: &str, value: Option<impl ToString>) -> Vec<String> {
            value.map_or_else(Vec::new, |value| vec![name.into(), value.to_string()])
        }
        let level = self.consistency.and_then(|level| level.to_possible_value());
        [
            switch("-a", self.all_solutions),
            valued("-n", self.solution_limit),
            switch("-i", self.intermediate),
            switch("-f", self.free_search),
            switch("-s", self.statistics),
            switch("-v", self.verbose),
            valued("-p", self.threads),
            valued("-r", self.seed),
            valued("-t", self.milliseconds),
            valued("--failure-limit", self.failure_limit),
            valued("--memory-limit", self.memory_limit),
            switch("--no-learning", self.no_learning),
            switch("--no-lifting", self.no_lifting),
            switch("--no-recursive-minimisation", self.no_recursive_minimisation),
            switch("--no-semantic-minimisation", self.no_semantic_minimisation),
            switch("--no-vivification", self.no_vivification),
            switch("--no-restarts", self.no_restarts),
            switch("--no-clause-deletion", self.no_clause_deletion),
            switch("--no-presolve", self.no_presolve),
            switch("--no-heuristics", self.no_heuristics),
            self.settings
                .iter()
                .flat_map(|(name, value)| valued("--set", Some(format!("{name}={value}"))))
                .collect(),
            valued("--consistency", level.as_ref().map(|level| level.get_name())),
            self.treatments
                .iter()
                .flat_map(|&pair| valued("--treatment", Some(treatment_name(pair))))
                .collect(),
            valued("--hall-max-size", self.hall_max_size),
            switch("--audit", self.audit),
            switch("--eager-sat", self.eager_sat),
            switch("--explain-unsat", self.explain_unsat),
            valued("--proof", self.proof.as_ref()),
            switch("--certify", self.certify),
            valued("--trace", self.tracing.trace.as_ref()),
            valued("--trace-sample", self.tracing.trace_sample),
            valued("--trace-max-size", self.tracing.trace_max_size),
        ]
        .concat()
    }

    /// What clap knows about each flag.
    pub fn descriptions() -> Vec<clap::Arg> {
        Self::augment_args(clap::Command::new("hallroot")).get_arguments().cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::super::CommandLine;
    use super::*;

    #[test]
    fn every_flag_turns_back_into_its_arguments() {
        for flag in SolverFlags::descriptions() {
            let short = flag.get_short().map(|short| format!("-{short}"));
            let mut given = Vec::from_iter(short.or(flag.get_long().map(|l| format!("--{l}"))));
            if flag.get_action().takes_values() {
                let choices = flag.get_possible_values();
                let any = if flag.get_id() == "settings" { "share.cores=7" } else { "7" };
                given.push(choices.last().map_or(any, |choice| choice.get_name()).into());
            }
            let line =
                ["hallroot", "model.fzn"].into_iter().chain(given.iter().map(String::as_str));
            assert_eq!(CommandLine::parse_from(line).flags.arguments(), given);
        }
    }
}
