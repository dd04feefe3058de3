//! A model as a coloured graph with labelled edges, each automorphism of which is a symmetry.
//!
//! Puget, "Automatic detection of variable and value symmetries", CP 2005. Colours and labels are
//! exact, and not hashes. The variables are the first vertices. Those that constraints compare with
//! each other form a class. If no constraint cares about the size of a class's values, they are mere
//! names, and get vertices that an automorphism may move.

use std::any::{Any, TypeId};
use std::fmt::Write;

use super::scope::Renaming;
use super::{BoolVar, Controlled, IntSet, IntVar, Model, SetVar};
use crate::HashMap;
use crate::base::partition::Partition;
use crate::base::relation::Control;

/// The most values of a class that are taken as names.
const MAX_NAMES: u64 = 1024;

/// Which argument of a constraint an edge stands for, and a number that goes with it.
pub(crate) type Label = (u8, i64);

const WHEN: u8 = 250;
const IFF: u8 = 251;
const PART: Label = (252, 0);
const MEMBER: Label = (253, 0);
const LACKS: Label = (254, 0);

#[derive(PartialEq, Eq, Hash)]
enum Colour {
    Constraint(TypeId, [i64; 2]),
    /// A constraint without a sketch of its own, with blanks for its variables.
    Spelled(TypeId, String),
    Part,
    Number(Vec<(i64, i64)>),
    Constant(i64),
    Pinned(u32),
    Named,
    Class,
    Name,
}

/// The finished graph.
pub(crate) struct Drawing {
    /// By vertex.
    pub colours: Vec<u32>,
    /// From a vertex, with a label, to a vertex.
    pub edges: Vec<(u32, u32, u32)>,
    pub classes: Vec<Class>,
}

/// Variables whose values are names.
pub(crate) struct Class {
    pub members: Vec<IntVar>,
    /// In increasing order. Their vertices follow each other, from `first_vertex`.
    pub values: Vec<i64>,
    pub first_vertex: u32,
}

/// What a constraint draws itself into. Whatever an isomorphism of its sketch does to its variables
/// and names must keep its meaning.
pub(crate) struct Sketch<'a> {
    model: &'a Model,
    palette: HashMap<Colour, u32>,
    labels: HashMap<Label, u32>,
    colours: Vec<u32>,
    edges: Vec<(u32, u32, u32)>,
    /// Edges to a value of a group, which wait until the classes are known.
    mentions: Vec<(u32, Label, usize, i64)>,
    /// Two for each constraint: one of the variables that it names together.
    groups: Vec<Option<IntVar>>,
    constants: HashMap<i64, u32>,
    classes: Partition,
    is_number: Vec<bool>,
    /// The sets that are known by their identity, and so cannot move.
    pinned_sets: Vec<SetVar>,
    kind: TypeId,
    /// The constraint's vertex, and the one that edges start from.
    root: u32,
    current: u32,
}

