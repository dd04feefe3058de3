//! The violation of a constraint that keeps boxes apart: how far pairs of them reach into each other.

use super::Violation;
use crate::{BoolVar, IntVar};

/// For boxes with `AXES` axes. With one axis they are tasks on a machine.
pub(crate) struct Overlaps<const AXES: usize> {
    /// For each box: its origin and its size on each axis. Then the presence of each box, if any.
    vars: Vec<IntVar>,
    presences: Vec<BoolVar>,
    /// Whether a box with a size of 0 has to stay outside the others too.
    strict: bool,
    boxes: Vec<Cuboid<AXES>>,
    /// By box: how far it reaches into the others.
    depths: Vec<i64>,
    total: i64,
}

#[derive(Clone, Copy)]
struct Cuboid<const AXES: usize> {
    /// By axis: the origin and the size.
    extents: [[i64; 2]; AXES],
    is_present: bool,
}

impl<const AXES: usize> Cuboid<AXES> {
    /// The shortest move that would part the two.
    #[inline]
    fn depth_in(&self, other: &Self) -> i64 {
        let on_axis = |axis: usize| {
            let ([a, a_size], [b, b_size]) = (self.extents[axis], other.extents[axis]);
            (a + a_size - b).min(b + b_size - a)
        };
        (0..AXES).map(on_axis).fold(i64::MAX, i64::min).max(0)
    }

    #[inline]
    fn counts(&self, strict: bool) -> bool {
        self.is_present && (strict || self.extents.iter().all(|extent| extent[1] != 0))
    }
}

impl<const AXES: usize> Overlaps<AXES> {
    /// Each axis has the origins and the sizes. Without `presences`, all boxes are present.
    pub fn new(axes: [(&[IntVar], &[IntVar]); AXES], presences: &[BoolVar], strict: bool) -> Self {
        let count = axes[0].0.len();
        let extents =
            (0..count).flat_map(|at| axes.iter().flat_map(move |axis| [axis.0[at], axis.1[at]]));
        Self {
            vars: extents.chain(presences.iter().map(|present| present.var)).collect(),
            presences: presences.into(),
            strict,
            boxes: vec![Cuboid { extents: [[0; 2]; AXES], is_present: true }; count],
            depths: vec![0; count],
            total: 0,
        }
    }

    fn box_of(&self, place: usize) -> usize {
        place.checked_sub(2 * AXES * self.boxes.len()).unwrap_or(place / (2 * AXES))
    }

    fn set(&mut self, place: usize, value: i64) {
        let at = self.box_of(place);
        if place < 2 * AXES * self.boxes.len() {
            self.boxes[at].extents[place / 2 % AXES][place % 2] = value;
        } else {
            self.boxes[at].is_present = (value != 0) != self.presences[at].negated;
        }
    }

    /// Adds `sign` times the overlaps of the box at `at` with the first `others`.
    fn book(&mut self, at: usize, others: usize, sign: i64) {
        let (own, mut sum) = (self.boxes[at], 0);
        if !own.counts(self.strict) {
            return;
        }
        for (other, cuboid) in self.boxes[..others].iter().enumerate() {
            let depth = own.depth_in(cuboid);
            if depth > 0 && other != at && cuboid.counts(self.strict) {
                self.depths[other] += sign * depth;
                sum += sign * depth;
            }
        }
        self.depths[at] += sum;
        self.total += sum;
    }
}

impl<const AXES: usize> Violation for Overlaps<AXES> {
    fn watched(&self) -> Vec<IntVar> {
        self.vars.clone()
    }

    fn reset(&mut self, values: &[i64]) {
        (0..self.vars.len()).for_each(|place| self.set(place, self.vars[place].value(values)));
        self.depths.fill(0);
        self.total = 0;
        (0..self.boxes.len()).for_each(|at| self.book(at, at, 1));
    }

    fn update(&mut self, place: usize, value: i64) -> usize {
        let (at, count) = (self.box_of(place), self.boxes.len());
        self.book(at, count, -1);
        self.set(place, value);
        self.book(at, count, 1);
        count / 4
    }

    fn amount(&mut self, _: &[i64]) -> (i64, usize) {
        (self.total, 0)
    }

    /// It suggests moving a box to where it just touches one that it overlaps.
    fn culprit(&mut self, _: &[i64], rng: &mut fastrand::Rng) -> Option<(usize, Option<i64>)> {
        let (count, start) = (self.boxes.len(), rng.choice(0..self.boxes.len())?);
        let mut around = (start..count).chain(0..start).filter(|&at| self.depths[at] > 0);
        let at = around.next()?;
        let other = around.find(|&other| self.boxes[at].depth_in(&self.boxes[other]) > 0)?;
        let ((at, other), axis) =
            (if rng.bool() { (at, other) } else { (other, at) }, rng.usize(..AXES));
        let ([_, size], [origin, other_size]) =
            (self.boxes[at].extents[axis], self.boxes[other].extents[axis]);
        let place = 2 * (AXES * at + axis);
        Some(match rng.u8(..8) {
            0 if !self.presences.is_empty() => (2 * AXES * count + at, None),
            1 => (place + 1, None),
            2..5 => (place, Some(origin - size)),
            _ => (place, Some(origin + other_size)),
        })
    }
}
