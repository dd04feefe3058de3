//! Automorphisms that exchange two vertices, and whatever has to move with them.
//!
//! Colour refinement finds vertices that look alike. An exchange then spreads only as far as it
//! must, as in Darga, Sakallah and Markov, "Faster symmetry discovery using sparsity of symmetries",
//! DAC 2008, but without backtracking. Both only guess: each result is checked edge by edge.

use crate::base::lists::Lists;
use crate::base::partition::Partition;
use crate::model::sketch::Drawing;

const REFINEMENTS: usize = 8;
/// A vertex is tried against this many of the latest unrelated ones of its cell.
const MAX_PARTNERS: usize = 4;
/// A cell is given up once its failures exceed its successes by this many.
const MAX_FAILURES: i32 = 12;
/// A neighbour with more edges says too little about who belongs to whom.
const MAX_TELLING_DEGREE: usize = 512;

/// A label with its direction, and the vertex at the other end.
type Link = (u32, u32);

struct Exchange<'a> {
    colours: &'a [u32],
    /// By vertex, each list sorted.
    links: Lists<Link>,
    /// By vertex: its refined colour.
    cells: Vec<u64>,
    images: Vec<u32>,
    pairs: Vec<(u32, u32)>,
    work: usize,
}

/// Automorphisms of `drawing`, each as the pairs of vertices that it exchanges.
pub(super) fn find(drawing: &Drawing, max_work: usize) -> Vec<Vec<(u32, u32)>> {
    let count = drawing.colours.len();
    let both_ways = |&(from, label, to): &(u32, u32, u32)| {
        [(from, (2 * label, to)), (to, (2 * label + 1, from))]
    };
    let mut ends: Vec<(u32, Link)> = drawing.edges.iter().flat_map(both_ways).collect();
    ends.sort_unstable();
    let links = Lists::new(count, &ends);
    let cells = refine(&drawing.colours, &links);
    let mut order: Vec<(u64, u32)> = cells.iter().copied().zip(0..).collect();
    order.sort_unstable();
    // The rows and the columns of a matrix are fewer than its entries, and so are tried first.
    let mut alike: Vec<&[(u64, u32)]> =
        order.chunk_by(|a, b| a.0 == b.0).filter(|cell| cell.len() > 1).collect();
    alike.sort_unstable_by_key(|cell| (cell.len(), cell[0].1));

    let images = (0..count as u32).collect();
    let mut exchange =
        Exchange { colours: &drawing.colours, links, cells, images, pairs: Vec::new(), work: 0 };
    let (mut orbits, mut found) = (Partition::new(count), Vec::new());
    for cell in alike {
        let (mut partners, mut failures) = (Vec::new(), 0);
        for &(_, vertex) in cell {
            if failures > MAX_FAILURES || exchange.work > max_work {
                break;
            }
            let related = partners.iter().position(|&it| orbits.root(it) == orbits.root(vertex));
            let matched = related.or_else(|| {
                partners.iter().rposition(|&partner| {
                    let pairs = exchange.attempt(partner, vertex, max_work);
                    failures += if pairs.is_some() { -1 } else { 1 };
                    pairs.iter().flatten().for_each(|&(a, b)| orbits.join(a, b));
                    pairs.map(|pairs| found.push(pairs)).is_some()
                })
            });
            if let Some(at) = matched.or((partners.len() == MAX_PARTNERS).then_some(0)) {
                partners.remove(at);
            }
            partners.push(vertex);
        }
    }
    found
}

fn refine(colours: &[u32], links: &Lists<Link>) -> Vec<u64> {
    let mix = |seed: u64| fastrand::Rng::with_seed(seed).u64(..);
    let mut cells: Vec<u64> = colours.iter().map(|&colour| mix(colour.into())).collect();
    for _ in 0..REFINEMENTS {
        let seen = |&(label, other): &Link| mix(cells[other as usize].wrapping_add(label.into()));
        let refined = |at| mix(links[at].iter().map(seen).fold(cells[at], u64::wrapping_add));
        cells = (0..cells.len()).map(refined).collect();
    }
    cells
}

