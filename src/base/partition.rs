//! Union-find.

/// A partition of the numbers from 0, each class of which is named by one of its members.
pub(crate) struct Partition {
    parents: Vec<u32>,
}

impl Partition {
    /// Each of `count` numbers is alone.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    pub fn root(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            let above = self.parents[self.parents[member as usize] as usize];
            self.parents[member as usize] = above;
            member = above;
        }
        member
    }

    /// Puts the class of `joining` into that of `staying`, which keeps its root.
    pub fn join(&mut self, joining: u32, staying: u32) {
        let (joining, staying) = (self.root(joining), self.root(staying));
        self.parents[joining as usize] = staying;
    }
}
