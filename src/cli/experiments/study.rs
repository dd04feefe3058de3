//! Experiments over seeds, in which each variant differs from a baseline in one thing.

use fastrand::Rng;

use super::plan::HALL_SIZES;
use super::{open_sets, permutations};
use crate::cli::Failure;
use crate::cli::compare::{
    Configuration, Instance, Paired, RATIO_LEGEND, Row, Run, Runner, Table, WITH_NOGOODS,
    WITHOUT_NOGOODS,
};

/// A name, a size, and what writes the FlatZinc of that size.
type Workload = (&'static str, usize, fn(usize, &mut Rng) -> String);

pub(super) struct Study {
    title: &'static str,
    workloads: Vec<Workload>,
    /// Names and flags. The first is the baseline.
    variants: Vec<(String, String)>,
    pub time_limit_ms: u64,
    pub seeds: u64,
}

impl Study {
    pub fn of_all_different() -> Self {
        let workloads: [Workload; 5] = [
            ("quasigroup", 30, permutations::quasigroup),
            ("Golomb", 8, permutations::golomb),
            ("Costas", 13, permutations::costas),
            ("sports", 8, permutations::sports),
            ("quadratic assignment", 8, permutations::quadratic_assignment),
        ];
        let others = [
            ("disequalities", "--treatment all-different=clique"),
            ("interval decomposition", "--treatment all-different=intervals"),
            ("Hall sets", "--consistency domain"),
        ];
        Self::new("ALL-DIFFERENT", &workloads, "--consistency bounds", &others)
    }

    pub fn of_range_and_roots() -> Self {
        let workloads: [Workload; 5] = [
            ("queen domination", 7, open_sets::queen_domination),
            ("USES", 25, open_sets::uses),
            ("COMMON", 25, open_sets::common),
            ("ASSIGN&NVALUES", 20, open_sets::assign_and_nvalues),
            ("open GCC", 20, open_sets::open_gcc),
        ];
        let plain = "--treatment range=implications --treatment roots=implications \
            --treatment nvalue=specification";
        Self::new("RANGE and ROOTS", &workloads, "--consistency domain", &[("implications", plain)])
    }

    /// The baseline propagates at `level`, and `others` are the variants that only this study has.
    fn new(
        title: &'static str,
        workloads: &[Workload],
        level: &str,
        others: &[(&str, &str)],
    ) -> Self {
        let baseline = format!("{WITH_NOGOODS} {level}");
        let mut variants = vec![
            ("baseline".into(), baseline.clone()),
            ("no learning".into(), format!("{WITHOUT_NOGOODS} {level}")),
        ];
        variants.extend(
            others.iter().map(|(name, flags)| (name.to_string(), format!("{baseline} {flags}"))),
        );
        variants.extend(
            HALL_SIZES.map(|k| (format!("k = {k}"), format!("{baseline} --hall-max-size {k}"))),
        );
        variants.push(("free search".into(), "-f".into()));
        Self { title, workloads: workloads.into(), variants, time_limit_ms: 4000, seeds: 10 }
    }

    pub fn run_count(&self) -> usize {
        self.workloads.len() * self.variants.len() * self.seeds as usize
    }

    /// The Markdown, or `None` after an interruption.
    pub fn carry_out(&self, runner: &mut Runner) -> Result<Option<String>, Failure> {
        let configuration = |(name, flags): &(String, String)| {
            Configuration::new(&format!("{}: {name}", self.title), flags)
        };
        let configurations: Vec<_> =
            self.variants.iter().map(configuration).collect::<Result<_, _>>()?;
        // By workload, and then by variant.
        let mut results = vec![vec![Vec::new(); self.variants.len()]; self.workloads.len()];
        for ((name, size, generator), results) in self.workloads.iter().zip(&mut results) {
            for seed in 0..self.seeds {
                let text = generator(*size, &mut Rng::with_seed(seed));
                let instance = super::instance(format!("{name} {size}"), &text, 0, runner)?;
                let rows = self.run_variants(&instance, &configurations, seed, runner)?;
                if runner.is_interrupted() {
                    return Ok(None);
                }
                results.iter_mut().zip(rows).for_each(|(rows, row)| rows.push(row));
            }
        }
        Ok(Some(self.report(&results)))
    }

    fn run_variants(
        &self,
        instance: &Instance,
        configurations: &[Configuration],
        seed: u64,
        runner: &mut Runner,
    ) -> Result<Vec<Row>, Failure> {
        let time_limit_ms = self.time_limit_ms;
        let run = |configuration| Run { instance, configuration, seed, time_limit_ms };
        runner.run(&configurations.iter().map(run).collect::<Vec<_>>())
    }

    fn report(&self, results: &[Vec<Vec<Row>>]) -> String {
        let names = || self.workloads.iter().map(|(name, size, _)| format!("{name} {size}"));
        let headings =
            ["problem", "closed", "failures", "time (s)", "RANGE prunings", "ROOTS prunings"];
        let mut costs = Table::new(headings, 1);
        for (name, results) in names().zip(results) {
            let rows = &results[0];
            let median = |of: fn(&Row) -> f64| {
                let mut values: Vec<f64> = rows.iter().map(of).collect();
                values.sort_by(f64::total_cmp);
                values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
            };
            costs.push(vec![
                name,
                format!("{} of {}", rows.iter().filter(|row| row.is_closed()).count(), rows.len()),
                format!("{:.0}", median(|row| row.failures.unwrap_or_default() as f64)),
                format!("{:.2}", median(|row| row.seconds)),
                format!("{:.0}", median(|row| row.range_prunings.unwrap_or_default() as f64)),
                format!("{:.0}", median(|row| row.roots_prunings.unwrap_or_default() as f64)),
            ]);
        }
        let (title, seeds, seconds) = (self.title, self.seeds, self.time_limit_ms as f64 / 1000.0);
        let mut report = format!(
            "### {title}, {seeds} seeds, {seconds} s for each run\n\nMedians of the baseline:\n\n{costs}\n"
        );
        for (caption, cell) in [("Failures", 3), ("Time", 2)] {
            let mut table = Table::new(std::iter::once(String::new()).chain(names()), 1);
            for (at, (variant, _)) in self.variants.iter().enumerate().skip(1) {
                let cells =
                    results.iter().map(|results| ratio_cell(&results[at], &results[0], cell));
                table.push(std::iter::once(variant.clone()).chain(cells).collect());
            }
            report += &format!("{caption} over the baseline's:\n\n{table}\n");
        }
        report + RATIO_LEGEND + "\n\n"
    }
}

/// One of the [cells](Paired::cells), and how many runs closed unless all did.
fn ratio_cell(rows: &[Row], baseline: &[Row], cell: usize) -> String {
    if let Some(row) = rows.iter().find(|row| row.is_faulty()) {
        return row.status.name().into();
    }
    let paired = Paired::of(&Vec::from_iter(rows), &Vec::from_iter(baseline));
    let ratio = &paired.cells()[cell];
    match paired.closed[0] {
        closed if closed < rows.len() => format!("{ratio} ({closed})"),
        _ => ratio.clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::Format;
    use crate::{Consistency, Options, Outcome, Status};

    fn solve(generator: fn(usize, &mut Rng) -> String, size: usize, options: &Options) -> Outcome {
        let text = generator(size, &mut Rng::with_seed(1));
        let mut model = Format::FlatZinc.read(&text).unwrap().model;
        model.projection = None;
        model.solve(options).unwrap()
    }

    #[test]
    fn the_public_problems_have_their_known_answers() {
        let optimum = |generator, size| {
            let outcome = solve(generator, size, &Options::new());
            assert_eq!(outcome.status, Status::Optimal);
            outcome.solution.unwrap().objective().unwrap()
        };
        assert_eq!(optimum(permutations::golomb, 6), 17);
        assert_eq!(optimum(open_sets::queen_domination, 5), 3);
        assert!(optimum(permutations::quadratic_assignment, 5) > 0);
        let all = Options::new().all_solutions(true);
        assert_eq!(solve(permutations::costas, 6, &all).statistics.solutions, 116);
        let status = |generator, size| solve(generator, size, &Options::new()).status;
        assert_eq!(status(permutations::quasigroup, 15), Status::Satisfiable);
        let statuses = [4, 6].map(|teams| status(permutations::sports, teams));
        assert_eq!(statuses, [Status::Unsatisfiable, Status::Satisfiable]);
    }

    #[test]
    fn without_a_conflict_learning_changes_nothing_in_the_baseline() {
        use clap::Parser;
        #[derive(Parser)]
        #[command(no_binary_name = true)]
        struct Line {
            #[command(flatten)]
            flags: crate::cli::flags::SolverFlags,
        }
        for (name, size, generator) in Study::of_range_and_roots().workloads {
            let [with, without] = [WITH_NOGOODS, WITHOUT_NOGOODS].map(|flags| {
                let options = Line::parse_from(flags.split(' '))
                    .flags
                    .options()
                    .failure_limit(1)
                    .solution_limit(1);
                let counters = solve(generator, size, &options).statistics;
                (counters.nodes, counters.techniques.range_prunings)
            });
            assert!(with.0 > 0 && with == without, "{name}: {with:?} {without:?}");
        }
    }

    #[test]
    fn range_and_roots_do_prune_in_their_workloads() {
        let options = Options::new().consistency(Consistency::Domain).failure_limit(200);
        for (name, size, generator) in Study::of_range_and_roots().workloads {
            let techniques = solve(generator, size, &options).statistics.techniques;
            let has_roots = matches!(name, "COMMON" | "open GCC");
            assert!(techniques.range_prunings > 0, "{name}");
            assert!(!has_roots || techniques.roots_prunings > 0, "{name}");
        }
    }
}
