//! A cactus plot: how many instances each solver closes within each time.

use crate::run::Run;

const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#555555"];
const SHORTEST_SECONDS: f64 = 0.01;
const LEFT: f64 = 56.0;
const TOP: f64 = 16.0;
const WIDTH: f64 = 440.0;
const HEIGHT: f64 = 280.0;

fn text(x: f64, y: f64, attributes: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;");
    format!("<text x='{x:.0}' y='{y:.0}' {attributes}>{content}</text>\n")
}

pub fn cactus(names: &[&str], rows: &[&[Run]], limit: f64) -> String {
    let x = |seconds: f64| {
        LEFT + WIDTH * (seconds.clamp(SHORTEST_SECONDS, limit) / SHORTEST_SECONDS).ln()
            / (limit / SHORTEST_SECONDS).ln()
    };
    let y = |closed: usize| TOP + HEIGHT * (1.0 - closed as f64 / rows.len() as f64);
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 620 340' font-family='sans-serif' font-size='13'>\n<rect width='620' height='340' fill='white'/>\n",
    );
    for seconds in (-2..7).map(|power| 10_f64.powi(power)).take_while(|&seconds| seconds <= limit) {
        svg += &format!("<path d='M{:.0} {TOP}v{HEIGHT}' stroke='#ddd'/>\n", x(seconds));
        svg += &text(x(seconds), y(0) + 17.0, "text-anchor='middle'", &seconds.to_string());
    }
    for closed in (0..=rows.len()).step_by(rows.len().div_ceil(8)) {
        svg += &format!("<path d='M{LEFT} {:.0}h{WIDTH}' stroke='#ddd'/>\n", y(closed));
        svg += &text(LEFT - 8.0, y(closed) + 4.0, "text-anchor='end'", &closed.to_string());
    }
    svg += &text(LEFT + WIDTH / 2.0, y(0) + 36.0, "text-anchor='middle'", "seconds");
    svg += &text(
        -TOP - HEIGHT / 2.0,
        18.0,
        "text-anchor='middle' transform='rotate(-90)'",
        "instances closed",
    );
    for (solver, name) in names.iter().enumerate() {
        let mut times: Vec<f64> =
            rows.iter().filter(|row| row[solver].closed).map(|row| row[solver].seconds).collect();
        times.sort_by(f64::total_cmp);
        let steps: String = (1..)
            .zip(&times)
            .map(|(closed, &seconds)| format!("H{:.1}V{:.1}", x(seconds), y(closed)))
            .collect();
        let colour = COLOURS[solver % COLOURS.len()];
        svg += &format!(
            "<path d='M{LEFT} {}{steps}H{}' fill='none' stroke='{colour}' stroke-width='2'/>\n",
            y(0),
            x(limit)
        );
        svg += &text(
            LEFT + WIDTH + 10.0,
            TOP + 12.0 + 18.0 * solver as f64,
            &format!("fill='{colour}'"),
            &format!("{name} ({})", times.len()),
        );
    }
    svg + "</svg>\n"
}
