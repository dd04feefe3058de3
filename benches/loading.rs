//! What it costs to read a large FlatZinc file and build the engine: `cargo bench --bench loading`.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Result, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

/// A mix of the commonest constraints, on variables drawn from all over the model.
fn write_model(constraints: usize, file: &Path) -> Result<()> {
    let (mut out, mut rng) = (BufWriter::new(File::create(file)?), fastrand::Rng::with_seed(1));
    let (ints, bools) = (constraints / 4, constraints / 2);
    (0..ints).try_for_each(|at| writeln!(out, "var 0..1000: x{at};"))?;
    (0..bools).try_for_each(|at| writeln!(out, "var bool: b{at} :: var_is_introduced;"))?;
    for at in 0..constraints {
        let [x, y, z] = [(); 3].map(|()| rng.usize(..ints));
        let [a, b, c] = [(); 3].map(|()| rng.usize(..bools));
        match at % 4 {
            0 => writeln!(out, "constraint int_lin_le([2,3,-1],[x{x},x{y},x{z}],1500);"),
            1 => writeln!(
                out,
                "constraint int_lin_le_reif([1,-1],[x{x},x{y}],{},b{});",
                rng.i64(-9..9),
                at / 2
            ),
            2 => writeln!(out, "constraint int_le_reif(x{x},{},b{});", rng.i64(1..1000), at / 2),
            _ => writeln!(out, "constraint bool_clause([b{a},b{b}],[b{c}]);"),
        }?;
    }
    writeln!(out, "solve satisfy;")?;
    out.flush()
}

fn main() -> Result<()> {
    println!("| constraints | file MB | seconds | peak MB |\n|--:|--:|--:|--:|");
    for constraints in [100_000, 1_000_000, 10_000_000] {
        let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("loading.fzn");
        write_model(constraints, &file)?;
        let started = Instant::now();
        let mut command = Command::new(env!("CARGO_BIN_EXE_hallroot"));
        let mut child =
            command.arg("-v").arg(&file).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
        let mut log =
            BufReader::new(child.stderr.take().expect("it is piped")).lines().map_while(Result::ok);
        assert!(log.any(|line| line.contains("the engine is ready")), "the model did not load");
        let seconds = started.elapsed().as_secs_f64();
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        child.kill()?;
        child.wait()?;
        let kilobytes = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<u64>().ok()
        });
        let peak = kilobytes.map_or("unknown".into(), |kilobytes| (kilobytes / 1024).to_string());
        println!("| {constraints} | {} | {seconds:.2} | {peak} |", file.metadata()?.len() >> 20);
        std::fs::remove_file(file)?;
    }
    Ok(())
}
