//! The example in the paper's appendix, and other games whose values are known.

#[path = "../../wtg-corner/tests/support/mod.rs"]
#[expect(dead_code, reason = "the random games are not needed here")]
mod support;

use std::num::{NonZeroU32, NonZeroU64};

use support::{fixture, fixture_text, read};
use wtg_budget::{Budget, Exhausted};
use wtg_model::{Extended, Game, Rational};
use wtg_pwl::{Affine, Extremum, Function};
use wtg_scc::{Analysis, Start};
use wtg_unfold::{Constants, Iterations, Label, SemiUnfolding, Shortfall, StaticSchema, TreeNode};

fn analyse(game: &Game) -> Analysis {
    Analysis::new(game, Start::At(game.initial_configuration()), 10_000, &Budget::unlimited())
        .unwrap()
}

fn bounds(schema: &StaticSchema, game: &Game) -> (Extended, Extended, Option<Shortfall>) {
    let found = schema.solve(&Budget::unlimited());
    let (lower, upper) = found.at(&game.initial_configuration()).unwrap();
    (lower, upper, found.shortfall())
}

/// The branch that the paper draws, from the root to the stop leaf.
fn drawn_branch(analysis: &Analysis, tree: &SemiUnfolding) -> Vec<TreeNode> {
    let regions = analysis.regions();
    let drawn = ["l1 (x = 0, 0 < y < 1)", "l2 (1 < x < 2, y = 0)"];
    let branch = std::iter::successors(Some(tree.root(regions.states()[0])), |node| {
        let mut children = tree.children(node).map(|(_, child)| child);
        children.find(|child| drawn.contains(&regions.describe(child.state()).as_str()))
    });
    branch.collect()
}

fn stopped_at_4(analysis: &Analysis) -> SemiUnfolding<'_> {
    SemiUnfolding::new(analysis).unwrap().with_stop_count(NonZeroU64::new(4).unwrap())
}

#[test]
fn stop_count_4_gives_three_copies_of_the_kernel() {
    let analysis = analyse(&fixture("worked-example"));
    assert_eq!(SemiUnfolding::new(&analysis).unwrap().stop_count().get(), 3 * 10 * 4 + 2 + 2);
    let branch = drawn_branch(&analysis, &stopped_at_4(&analysis));
    let (state, kernel, stop) = (&Label::State, &Label::Kernel, &Label::Stop(Extended::PosInf));
    let labels: Vec<_> = branch.iter().map(TreeNode::label).collect();
    assert_eq!(labels, [state, kernel, state, kernel, state, kernel, state, stop]);
}

#[test]
fn the_drawn_branch_has_the_functions_of_the_paper() {
    let (analysis, budget) = (analyse(&fixture("worked-example")), &Budget::unlimited());
    let tree = stopped_at_4(&analysis);
    let branch = drawn_branch(&analysis, &tree);
    // Each function is the least of some `a*x + b*y + c`.
    for (depth, terms) in [
        (5, &[[0, -2, 3]][..]),
        // The paper has 3x - 2 alone: it forgets that Min may leave l2 at once.
        (4, &[[3, 0, -2], [0, 0, 3]]),
        (3, &[[0, 0, 2], [0, -2, 3]]),
        (2, &[[3, 0, -2], [1, 0, 1]]),
        (0, &[[0, 0, 2]]),
    ] {
        let region = wtg_corner::region_polyhedron(analysis.regions(), branch[depth].state());
        let parts = terms.iter().map(|&[a, b, c]| Function::on(&region, Affine::new([a, b], c)));
        let expected = Function::envelope(Extremum::Min, 2, parts.collect(), budget).unwrap();
        let (lower, upper) = tree.bounds(&branch[depth], None, budget).unwrap();
        for found in [lower, upper] {
            assert!(
                found.is_equivalent(&expected, budget).unwrap(),
                "{}",
                found.display(&["x", "y"])
            );
        }
        let (lower, upper) = tree.bounds(&branch[depth], NonZeroU32::new(3), budget).unwrap();
        assert!(
            !lower.exceeds(&expected, budget).unwrap()
                && !expected.exceeds(&upper, budget).unwrap()
        );
    }
}