impl Exchange<'_> {
    fn attempt(&mut self, a: u32, b: u32, max_work: usize) -> Option<Vec<(u32, u32)>> {
        self.pair(a, b);
        let is_found = self.spread(max_work).is_some() && self.is_automorphism();
        let pairs = std::mem::take(&mut self.pairs);
        pairs.iter().flat_map(|&(a, b)| [a, b]).for_each(|it| self.images[it as usize] = it);
        is_found.then_some(pairs)
    }

    fn is_unmoved(&self, vertex: u32) -> bool {
        self.images[vertex as usize] == vertex
    }

    fn pair(&mut self, a: u32, b: u32) {
        if a != b && self.is_unmoved(a) && self.is_unmoved(b) {
            self.images.swap(a as usize, b as usize);
            self.pairs.push((a, b));
        }
    }

    /// The unmoved neighbours that `vertex` has and `other` lacks, each under its label and cell.
    fn own_neighbours(&self, vertex: u32, other: u32) -> Vec<((u32, u64), u32)> {
        let is_own = |link: &&Link| {
            self.is_unmoved(link.1) && self.links[other as usize].binary_search(link).is_err()
        };
        let own = self.links[vertex as usize].iter().filter(is_own);
        let mut own: Vec<_> =
            own.map(|&(label, it)| ((label, self.cells[it as usize]), it)).collect();
        own.sort_unstable();
        own
    }

    /// Pairs the neighbours of each pair. Where there is a choice, it is put off as long as possible.
    fn spread(&mut self, max_work: usize) -> Option<()> {
        let (mut done, mut choices) = (0, Vec::<[Vec<u32>; 2]>::new());
        while self.work <= max_work {
            if let Some(&(a, b)) = self.pairs.get(done) {
                done += 1;
                self.work += 8 + 4 * self.links[a as usize].len();
                let (left, right) = (self.own_neighbours(a, b), self.own_neighbours(b, a));
                left.iter().map(|it| it.0).eq(right.iter().map(|it| it.0)).then_some(())?;
                let groups = [&left, &right].map(|side| side.chunk_by(|a, b| a.0 == b.0));
                let [left, right] = groups;
                for sides in left.zip(right) {
                    match sides {
                        ([a], [b]) => self.pair(a.1, b.1),
                        (a, b) => {
                            choices.push([a, b].map(|side| side.iter().map(|it| it.1).collect()))
                        }
                    }
                }
            } else if let Some(mut sides) = choices.pop() {
                self.work += sides[0].len() / 4;
                sides.iter_mut().for_each(|side| side.retain(|&it| self.is_unmoved(it)));
                if let Some(&a) = sides[0].first() {
                    let b = self.nearest(a, &sides[1])?;
                    self.pair(a, b);
                    choices.push(sides);
                }
            } else {
                return Some(());
            }
        }
        None
    }

    /// The first of the sorted `candidates` that has the most neighbours in common with `vertex`.
    fn nearest(&mut self, vertex: u32, candidates: &[u32]) -> Option<u32> {
        let mut scores = vec![0; candidates.len()];
        for &(label, between) in &self.links[vertex as usize] {
            let links = &self.links[between as usize];
            if links.len() <= MAX_TELLING_DEGREE && self.is_unmoved(between) {
                self.work += links.len();
                let alike = links.iter().filter(|link| link.0 == label ^ 1);
                alike
                    .flat_map(|link| candidates.binary_search(&link.1))
                    .for_each(|at| scores[at] += 1);
            }
        }
        (0..candidates.len()).rev().max_by_key(|&at| scores[at]).map(|at| candidates[at])
    }

    /// The mapping is its own inverse, so it is enough to check each pair one way.
    fn is_automorphism(&self) -> bool {
        let mut mapped = Vec::new();
        self.pairs.iter().map(|&(a, b)| (a as usize, b as usize)).all(|(a, b)| {
            mapped.clear();
            mapped
                .extend(self.links[a].iter().map(|&(label, it)| (label, self.images[it as usize])));
            mapped.sort_unstable();
            self.colours[a] == self.colours[b] && mapped == self.links[b]
        })
    }
}