impl Sketch<'_> {
    /// Gives the constraint the constants that set it apart from others of its kind.
    pub fn paint(&mut self, constants: [i64; 2]) {
        self.colours[self.root as usize] = self.colour(Colour::Constraint(self.kind, constants));
    }

    /// Begins one of the constraint's parts, which may trade places. What follows belongs to it.
    pub fn part(&mut self) {
        self.current = self.vertex(Colour::Part);
        self.edge(self.root, PART, self.current);
    }

    /// An argument whose value counts as a number.
    pub fn number(&mut self, label: Label, x: IntVar) {
        self.is_number[x.at()] = true;
        let to = self.model.domain(x).single().map_or(x.index, |value| self.constant(value));
        self.edge(self.current, label, to);
    }

    pub fn literal(&mut self, argument: u8, b: BoolVar) {
        self.number((argument, b.negated.into()), b.var);
    }

    /// An argument of `group` 0 or 1. The constraint only asks which of a group's variables and
    /// [values](Self::value) are equal.
    pub fn name(&mut self, group: usize, label: Label, x: IntVar) {
        if let Some(value) = self.model.domain(x).single() {
            return self.value(group, label, value);
        }
        let group = self.groups.len() - 2 + group;
        self.classes.join(x.index, self.groups[group].get_or_insert(x).index);
        self.edge(self.current, label, x.index);
    }

    pub fn value(&mut self, group: usize, label: Label, value: i64) {
        self.mentions.push((self.current, label, self.groups.len() - 2 + group, value));
    }

    /// Gives each possible element of `sets` a part, with its Booleans as the arguments so numbered.
    pub fn elementwise(&mut self, sets: &[(u8, SetVar)]) {
        let model = self.model;
        let mut members: Vec<(i64, u8, BoolVar)> = Vec::new();
        for &(argument, set) in sets {
            members.extend(model.set(set).members.iter().map(|it| (it.0, argument, it.1)));
        }
        members.sort_by_key(|member| member.0);
        for element in members.chunk_by(|a, b| a.0 == b.0) {
            self.part();
            element.iter().for_each(|&(_, argument, member)| self.literal(argument, member));
        }
    }

    pub fn domain(&self, x: IntVar) -> &IntSet {
        self.model.domain(x)
    }

    fn colour(&mut self, colour: Colour) -> u32 {
        let next = self.palette.len() as u32;
        *self.palette.entry(colour).or_insert(next)
    }

    fn vertex(&mut self, colour: Colour) -> u32 {
        let colour = self.colour(colour);
        self.colours.push(colour);
        self.colours.len() as u32 - 1
    }

    fn constant(&mut self, value: i64) -> u32 {
        self.constants.get(&value).copied().unwrap_or_else(|| {
            let vertex = self.vertex(Colour::Constant(value));
            self.constants.insert(value, vertex);
            vertex
        })
    }

    fn edge(&mut self, from: u32, label: Label, to: u32) {
        let next = self.labels.len() as u32;
        self.edges.push((from, *self.labels.entry(label).or_insert(next), to));
    }

    /// Draws `constraint`, and returns the length of the text that it took.
    fn add(&mut self, constraint: &Controlled, max_text: usize) -> Option<usize> {
        self.kind = (&*constraint.body as &dyn Any).type_id();
        self.root = self.vertex(Colour::Constraint(self.kind, [0; 2]));
        self.current = self.root;
        self.groups.extend([None; 2]);
        match constraint.control {
            Control::Always => {}
            Control::When(switch) => self.literal(WHEN, switch),
            Control::Iff(switch) => self.literal(IFF, switch),
        }
        if constraint.body.sketch(self) {
            return Some(0);
        }
        let mut blanks =
            Blanks { blank: self.model.var(0), vars: Vec::new(), sets: &mut self.pinned_sets };
        let mut text = BoundedText(String::new(), max_text);
        write!(text, "{:?}", constraint.body.renamed(&mut blanks)).ok()?;
        (0..).zip(blanks.vars).for_each(|(place, x)| self.number((0, place), x));
        let length = text.0.len();
        self.colours[self.root as usize] = self.colour(Colour::Spelled(self.kind, text.0));
        Some(length)
    }

    /// Decides which classes have names, and gives those their vertices.
    fn name_classes(&mut self, is_pinned: &[bool], max_edges: usize) -> Option<Vec<Class>> {
        let model = self.model;
        let mut named: Vec<(u32, IntVar)> = (0..model.domains.len())
            .map(|at| (self.classes.root(at as u32), model.var(at)))
            .collect();
        named.sort_unstable();
        let mut mentioned: HashMap<u32, Vec<i64>> = HashMap::default();
        for &(_, _, group, value) in &self.mentions {
            if let Some(x) = self.groups[group] {
                mentioned.entry(self.classes.root(x.index)).or_default().push(value);
            }
        }
        let mut classes = Vec::new();
        for class in named.chunk_by(|a, b| a.0 == b.0) {
            let members = class.iter().map(|member| member.1);
            if members.clone().any(|x| self.is_number[x.at()] || is_pinned[x.at()]) {
                continue;
            }
            let mentioned = mentioned.remove(&class[0].0).into_iter().flatten();
            let ranges = members.clone().flat_map(|x| model.domain(x).ranges());
            let values = IntSet::from_ranges(ranges.chain(mentioned.map(|value| value..=value)));
            if values.size() > MAX_NAMES {
                continue;
            }
            let (hub, values) = (self.vertex(Colour::Class), Vec::from_iter(values.iter()));
            for _ in &values {
                let name = self.vertex(Colour::Name);
                self.edge(hub, PART, name);
            }
            for x in members.clone() {
                self.colours[x.at()] = self.colour(Colour::Named);
                self.edge(hub, MEMBER, x.index);
                let lacking =
                    (hub + 1..).zip(&values).filter(|it| !model.domain(x).contains(*it.1));
                lacking.for_each(|(name, _)| self.edge(x.index, LACKS, name));
                (self.edges.len() <= max_edges).then_some(())?;
            }
            classes.push(Class { members: members.collect(), values, first_vertex: hub + 1 });
        }
        Some(classes)
    }
}

