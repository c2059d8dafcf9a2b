//! Classes, witnesses, obstacles and infinite values of games that are known by hand.

#[path = "../../wtg-corner/tests/support/mod.rs"]
#[expect(dead_code, reason = "the random games are not needed here")]
mod support;

use support::{fixture, read};
use wtg_budget::{Budget, Exhausted};
use wtg_model::Game;
use wtg_scc::{Analysis, Class, CornerError, Finiteness, Start};

fn try_analyse(game: &Game, budget: &Budget) -> Result<Analysis, CornerError> {
    Analysis::new(game, Start::At(game.initial_configuration()), Analysis::DEFAULT_LIMIT, budget)
}

fn analyse(game: &Game) -> Analysis {
    try_analyse(game, &Budget::unlimited()).unwrap()
}

fn first_value(analysis: &Analysis) -> Finiteness {
    analysis.finiteness(analysis.regions().states()[0])
}

#[test]
fn the_fixtures_have_their_classes() {
    for (name, class, states, value) in [
        ("drain", Class::Divergent, 7, Finiteness::Finite),
        ("worked-example", Class::PotentialKernel, 10, Finiteness::Finite),
        ("rotation", Class::AlmostDivergent, 5, Finiteness::Finite),
        ("stall", Class::AlmostDivergent, 5, Finiteness::Finite),
        ("creep", Class::AlmostDivergent, 20, Finiteness::Finite),
        ("halving", Class::General, 10, Finiteness::BelowPosInf),
        ("two-pits", Class::Divergent, 10, Finiteness::NegInf),
    ] {
        let analysis = analyse(&fixture(name));
        let verdict = (analysis.class(), analysis.states().len(), first_value(&analysis));
        assert_eq!(verdict, (Some(class), states, value), "{name}");
    }
}

#[test]
fn the_example_of_the_paper_is_not_almost_divergent() {
    let analysis = analyse(&fixture("worked-example"));
    insta::assert_snapshot!(
        analysis.witness().unwrap(),
        @"the cycle l3 (0 < x < 1, y = 0) -> l4 -> l1 -> l3 weighs anything between -1 and 0"
    );
    let [kernel] = analysis.kernels().collect::<Vec<_>>()[..] else { panic!("one kernel") };
    let regions = analysis.regions();
    let name = |state| regions.game().location(regions.node(state).location()).name();
    assert_eq!(kernel.states().map(name).collect::<Vec<_>>(), ["l1", "l3", "l4"]);
    assert_eq!(kernel.outputs().map(|t| name(t.target)).collect::<Vec<_>>(), ["l2", "lt"]);
}

#[test]
fn cycles_of_both_signs_are_a_witness() {
    let analysis = analyse(&read("min a\na -> a cost 2\na -> a cost -1/2"));
    insta::assert_snapshot!(
        analysis.witness().unwrap(),
        @"the cycle a -> a weighs -1/2, and in the same component a -> a weighs 2"
    );
}

#[test]
fn figure_1_has_both_infinities() {
    let game = fixture("figure1");
    let analysis = Analysis::new(&game, Start::Everywhere, 100, &Budget::unlimited()).unwrap();
    let value = |name: &str, x: i64| {
        let (location, at) = (game.find_location(name), [x.into()]);
        analysis.states().find(|(l, guard, _)| Some(*l) == location && guard.holds(&at)).unwrap().2
    };
    assert_eq!(value("l1", 1), Finiteness::PosInf);
    assert_eq!(value("l1", 2), Finiteness::Finite);
    assert_eq!(value("l5", 3), Finiteness::NegInf);
    assert_eq!(value("l5", 4), Finiteness::PosInf);
}

#[test]
fn obstacles_are_named() {
    let far = "clock x, y\nmin a\nmin b\ntarget t cost x\na -> b when x > 1 reset y\n";
    for (game, class, message) in [
        (fixture("false-pit"), Some(Class::Divergent), "a delay in `rent` is unbounded"),
        (fixture("undercut"), Some(Class::Divergent), "`race` is a `both` location"),
        (read("min a rate 1\na -> a"), None, "a delay in `a` is unbounded"),
        (
            read(&format!("{far}b -> t")),
            Some(Class::Divergent),
            "the final weight of `t` reads `x`",
        ),
        (read(&format!("{far}b -> a when x - y < 1")), None, "a diagonal constraint on edge 1"),
    ] {
        let analysis = analyse(&game);
        assert!(analysis.obstacle().unwrap().to_string().starts_with(message), "{message}");
        assert_eq!((analysis.class(), first_value(&analysis)), (class, Finiteness::Unknown));
        assert!(!analysis.is_approximable());
    }
}

#[test]
fn a_long_ring_needs_no_deep_stack() {
    let size = 30_000;
    let link = |i| format!("min l{i} urgent\nl{i} -> l{} cost -1\n", (i + 1) % size);
    let ring: String = (0..size).map(link).collect();
    let analysis = analyse(&read(&format!("{ring}target t\nl0 -> t\nl0 -> l0 cost -1")));
    assert_eq!(
        (analysis.class(), first_value(&analysis)),
        (Some(Class::Divergent), Finiteness::NegInf)
    );
}

#[test]
fn huge_weights_and_spent_budgets_are_errors() {
    let heavy = read(&format!("min a\na -> a cost 1{}", "0".repeat(40)));
    let error = try_analyse(&heavy, &Budget::unlimited()).unwrap_err();
    assert!(matches!(error, CornerError::WeightTooLarge { .. }));
    let budget = Budget::unlimited();
    budget.cancel();
    assert_eq!(try_analyse(&fixture("drain"), &budget).unwrap_err(), Exhausted::Cancelled.into());
}