#[test]
fn the_tree_is_drawn_up_to_a_limit() {
    let analysis =
        analyse(&read("min \"a\\&\"\ntarget t\n\"a\\&\" -> \"a\\&\" cost 1\n\"a\\&\" -> t"));
    let tree = SemiUnfolding::new(&analysis).unwrap().with_stop_count(NonZeroU64::new(3).unwrap());
    insta::assert_snapshot!(tree.dot(analysis.regions().states()[0], 4), @r#"
    digraph unfolding {
      t0 [shape=ellipse, label="a\\&amp;"];
      t0 -> t1 [label="edge 0"];
      t0 -> t2 [label="edge 1"];
      t1 [shape=ellipse, label="a\\&amp;"];
      t1 -> t3 [label="edge 0"];
      more1 [shape=plain, label="..."];
      t1 -> more1 [style=dotted];
      t2 [shape=ellipse, peripheries=2, label="t"];
      t3 [shape=triangle, label="a\\&amp;\nstop: inf"];
    }
    "#);
}

#[test]
fn the_constants_follow_the_formulas_of_the_paper() {
    let constants = |game: &Game| {
        Constants::new(&analyse(game), &Rational::new(1, 10), &Budget::unlimited()).unwrap()
    };
    let example = constants(&fixture("worked-example")).unwrap();
    // There are 33 regions up to 2, 6 locations, and 3 states by which to enter the kernel.
    assert_eq!((example.depth, example.error_factor), (1240.into(), (6 * 33 + 1).into()));
    assert_eq!(example.granularity, (199 * 369 * 10).into());
    assert_eq!(example.iterations, Iterations::Tower((3 * 123).into()));
    let drain = constants(&fixture("drain")).unwrap();
    assert_eq!(drain.iterations, Iterations::Count((7 * (3 * 7 * 42 + 2)).into()));
    assert_eq!(constants(&fixture("halving")), None);
}

#[test]
fn kernels_are_bounded_within_epsilon() {
    for (name, value) in [
        ("creep", "1/3"),
        ("hidden-kink", "5/3"),
        ("rotation", "3"),
        ("stall", "5"),
        ("worked-example", "2"),
    ] {
        let (game, value) = (fixture(name), value.parse::<Extended>().unwrap());
        let (analysis, epsilon) = (analyse(&game), Rational::new(1, 20));
        for granularity in [0, 128] {
            let schema =
                StaticSchema::new(&analysis).unwrap().granularity(NonZeroU32::new(granularity));
            let (lower, upper, shortfall) = bounds(&schema.epsilon(epsilon.clone()), &game);
            assert!(lower <= value && value <= upper, "{name}: [{lower}, {upper}]");
            assert!(
                shortfall.is_none() && upper <= &lower + &epsilon,
                "{name}: [{lower}, {upper}]"
            );
        }
    }
}

#[test]
fn a_rounded_kernel_can_lie_on_a_cycle_and_be_entered_in_two_dimensions() {
    let detour =
        "min side rate 1\nwalk -> side when x <= 1 cost 1\nside -> judge when x <= 1 cost 3";
    let game = read(&(fixture_text("creep") + detour));
    let (analysis, epsilon) = (analyse(&game), Rational::new(1, 100));
    let schema = StaticSchema::new(&analysis).unwrap().epsilon(epsilon.clone());
    let found = schema.solve(&Budget::unlimited());
    let (lower, upper) = found.at(&game.initial_configuration()).unwrap();
    assert!((&lower..=&upper).contains(&&Rational::new(1, 3).into()) && upper <= lower + &epsilon);
    let judge = found.lower(game.find_location("judge").unwrap(), &Budget::unlimited()).unwrap();
    assert!(judge.size() < 4 * found.granularity().unwrap() as usize, "{} pieces", judge.size());
}

#[test]
fn divergent_games_are_exact() {
    let shifted = "clock x\nmin a rate 1\nmax b rate 2 while x <= 5/2\ntarget t cost x\na -> b when x == 1/2 reset x = 2\nb -> t";
    let clockless = "min a\nmax b\ntarget t\na -> b cost -1\nb -> a\nb -> t cost -100\na -> t";
    for (game, value) in [
        (fixture("drain"), "-43"),
        (fixture("two-pits"), "-inf"),
        (read(shifted), "4"),
        (read(clockless), "-101"),
    ] {
        let (analysis, value) = (analyse(&game), value.parse::<Extended>().unwrap());
        let schema = StaticSchema::new(&analysis).unwrap().epsilon(Rational::ZERO);
        assert_eq!(bounds(&schema, &game), (value.clone(), value, None));
    }
}

#[test]
fn limits_leave_true_bounds() {
    let (game, third) = (fixture("creep"), Extended::from(Rational::new(1, 3)));
    let analysis = analyse(&game);
    let schema = StaticSchema::new(&analysis).unwrap();
    for (schema, reason) in [
        (schema.clone().cell_limit(5000), Shortfall::TooManyCells),
        (schema.clone().granularity(NonZeroU32::new(u32::MAX)), Shortfall::TooManyCells),
        (schema.clone().granularity(NonZeroU32::new(2)), Shortfall::TooCoarse),
        (schema.clone().stop_count(NonZeroU64::new(1)), Shortfall::TooCoarse),
    ] {
        let (lower, upper, shortfall) = bounds(&schema, &game);
        assert!(
            lower < third && third < upper && shortfall == Some(reason),
            "{reason}: {shortfall:?}"
        );
    }
    let budget = Budget::unlimited();
    budget.cancel();
    let found = schema.solve(&budget);
    assert_eq!(found.shortfall(), Some(Exhausted::Cancelled.into()));
    assert_eq!(found.at(&game.initial_configuration()), Some((Extended::NegInf, Extended::PosInf)));
}

#[test]
fn final_weights_beyond_machine_integers_leave_true_bounds() {
    let far = format!("1{}", "0".repeat(40));
    let text = fixture_text("creep")
        .replace("x + y", &format!("x + y + {far}"))
        .replace("1 - 2*x", &format!("{far} + 1 - 2*x"));
    let (game, far) = (read(&text), far.parse::<Rational>().unwrap());
    let (analysis, value) = (analyse(&game), Extended::from(far + Rational::new(1, 3)));
    let schema = StaticSchema::new(&analysis).unwrap().epsilon(Rational::new(1, 10));
    let (lower, upper, shortfall) = bounds(&schema.cell_limit(100_000), &game);
    assert!(lower <= value && value <= upper && shortfall.is_some(), "[{lower}, {upper}]");
}

#[test]
fn the_bounds_do_not_depend_on_the_threads() {
    let game = fixture("creep");
    let analysis = analyse(&game);
    let schema = StaticSchema::new(&analysis).unwrap().epsilon(Rational::new(1, 30));
    let [one, two] = [1, 2].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| bounds(&schema, &game))
    });
    assert_eq!(one, two);
}

#[test]
fn other_games_are_refused_with_the_reason() {
    let refusal = |name| StaticSchema::new(&analyse(&fixture(name))).unwrap_err().to_string();
    insta::assert_snapshot!(refusal("halving"), @"the game is general: the cycle offer (x = 0) -> answer -> offer weighs anything between -1 and 0");
    insta::assert_snapshot!(refusal("false-pit"), @"regions do not describe the game: a delay in `rent` is unbounded at a rate that is not 0");
}
