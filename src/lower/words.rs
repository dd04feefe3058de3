//! Tables, automata and decision diagrams at domain consistency. Large ones get a propagator.
//!
//! The others become clauses, after Abío, Gange, Mayer-Eichberger and Stuckey, "On CNF encodings of decision diagrams",
//! CPAIOR 2016. Unit propagation keeps exactly the nodes that are on a path from the root to the
//! terminal. Edges get no literal each: all that enter one node under one set of values share
//! one, and whatever is equivalent to a literal that exists takes that.
//!
//! Two variables need no literals at all: Gent, "Arc consistency in SAT", ECAI 2002.

use hallroot_explain::{Lit, View};
use hallroot_propagators::globals::{CompactTable, Diagram, Layer, Step};

use super::diagram::{Edge, Language, diagram};
use super::{Demand, Lowering, Term};
use crate::IntVar;
use crate::base::limits::Halt;

/// The most values in a column of a table that gets bit sets, which take one bit for each in every row.
const MAX_COMPACT_VALUES: usize = 512;

/// The edges from one node to another, by value.
type Bundle<'a> = &'a [Edge];

fn label(bundle: Bundle<'_>) -> impl Iterator<Item = i64> + Clone {
    bundle.iter().map(|edge| edge.value)
}

/// The values that `edges` have, in increasing order.
fn alphabet(edges: &[Edge]) -> Vec<i64> {
    let mut values: Vec<i64> = label(edges).collect();
    values.sort_unstable();
    values.dedup();
    values
}

fn place(value: i64, alphabet: &[i64]) -> usize {
    alphabet.partition_point(|&other| other < value)
}

