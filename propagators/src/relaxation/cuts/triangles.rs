//! Equality is transitive: what equals each of two integers keeps those from differing.
//!
//! Grötschel and Wakabayashi, "A cutting plane algorithm for a clustering problem", Mathematical
//! Programming 1989.

use super::{Affine, Cut, Point, Separator};

const LEAST_VIOLATION: f64 = 0.05;
const MAX_CUTS: usize = 500;
/// The pairs of neighbours that one search looks at. The next goes on from there.
const MAX_WORK: usize = 1 << 20;

/// By integer: others, in increasing order, each with a 0/1 term.
type Neighbours = Vec<Vec<(u32, Affine)>>;

/// The separator.
#[derive(Debug)]
pub struct Triangles {
    equal: Neighbours,
    different: Neighbours,
    next: usize,
}

impl Triangles {
    /// Each pair of the `count` integers is `equal`, or `different`, where its term is 1. `None` if
    /// the pairs are too few to make many triangles.
    pub fn new(
        count: usize,
        equal: &[([u32; 2], Affine)],
        different: &[([u32; 2], Affine)],
    ) -> Option<Self> {
        let gather = |pairs: &[([u32; 2], Affine)]| {
            let mut neighbours: Neighbours = vec![Vec::new(); count];
            for &([a, b], term) in pairs {
                neighbours[a as usize].push((b, term));
                neighbours[b as usize].push((a, term));
            }
            neighbours.iter_mut().for_each(|list| list.sort_by_key(|entry| entry.0));
            neighbours
        };
        (equal.len() + different.len() > 2 * count && !different.is_empty()).then(|| Self {
            equal: gather(equal),
            different: gather(different),
            next: 0,
        })
    }
}

impl Separator for Triangles {
    fn separate(&mut self, point: &Point, cuts: &mut Vec<Cut>) -> usize {
        let (mut work, mut found) = (0, Vec::new());
        for _ in 0..self.equal.len() {
            self.next = (self.next + 1) % self.equal.len();
            let all = &self.equal[self.next];
            let near: Vec<_> =
                all.iter().filter(|it| point.value(it.1) > LEAST_VIOLATION).collect();
            for (at, &&(a, first)) in near.iter().enumerate() {
                for &&(b, second) in &near[..at] {
                    let (others, both) =
                        (&self.different[a as usize], point.value(first) + point.value(second));
                    if both > 1.0
                        && let Ok(place) = others.binary_search_by_key(&b, |it| it.0)
                    {
                        let violation = both + point.value(others[place].1) - 2.0;
                        found.extend(
                            (violation > LEAST_VIOLATION)
                                .then_some((violation, [first, second, others[place].1])),
                        );
                    }
                }
            }
            work += 3 * all.len() + 4 * near.len().pow(2);
            if work > MAX_WORK {
                break;
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, terms) in found.iter().take(MAX_CUTS) {
            let mut cut = Cut::at_most(2);
            terms.iter().for_each(|&term| cut.add(1, term));
            cuts.push(cut);
        }
        work + 20 * found.len()
    }
}
