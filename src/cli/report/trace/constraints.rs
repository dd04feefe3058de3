//! The part that each constraint had in conflicts.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::records::Constraint;
use crate::HashMap;

/// The length of each ranking.
const MAX_RANKED: usize = 1000;
/// A nogood of a large formula can cite thousands of groups.
const MAX_LABELS: usize = 20;

#[derive(Default)]
pub(super) struct Constraints {
    by_id: HashMap<u64, Flat>,
    groups: Vec<Group>,
    group_by_label: HashMap<String, usize>,
}

/// A constraint of the FlatZinc or DIMACS file.
struct Flat {
    record: Constraint,
    group: usize,
    conflicts: f64,
}

/// The constraints of one name, or the nameless ones of one kind.
#[derive(Default)]
struct Group {
    label: String,
    kinds: BTreeSet<String>,
    members: u64,
    conflicts: f64,
}

impl Constraints {
    pub fn declare(&mut self, record: Constraint) -> Result<(), String> {
        if self.by_id.contains_key(&record.id) {
            return Err(format!("constraint {} appears twice", record.id));
        }
        let label = record.name.clone().unwrap_or_else(|| format!("unnamed {}", record.kind));
        let group = *self.group_by_label.entry(label).or_insert_with_key(|label| {
            self.groups.push(Group { label: without_folders(label).into(), ..Group::default() });
            self.groups.len() - 1
        });
        self.groups[group].kinds.insert(record.kind.clone());
        self.groups[group].members += 1;
        self.by_id.insert(record.id, Flat { record, group, conflicts: 0.0 });
        Ok(())
    }

    /// Counts a conflict once for each of the constraints `ids`, and once for each of their groups.
    pub fn count(&mut self, ids: &[u64], weight: f64) -> Result<(), String> {
        let mut groups = Vec::with_capacity(ids.len());
        for &id in ids {
            let flat = self.by_id.get_mut(&id).ok_or_else(|| undeclared(id))?;
            flat.conflicts += weight;
            groups.push(flat.group);
        }
        groups.sort_unstable();
        groups.dedup();
        groups.into_iter().for_each(|group| self.groups[group].conflicts += weight);
        Ok(())
    }

    pub fn group_of(&self, id: u64) -> Result<usize, String> {
        self.by_id.get(&id).map(|flat| flat.group).ok_or_else(|| undeclared(id))
    }

    pub fn label(&self, group: usize) -> &str {
        &self.groups[group].label
    }

    /// The groups of the constraints `ids`.
    pub fn labels(&self, ids: &[u64]) -> Vec<String> {
        let groups: BTreeSet<_> = ids.iter().filter_map(|&id| self.group_of(id).ok()).collect();
        let shown = groups.iter().take(MAX_LABELS).map(|&group| self.label(group).to_owned());
        let rest = groups.len().saturating_sub(MAX_LABELS);
        shown.chain((rest > 0).then(|| format!("and {rest} more"))).collect()
    }

    pub fn to_json(&self) -> Value {
        let mut groups: Vec<&Group> = self.groups.iter().collect();
        groups.sort_by(|a, b| b.conflicts.total_cmp(&a.conflicts));
        let groups = groups.iter().take(MAX_RANKED).map(|group| {
            let Group { label, kinds, members, conflicts } = group;
            json!({ "label": label, "kinds": kinds, "members": members, "conflicts": conflicts })
        });
        let mut flat: Vec<&Flat> = self.by_id.values().collect();
        flat.sort_by(|a, b| {
            b.conflicts.total_cmp(&a.conflicts).then(a.record.id.cmp(&b.record.id))
        });
        let flat = flat.iter().take(MAX_RANKED).map(|Flat { record, conflicts, .. }| {
            let Constraint { id, kind, name, line, text } = record;
            let text = text.clone().unwrap_or_else(|| format!("{kind}, constraint {id}"));
            let name = name.as_deref().map(without_folders);
            json!({ "name": name, "line": line, "text": text, "conflicts": conflicts })
        });
        json!({
            "groups": groups.collect::<Value>(),
            "groupCount": self.groups.len(),
            "flat": flat.collect::<Value>(),
            "flatCount": self.by_id.len(),
        })
    }
}

/// MiniZinc places a constraint by an absolute path, such as `/home/me/rota.mzn:9`.
fn without_folders(name: &str) -> &str {
    let is_place = name.rsplit_once(".mzn:").is_some_and(|(_, line)| line.parse::<u64>().is_ok());
    name.rsplit(['/', '\\']).next().filter(|_| is_place).unwrap_or(name)
}

fn undeclared(id: u64) -> String {
    format!("this nogood cites constraint {id}, which no earlier line describes")
}
