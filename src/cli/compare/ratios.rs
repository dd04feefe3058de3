//! What one configuration costs beside another, with a 95% confidence interval.
//!
//! Two runs are a pair if they had the same instance and seed. Run times have heavy tails, so the mean
//! is geometric, and the interval is Student's on the logarithms. Seeds of one instance are not
//! independent evidence about other instances. So where there are several, each counts once, by its mean.

use std::fmt;

use serde::Serialize;

use super::{Row, Table};
use crate::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(in crate::cli) struct Ratio {
    pub mean: f64,
    /// It takes two samples, and no censored one.
    pub interval: Option<(f64, f64)>,
    pub censoring: Censoring,
}

/// Which runs in a ratio were stopped before they closed, and so cost more than was measured.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(in crate::cli) enum Censoring {
    None,
    /// The mean is a lower bound.
    Numerator,
    /// The mean is an upper bound.
    Denominator,
    /// The mean bounds nothing.
    Both,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(in crate::cli) struct Paired {
    /// The pairs in which either run closed.
    pub pairs: usize,
    /// How many of those the configuration closed, and how many the baseline did.
    pub closed: [usize; 2],
    /// Over all those pairs.
    pub seconds: Option<Ratio>,
    /// Over the pairs in which both runs closed. The count of a stopped run reflects only its speed.
    pub failures: Option<Ratio>,
}

impl Paired {
    pub fn of(rows: &[&Row], baseline: &[&Row]) -> Self {
        fn task(row: &Row) -> (&str, &str, u64) {
            (&row.run.instance, &row.run.digest, row.run.seed)
        }
        let partners: HashMap<_, _> = baseline.iter().map(|&row| (task(row), row)).collect();
        let mut pairs: Vec<[&Row; 2]> = rows
            .iter()
            .filter_map(|&row| Some([row, *partners.get(&task(row))?]))
            .filter(|pair| pair.iter().any(|row| row.is_closed()))
            .filter(|pair| !pair.iter().any(|row| row.is_faulty()))
            .collect();
        pairs.sort_by_key(|pair| task(pair[0]));
        let closed =
            [0, 1].map(|index| pairs.iter().filter(|pair| pair[index].is_closed()).count());
        let censoring = match closed.map(|count| count < pairs.len()) {
            [false, false] => Censoring::None,
            [true, false] => Censoring::Numerator,
            [false, true] => Censoring::Denominator,
            [true, true] => Censoring::Both,
        };
        // A millisecond and a failure are added, since either cost may be zero.
        let seconds = Ratio::of(&pairs, |row| Some(row.seconds + 0.001)).map(|ratio| Ratio {
            interval: ratio.interval.filter(|_| censoring == Censoring::None),
            censoring,
            ..ratio
        });
        let failures =
            Ratio::of(&pairs, |row| Some(row.failures.filter(|_| row.is_closed())? as f64 + 1.0));
        Self { pairs: pairs.len(), closed, seconds, failures }
    }

    /// The cells under [`HEADINGS`].
    pub fn cells(&self) -> [String; 4] {
        let text = |ratio: Option<Ratio>| ratio.map_or("-".into(), |ratio| ratio.to_string());
        let closed = format!("{} : {}", self.closed[0], self.closed[1]);
        [self.pairs.to_string(), closed, text(self.seconds), text(self.failures)]
    }
}

/// How to read a table of ratios.
pub(in crate::cli) const LEGEND: &str = "Failures are compared only where both runs closed. A time \
    with a run that did not close is a bound, marked ≥ or ≤, or ? if both sides have such runs.";

const HEADINGS: [&str; 4] = ["pairs", "closed", "time", "failures"];

impl Ratio {
    /// `pairs` are in the order of their instances.
    fn of(pairs: &[[&Row; 2]], cost: fn(&Row) -> Option<f64>) -> Option<Self> {
        let logarithm = |pair: &[&Row; 2]| Some((cost(pair[0])? / cost(pair[1])?).ln());
        let by_instance: Vec<Vec<f64>> = pairs
            .chunk_by(|a, b| a[0].run.instance == b[0].run.instance)
            .map(|pairs| pairs.iter().filter_map(logarithm).collect::<Vec<_>>())
            .filter(|logarithms| !logarithms.is_empty())
            .collect();
        match &by_instance[..] {
            [] => None,
            [only] => Some(Self::estimate(only)),
            several => Some(Self::estimate(&several.iter().map(|it| mean(it)).collect::<Vec<_>>())),
        }
    }

