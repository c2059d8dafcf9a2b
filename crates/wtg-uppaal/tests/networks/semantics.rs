//! Guards, synchronisation, forced moves, goals and objectives.

use wtg_model::LocationKind;

use crate::{cost, game, minimising, pair, process, product, single, value};

const REACH: &str = "E<> P.b";
const FORCE: &str = "control: A<> P.b";

#[test]
fn a_negated_bound_is_the_strict_opposite() {
    let model = |also| single("", "a, b", &format!("a -> b {{ guard !(x >= 2) && {also}; }}"));
    assert_eq!(value(&model("x > 1"), REACH, "time"), "1");
    assert_eq!(value(&model("x >= 2"), REACH, "time"), "inf");
}

#[test]
fn guards_are_any_combination_of_bounds() {
    for (guard, time) in [
        ("x >= 7 || x >= 3 && x <= 4", "3"),
        ("not (x < 2 or x > 5)", "2"),
        ("x < 4 imply false", "4"),
        ("x != 0 && x >= 0", "0"),
        ("x != 2 && x == 2", "inf"),
        ("6 <= x", "6"),
        ("x + 2 >= 2 * n", "4"),
        ("n > 5 ? x >= 1 : x >= 9", "9"),
        ("exists (i : int[2,4]) x == i * n", "6"),
        ("forall (i : int[2,4]) x >= i", "4"),
        ("x < y", "inf"),
    ] {
        let model = single("int n = 3;", "a, b", &format!("a -> b {{ guard {guard}; }}"));
        assert_eq!(value(&model, REACH, "time"), time, "{guard}");
    }
}

#[test]
fn an_integer_guard_holds_unless_it_is_zero() {
    for (n, expected) in [(0, "inf"), (1, "0"), (2, "0"), (-1, "0")] {
        let model = single(&format!("int n = {n};"), "a, b", "a -> b { guard n; assign n = 5; }");
        assert_eq!(cost(&model, REACH), expected);
    }
}

#[test]
fn clocks_are_set_to_constants_and_compared_by_difference() {
    let edges = "a -> c { guard x >= 1; assign y = 5; }, c -> b { guard y - x <= 2 && y >= 6; }";
    assert_eq!(value(&single("", "a, b, c", edges), REACH, "time"), "4");
}

#[test]
fn bounds_follow_the_variables() {
    let edges = "a -> a { guard x == n && n < 4; assign n++, x = 0; }, a -> b { guard n == 4; }";
    assert_eq!(value(&single("int n = 1;", "a { x <= n }, b", edges), REACH, "time"), "6");
}

#[test]
fn an_invariant_may_depend_on_a_parameter() {
    let model = "process P(int[0,1] id) {
        clock x; state a { id > 0 || x <= 3 }, b; init a; trans a -u-> b {};
    } system P;";
    assert_eq!(value(model, "control: A<> P(0).b", "time"), "3");
    assert_eq!(value(model, "control: A<> P(1).b", "time"), "inf");
}

#[test]
fn an_update_may_not_break_the_invariant_of_another_process() {
    let model = pair(
        "int n;",
        ["a, b", "a -> b { assign n = 1; }"],
        ["a { n == 0 }, b", "a -> b { guard x >= 4; }"],
    );
    assert_eq!(value(&model, REACH, "time"), "4");
}

#[test]
fn max_is_forced_only_at_a_closed_bound() {
    for (state, time) in [("a { x <= 5 }", "5"), ("a { x < 5 }", "inf"), ("a", "inf")] {
        let model = single("", &format!("{state}, b"), "a -u-> b {}");
        assert_eq!(value(&model, FORCE, "time"), time);
    }
    for urgency in ["urgent", "commit"] {
        assert_eq!(
            value(&single("", &format!("a, b; {urgency} a"), "a -u-> b {}"), FORCE, "time"),
            "0"
        );
    }
}

#[test]
fn max_chooses_among_forced_moves() {
    let edges = "a -u-> b { assign cost += 1; }, a -u-> b { assign cost += 7; }";
    let model = single("", "a { x <= 5 }, b", edges);
    assert_eq!([cost(&model, FORCE), cost(&model, REACH)], ["7", "1"]);
    assert_eq!(game(&model, FORCE, "cost").locations()[0].kind(), LocationKind::Max);
}

#[test]
fn an_enabled_controllable_edge_prevents_forcing() {
    let model = |guard| {
        single("", "a { x <= 5 }, b, c", &format!("a -u-> b {{}}, a -> c {{ guard {guard}; }}"))
    };
    assert_eq!([cost(&model("true"), FORCE), cost(&model("x < 5"), FORCE)], ["inf", "0"]);
}

