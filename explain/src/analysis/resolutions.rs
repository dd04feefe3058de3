//! A record of what analysis resolved on, for traces.

use super::Analyzer;
use crate::{Atom, Conclusion, Conflict, Domains, Reason};

/// The conflict, or a step of the trail that was replaced by its premises.
#[derive(Clone, Copy, Debug)]
pub struct Resolution {
    /// What gave the premises.
    pub reason: Reason,
    /// What they imply, if that is an atom.
    pub conclusion: Option<Atom>,
    /// Its place on the trail. That of the conflict is the trail's end.
    pub position: u32,
    /// What the explanation described, if it came from Hall reasoning.
    pub hall_set: Option<HallSet>,
}

/// A Hall interval or set.
#[derive(Clone, Copy, Debug)]
pub struct HallSet {
    /// The number of its values.
    pub size: u32,
    /// The least and the greatest of them.
    pub ends: (i64, i64),
}

impl Analyzer {
    /// Records the conflict whose premises are about to be analysed.
    #[inline]
    pub fn note_conflict(&mut self, conflict: Conflict, domains: &Domains) {
        if self.resolutions.is_some() {
            let conclusion =
                if let Conclusion::Atom(atom) = conflict.conclusion { Some(atom) } else { None };
            self.note_resolution(conflict.reason, conclusion, domains.trail_len());
        }
    }

    #[cold]
    pub(super) fn note_resolution(&mut self, reason: Reason, atom: Option<Atom>, position: usize) {
        let step =
            Resolution { reason, conclusion: atom, position: position as u32, hall_set: None };
        self.resolutions.iter_mut().for_each(|resolutions| resolutions.push(step));
    }
}