    fn estimate(logarithms: &[f64]) -> Self {
        let (centre, count) = (mean(logarithms), logarithms.len());
        let interval = (count > 1).then(|| {
            let squares: f64 = logarithms.iter().map(|value| (value - centre).powi(2)).sum();
            let margin = student(count - 1) * (squares / (count * (count - 1)) as f64).sqrt();
            ((centre - margin).exp(), (centre + margin).exp())
        });
        Self { mean: centre.exp(), interval, censoring: Censoring::None }
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        // At least two significant digits.
        let short = |value: f64| {
            let decimals = if value >= 10.0 { 0.0 } else { (1.0 - value.log10().floor()).max(2.0) };
            format!("{value:.0$}", decimals as usize)
        };
        let prefix = match self.censoring {
            Censoring::None => "",
            Censoring::Numerator => "≥ ",
            Censoring::Denominator => "≤ ",
            Censoring::Both => "? ",
        };
        write!(out, "{prefix}{}", short(self.mean))?;
        self.interval
            .map_or(Ok(()), |(low, high)| write!(out, " [{}, {}]", short(low), short(high)))
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The 97.5% quantile of Student's distribution. From six degrees of freedom on, the expansion of
/// Fisher and Cornish (Abramowitz and Stegun, 26.7.5) is within 0.1% of it.
fn student(degrees: usize) -> f64 {
    const Z: f64 = 1.959_964;
    let terms = [
        Z,
        (Z.powi(3) + Z) / 4.0,
        (5.0 * Z.powi(5) + 16.0 * Z.powi(3) + 3.0 * Z) / 96.0,
        (3.0 * Z.powi(7) + 19.0 * Z.powi(5) + 17.0 * Z.powi(3) - 15.0 * Z) / 384.0,
    ];
    let expansion = terms.iter().rev().fold(0.0, |sum, term| sum / degrees as f64 + term);
    [12.706, 4.303, 3.182, 2.776, 2.571].get(degrees - 1).copied().unwrap_or(expansion)
}

/// Each of the `configurations` after the first, beside that one: over all instances, and on each.
pub(super) fn table(rows: &[Row], configurations: &[&str]) -> Table {
    let mut table = Table::new(["configuration", "instance"].into_iter().chain(HEADINGS), 2);
    let mut instances: Vec<&str> = rows.iter().map(|row| &row.run.instance[..]).collect();
    instances.dedup();
    let whole = (instances.len() > 1).then_some(None);
    let scopes: Vec<_> = whole.into_iter().chain(instances.into_iter().map(Some)).collect();
    for &configuration in &configurations[1..] {
        for &instance in &scopes {
            let [own, baseline] = [configuration, configurations[0]].map(|name| {
                let named = rows.iter().filter(|row| row.run.configuration == name);
                named
                    .filter(|row| instance.is_none_or(|it| it == row.run.instance))
                    .collect::<Vec<_>>()
            });
            let names = [configuration, instance.unwrap_or("all")].map(String::from);
            table.push(names.into_iter().chain(Paired::of(&own, &baseline).cells()).collect());
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn row(instance: &str, seed: u64, status: &str, failures: u64) -> Row {
        let row = json!({
            "format": 1, "instance": instance, "digest": "", "configuration": "", "flags": "",
            "seed": seed, "time_limit_ms": 1, "solver_version": "", "goal": "satisfy",
            "status": status, "solutions": 0, "seconds": 0.0, "failures": failures,
        });
        serde_json::from_value(row).unwrap()
    }

    fn paired(rows: &[Row], baseline: &[Row]) -> Paired {
        Paired::of(&rows.iter().collect::<Vec<_>>(), &baseline.iter().collect::<Vec<_>>())
    }

    #[test]
    fn quantiles_are_those_of_the_tables() {
        for (degrees, expected) in [(1, 12.706), (6, 2.447), (9, 2.262), (30, 2.042), (1000, 1.962)]
        {
            assert!((student(degrees) / expected - 1.0).abs() < 0.001, "{degrees}");
        }
    }

    #[test]
    fn one_instance_gets_an_interval_over_its_seeds() {
        let baseline = [0, 1, 2].map(|seed| row("a", seed, "satisfiable", 0));
        let rows = [(2, 7), (0, 1), (1, 3)].map(|(seed, cost)| row("a", seed, "satisfiable", cost));
        // The logarithms to base 2 are 1, 2 and 3, so the margin is 4.303 / √3.
        assert_eq!(
            paired(&rows, &baseline).cells(),
            ["3", "3 : 3", "1.00 [1.00, 1.00]", "4.00 [0.71, 22]"]
        );
    }

    #[test]
    fn more_seeds_do_not_give_an_instance_more_weight() {
        let runs = [("a", 0), ("a", 1), ("a", 2), ("b", 0)];
        let baseline = runs.map(|(name, seed)| row(name, seed, "satisfiable", 3));
        let rows = runs
            .map(|(name, seed)| row(name, seed, "satisfiable", if name == "a" { 15 } else { 0 }));
        assert!((paired(&rows, &baseline).failures.unwrap().mean - 1.0).abs() < 1e-9);
    }

    #[test]
    fn pairs_that_say_nothing_are_left_out() {
        let statuses =
            [["timeout", "timeout"], ["crash", "satisfiable"], ["timeout", "satisfiable"]];
        let [rows, baseline] = [0, 1].map(|side| {
            (0..)
                .zip(statuses)
                .map(|(seed, it)| row("a", seed, it[side], 99 * side as u64))
                .collect::<Vec<_>>()
        });
        assert_eq!(paired(&rows, &baseline).cells(), ["1", "0 : 1", "≥ 1.00", "-"]);
        assert_eq!(paired(&rows, &[]).cells(), ["0", "0 : 0", "-", "-"]);
    }

    #[test]
    fn a_censored_run_bounds_the_time_and_adds_no_count() {
        let rows = [
            row("a", 0, "satisfiable", 7),
            row("a", 1, "timeout", 0),
            row("a", 2, "satisfiable", 0),
        ];
        let baseline = [
            row("a", 0, "satisfiable", 1),
            row("a", 1, "satisfiable", 999),
            row("a", 2, "timeout", 999),
        ];
        assert_eq!(paired(&rows[..2], &baseline).cells(), ["2", "1 : 2", "≥ 1.00", "4.00"]);
        assert_eq!(paired(&baseline[..2], &rows).cells(), ["2", "2 : 1", "≤ 1.00", "0.25"]);
        assert_eq!(paired(&rows, &baseline).cells(), ["3", "2 : 2", "? 1.00", "4.00"]);
    }
}
