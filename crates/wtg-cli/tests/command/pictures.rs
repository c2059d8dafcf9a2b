//! `wtg plot` and `wtg report`, run on the fixtures.

use crate::run::{ROOT, Run, wtg};

fn run(line: &str) -> Run {
    wtg(&line.split(' ').collect::<Vec<_>>(), "")
}

#[track_caller]
fn assert_prints(line: &str, code: i32, expected: &[&str]) {
    let output = run(line);
    let text = output.out + &output.err;
    assert_eq!(output.code, Some(code), "{text}");
    for part in expected {
        assert!(text.contains(part), "no `{part}` in {text}");
    }
}

#[test]
fn the_picture_in_the_docs_is_current() {
    let drawn = run("plot fixtures/two-routes.wtg --fix y=0 --colour move").out;
    let kept = std::fs::read_to_string(format!("{ROOT}/docs/two-routes.svg")).unwrap();
    assert_eq!(drawn, kept.replace('\r', ""));
}

#[test]
fn a_plot_says_what_it_shows() {
    let expected = ["value of l2", "$2/3$", "$x + 1$"];
    assert_prints("plot fixtures/figure1-plotted.wtg --location l2 --to tikz", 0, &expected);
    assert_prints("plot fixtures/creep.wtg --epsilon 1/10", 0, &["upper bound (within 1/10) on"]);
}

#[test]
fn a_plot_that_cannot_be_made_is_bad_usage() {
    let refused = |flags: &str, cause: &str| {
        assert_prints(&format!("plot fixtures/two-routes.wtg {flags}"), 2, &[cause]);
    };
    refused("--location wni", "did you mean `win`?");
    refused("--fix x=1 --fix y=1", "no clock is free");
    refused("--location l1 --fix y=1", "invariant");
    refused("--location win --colour move", "nobody moves");
    refused("-o picture.pdf", "give --to");
}

#[test]
fn a_report_has_every_section() {
    let expected = [
        "43/3 (about 14.333), exact",
        "<svg class=\"game\"",
        "class: divergent",
        "<h2>Bounds",
        "<h2>Sample play",
        "43/3 - 5*x",
        "wait 4/3 - x, then take l0 -&gt; l1",
    ];
    assert_prints("report fixtures/two-routes.wtg", 0, &expected);
}

#[test]
fn a_report_is_written_when_the_budget_ends() {
    let line = "report fixtures/halving.wtg --timeout 0";
    assert_prints(line, 3, &["incomplete", "There is no strategy", "</html>"]);
}