#[test]
fn an_edge_that_its_destination_disables_is_not_forced_and_prevents_no_forcing() {
    let disabled = single("", "a { x <= 5 }, b { x <= 4 }", "a -u-> b {}");
    assert_eq!(cost(&disabled, FORCE), "inf");
    let other = single("", "a { x <= 5 }, b, c { x <= 4 }", "a -u-> b {}, a -> c {}");
    assert_eq!(cost(&other, FORCE), "0");
}

#[test]
fn moves_are_forced_process_by_process() {
    let escape = pair("", ["a { x <= 5 }, b", "a -u-> b {}"], ["a", "a -> a {}"]);
    assert_eq!(cost(&escape, FORCE), "0");
    let bystander = pair("", ["a, b", "a -u-> b {}"], ["a { x <= 5 }", "a -> a { guard false; }"]);
    assert_eq!(cost(&bystander, FORCE), "inf");
}

#[test]
fn max_owns_a_synchronisation_in_which_one_edge_is_his() {
    let model =
        |state| pair("chan c;", [state, "a -> b { sync c!; }"], ["a", "a -u-> a { sync c?; }"]);
    assert_eq!(value(&model("a, b"), FORCE, "time"), "inf");
    assert_eq!(value(&model("a { x <= 3 }, b"), FORCE, "time"), "3");
}

#[test]
fn a_send_needs_a_receiver_and_a_broadcast_does_not() {
    let model = |channel| {
        pair(channel, ["a, b", "a -> b { sync c!; }"], ["a, b", "a -> b { guard n; sync c?; }"])
    };
    assert_eq!(cost(&model("int n; chan c;"), REACH), "inf");
    assert_eq!(cost(&model("int n; broadcast chan c;"), "E<> P.b && Q.a"), "0");
    assert_eq!(cost(&model("int n = 1; broadcast chan c;"), "E<> P.b && Q.a"), "inf");
    let alone = single("chan c;", "a, b", "a -> b { sync c!; }, a -> b { sync c?; }");
    assert_eq!(cost(&alone, REACH), "inf");
}

#[test]
fn a_receiver_joins_a_broadcast_exactly_while_its_guard_holds() {
    let model = |b| {
        pair(
            "broadcast chan c;",
            ["a, b", "a -> b { sync c!; }"],
            [b, "a -> b { guard x <= 3; sync c?; }"],
        )
    };
    assert_eq!(value(&model("a, b"), "E<> P.b && Q.a", "time"), "3");
    assert_eq!(value(&model("a, b { false }"), REACH, "time"), "3");
}

#[test]
fn updates_run_from_the_sender_through_the_receivers_in_system_order() {
    let digit = |name, n, sync| {
        process(name, "a, b", &format!("a -> b {{ sync c{sync}; assign n = 10 * n + {n}; }}"))
    };
    let processes = [digit("Q", 2, "?"), digit("R", 3, "?"), digit("P", 1, "!")].concat();
    let model = format!("broadcast chan c; int n; {processes} system R, P, Q;");
    assert_eq!(cost(&model, "E<> n == 132"), "0");
}

#[test]
fn no_cost_accrues_while_an_urgent_synchronisation_is_enabled() {
    let model = |channel| {
        pair(
            channel,
            ["a { x <= 5 && cost' == -2 }, b", "a -> b { sync c!; }"],
            ["a", "a -> a { sync c?; }"],
        )
    };
    assert_eq!(cost(&model("chan c;"), REACH), "-10");
    assert_eq!(cost(&model("urgent chan c;"), REACH), "0");
    let alone =
        |channel| single(channel, "a, b, c", "a -> c { sync u!; }, a -> b { guard x >= 1; }");
    assert_eq!(cost(&alone("urgent chan u;"), REACH), "0");
    assert_eq!(cost(&alone("urgent broadcast chan u;"), REACH), "inf");
}

#[test]
fn a_committed_process_moves_first() {
    let model = |mark| pair("", ["a, b", "a -> b {}"], [mark, "a -> b { assign cost += 3; }"]);
    assert_eq!(
        [cost(&model("a, b; commit a"), REACH), cost(&model("a, b; urgent a"), REACH)],
        ["3", "0"]
    );
    let receiver =
        pair("chan c;", ["a, b", "a -> b { sync c!; }"], ["a, b; commit a", "a -> b { sync c?; }"]);
    assert_eq!(cost(&receiver, REACH), "0");
}

#[test]
fn costs_count_in_full_whatever_their_sign() {
    for (update, expected) in [
        ("cost += -10", "-10"),
        ("cost -= 4, cost++", "-3"),
        ("cost = cost + 2 * 3", "6"),
        ("pay(7)", "7"),
    ] {
        let model = single(
            "void pay(int n) { cost += n; }",
            "a, b",
            &format!("a -> b {{ assign {update}; }}"),
        );
        assert_eq!(cost(&model, REACH), expected);
    }
}

