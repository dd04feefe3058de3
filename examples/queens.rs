//! Counts the ways to place n queens, with and without learning: `cargo run --example queens 9`.

use std::error::Error;

use hallroot::{IntVar, Model, Options, Relation, ValueChoice, VarChoice};

fn main() -> Result<(), Box<dyn Error>> {
    let n: i64 = std::env::args().nth(1).map_or(Ok(8), |text| text.parse())?;
    let mut model = Model::new();
    let rows = model.int_vars(usize::try_from(n)?, 1..=n);
    for slope in [0, 1, -1] {
        // Each of these is a view of its queen, and costs nothing.
        let line = |(column, &row): (i64, &IntVar)| {
            let line = model.int_var(-n..=2 * n);
            model.linear(&[(1, line), (-1, row)], Relation::Eq, slope * column);
            line
        };
        let lines: Vec<IntVar> = (0..).zip(&rows).map(line).collect();
        model.all_different(&lines);
    }
    model.branch(&rows, VarChoice::FirstFail, ValueChoice::Min);

    for learning in [true, false] {
        let run = model.solve(&Options::new().all_solutions(true).learning(learning))?.statistics;
        println!(
            "learning {learning}: {} solutions, {} failures, {:.1?}",
            run.solutions, run.failures, run.solve_time
        );
    }
    Ok(())
}
