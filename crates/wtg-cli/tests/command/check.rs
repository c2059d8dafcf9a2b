//! `wtg check`, as a user runs it.

use serde_json::{Value, json};

const EXAMPLE: &str = include_str!("../../../../fixtures/worked-example.wtg");

/// The exit code, and standard output followed by standard error.
fn check(game: &str, flags: &[&str]) -> (Option<i32>, String) {
    let run = crate::run::wtg(&[&["check", "-"], flags].concat(), game);
    (run.code, run.out + &run.err)
}

#[test]
fn the_verdict_names_scales_deadlocks_and_unreachable_locations() {
    let game = "clock x\nmin a rate 1/3\nmax stuck\nmin lost\ntarget t\n\
                a -> stuck when x == 1/2\na -> t when x == 1/2";
    let expected = "\
class: divergent
guarantee: both schemas end with the exact value
region states: 3, from a at x = 0, with constants up to 1/2
scaled to integers: time by 2, weights by 6
components with cycles: none
kernels: none
states worth inf: 1
  stuck (x = 1/2)
states worth -inf: none
unreachable locations: lost
deadlocked states: 1
  stuck (x = 1/2)
";
    assert_eq!(check(game, &[]), (Some(0), expected.to_owned()));
}

#[test]
fn json_has_the_witness_and_the_constants() {
    let verdict: Value =
        serde_json::from_str(&check(EXAMPLE, &["--json", "--epsilon", "1/10"]).1).unwrap();
    assert_eq!(
        (&verdict["class"], &verdict["region_states"]),
        (&json!("potential-kernel"), &json!(10))
    );
    let cycle = &verdict["witness"]["cycles"][0];
    assert_eq!((&cycle["edges"], &cycle["least"]), (&json!([4, 5, 3]), &json!("-1")));
    assert_eq!(verdict["constants"]["p_tower_height"], "369");
}

#[test]
fn an_obstacle_leaves_verdicts_unknown() {
    let verdict: Value =
        serde_json::from_str(&check("min a rate 1\na -> a", &["--json"]).1).unwrap();
    assert_eq!((&verdict["class"], &verdict["plus_infinity"]), (&Value::Null, &Value::Null));
    assert_eq!(verdict["obstacle"], "a delay in `a` is unbounded at a rate that is not 0");
}

#[test]
fn each_graph_is_drawn() {
    for (flags, part) in [
        (&["--dot", "regions"][..], "label=\"edge 3 at 0 < x < 1, y = 1\""),
        (&["--dot", "corners", "--granularity", "3"], "at (0, 2/3)\\nvalue 5/3"),
        (&["--dot", "unfolding", "--unfold", "2"], "l1 (x = 0, 0 < y < 1)\\nstop: inf"),
    ] {
        let (code, text) = check(EXAMPLE, flags);
        assert!(code == Some(0) && text.starts_with("digraph") && text.contains(part), "{text}");
    }
}

#[test]
fn what_cannot_be_done_is_refused_with_its_cause() {
    let both_signs = "min a\na -> a cost 1\na -> a cost -1";
    for (game, flags, cause) in [
        (EXAMPLE, &["--max-region-states", "5"][..], "may have up to 264 states"),
        (EXAMPLE, &["--epsilon", "0"], "an error above 0"),
        (EXAMPLE, &["--dot", "regions", "--unfold", "2"], "--unfold needs --dot unfolding"),
        (both_signs, &["--dot", "unfolding"], "a -> a weighs -1"),
    ] {
        let (code, text) = check(game, flags);
        assert!(code == Some(2) && text.contains(cause), "{text}");
    }
}
