//! The lines of a trace, as `docs/trace.md` specifies them. Fields that the page has no use for
//! are left out.

use std::borrow::Cow;
use std::num::NonZeroU64;

use serde::{Deserialize, Serialize};
use serde_json::Number;

const FORMAT: &str = "hallroot-trace";
const LATEST_VERSION: u64 = 2;

pub(super) enum Record {
    Header(Header),
    Constraint(Constraint),
    Nogood(Nogood),
    Uses(Uses),
    Solution(Solution),
    Bound(Bound),
    Sampling(Sampling),
    End(End),
    /// A type that a later release added.
    Other,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Header {
    solver: String,
    model: Option<String>,
    goal: Goal,
    arguments: Vec<String>,
    sample: NonZeroU64,
    max_size: u64,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
enum Goal {
    Satisfy,
    Minimize,
    Maximize,
}

#[derive(Deserialize)]
pub(super) struct Constraint {
    pub id: u64,
    pub kind: String,
    pub name: Option<String>,
    pub line: Option<u64>,
    pub text: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct Nogood {
    pub id: u64,
    pub time: Seconds,
    pub weight: NonZeroU64,
    pub atoms: Vec<String>,
    pub length: u32,
    pub lbd: u32,
    pub backjump: u32,
    pub constraints: Vec<u64>,
    pub hall: Vec<Hall>,
}

#[derive(Deserialize)]
pub(super) struct Hall {
    pub constraint: Option<u64>,
    pub size: u64,
    pub low: i64,
    pub high: i64,
}

impl Hall {
    /// How many values lie between its ends.
    pub fn span(&self) -> i128 {
        i128::from(self.high) - i128::from(self.low) + 1
    }

    pub fn has_gaps(&self) -> bool {
        i128::from(self.size) < self.span()
    }
}

#[derive(Deserialize)]
pub(super) struct Uses {
    pub time: Seconds,
    pub counts: Vec<(u64, u64)>,
}

#[derive(Deserialize)]
pub(super) struct Solution {
    pub time: Seconds,
    pub objective: Option<Number>,
    pub nogoods: u64,
}

#[derive(Deserialize)]
pub(super) struct Bound {
    pub time: Seconds,
    pub bound: Number,
    pub nogoods: u64,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Sampling {
    pub time: Seconds,
    /// `None` once the file is full.
    pub sample: Option<NonZeroU64>,
    pub nogoods: u64,
}

#[derive(Deserialize)]
pub(super) struct End {
    pub time: Seconds,
    pub status: String,
    pub objective: Option<Number>,
    pub bound: Option<Number>,
    pub solutions: u64,
    pub nogoods: u64,
    pub traced: u64,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(try_from = "f64")]
pub(super) struct Seconds(pub f64);

impl TryFrom<f64> for Seconds {
    type Error = &'static str;

    fn try_from(seconds: f64) -> Result<Self, Self::Error> {
        if seconds >= 0.0 { Ok(Self(seconds)) } else { Err("a time is negative") }
    }
}

/// The type is read by itself, since a tagged enum would buffer the line and lose the column.
pub(super) fn parse(line: &[u8]) -> serde_json::Result<Record> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with a `type`")]
    struct Typed<'a> {
        #[serde(borrow)]
        r#type: Cow<'a, str>,
    }
    use serde_json::from_slice;
    Ok(match &*from_slice::<Typed>(line)?.r#type {
        "header" => Record::Header(header(line)?),
        "constraint" => Record::Constraint(from_slice(line)?),
        "nogood" => Record::Nogood(from_slice(line)?),
        "uses" => Record::Uses(from_slice(line)?),
        "solution" => Record::Solution(from_slice(line)?),
        "bound" => Record::Bound(from_slice(line)?),
        "sampling" => Record::Sampling(from_slice(line)?),
        "end" => Record::End(from_slice(line)?),
        _ => Record::Other,
    })
}

/// The version is checked first, because another one may have other fields.
fn header(line: &[u8]) -> serde_json::Result<Header> {
    #[derive(Deserialize)]
    struct Versioned {
        format: String,
        version: u64,
    }
    let Versioned { format, version } = serde_json::from_slice(line)?;
    let cause = match (&*format, version) {
        (FORMAT, 1..=LATEST_VERSION) => return serde_json::from_slice(line),
        (FORMAT, _) => format!(
            "this trace has version {version}, and this release of hallroot reads versions 1 to {LATEST_VERSION}"
        ),
        _ => format!("the format is {format:?}, not {FORMAT:?}"),
    };
    Err(serde::de::Error::custom(cause))
}