#[test]
fn rates_add_up_over_the_processes() {
    let model = pair(
        "int n = 3;",
        ["a { cost' == 2 }, b", "a -> b { guard x >= 4; }"],
        ["a { cost' == n }", "a -> a {}"],
    );
    assert_eq!(cost(&model, REACH), "20");
}

#[test]
fn a_clock_to_minimise_has_rate_one_unless_an_invariant_sets_it() {
    let edges = "a -> c { guard x >= 2; }, c -> d { guard x >= 5; }, d -> b { guard x >= 6; }";
    let model = single(
        "hybrid clock w, ode;",
        "a { w' == 4 && ode' == 0.5 * ode }, b, c { w' == 0 }, d",
        edges,
    );
    assert_eq!(value(&model, REACH, "w"), "8");
    assert_eq!(value(&model, REACH, "x"), "6");
    assert_eq!(value(&model, "control_t*(9, 0): A<> P.b", "cost"), "6");
    assert_eq!(value(&model, "strategy quick = control_t*: A<> P.b", "cost"), "6");
}

#[test]
fn a_declared_cost_comes_with_a_warning() {
    for (declaration, expected) in [("clock cost;", "2"), ("int cost;", "0")] {
        let model = single(declaration, "a, b", "a -> b { guard x >= 2; }");
        assert_eq!(cost(&model, REACH), expected);
        assert!(
            product(&model, REACH, &minimising("cost")).unwrap().warnings()[0].contains("`cost`")
        );
    }
}

#[test]
fn a_cycle_with_a_clock_that_is_never_reset_ends() {
    let edges =
        "a -> a { guard x == 1; assign x = 0; }, a -> b { guard y >= 1000000 && y - x < 0; }";
    assert_eq!(cost(&single("", "a { x <= 1 && cost' == 1 }, b", edges), REACH), "inf");
    let plain = single("", "a { x <= 1 }, b", "a -> a { guard x == 1; assign x = 0; }");
    assert_eq!(cost(&plain, "E<> P.b && y >= 2"), "inf");
}

#[test]
fn the_goal_ends_the_play_in_the_middle_of_a_delay() {
    let model = single(
        "",
        "a { x <= 9 && cost' == -1 }, b",
        "a -> b { guard x >= 5; assign cost -= 100; }",
    );
    for prefix in ["E<>", "control: A<>"] {
        for goal in ["x >= 2", "x > 2", "x == 2", "x > 2 && x < 3"] {
            assert_eq!(cost(&model, &format!("{prefix} P.b || {goal}")), "-2", "{goal}");
        }
    }
    assert_eq!(cost(&model, "E<> P.b || x > 9"), "-109");
}

#[test]
fn the_goal_comes_before_a_move_of_max() {
    let model = single("", "a, b", "a -u-> b { guard x >= 2; }");
    assert_eq!(value(&model, "control: A<> P.a && x >= 2", "time"), "2");
    assert_eq!(value(&model, "control: A<> P.a && x > 2", "time"), "inf");
    assert_eq!(value(&model, "control: A<> P.a", "time"), "0");
}

#[test]
fn waiting_through_an_unsafe_stretch_loses() {
    let model = single("", "a, b", "a -> b { guard x >= 3; }");
    for (safe, time) in
        [("x != 2", "inf"), ("x < 3", "inf"), ("x <= 3", "3"), ("x < 4 || x > 5", "3")]
    {
        assert_eq!(value(&model, &format!("control: A[ {safe} U P.b ]"), "time"), time, "{safe}");
    }
    assert_eq!(value(&model, "control: A[ x < 2 U x == 2 ]", "time"), "2");
    assert_eq!(value(&model, "control: A[ x < 2 U x > 2 ]", "time"), "inf");
    assert_eq!(value(&model, "control: A[ false U P.a ]", "time"), "0");
    assert_eq!(value(&model, "control: A[ P.b U P.b ]", "time"), "inf");
}

#[test]
fn the_flat_game_keeps_names_and_drops_what_cannot_matter() {
    let edges = "a -> c { assign n = 1, scratch = 4, y = 0; }, a -> d { guard x > 2; },
        c -> b { guard n == 1 && x >= 1; }, d -> b { guard y >= 1; }";
    let game = game(&single("int n, scratch;", "a { x <= 2 }, b, c, d", edges), REACH, "time");
    let names: Vec<&str> = game.locations().iter().map(|location| location.name()).collect();
    assert_eq!(names, ["P.a", "P.c n=1", "goal"]);
    assert_eq!(game.clocks(), ["x"]);
    assert_eq!(game.edges()[0].label(), Some("P.a -> c"));
}
