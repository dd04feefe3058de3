//! What each constraint that the solver has added stands for.

use hallroot_explain::HallSet;

#[derive(Clone, Debug, Default)]
pub(crate) struct Lineage {
    /// The constraints from each index on, up to the next, come from these of the user's.
    generations: Vec<(u32, Box<[u32]>)>,
    /// The sums that count the variables within an interval, in increasing order of index.
    intervals: Vec<(u32, HallSet)>,
}

impl Lineage {
    /// Says that the constraints from `first` on come from `parents`, which are before it.
    pub fn add(&mut self, first: usize, parents: impl IntoIterator<Item = usize>) {
        let ancestors = |parent: usize| self.ancestors(&(parent as u32)).to_vec();
        self.generations.push((first as u32, parents.into_iter().flat_map(ancestors).collect()));
    }

    /// Says that the constraint at `index` counts the variables within the increasing `values`.
    pub fn add_interval(&mut self, index: usize, values: &[i64]) {
        let ends = (values[0], values[values.len() - 1]);
        self.intervals.push((index as u32, HallSet { size: values.len() as u32, ends }));
    }

    /// The user's constraints behind the one at `index`, which is itself if it is the user's.
    pub fn ancestors<'a>(&'a self, index: &'a u32) -> &'a [u32] {
        let earlier = self.generations.partition_point(|added| added.0 <= *index);
        self.generations[..earlier].last().map_or(std::slice::from_ref(index), |added| &added.1)
    }

    /// The interval that the constraint at `index` counts the variables in, if it does.
    pub fn interval(&self, index: u32) -> Option<HallSet> {
        let at = self.intervals.binary_search_by_key(&index, |sum| sum.0).ok()?;
        Some(self.intervals[at].1)
    }
}
