//! Directed cuts: a node that is taken needs a whole unit of flow from the root.
//!
//! Wong, "A dual ascent approach for Steiner tree problems on a directed graph", Mathematical
//! Programming 1984. The cut nearest to the node is taken, as in Koch and Martin, "Solving Steiner
//! tree problems in graphs to optimality", Networks 1998.

use super::{Affine, Cut, Point, Separator, TOLERANCE};

const LEAST_VIOLATION: f64 = 0.01;

/// The separator. The source is the node after the last, and its arcs say which node is the root.
#[derive(Debug)]
pub struct Supply {
    /// By node: whether it is taken.
    pub nodes: Vec<Affine>,
    /// The tail and the head of each arc, and whether it is taken.
    pub arcs: Vec<(usize, usize, Affine)>,
}

impl Separator for Supply {
    fn separate(&mut self, point: &Point, cuts: &mut Vec<Cut>) -> usize {
        let source = self.nodes.len();
        // By node: the residual arcs into it, with their tails. An arc and its reverse differ in bit 0.
        let (mut into, mut capacities) = (vec![Vec::new(); source + 1], Vec::new());
        for &(tail, head, x) in self.arcs.iter().filter(|arc| point.value(arc.2) > TOLERANCE) {
            into[head].push((capacities.len(), tail));
            into[tail].push((capacities.len() + 1, head));
            capacities.extend([point.value(x), 0.0]);
        }
        let (mut is_covered, mut work) = (vec![false; source], 4 * self.arcs.len());
        for sink in 0..source {
            let mut lack = point.value(self.nodes[sink]) - LEAST_VIOLATION;
            let mut room =
                if is_covered[sink] || lack <= 0.0 { continue } else { capacities.clone() };
            while lack > 0.0 && work < 2_000_000 + 400 * self.arcs.len() {
                let (mut onward, mut set, mut next) = (vec![None; source + 1], vec![sink], 0);
                while let Some(&head) = set.get(next).filter(|_| onward[source].is_none()) {
                    for &(arc, tail) in &into[head] {
                        if room[arc] > TOLERANCE && tail != sink && onward[tail].is_none() {
                            onward[tail] = Some((arc, head));
                            set.push(tail);
                        }
                    }
                    (next, work) = (next + 1, work + 4 * into[head].len());
                }
                work += source;
                let path = std::iter::successors(onward[source], |step| onward[step.1]);
                let Some(amount) = path.clone().map(|step| room[step.0]).reduce(f64::min) else {
                    let is_inside = |node: usize| node == sink || onward[node].is_some();
                    let mut cut = Cut::at_most(0);
                    cut.add(1, self.nodes[sink]);
                    self.arcs
                        .iter()
                        .filter(|arc| is_inside(arc.1) && !is_inside(arc.0))
                        .for_each(|arc| cut.add(-1, arc.2));
                    cuts.push(cut);
                    set.into_iter().for_each(|node| is_covered[node] = true);
                    work += 2 * self.arcs.len();
                    break;
                };
                for (arc, _) in path {
                    (room[arc], room[arc ^ 1]) = (room[arc] - amount, room[arc ^ 1] + amount);
                }
                lack -= amount;
            }
        }
        work
    }
}
