//! Putting the template, the style, the scripts and the data into one file.

use std::fmt::Display;

use serde_json::Value;

/// Near the top of every page.
pub(super) const SIGNATURE: &str = r#"<meta name="generator" content="hallroot report">"#;

const TEMPLATE: &str = include_str!("assets/page.html");
const STYLE: &str = include_str!("assets/style.css");
const SHARED_SCRIPTS: [&str; 4] = [
    include_str!("assets/elements.js"),
    include_str!("assets/table.js"),
    include_str!("assets/scales.js"),
    include_str!("assets/chart.js"),
];

pub(super) struct Page {
    /// They build the page from `data`.
    pub scripts: &'static [&'static str],
    pub data: Value,
    /// For standard error.
    pub warnings: Vec<String>,
}

impl Page {
    /// The user's text enters only as JSON without a `<`, which cannot end its element, and the
    /// scripts only ever make text nodes of it.
    pub fn html(&self) -> String {
        let data = self.data.to_string().replace('<', "\\u003c");
        let scripts = [&SHARED_SCRIPTS, self.scripts].concat().join("\n");
        // The data goes in last, so that nothing in it is taken for a placeholder.
        TEMPLATE.replacen("/* style */", STYLE, 1).replacen("/* scripts */", &scripts, 1).replacen(
            "/* data */",
            &data,
            1,
        )
    }
}

/// A 64-bit integer as a string, since a JavaScript number would round it.
pub(super) fn exact(number: Option<impl Display>) -> Option<String> {
    number.map(|number| number.to_string())
}
