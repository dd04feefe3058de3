//! Interchangeable variables and values: symmetries of a model that are their own inverses.

mod swaps;

use std::sync::Arc;

use crate::model::sketch::{Class, draw};
use crate::{HashMap, IntVar, Model};

/// It turns each solution into one of the same cost. Its places are sorted by variable, and any
/// other variable keeps its value.
#[derive(Debug)]
pub(crate) struct Symmetry(pub Vec<Place>);

/// `var` gets the value that `source` had, under a new name if it has one.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub var: IntVar,
    pub source: IntVar,
    /// Each value that changes with its new name, in increasing order.
    pub renaming: Arc<[(i64, i64)]>,
}

impl Place {
    pub fn renamed(&self, value: i64) -> i64 {
        let at = self.renaming.binary_search_by_key(&value, |entry| entry.0);
        at.map_or(value, |at| self.renaming[at].1)
    }

    pub fn image(&self, values: &[i64]) -> i64 {
        self.renamed(self.source.value(values))
    }
}

impl Symmetry {
    pub fn apply(&self, values: &mut [i64]) {
        let images: Vec<i64> = self.0.iter().map(|place| place.image(values)).collect();
        self.0.iter().zip(images).for_each(|(place, image)| values[place.var.at()] = image);
    }
}

/// Some symmetries of `model`, whose domains are finite, if its graph has at most `max_edges`.
pub(crate) fn find(model: &Model, max_edges: usize) -> Vec<Symmetry> {
    let Some(drawing) = draw(model, max_edges) else { return Vec::new() };
    let mut room = max_edges;
    let swaps = swaps::find(&drawing, max_edges.saturating_mul(20)).into_iter();
    let symmetries = swaps.map(|pairs| read(&pairs, &drawing.classes, model));
    symmetries
        .filter(|symmetry| !symmetry.0.is_empty())
        .take_while(|symmetry| room.checked_sub(symmetry.0.len()).map(|left| room = left).is_some())
        .collect()
}

/// What exchanging these `pairs` of vertices does to the variables.
fn read(pairs: &[(u32, u32)], classes: &[Class], model: &Model) -> Symmetry {
    let name = |vertex: u32| {
        let class = classes.partition_point(|class| class.first_vertex <= vertex).checked_sub(1)?;
        Some((class, *classes[class].values.get((vertex - classes[class].first_vertex) as usize)?))
    };
    let (mut moves, mut renamings) = (HashMap::default(), Vec::new());
    for (from, to) in pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
        if (from as usize) < model.domains.len() {
            moves.insert(model.var(from as usize), model.var(to as usize));
        } else if let Some(((class, old), (_, new))) = name(from).zip(name(to)) {
            renamings.extend((old != new).then_some((class, old, new)));
        }
    }
    renamings.sort_unstable();
    let mut places = Vec::new();
    for class in renamings.chunk_by(|a, b| a.0 == b.0) {
        let renaming: Arc<[(i64, i64)]> = class.iter().map(|entry| (entry.1, entry.2)).collect();
        places.extend(classes[class[0].0].members.iter().map(|&source| Place {
            var: moves.remove(&source).unwrap_or(source),
            source,
            renaming: renaming.clone(),
        }));
    }
    let renaming: Arc<[(i64, i64)]> = Arc::default();
    places.extend(moves.into_iter().map(|(source, var)| Place {
        var,
        source,
        renaming: renaming.clone(),
    }));
    places.sort_unstable_by_key(|place| place.var);
    Symmetry(places)
}
