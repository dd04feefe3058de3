//! The pages, as Chromium shows them to someone at the keyboard.

use serde_json::{Value, json};

use super::browser::Browser;
use super::{TRACE, lines, page, result};

/// Checks that the page has made no complaint, and fits a telephone.
#[track_caller]
fn assert_sound(browser: &mut Browser) {
    browser.resize(360);
    let fits = "document.documentElement.scrollWidth <= innerWidth";
    assert_eq!(browser.evaluate(fits), true, "the page is wider than the window");
    browser.resize(1200);
    let shown = browser.texts("header, main").concat();
    let accidents = ["NaN", "undefined", "null", "false", "[object"];
    assert!(!shown.is_empty() && !accidents.iter().any(|word| shown.contains(word)), "{shown}");
    assert_eq!(browser.complaints(), [] as [Value; 0]);
}

fn column(browser: &mut Browser, card: &str, number: usize) -> Vec<String> {
    browser.texts(&format!("#{card} td:nth-child({number})"))
}

/// What the chart of `card` reads out after `key`.
fn read_out(browser: &mut Browser, card: &str, key: &str) -> String {
    browser.press(&format!("#{card} .chart"), key);
    browser.texts(&format!("#{card} .tip")).concat()
}

#[test]
fn the_page_of_a_trace_draws_sorts_and_searches() {
    let Some(browser) = &mut Browser::start() else { return };
    browser.open(&page(TRACE));
    let (best, bound) = ("9,007,199,254,740,993", "9,007,199,254,740,990");
    assert_eq!(browser.texts("dd"), ["satisfiable", best, bound, "2", "0.800 s", "10", "50.0%"]);
    assert!(browser.texts(".notice")[0].contains("every nogood, then one in 4 from 0.400 s"));
    for (card, marks, count) in [
        ("objective", "path", 2),
        ("map", "rect", 3),
        ("hall-conflicts", "rect", 3),
        ("hall-backjumps", "circle", 2),
        ("length", "rect", 3),
        ("lbd", "rect", 2),
        ("backjump", "rect", 3),
    ] {
        assert_eq!(browser.texts(&format!("#{card} .marks {marks}")).len(), count, "{card}");
    }
    assert_eq!(read_out(browser, "length", "End"), "Literals: 12\n4 nogoods (40.0%)");
    assert_eq!(read_out(browser, "map", "ArrowRight"), "[1, 5]: 4 conflicts");
    browser.press("#map label:nth-child(2) select", "ArrowDown");
    assert_eq!(read_out(browser, "map", "ArrowRight"), "[2, 4]: 4 conflicts", "without the set");

    assert_eq!(column(browser, "constraints", 5), ["90.0%", "50.0%"]);
    browser.press("#constraints select", "ArrowDown");
    assert_eq!(column(browser, "constraints", 2), ["third", "second", "first"]);

    assert_eq!(column(browser, "nogoods", 1), ["11", "9", "2", "0"]);
    for order in [["12", "2", "2", "1"], ["1", "2", "2", "12"]] {
        browser.press("#nogoods th:nth-child(4) button", "Enter");
        assert_eq!(column(browser, "nogoods", 4), order);
    }
    for (query, ids) in
        [("X[3]<=7", &["2", "1"][..]), ("4 in S & x[3]", &["2"]), ("y != 2", &["10"]), (".*", &[])]
    {
        browser.type_into("#nogoods input", query);
        assert_eq!(column(browser, "nogoods", 8), ids, "{query}");
    }
    assert_eq!(browser.texts("#nogoods [role=status]"), ["0 of 4 nogoods match"]);

    let backgrounds = ["light", "dark"].map(|scheme| {
        let features = json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]});
        browser.call("Emulation.setEmulatedMedia", features);
        browser.evaluate("getComputedStyle(document.body).backgroundColor")
    });
    assert_ne!(backgrounds[0], backgrounds[1]);
    assert_sound(browser);
}

