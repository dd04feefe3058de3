//! The part that Hall intervals and sets had in conflicts, by their size and by their place.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::constraints::Constraints;
use super::records::{Hall, Nogood};

/// The constraints that get a map of their own, and the intervals in each map.
const MAX_MAPS: usize = 20;
const MAX_CELLS: usize = 5000;

#[derive(Default)]
pub(super) struct HallFigures {
    by_size: BTreeMap<u64, Tally>,
    /// The conflicts in which no Hall interval or set had a part.
    without: Tally,
    everywhere: Map,
    by_group: BTreeMap<usize, Map>,
}

/// By the least and the greatest value.
type Map = BTreeMap<(i64, i64), Tally>;

/// Conflicts that have something in common.
#[derive(Default)]
struct Tally {
    conflicts: f64,
    /// Those of them in which it was true of sets with gaps, but of no interval.
    by_sets: f64,
    levels_undone: f64,
}

impl Tally {
    fn add(&mut self, nogood: &Nogood, weight: f64, has_gaps: bool) {
        self.conflicts += weight;
        self.by_sets += if has_gaps { weight } else { 0.0 };
        self.levels_undone += weight * f64::from(nogood.backjump);
    }

    fn to_json(&self) -> Value {
        let backjump = (self.conflicts > 0.0).then(|| self.levels_undone / self.conflicts);
        json!({ "conflicts": self.conflicts, "bySets": self.by_sets, "backjump": backjump })
    }
}

impl HallFigures {
    /// Counts a conflict once in each tally, however many of its intervals belong there.
    pub fn count(
        &mut self,
        nogood: &Nogood,
        weight: f64,
        constraints: &Constraints,
    ) -> Result<(), String> {
        let (mut sizes, mut places, mut grouped_places) = (Vec::new(), Vec::new(), Vec::new());
        for hall @ &Hall { constraint, size, low, high } in &nogood.hall {
            if size == 0 || i128::from(size) > hall.span() {
                return Err(format!("[{low}, {high}] cannot be the ends of {size} values"));
            }
            sizes.push((size, hall.has_gaps()));
            places.push(((low, high), hall.has_gaps()));
            if let Some(id) = constraint {
                grouped_places.push(((constraints.group_of(id)?, (low, high)), hall.has_gaps()));
            }
        }
        if nogood.hall.is_empty() {
            self.without.add(nogood, weight, false);
        }
        for (size, has_gaps) in distinct(sizes) {
            self.by_size.entry(size).or_default().add(nogood, weight, has_gaps);
        }
        for (place, has_gaps) in distinct(places) {
            self.everywhere.entry(place).or_default().add(nogood, weight, has_gaps);
        }
        for ((group, place), has_gaps) in distinct(grouped_places) {
            let map = self.by_group.entry(group).or_default();
            map.entry(place).or_default().add(nogood, weight, has_gaps);
        }
        Ok(())
    }

    pub fn to_json(&self, constraints: &Constraints) -> Value {
        let sizes = self.by_size.iter().map(|(&size, tally)| {
            let mut figures = tally.to_json();
            figures["size"] = size.into();
            figures
        });
        let total = |map: &Map| map.values().map(|tally| tally.conflicts).sum::<f64>();
        let mut groups: Vec<_> =
            self.by_group.iter().map(|(&group, map)| (total(map), group, map)).collect();
        groups.sort_by(|a, b| b.0.total_cmp(&a.0));
        let maps = groups.iter().take(MAX_MAPS);
        let maps = maps.map(|&(_, group, map)| map_to_json(constraints.label(group), map));
        let maps = [map_to_json("All constraints", &self.everywhere)].into_iter().chain(maps);
        json!({
            "sizes": sizes.collect::<Value>(),
            "without": self.without.to_json(),
            "maps": maps.collect::<Value>(),
            "groupCount": groups.len(),
        })
    }
}

/// Each key once, with whether all its entries have gaps.
fn distinct<K: Ord + Copy>(mut entries: Vec<(K, bool)>) -> Vec<(K, bool)> {
    entries.sort_unstable();
    entries.dedup_by_key(|entry| entry.0);
    entries
}

fn map_to_json(label: &str, map: &Map) -> Value {
    let mut cells: Vec<_> = map.iter().collect();
    cells.sort_by(|a, b| b.1.conflicts.total_cmp(&a.1.conflicts));
    let cells = cells.iter().take(MAX_CELLS).map(|((low, high), tally)| {
        json!([low.to_string(), high.to_string(), tally.conflicts, tally.by_sets])
    });
    json!({ "label": label, "cells": cells.collect::<Value>(), "cellCount": map.len() })
}
