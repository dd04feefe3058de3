//! Recovering integers from Booleans of which exactly one is true.
//!
//! A group gets its integer only where that lets the solver reason better. A weighted sum of the
//! group becomes a look-up, whose bounds are its least and greatest weight. Groups that exclude
//! each other column by column, as the rows of an assignment matrix do, become an ALL-DIFFERENT.

use super::Presolver;
use super::at_most_one::{AtMostOne, bool_of};
use crate::base::limits::Halt;
use crate::base::partition::Partition;
use crate::constraints::Linear;
use crate::model::MAX_VALUE;
use crate::{IntSet, IntVar, Relation};

/// Fewer groups have no Hall interval worth a propagator.
const MIN_ROWS: usize = 4;

struct Group {
    members: AtMostOne,
    /// By member: the value of the integer that it stands for, once it has one.
    values: Vec<Option<i64>>,
    integer: Option<IntVar>,
}

/// Groups that share no variable.
struct Groups {
    groups: Vec<Group>,
    /// By variable: its group, and its place there.
    places: Vec<Option<(u32, u32)>>,
}

impl Groups {
    fn place(&self, var: IntVar) -> Option<(usize, usize)> {
        self.places.get(var.at())?.map(|(group, member)| (group as usize, member as usize))
    }
}

impl Presolver<'_> {
    pub(super) fn recover_integers(&mut self) -> Result<(), Halt> {
        let mut groups = Groups { groups: Vec::new(), places: Vec::new() };
        let mut columns = Vec::new();
        for members in self.at_most_ones() {
            if !members.is_exact
                || members.literals.iter().any(|literal| groups.place(literal.0).is_some())
            {
                columns.push(members);
                continue;
            }
            groups.places.resize(self.known.domains.len(), None);
            for (member, literal) in (0..).zip(&members.literals) {
                groups.places[literal.0.at()] = Some((groups.groups.len() as u32, member));
            }
            groups.groups.push(Group {
                values: vec![None; members.literals.len()],
                members,
                integer: None,
            });
        }
        if groups.groups.is_empty() {
            return Ok(());
        }
        self.recover_all_different(&mut groups, columns);
        self.tidy();
        for index in self.live.clone() {
            self.limits.poll(index as usize)?;
            self.recover_lookups(&mut groups, index as usize);
        }
        Ok(())
    }

    /// The integer of `group`, which is made at the first call.
    fn integer_of(&mut self, group: &mut Group) -> IntVar {
        if let Some(integer) = group.integer {
            return integer;
        }
        let values: Vec<i64> =
            (0..).zip(&mut group.values).map(|(at, value)| *value.get_or_insert(at)).collect();
        let integer = self.model.var(self.known.domains.len());
        self.remove(group.members.index);
        self.derive([group.members.index], |model| {
            model.int_var(values.clone());
            for (&literal, &value) in group.members.literals.iter().zip(&values) {
                model.linear(&[(1, integer)], Relation::Eq, value).iff(bool_of(literal));
            }
        });
        *group.integer.insert(integer)
    }

    /// Each of `columns` that takes at most one member from each group becomes a value.
    fn recover_all_different(&mut self, groups: &mut Groups, columns: Vec<AtMostOne>) {
        let (mut matrices, mut taken) = (Partition::new(groups.groups.len()), Vec::new());
        for column in columns {
            let free_place = |&literal: &(IntVar, bool)| {
                let (group, member) = groups.place(literal.0)?;
                let Group { members, values, .. } = &groups.groups[group];
                (members.literals[member] == literal && values[member].is_none())
                    .then_some((group, member))
            };
            let Some(mut places) =
                column.literals.iter().map(free_place).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            places.sort_unstable();
            if places.array_windows().all(|[first, second]| first.0 != second.0) {
                for &(group, member) in &places {
                    groups.groups[group].values[member] = Some(taken.len() as i64);
                    matrices.join(group as u32, places[0].0 as u32);
                }
                taken.push((places[0].0 as u32, column));
            }
        }
        let mut rows: Vec<(u32, usize)> =
            (0..groups.groups.len()).map(|group| (matrices.root(group as u32), group)).collect();
        rows.sort_unstable();
        taken.iter_mut().for_each(|column| column.0 = matrices.root(column.0));
        let mut numbers: Vec<usize> = (0..taken.len()).collect();
        numbers.sort_by_key(|&number| taken[number].0);
        for rows in rows.chunk_by(|a, b| a.0 == b.0) {
            let rest = &numbers[numbers.partition_point(|&number| taken[number].0 < rows[0].0)..];
            let own = &rest[..rest.partition_point(|&number| taken[number].0 == rows[0].0)];
            // A member that is in no column gets a value of its own, and there must be few of those.
            let loose = |row: &(u32, usize)| {
                groups.groups[row.1].values.iter().filter(|value| value.is_none()).count()
            };
            let is_matrix =
                rows.len() >= MIN_ROWS && rows.iter().map(loose).sum::<usize>() <= 2 * rows.len();
            let mut spare = own.len() as i64..;
            for value in rows
                .iter()
                .flat_map(|row| (0..groups.groups[row.1].values.len()).map(|at| (row.1, at)))
                .collect::<Vec<_>>()
            {
                let value = &mut groups.groups[value.0].values[value.1];
                let rank = value
                    .map(|number| own.partition_point(|&other| other < number as usize) as i64);
                *value = rank.or_else(|| spare.next()).filter(|_| is_matrix);
            }
            if is_matrix {
                let integers: Vec<IntVar> =
                    rows.iter().map(|row| self.integer_of(&mut groups.groups[row.1])).collect();
                // In a square matrix the ALL-DIFFERENT also says that every value is taken.
                let is_square = spare.start == rows.len() as i64;
                let implied = own
                    .iter()
                    .map(|&number| &taken[number].1)
                    .filter(|column| is_square || !column.is_exact);
                implied.for_each(|column| _ = self.remove(column.index));
                self.derive(own.iter().map(|&number| taken[number].1.index), |model| {
                    _ = model.all_different(&integers)
                });
            }
        }
    }

    /// In the sum at `index`, if it is one, puts a look-up in place of each group that it weighs.
    fn recover_lookups(&mut self, groups: &mut Groups, index: usize) {
        let Some(linear) =
            self.model.constraints[index].get::<Linear>().filter(|linear| linear.terms.len() >= 3)
        else {
            return;
        };
        if linear.terms.iter().filter(|term| groups.place(term.1).is_some()).count() < 3 {
            return;
        }
        let Linear { mut terms, relation, rhs } = linear.clone();
        terms.sort_by_key(|term| groups.place(term.1));
        let group_of = |term: &(i64, IntVar)| groups.place(term.1).map(|place| place.0);
        let parts: Vec<_> = terms
            .chunk_by(|a, b| group_of(a) == group_of(b))
            .map(|part| (part, weights(groups, part)))
            .collect();
        if parts.iter().all(|part| part.1.is_none()) {
            return;
        }
        let mut terms = Vec::new();
        for (part, weighed) in parts {
            let Some((group, weights)) = weighed else {
                terms.extend(part);
                continue;
            };
            let group = &mut groups.groups[group];
            let integer = self.integer_of(group);
            let values = || group.values.iter().flatten().map(|&value| value as usize);
            let mut table = vec![0; values().max().unwrap_or(0) + 1];
            values().zip(&weights).for_each(|(value, &weight)| table[value] = weight);
            self.derive([index], |model| {
                let weight = model.int_var(IntSet::from(weights));
                model.lookup(table, 0, integer, weight);
                terms.push((1, weight));
            });
        }
        self.model.constraints[index].body = Linear::body(&terms, relation, rhs);
    }
}

/// If `terms` weigh most members of one group, and differently: that group, and by member the sum
/// of the terms when it is the true one.
fn weights(groups: &Groups, terms: &[(i64, IntVar)]) -> Option<(usize, Vec<i64>)> {
    let (group, _) = groups.place(terms[0].1)?;
    let literals = &groups.groups[group].members.literals;
    if terms.len() < 3
        || 2 * terms.len() < literals.len()
        || terms.iter().all(|term| term.0.unsigned_abs() == 1)
    {
        return None;
    }
    let (mut base, mut steps) = (0_i128, vec![0_i128; literals.len()]);
    for &(coefficient, var) in terms {
        let (member, coefficient) = (groups.place(var)?.1, i128::from(coefficient));
        base += if literals[member].1 { coefficient } else { 0 };
        steps[member] += if literals[member].1 { -coefficient } else { coefficient };
    }
    let legal = |step: i128| {
        i64::try_from(base + step).ok().filter(|weight| weight.unsigned_abs() <= MAX_VALUE as u64)
    };
    Some((group, steps.into_iter().map(legal).collect::<Option<_>>()?))
}
