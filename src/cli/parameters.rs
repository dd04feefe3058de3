//! Listing the tunable constants.

use std::process::ExitCode;

use super::{Failure, print_all};
use crate::base::parameters::{Description, Parameters};

pub(super) fn run() -> Result<ExitCode, Failure> {
    let entry = |Description { name, default, range, help }| {
        format!("{name}={default} ({range})\n    {help}\n")
    };
    let list: String = Parameters::descriptions().into_iter().map(entry).collect();
    print_all(list.as_bytes()).map(|()| ExitCode::SUCCESS)
}
