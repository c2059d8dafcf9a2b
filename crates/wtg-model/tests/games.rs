//! Validation, and the legality of moves.

use wtg_model::Relation::{AtMost, Equal, Greater, Less};
use wtg_model::*;

#[test]
fn invalid_games_are_refused_with_the_cause() {
    let problem = |source: Location, edge: fn(Edge) -> Edge| {
        let mut builder = GameBuilder::new();
        let (a, b) = (builder.location(source), builder.location(Location::target("b")));
        builder.edge(edge(Edge::new(a, b)));
        builder.build().unwrap_err().to_string()
    };
    assert_eq!(GameBuilder::new().build(), Err(ModelError::NoLocation));
    assert!(problem(Location::min("b"), |e| e).contains("declared twice"));
    assert!(problem(Location::target("a"), |e| e).contains("leaves a target"));
    assert!(problem(Location::target("a").with_rate(1), |e| e).contains("rate"));
    assert!(problem(Location::both("a"), |e| e).contains("`by min`"));
    assert!(problem(Location::min("a"), |e| e.with_player(Player::Max)).contains("does not own"));
    assert!(problem(Location::min("a"), |e| e.with_reset(ClockId::new(0))).contains("clock"));
}

#[test]
fn delays_respect_guards_urgency_and_both_invariants() {
    let delays = |urgent: bool, guard: fn(ClockId) -> Guard, y_after: i32| {
        let mut builder = GameBuilder::new();
        let (x, y) = (builder.clock("x"), builder.clock("y"));
        let source = Location::min("a").with_invariant(Guard::compare(x, AtMost, 5));
        let a = builder.location(source.with_urgency(urgent));
        let b = builder.location(Location::max("b").with_invariant(Guard::diagonal(x, y, Less, 2)));
        let edge = builder.edge(Edge::new(a, b).with_guard(guard(x)).with_reset_to(y, y_after));
        let game = builder.build().unwrap();
        game.delays(&game.initial_configuration(), edge).map(|delays| delays.to_string())
    };
    assert_eq!(delays(false, |x| Guard::compare(x, Greater, 1), 0).unwrap(), "(1, 2)");
    assert_eq!(delays(false, |x| Guard::compare(x, Greater, 1), 9).unwrap(), "(1, 5]");
    assert_eq!(delays(false, |x| Guard::compare(x, Equal, 1), 0).unwrap(), "[1, 1]");
    assert_eq!(delays(false, |x| Guard::compare(x, Equal, 2), 0), None);
    assert_eq!(delays(false, |x| Guard::compare(x, Greater, 5), 9), None);
    assert_eq!(delays(true, |_| Guard::default(), 0).unwrap(), "[0, 0]");
    assert_eq!(delays(true, |x| Guard::compare(x, Greater, 0), 0), None);
}