#[test]
fn the_page_of_a_comparison_draws_sorts_and_searches() {
    let Some(browser) = &mut Browser::start() else { return };
    let mut results = vec![
        result("q10", "fast", "optimal", 2.0),
        result("q10", "slow", "timeout", 20.0),
        result("q9", "fast", "optimal", 0.0),
        result("q9", "slow", "optimal", 10.5),
        result("z", "fast", "crash", 1.0),
        result("z", "slow", "optimal", 9.0),
    ];
    browser.open(&page(lines(&results)));
    assert_eq!(browser.texts("dd"), ["3", "2", "6", "4", "1"]);
    assert!(browser.texts(".notice").is_empty());
    assert_eq!(browser.texts("#cactus .marks path").len(), 2);
    assert_eq!(read_out(browser, "cactus", "End"), "slow: 2 within 10.5 s\nq9, seed 0");
    let tally = ["fast better: 2", "slow better: 1", "Tied: 0"];
    assert_eq!(browser.texts("#scatter .legend > span"), tally);
    let first = "q10, seed 0\nfast: 2.000 s\nslow: not closed (timeout)";
    assert_eq!(read_out(browser, "scatter", "ArrowRight"), first);
    assert_eq!(column(browser, "configurations", 7), ["0.000", "10.500"], "both closed only q9");
    // The crash on z makes no pair. The mean is √(20.001 / 2.001 · 10.501 / 0.001).
    let ratios = [2, 3, 4, 5, 6].map(|index| column(browser, "ratios", index).join("|"));
    assert_eq!(ratios, ["all|q10|q9", "2|1|1", "1|0|1", "2|1|1", "≥ 324|≥ 10.00|10501"]);
    browser.press("#cactus select", "End");
    assert_eq!(browser.texts("#cactus .empty").len(), 1, "no run has its propagations");

    browser.press("#runs th:nth-child(7) button", "Enter");
    let times = ["20.000", "10.500", "9.000", "2.000", "1.000", "0.000"];
    assert_eq!(column(browser, "runs", 7), times);
    browser.press("#runs th:nth-child(1) button", "Enter");
    browser.type_into("#runs input", "slow & q");
    assert_eq!(column(browser, "runs", 1), ["q9", "q10"]);
    assert_sound(browser);

    results.push(result("z", "fast", "unsatisfiable", 1.0));
    results[6]["time_limit_ms"] = 5.into();
    browser.open(&page(lines(&results)));
    assert!(browser.texts("[role=alert]")[0].contains("contradiction on z"));
    let apart = ["fast (limit 20,000 ms)", "slow", "fast (limit 5 ms)"];
    assert_eq!(column(browser, "configurations", 1), apart);

    let many: Vec<_> = (0..150).map(|n| result(&format!("i{n}"), "a", "timeout", 20.0)).collect();
    browser.open(&page(lines(&many)));
    assert_eq!(column(browser, "runs", 1).len(), 100);
    browser.press("#runs .more", "Enter");
    assert_eq!(column(browser, "runs", 1).len(), 150);
    assert_sound(browser);
}

#[test]
fn names_stay_text() {
    const NAME: &str =
        "</script><img src=x.png onerror=\"window.ran=1\"><!--<script>&amp;/* data */";
    let Some(browser) = &mut Browser::start() else { return };
    let texts = ["0.1.0", "m.fzn", "-f", "rows", "int_lin_le", "first", "y = 2", "satisfiable"];
    let quoted = |text: &str| json!(text).to_string();
    let trace =
        texts.iter().fold(TRACE.to_owned(), |t, old| t.replace(&quoted(old), &quoted(NAME)));
    let mut results =
        [result(NAME, NAME, "optimal", 1.0), result(NAME, "__proto__", "unsatisfiable", 2.0)];
    for field in ["flags", "message", "solver_version"] {
        results[0][field] = NAME.into();
    }
    for (input, places) in [
        (trace, &["h1", "header code", "dd", "#map option", "#constraints td", ".atom"][..]),
        (lines(&results), &["#runs td", "#runs td p", "#configurations code", "#scatter option"]),
    ] {
        browser.open(&page(input));
        for place in places {
            assert!(browser.texts(place).iter().any(|text| text == NAME), "{place}");
        }
        let intruders = "[document.images.length, document.scripts.length, 'ran' in window]";
        assert_eq!(browser.evaluate(intruders), json!([0, 3, false]));
        assert_sound(browser);
    }
    assert!(read_out(browser, "scatter", "End").starts_with(NAME));

    // The checks above would have noticed.
    browser.open("<img src=x.png onerror=missing()>");
    let complaints = browser.complaints();
    for method in ["Network.requestWillBeSent", "Runtime.exceptionThrown"] {
        assert!(complaints.iter().any(|event| event["method"] == method), "{complaints:?}");
    }
}

#[test]
fn a_page_says_what_its_trace_lacks() {
    let Some(browser) = &mut Browser::start() else { return };
    browser.open(&page(&TRACE[..TRACE.find(r#""id":6"#).unwrap()]));
    assert!(browser.texts(".notice")[0].contains("Line 11 is incomplete"));
    assert_eq!(browser.texts("dd")[..2], ["cut short", "9,007,199,254,740,999"]);
    assert_sound(browser);

    browser.open(&page(TRACE.replace(r#""sample":4"#, r#""sample":null"#)));
    assert!(browser.texts(".notice")[0].contains("size limit of 4,096 bytes after 0.400 s"));

    browser.open(&page(TRACE.lines().next().unwrap()));
    assert_eq!([browser.texts("section").len(), browser.texts("section .empty").len()], [9, 9]);
    assert_sound(browser);
}