impl Lowering<'_> {
    /// `xs` spell a word of `language`.
    pub fn word(&mut self, xs: &[IntVar], language: Language) -> Result<(), Halt> {
        let terms: Vec<Term> = xs.iter().map(|&x| self.terms.of(x)).collect();
        let allows = |at: usize, value| terms[at].contains(value, self.domains());
        let layers = diagram(language, xs.len(), allows, &self.engine.limits)?;
        if let (&[x, y], [first, second]) = (&terms[..], &layers[..]) {
            let onward: Vec<&[Edge]> = second.chunk_by(|a, b| a.from == b.from).collect();
            let pairs: usize = first.iter().map(|edge| onward[edge.to as usize].len()).sum();
            if pairs
                <= self.options.parameters.encoding_max_support_growth
                    * (first.len() + second.len())
            {
                let pairs = first
                    .iter()
                    .flat_map(|edge| label(onward[edge.to as usize]).map(|b| (edge.value, b)));
                self.supports(x, y, pairs.clone().collect())?;
                return self.supports(y, x, pairs.map(|(a, b)| (b, a)).collect());
            }
        }
        let edges: usize = layers.iter().map(Vec::len).sum();
        let parameters = &self.options.parameters;
        if self.engine.proof.is_none() {
            match language {
                Language::Table { cells, rows }
                    if edges > parameters.encoding_max_table_edges
                        && rows <= edges * parameters.encoding_table_compression =>
                {
                    let alphabets: Vec<Vec<i64>> =
                        layers.iter().map(|edges| alphabet(edges)).collect();
                    if alphabets.iter().all(|values| values.len() <= MAX_COMPACT_VALUES) {
                        return self.compact_table(&terms, &alphabets, cells);
                    }
                }
                Language::Automaton { .. } if edges > parameters.encoding_max_diagram_edges => {
                    return self.paths(&terms, &layers, |letter| (letter, 0), None);
                }
                _ => {}
            }
        }
        let mut nodes = vec![Lit::TRUE];
        for (x, edges) in terms.into_iter().zip(layers) {
            self.engine.limits.poll(0)?;
            nodes = self.layer(x, &nodes, edges)?;
        }
        Ok(())
    }

    /// `xs` spell a word of `language`, whose weights add up to `total`. The values of the language are
    /// places in `letters`, each of which is a value and a weight. No word has two paths.
    pub fn weighted_word(
        &mut self,
        xs: &[IntVar],
        language: Language,
        letters: &[(i64, i64)],
        total: View,
    ) -> Result<(), Halt> {
        let terms: Vec<Term> = xs.iter().map(|&x| self.terms.of(x)).collect();
        let allows =
            |at: usize, letter| terms[at].contains(letters[letter as usize].0, self.domains());
        let layers = diagram(language, xs.len(), allows, &self.engine.limits)?;
        self.paths(&terms, &layers, |letter| letters[letter as usize], Some(total))
    }

    /// Posts the propagator of a diagram, and its opposite too if there is a `total`. `read` gives the
    /// value and the weight of a letter.
    fn paths(
        &mut self,
        terms: &[Term],
        edges: &[Vec<Edge>],
        read: impl Fn(i64) -> (i64, i64),
        total: Option<View>,
    ) -> Result<(), Halt> {
        let mut layers = Vec::new();
        for (&x, edges) in terms.iter().zip(edges) {
            let mut values: Vec<i64> =
                alphabet(edges).into_iter().map(|letter| read(letter).0).collect();
            values.dedup();
            let step = |&Edge { from, value, to }: &Edge| {
                let (value, weight) = read(value);
                Step { from, to, letter: place(value, &values) as u32, weight }
            };
            layers.push(Layer {
                lits: self.spell(x, &values)?,
                steps: edges.iter().map(step).collect(),
            });
        }
        if let Some(total) = total {
            let mut opposite = layers.clone();
            opposite
                .iter_mut()
                .flat_map(|layer| &mut layer.steps)
                .for_each(|step| step.weight = -step.weight);
            let heaviest = Diagram::new(opposite, -total, &mut self.engine.domains);
            self.post(heaviest);
        }
        let lightest =
            Diagram::new(layers, total.unwrap_or(View::constant(0)), &mut self.engine.domains);
        self.post(lightest);
        Ok(())
    }

    /// Posts the propagator of a table, for the rows that are within the `alphabets`.
    fn compact_table(
        &mut self,
        terms: &[Term],
        alphabets: &[Vec<i64>],
        cells: &[i64],
    ) -> Result<(), Halt> {
        let mut places = Vec::new();
        for row in cells.chunks(terms.len()) {
            let found = row
                .iter()
                .zip(alphabets)
                .map_while(|(value, values)| values.binary_search(value).ok());
            places.extend(found.map(|at| at as u32));
            places.truncate(places.len() / terms.len() * terms.len());
        }
        let columns = terms.iter().zip(alphabets).map(|(&x, values)| self.spell(x, values));
        let columns: Vec<Vec<Lit>> = columns.collect::<Result<_, _>>()?;
        let table = CompactTable::new(&columns, &places, &mut self.engine.domains);
        self.post(table);
        Ok(())
    }

    /// Confines `x` to `values`, and returns their literals.
    fn spell(&mut self, x: Term, values: &[i64]) -> Result<Vec<Lit>, Halt> {
        let possible = values.iter().filter(|&&value| x.contains(value, self.domains())).count();
        if x.size(self.domains()) > possible as u64 {
            self.in_domain(x, &values.iter().copied().collect(), Demand::ALWAYS)?;
        }
        Ok(values.iter().map(|&value| x.eq_lit(value, &mut self.engine.domains)).collect())
    }

    /// Each value of `x` needs one of the values of `y` that it is paired with.
    fn supports(&mut self, x: Term, y: Term, mut pairs: Vec<(i64, i64)>) -> Result<(), Halt> {
        pairs.sort_unstable();
        let rows = || pairs.chunk_by(|a, b| a.0 == b.0);
        let values: Vec<i64> = rows().map(|row| row[0].0).collect();
        for (row, equal) in rows().zip(self.spell(x, &values)?) {
            self.engine.limits.poll(0)?;
            let partners: Vec<Lit> =
                row.iter().map(|pair| y.eq_lit(pair.1, &mut self.engine.domains)).collect();
            self.imply_any(equal, partners)?;
        }
        Ok(())
    }

    /// Encodes the ways from the nodes `above` to those of the next layer, and returns those.
    fn layer(&mut self, x: Term, above: &[Lit], mut edges: Vec<Edge>) -> Result<Vec<Lit>, Halt> {
        self.with_prover(|prover, _| {
            prover.enter_layer(edges.iter().map(|e| (e.from, e.value, e.to)))
        });
        let values = alphabet(&edges);
        let equals = self.spell(x, &values)?;
        edges.sort_unstable_by_key(|edge| (edge.to, edge.from, edge.value));
        let mut bundles: Vec<Bundle<'_>> =
            edges.chunk_by(|a, b| (a.to, a.from) == (b.to, b.from)).collect();
        let order = |a: &Bundle<'_>, b: &Bundle<'_>| {
            a[0].to.cmp(&b[0].to).then_with(|| label(a).cmp(label(b)))
        };
        bundles.sort_unstable_by(order);
        // An arrival is all the bundles that enter one node under one label.
        let arrivals: Vec<&[Bundle<'_>]> = bundles.chunk_by(|a, b| order(a, b).is_eq()).collect();
        let (mut by_value, mut by_source) =
            (vec![Vec::new(); values.len()], vec![Vec::new(); above.len()]);
        for (at, arrival) in arrivals.iter().enumerate() {
            label(arrival[0]).for_each(|value| by_value[place(value, &values)].push(at));
            arrival.iter().for_each(|bundle| by_source[bundle[0].from as usize].push(at));
        }

        let mut taken = Vec::with_capacity(arrivals.len());
        for (step, arrival) in arrivals.iter().enumerate() {
            self.engine.limits.poll(step)?;
            let (source, value) =
                (arrival[0][0].from as usize, place(arrival[0][0].value, &values));
            let steps = arrival.iter().copied().flatten().map(|edge| (edge.from, edge.value));
            let lit = if arrivals.len() == 1 {
                Lit::TRUE
            } else if arrival.len() == 1 && by_source[source].len() == 1 {
                above[source]
            } else if arrival[0].len() == 1 && by_value[value].len() == 1 {
                self.with_prover(|prover, domains| {
                    prover.tie_to_edges(domains, equals[value], steps.clone())
                });
                equals[value]
            } else {
                let lit = self.engine.domains.new_bool();
                self.with_prover(|prover, _| prover.define_edges(lit, steps));
                lit
            };
            if arrival[0].len() < values.len() {
                self.imply_any(lit, label(arrival[0]).map(|value| equals[place(value, &values)]))?;
            }
            self.imply_any(lit, arrival.iter().map(|bundle| above[bundle[0].from as usize]))?;
            taken.push(lit);
        }
        for (&lit, ways) in equals.iter().zip(&by_value).chain(above.iter().zip(&by_source)) {
            self.imply_any(lit, ways.iter().map(|&at| taken[at]))?;
        }

        let mut taken = taken.into_iter();
        let node = |into: &[&[Bundle<'_>]]| {
            if into.len() == arrivals.len() {
                Ok(Lit::TRUE)
            } else {
                self.any(taken.by_ref().take(into.len()))
            }
        };
        arrivals.chunk_by(|a, b| a[0][0].to == b[0][0].to).map(node).collect()
    }
}
