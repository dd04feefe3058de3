//! Every query on an integer, against a plain list of its values.

use crate::{Atom, Domains, Reason, View};

/// A small deterministic generator, so that this crate needs no dependency.
fn draw(state: &mut u64, below: u64) -> i64 {
    *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    ((*state >> 33) % below) as i64
}

fn assert_agrees(domains: &Domains, x: View, values: &[i64]) {
    assert_eq!(domains.values(x).collect::<Vec<i64>>(), values);
    assert_eq!(domains.size(x), values.len() as u64);
    for from in -170..170 {
        let ahead = || values.iter().filter(|&&value| (from..from + 64).contains(&value));
        assert_eq!(domains.contains(x, from), values.contains(&from));
        assert_eq!(
            domains.next_value(x, from),
            values.iter().copied().find(|&value| value >= from)
        );
        assert_eq!(
            domains.window(x, from),
            ahead().fold(0, |bits, value| bits | 1 << (value - from))
        );
        assert_eq!(domains.count_within(x, from, from + 63), ahead().count() as u64);
        if let Some(lit) = domains.existing_eq_lit(x, from) {
            assert_eq!(
                (domains.is_false(lit), domains.is_true(lit)),
                (!values.contains(&from), values == [from])
            );
        }
        if let Some(lit) = domains.existing_bound_lit(x.side, x.to_side(from)) {
            assert_eq!(
                (domains.is_true(lit), domains.is_false(lit)),
                (values[0] >= from, values[values.len() - 1] < from)
            );
        }
    }
}

#[test]
fn queries_and_literals_follow_decisions_and_backtracking() {
    for seed in 0..24 {
        let mut state = seed;
        let runs = if seed % 4 < 2 {
            &[(-70, 90)][..]
        } else {
            &[(-90, -60), (-58, -58), (-3, 80), (99, 100)]
        };
        let mut domains = Domains::new();
        let side = domains.new_int(runs, seed % 2 == 0);
        let x = View { side, offset: draw(&mut state, 9) - 4 };
        let mut history: Vec<Vec<i64>> =
            vec![runs.iter().flat_map(|run| run.0 + x.offset..=run.1 + x.offset).collect()];
        for _ in 0..80 {
            let mut values = history[history.len() - 1].clone();
            assert_agrees(&domains, x, &values);
            assert_agrees(
                &domains,
                -x,
                &values.iter().rev().map(|value| -value).collect::<Vec<i64>>(),
            );
            // An order literal may be created at any time, whether or not its truth is known.
            domains.lit_of(x.at_least(draw(&mut state, 200) - 100));
            if values.len() == 1 || draw(&mut state, 12) == 0 {
                history.truncate(1 + draw(&mut state, history.len() as u64) as usize);
                domains.backtrack(history.len() as u32 - 1, |_| {});
                continue;
            }
            let (value, kind) = (
                values[1 + draw(&mut state, values.len() as u64 - 1) as usize],
                draw(&mut state, 16),
            );
            let (atom, keep): (Atom, fn(&i64, &i64) -> bool) = match kind {
                0 => (Atom::Lit(domains.eq_lit(x, value)), i64::eq),
                1 => (x.at_least(value), i64::ge),
                2 => (Atom::Lit(domains.lit_of(x.at_most(value - 1))), i64::lt),
                _ => (Atom::Lit(!domains.eq_lit(x, value)), i64::ne),
            };
            domains.push_level();
            domains.assert(atom, Reason::GIVEN);
            values.retain(|other| keep(other, &value));
            history.push(values);
        }
    }
}
