//! The balanced academic curriculum: give each course a period, so that the heaviest period has
//! as few credits as possible.
//!
//! The models are Figures 1 to 3 of Bessiere, Hebrard, Hnich, Kiziltan and Walsh, "The ROOTS
//! Constraint", CP 2006.

use super::curricula::{COURSES, Curriculum, LOAD};
use super::flatzinc::{FlatZinc, list, smallest_domain_first, span};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Style {
    Boolean,
    PrimalDual,
    Roots,
}

/// By period and then by course, 1 if the course is taught then.
type Timetable = Vec<Vec<String>>;

struct Problem {
    periods: usize,
    credits: Vec<usize>,
    prerequisites: Vec<(usize, usize)>,
}

/// With two `copies`, periods and courses are doubled, and the copy of a course needs both
/// versions of its prerequisites.
pub(super) fn curriculum(base: &Curriculum, copies: usize, style: Style) -> String {
    let mut prerequisites = Vec::new();
    for later_copy in 0..copies {
        for earlier_copy in 0..=later_copy {
            let [earlier, later] = [earlier_copy, later_copy].map(|copy| copy * base.credits.len());
            prerequisites
                .extend(base.prerequisites.iter().map(|pair| (earlier + pair.0, later + pair.1)));
        }
    }
    let problem = Problem {
        periods: copies * base.periods,
        credits: base.credits.repeat(copies),
        prerequisites,
    };

    let mut model = FlatZinc::default();
    let (timetable, search) = match style {
        Style::Boolean => problem.by_matrix(&mut model),
        _ => problem.by_periods(&mut model, style),
    };
    let (loads, heaviest) = (model.ints(problem.periods, LOAD), model.int(LOAD));
    for (taught, load) in timetable.iter().zip(&loads) {
        model.weighted_sum(&problem.credits, taught, load);
    }
    model.sum(&loads, &problem.credits.iter().sum::<usize>());
    model.post("array_int_maximum", &[&heaviest, &list(&loads)]);
    model.finish(&[search], &format!("minimize {heaviest}"))
}

impl Problem {
    fn by_matrix(&self, model: &mut FlatZinc) -> (Timetable, String) {
        let by_course: Vec<Vec<String>> =
            self.credits.iter().map(|_| model.ints(self.periods, 0..=1)).collect();
        by_course.iter().for_each(|periods| model.sum(periods, &1));
        for &(earlier, later) in &self.prerequisites {
            for (period, taught) in by_course[later].iter().enumerate() {
                let weights = list(std::iter::repeat_n(-1, period).chain([1]));
                let terms = list(by_course[earlier][..period].iter().chain([taught]));
                model.post("int_lin_le", &[&weights, &terms, &0]);
            }
        }
        let timetable: Timetable = (0..self.periods)
            .map(|period| by_course.iter().map(|periods| periods[period].clone()).collect())
            .collect();
        for taught in &timetable {
            let count = model.int(COURSES);
            model.sum(taught, &count);
        }
        let cells = list(by_course.concat());
        (timetable, format!("int_search({cells}, input_order, indomain_max, complete)"))
    }

    fn by_periods(&self, model: &mut FlatZinc, style: Style) -> (Timetable, String) {
        let courses = self.credits.len();
        let period_of = model.ints(courses, 1..=self.periods);
        for &(earlier, later) in &self.prerequisites {
            model.post("int_lt", &[&period_of[earlier], &period_of[later]]);
        }
        let mut timetable = Timetable::new();
        for period in 1..=self.periods {
            timetable.push(if style == Style::Roots {
                let taught = model.set(courses, COURSES);
                model.post("fzn_roots", &[&list(&period_of), &taught, &span(period..=period)]);
                (1..=courses)
                    .map(|course| model.indicator("set_in_reif", &course, &taught))
                    .collect()
            } else {
                period_of.iter().map(|x| model.indicator("int_eq_reif", x, &period)).collect()
            });
        }
        if style == Style::PrimalDual {
            let [least, most] =
                [COURSES.start(), COURSES.end()].map(|count| list(vec![count; self.periods]));
            let (xs, periods) = (list(&period_of), list(1..=self.periods));
            model.post("fzn_global_cardinality_low_up", &[&xs, &periods, &least, &most]);
        }
        (timetable, smallest_domain_first(&period_of))
    }
}
