//! Numbers of bytes, as flags give them.

use std::fmt;
use std::str::FromStr;

/// Each unit, with the power of two that it stands for.
const UNITS: [(&str, u32); 5] = [("T", 40), ("G", 30), ("M", 20), ("K", 10), ("", 0)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::cli) struct Size(pub u64);

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let unit = text.trim_start_matches(|character: char| character.is_ascii_digit());
        let number: Option<u64> = text[..text.len() - unit.len()].parse().ok();
        let unit = unit.to_ascii_uppercase();
        let letter = unit.strip_suffix('B').map_or(&*unit, |rest| rest.trim_end_matches('I'));
        let (number, (_, power)) = number
            .zip(UNITS.into_iter().find(|known| known.0 == letter))
            .ok_or("expected a whole number of bytes, or of K, M, G or T, such as 512M")?;
        number.checked_mul(1 << power).map(Self).ok_or("this size does not fit in 64 bits")
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let divides = |unit: &(&str, u32)| self.0 > 0 && self.0.trailing_zeros() >= unit.1;
        let (unit, power) = UNITS.into_iter().find(divides).unwrap_or(("", 0));
        write!(formatter, "{}{unit}", self.0 >> power)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_and_written() {
        for (text, bytes, shown) in [
            ("0", 0, "0"),
            ("1500", 1500, "1500"),
            ("2048k", 2 << 20, "2M"),
            ("3GiB", 3 << 30, "3G"),
            ("100MB", 100 << 20, "100M"),
        ] {
            assert_eq!(text.parse(), Ok(Size(bytes)));
            assert_eq!(Size(bytes).to_string(), shown);
        }
        for text in ["", "M", "1.5G", "-1", "2 M", "7X", "99999999T"] {
            assert!(text.parse::<Size>().is_err(), "{text}");
        }
    }
}