/// The graph of `model`, unless it would have more than about `max_edges`.
pub(crate) fn draw(model: &Model, max_edges: usize) -> Option<Drawing> {
    let count = model.domains.len();
    let mut sketch = Sketch {
        model,
        palette: HashMap::default(),
        labels: HashMap::default(),
        colours: vec![0; count],
        edges: Vec::new(),
        mentions: Vec::new(),
        groups: Vec::new(),
        constants: HashMap::default(),
        classes: Partition::new(count),
        is_number: vec![false; count],
        pinned_sets: Vec::new(),
        kind: TypeId::of::<()>(),
        root: 0,
        current: 0,
    };
    // A variable that nothing constrains is of no interest, and stays where it is.
    let (mut is_pinned, mut text_left) = (vec![true; count], max_edges.saturating_mul(16));
    for constraint in &model.constraints {
        let mut is_open = false;
        constraint.for_each_var(model, |x, _| {
            is_pinned[x.at()] = model.domain(x).single().is_some();
            is_open |= !is_pinned[x.at()];
        });
        if is_open {
            text_left -= sketch.add(constraint, text_left)?;
            (sketch.edges.len() + sketch.mentions.len() <= max_edges).then_some(())?;
        }
    }
    sketch.pinned_sets.sort_unstable_by_key(|set| set.index);
    sketch.pinned_sets.dedup();
    let sets = sketch.pinned_sets.iter().map(|&set| model.set(set));
    let members = sets.clone().flat_map(|set| &set.members).map(|member| member.1.var);
    let sizes = sets.filter_map(|set| set.cardinality);
    let objective = model.objective.map(|objective| objective.var());
    members.chain(sizes).chain(objective).for_each(|x| is_pinned[x.at()] = true);
    for (at, domain) in model.domains.iter().enumerate() {
        sketch.colours[at] = sketch.colour(match is_pinned[at] {
            true => Colour::Pinned(at as u32),
            false => Colour::Number(domain.runs().into()),
        });
    }
    let classes = sketch.name_classes(&is_pinned, max_edges)?;
    let class_of: HashMap<u32, &Class> =
        classes.iter().map(|class| (sketch.classes.root(class.members[0].index), class)).collect();
    for (from, label, group, value) in std::mem::take(&mut sketch.mentions) {
        let class = sketch.groups[group].and_then(|x| class_of.get(&sketch.classes.root(x.index)));
        let to = match class {
            Some(class) => class.first_vertex + class.values.partition_point(|&v| v < value) as u32,
            None => sketch.constant(value),
        };
        sketch.edge(from, label, to);
    }
    Some(Drawing { colours: sketch.colours, edges: sketch.edges, classes })
}

/// Puts one variable in place of all, and lists those. Sets keep their identity.
struct Blanks<'a> {
    sets: &'a mut Vec<SetVar>,
    blank: IntVar,
    vars: Vec<IntVar>,
}

impl Renaming for Blanks<'_> {
    fn int(&mut self, var: IntVar) -> IntVar {
        self.vars.push(var);
        self.blank
    }

    fn set(&mut self, set: SetVar) -> SetVar {
        self.sets.push(set);
        set
    }
}

/// A text, and the most bytes that it may have.
struct BoundedText(String, usize);

impl Write for BoundedText {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0.push_str(text);
        if self.0.len() <= self.1 { Ok(()) } else { Err(std::fmt::Error) }
    }
}
