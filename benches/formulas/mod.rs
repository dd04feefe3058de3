//! Seeded CNF formulas, random and structured.

/// Clauses of DIMACS literals.
#[derive(Default)]
pub struct Cnf {
    pub variables: i32,
    pub clauses: Vec<Vec<i32>>,
}

impl Cnf {
    fn with_variables(variables: i32) -> Self {
        Self { variables, clauses: Vec::new() }
    }

    fn fresh(&mut self) -> i32 {
        self.variables += 1;
        self.variables
    }

    fn bits(&mut self, width: usize) -> Vec<i32> {
        (0..width).map(|_| self.fresh()).collect()
    }

    fn exactly_one(&mut self, lits: &[i32]) {
        self.clauses.push(lits.to_vec());
        self.at_most_one(lits);
    }

    fn at_most_one(&mut self, lits: &[i32]) {
        for (at, a) in lits.iter().enumerate() {
            self.clauses.extend(lits[..at].iter().map(|b| vec![-a, -b]));
        }
    }

    fn and(&mut self, a: i32, b: i32) -> i32 {
        let out = self.fresh();
        self.clauses.extend([vec![-out, a], vec![-out, b], vec![out, -a, -b]]);
        out
    }

    fn or(&mut self, a: i32, b: i32) -> i32 {
        -self.and(-a, -b)
    }

    fn xor(&mut self, a: i32, b: i32) -> i32 {
        let out = self.fresh();
        self.clauses.extend([
            vec![-out, a, b],
            vec![-out, -a, -b],
            vec![out, -a, b],
            vec![out, a, -b],
        ]);
        out
    }

    /// The low `width` bits of a product, by shifting and adding.
    fn multiply(&mut self, a: &[i32], b: &[i32], width: usize) -> Vec<i32> {
        let zero = self.fresh();
        self.clauses.push(vec![-zero]);
        let mut total = vec![zero; width];
        for (shift, &factor) in b.iter().enumerate() {
            let mut carry = zero;
            for (bit, sum) in total.iter_mut().skip(shift).take(a.len() + 1).enumerate() {
                let addend = a.get(bit).map_or(zero, |&bit| self.and(bit, factor));
                let half = self.xor(*sum, addend);
                let (generated, passed) = (self.and(*sum, addend), self.and(half, carry));
                *sum = self.xor(half, carry);
                carry = self.or(generated, passed);
            }
        }
        total
    }
}

/// Uniform random k-SAT.
pub fn random(k: usize, variables: i32, clauses: usize, seed: u64) -> Cnf {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut clause = || -> Vec<i32> {
        let vars = rng.choose_multiple(1..=variables, k);
        vars.into_iter().map(|var| if rng.bool() { var } else { -var }).collect()
    };
    Cnf { variables, clauses: (0..clauses).map(|_| clause()).collect() }
}

/// One more pigeon than there are holes.
pub fn pigeonhole(holes: i32) -> Cnf {
    let mut cnf = Cnf::default();
    let pigeons: Vec<Vec<i32>> = (0..=holes).map(|_| cnf.bits(holes as usize)).collect();
    for hole in 0..holes as usize {
        cnf.at_most_one(&pigeons.iter().map(|pigeon| pigeon[hole]).collect::<Vec<i32>>());
    }
    cnf.clauses.extend(pigeons);
    cnf
}

/// Two multipliers that disagree on whether `a · b = b · a`.
pub fn commutativity(width: usize) -> Cnf {
    let mut cnf = Cnf::default();
    let (a, b) = (cnf.bits(width), cnf.bits(width));
    let (left, right) = (cnf.multiply(&a, &b, width), cnf.multiply(&b, &a, width));
    let differences = left.iter().zip(&right).map(|(&l, &r)| cnf.xor(l, r)).collect();
    cnf.clauses.push(differences);
    cnf
}

/// Two factors of `number`, each with a little over half its bits.
pub fn factoring(number: u64) -> Cnf {
    let mut cnf = Cnf::default();
    let width = number.ilog2() as usize / 2 + 1;
    let (a, b) = (cnf.bits(width), cnf.bits(width));
    for (bit, lit) in cnf.multiply(&a, &b, 2 * width).into_iter().enumerate() {
        cnf.clauses.push(vec![if number >> bit & 1 == 1 { lit } else { -lit }]);
    }
    cnf
}

/// The same bits, in two orders, with different parities.
pub fn parity(width: usize, seed: u64) -> Cnf {
    let mut cnf = Cnf::default();
    let mut bits = cnf.bits(width);
    for sign in [1, -1] {
        let sum = bits.iter().copied().reduce(|a, b| cnf.xor(a, b));
        cnf.clauses.extend(sum.map(|sum| vec![sign * sum]));
        fastrand::Rng::with_seed(seed).shuffle(&mut bits);
    }
    cnf
}

/// A colouring of a random graph.
pub fn colouring(nodes: usize, edges: usize, colours: usize, seed: u64) -> Cnf {
    let (mut cnf, mut rng) = (Cnf::default(), fastrand::Rng::with_seed(seed));
    let nodes: Vec<Vec<i32>> = (0..nodes).map(|_| cnf.bits(colours)).collect();
    nodes.iter().for_each(|node| cnf.exactly_one(node));
    for _ in 0..edges {
        let ends = rng.choose_multiple(&nodes, 2);
        cnf.clauses.extend(ends[0].iter().zip(ends[1]).map(|(a, b)| vec![-a, -b]));
    }
    cnf
}

/// Two colours for `1..=n`, with no progression of 3 in one nor of `length` in the other.
pub fn van_der_waerden(length: i32, n: i32) -> Cnf {
    let mut cnf = Cnf::with_variables(n);
    for (terms, sign) in [(3, 1), (length, -1)] {
        for (start, step) in
            (1..=n).flat_map(|start| (1..=(n - start) / (terms - 1)).map(move |step| (start, step)))
        {
            cnf.clauses.push((0..terms).map(|term| sign * (start + term * step)).collect());
        }
    }
    cnf
}

/// Langford pairs: the two copies of each `k` in `1..=n` have `k` numbers between them.
pub fn langford(n: usize) -> Cnf {
    let mut cnf = Cnf::default();
    let mut covering = vec![Vec::new(); 2 * n];
    for k in 1..=n {
        let starts = cnf.bits(2 * n - k - 1);
        cnf.exactly_one(&starts);
        for (start, &lit) in starts.iter().enumerate() {
            covering[start].push(lit);
            covering[start + k + 1].push(lit);
        }
    }
    covering.iter().for_each(|lits| cnf.exactly_one(lits));
    cnf
}
