//! The curricula of CSPLib problem 30, "Balanced Academic Curriculum Problem", proposed by Brahim
//! Hnich, Zeynep Kiziltan and Toby Walsh. The data are CSPLib's, under the licence CC BY 4.0
//! (<https://www.csplib.org/Problems/prob030/>), with the courses' names replaced by numbers.

use std::ops::RangeInclusive;

/// The credits and the number of courses that one period may have, in all three curricula.
pub(super) const LOAD: RangeInclusive<usize> = 10..=24;
pub(super) const COURSES: RangeInclusive<usize> = 2..=10;

pub(super) struct Curriculum {
    pub periods: usize,
    pub credits: &'static [usize],
    /// The first course of each pair has to come earlier. Courses count from 0.
    pub prerequisites: &'static [(usize, usize)],
}

#[rustfmt::skip]
pub(super) const CURRICULA: [Curriculum; 3] = [
    Curriculum {
        periods: 8,
        credits: &[
            1, 3, 1, 2, 4, 4, 1, 5, 3, 4, 4, 5, 1, 3, 3, 4, 1, 1, 3, 3, 3, 3, 3, 3, 1, 4, 4, 3, 3,
            3, 2, 4, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 2, 3, 3, 3,
        ],
        prerequisites: &[
            (0, 6), (1, 7), (2, 17), (4, 9), (4, 10), (5, 7), (5, 10), (6, 16), (7, 11), (8, 13),
            (8, 14), (9, 15), (10, 11), (10, 15), (13, 18), (13, 19), (13, 25), (14, 20), (15, 23),
            (20, 26), (21, 27), (23, 28), (25, 31), (25, 32), (27, 34), (27, 35), (29, 33),
            (29, 36), (29, 38), (31, 45), (35, 37), (35, 39), (37, 44),
        ],
    },
    Curriculum {
        periods: 10,
        credits: &[
            1, 3, 2, 2, 5, 3, 1, 5, 2, 3, 5, 1, 4, 1, 2, 4, 3, 4, 1, 4, 3, 3, 3, 4, 4, 4, 4, 4, 4,
            4, 4, 3, 4, 4, 3, 4, 4, 3, 3, 3, 3, 3,
        ],
        prerequisites: &[
            (0, 6), (1, 7), (4, 7), (4, 10), (6, 11), (7, 12), (7, 24), (9, 15), (9, 16), (10, 12),
            (10, 17), (10, 24), (12, 28), (13, 18), (15, 19), (15, 20), (16, 20), (17, 23),
            (19, 25), (20, 26), (20, 27), (20, 36), (21, 31), (21, 34), (22, 31), (22, 34),
            (23, 32), (24, 28), (25, 29), (26, 30), (29, 35), (30, 33), (32, 36), (34, 39),
        ],
    },
    Curriculum {
        periods: 12,
        credits: &[
            1, 3, 1, 2, 4, 4, 1, 5, 3, 4, 4, 1, 4, 1, 1, 4, 4, 4, 4, 4, 3, 3, 4, 4, 1, 3, 3, 3, 3,
            3, 4, 4, 3, 4, 4, 3, 4, 3, 3, 3, 4, 2, 4, 3, 3, 4, 2, 4, 4, 4, 3, 3, 2, 4, 4, 3, 3, 3,
            2, 2, 3, 4, 3, 3, 2, 2,
        ],
        prerequisites: &[
            (0, 6), (1, 7), (2, 13), (4, 9), (4, 10), (5, 7), (5, 10), (6, 11), (7, 12), (7, 18),
            (8, 15), (8, 19), (8, 29), (8, 31), (8, 34), (8, 40), (9, 16), (9, 17), (9, 20),
            (10, 12), (10, 16), (10, 17), (10, 18), (12, 23), (12, 25), (15, 43), (16, 22),
            (16, 33), (16, 34), (16, 40), (17, 22), (17, 34), (17, 40), (18, 23), (19, 36),
            (19, 42), (22, 25), (26, 32), (27, 57), (29, 36), (29, 48), (30, 61), (31, 48),
            (32, 37), (32, 50), (33, 47), (33, 56), (34, 36), (34, 38), (34, 47), (36, 45),
            (37, 44), (37, 54), (38, 56), (41, 46), (42, 49), (42, 54), (46, 52), (47, 60),
            (47, 62), (49, 53), (50, 55), (54, 58), (54, 60), (58, 64),
        ],
    },
];
