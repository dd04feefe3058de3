//! Variables ordered by their part in recent conflicts (EVSIDS).
//!
//! Eén and Sörensson, "An extensible SAT-solver", SAT 2003.

const OUTSIDE: u32 = u32::MAX;
const RESCALE_ABOVE: f64 = 1e100;

/// A binary max-heap of the variables that have ever been in a conflict. The others stay out,
/// which keeps it small when most literals of most integers never matter.
#[derive(Debug)]
pub(crate) struct Activity {
    scores: Vec<f64>,
    /// By variable: where it is in `heap`, or `OUTSIDE`.
    places: Vec<u32>,
    heap: Vec<u32>,
    increment: f64,
    pub decay: f64,
}

impl Activity {
    pub fn new() -> Self {
        Self {
            scores: Vec::new(),
            places: Vec::new(),
            heap: Vec::new(),
            increment: 1.0,
            decay: 0.95,
        }
    }

    pub fn grow(&mut self, vars: usize) {
        self.scores.resize(vars, 0.0);
        self.places.resize(vars, OUTSIDE);
    }

    /// Gives each variable a score too small to matter, except in breaking ties.
    pub fn perturb(&mut self, rng: &mut fastrand::Rng) {
        self.scores.iter_mut().for_each(|score| *score += rng.f64() * 1e-6);
    }

    /// A variable that was created since the last [`grow`](Self::grow) has none yet.
    #[inline]
    pub fn score(&self, var: usize) -> f64 {
        self.scores.get(var).copied().unwrap_or(0.0)
    }

    /// Raises the score of `var`. If it is outside the heap, it enters when it is restored.
    #[inline]
    pub fn bump(&mut self, var: usize) {
        self.scores[var] += self.increment;
        if self.places[var] != OUTSIDE {
            self.sift_up(self.places[var] as usize, var as u32);
        }
    }

    /// Ages all scores by one conflict.
    pub fn age(&mut self) {
        self.increment /= self.decay;
        if self.increment > RESCALE_ABOVE {
            self.increment /= RESCALE_ABOVE;
            for score in self.scores.iter_mut().filter(|score| **score > 0.0) {
                *score = (*score / RESCALE_ABOVE).max(f64::MIN_POSITIVE);
            }
        }
    }

    /// Makes `var` available again.
    #[inline]
    pub fn restore(&mut self, var: usize) {
        if self.places[var] == OUTSIDE && self.scores[var] > 0.0 {
            self.heap.push(var as u32);
            self.sift_up(self.heap.len() - 1, var as u32);
        }
    }

    /// Makes `vars` as if they had never been in a conflict.
    pub fn forget(&mut self, vars: &[u32]) {
        vars.iter().for_each(|&var| self.scores[var as usize] = 0.0);
        for var in std::mem::take(&mut self.heap) {
            self.places[var as usize] = OUTSIDE;
            self.restore(var as usize);
        }
    }

    /// The most active variable that is not `assigned`.
    #[inline]
    pub fn best(&mut self, assigned: impl Fn(usize) -> bool) -> Option<usize> {
        loop {
            let top = *self.heap.first()? as usize;
            if !assigned(top) {
                return Some(top);
            }
            self.places[top] = OUTSIDE;
            let last = self.heap.pop()?;
            if !self.heap.is_empty() {
                self.sift_down(last);
            }
        }
    }

    #[inline]
    fn sift_up(&mut self, mut place: usize, var: u32) {
        let score = self.scores[var as usize];
        while place > 0 {
            let parent = self.heap[(place - 1) / 2];
            if self.scores[parent as usize] >= score {
                break;
            }
            self.put(place, parent);
            place = (place - 1) / 2;
        }
        self.put(place, var);
    }

    /// Fills the vacant top with `var`.
    fn sift_down(&mut self, var: u32) {
        let score = |var: u32| self.scores[var as usize];
        let mut place = 0;
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let right = self.heap.get(2 * place + 2).copied().unwrap_or(left);
            let go_right = score(right) > score(left);
            let child = if go_right { right } else { left };
            if score(child) <= score(var) {
                break;
            }
            self.heap[place] = child;
            self.places[child as usize] = place as u32;
            place = 2 * place + 1 + usize::from(go_right);
        }
        self.put(place, var);
    }

    #[inline]
    fn put(&mut self, place: usize, var: u32) {
        self.heap[place] = var;
        self.places[var as usize] = place as u32;
    }
}
