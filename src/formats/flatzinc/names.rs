//! A map from names, laid out for few cache misses: those are most of the time spent reading.

use std::hash::{Hash, Hasher};

use crate::HashMap;

/// Nearly all names of a large file are one of a few stems with a number, such as the compiler's
/// `X_INTRODUCED_n_`.
const MAX_SERIES: usize = 16;

/// The names that differ only in their number, by that number.
struct Series<T> {
    stem: Box<str>,
    ends_in_underscore: bool,
    entries: Vec<Option<T>>,
}

pub(super) struct Names<T> {
    series: Vec<Series<T>>,
    /// How many more entries all series may have, which keeps them in proportion to the file.
    room: usize,
    short: HashMap<ShortName, T>,
    long: std::collections::HashMap<Box<str>, T>,
}

/// The stem, whether an underscore follows the number, and the number.
fn split_number(name: &str) -> Option<(&str, bool, usize)> {
    let numbered = name.strip_suffix('_').unwrap_or(name);
    let (stem, digits) = numbered
        .split_at(numbered.len() - numbered.bytes().rev().take_while(u8::is_ascii_digit).count());
    // Two spellings of one number are two names.
    let canonical = matches!(digits.as_bytes(), [b'0'] | [b'1'..=b'9', ..]);
    Some((stem, numbered.len() < name.len(), digits.parse().ok().filter(|_| canonical)?))
}

impl<T> Names<T> {
    pub fn new(file_bytes: usize) -> Self {
        let (series, short, long) = Default::default();
        Self { series, room: file_bytes / 8, short, long }
    }

    /// Returns what `name` stood for before.
    pub fn insert(&mut self, name: &str, value: T) -> Option<T> {
        if let Some(entry) = self.series_entry(name) {
            return entry.replace(value);
        }
        match ShortName::new(name) {
            Some(short) => self.short.insert(short, value),
            None => self.long.insert(name.into(), value),
        }
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        let numbered = split_number(name).and_then(|(stem, underscore, number)| {
            self.series[self.find_series(stem, underscore)?].entries.get(number)
        });
        match (numbered, ShortName::new(name)) {
            (Some(entry), _) => entry.as_ref(),
            (None, Some(short)) => self.short.get(&short),
            (None, None) => self.long.get(name),
        }
    }

    fn find_series(&self, stem: &str, underscore: bool) -> Option<usize> {
        self.series
            .iter()
            .position(|series| *series.stem == *stem && series.ends_in_underscore == underscore)
    }

    /// The place of `name` in its series, if there is room. A series never grows to a number
    /// that was once refused, since growing uses up as much room as it brings the number nearer.
    fn series_entry(&mut self, name: &str) -> Option<&mut Option<T>> {
        let (stem, ends_in_underscore, number) = split_number(name)?;
        let at = self.find_series(stem, ends_in_underscore).unwrap_or(self.series.len());
        if at == self.series.len() && at < MAX_SERIES {
            self.series.push(Series { stem: stem.into(), ends_in_underscore, entries: Vec::new() });
        }
        let entries = &mut self.series.get_mut(at)?.entries;
        if number >= entries.len() {
            self.room = self.room.checked_sub(number - entries.len())?.checked_sub(1)?;
            entries.resize_with(number + 1, || None);
        }
        Some(&mut entries[number])
    }
}

/// A name of up to 23 bytes and its length. Held inline, it costs no allocation when it is
/// declared and no further cache miss when it is compared.
#[derive(PartialEq, Eq)]
struct ShortName([u8; 24]);

impl ShortName {
    fn new(name: &str) -> Option<Self> {
        let mut bytes = [0; 24];
        bytes[..23].get_mut(..name.len())?.copy_from_slice(name.as_bytes());
        bytes[23] = name.len() as u8;
        Some(Self(bytes))
    }
}

impl Hash for ShortName {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        // Generated names differ in a few digits, which the map's own hash would barely spread.
        let mixed = self.0.as_chunks().0.iter().fold(0, |hash: u64, &word| {
            let product = u128::from(hash ^ u64::from_le_bytes(word)) * 0x9E37_79B9_7F4A_7C15;
            product as u64 ^ (product >> 64) as u64
        });
        hasher.write_u64(mixed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn similar_names_stay_apart() {
        let numbers = ["0", "00", "7", "07", "+7", "", "99999999999", "99999999999999999999999"];
        let mut all = numbers.map(|number| format!("X_INTRODUCED_{number}_")).to_vec();
        all.extend((22..26).map(|length| "n".repeat(length)));
        all.extend([200, 3, 100, 116, 117, 120].map(|number| format!("x{number}")));
        all.extend((0..20).flat_map(|stem| [format!("s{stem}_1"), format!("s{stem}_1_")]));
        all.extend(["x".into(), "x\0".into()]);
        let mut names = Names::new(1000);
        for name in &all {
            assert_eq!(names.get(name), None);
            assert_eq!(names.insert(name, name), None);
        }
        for name in &all {
            assert_eq!(names.get(name), Some(&name));
            assert_eq!(names.insert(name, name), Some(name));
        }
    }
}
