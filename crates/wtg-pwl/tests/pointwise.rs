//! Every operation on functions agrees with its definition at single points.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wtg_pwl::Extremum::{Max, Min};
use wtg_pwl::*;

struct Random {
    rng: ChaCha8Rng,
    dimension: usize,
    /// Multiplies every constant, to reach the wide representations.
    scale: Rational,
}

/// Overlapping pieces, of which the least counts, evaluated without any polyhedron.
struct Plain(Vec<(Vec<Constraint>, Formula)>);

impl Plain {
    fn at(&self, point: &[Rational]) -> Option<Extended> {
        let here = self.0.iter().filter(|(walls, _)| walls.iter().all(|wall| wall.holds(point)));
        here.map(|(_, formula)| formula.at(point)).min()
    }
}

impl Random {
    fn affine(&mut self, size: i32) -> Affine {
        let coefficients: Vec<i32> =
            (0..self.dimension).map(|_| self.rng.random_range(-size..=size)).collect();
        Affine::new(coefficients, Rational::from(self.rng.random_range(-3..=3)) * &self.scale)
    }

    fn walls(&mut self) -> Vec<Constraint> {
        use Comparison::{AtMost, Equal, Less};
        let wall = |random: &mut Random| {
            let comparison =
                [AtMost, AtMost, AtMost, Less, Less, Equal][random.rng.random_range(0..6)];
            let size = random.rng.random_range(1..=2);
            Constraint::new(&random.affine(size), comparison)
        };
        (0..self.rng.random_range(0..4)).map(|_| wall(self)).collect()
    }

    fn set(&mut self) -> Polyhedron {
        let set = Polyhedron::new(self.dimension, self.walls());
        set.unwrap_or_else(|| Polyhedron::orthant(self.dimension))
    }

    fn function(&mut self) -> (Plain, Function) {
        let piece = |random: &mut Random| {
            let formula = match random.rng.random_range(0..12) {
                0 => Formula::NegInf,
                1 => Formula::PosInf,
                2..5 => random.affine(0).into(),
                _ => random.affine(2).into(),
            };
            (random.walls(), formula)
        };
        let plain = Plain((0..self.rng.random_range(1..5)).map(|_| piece(self)).collect());
        let parts = plain.0.iter().filter_map(|(walls, formula)| {
            Some(Function::on(&Polyhedron::new(self.dimension, walls.clone())?, formula.clone()))
        });
        let function = Function::envelope(Min, self.dimension, parts.collect(), &free()).unwrap();
        (plain, function)
    }

    /// Grid points, and the vertices and insides of the function's own pieces.
    fn points(&mut self, function: &Function) -> Vec<Vec<Rational>> {
        let mut coordinate = || Rational::new(self.rng.random_range(0..8), 2) * &self.scale;
        let mut points: Vec<Vec<Rational>> =
            (0..10).map(|_| (0..self.dimension).map(|_| coordinate()).collect()).collect();
        for piece in function.overlapping_pieces() {
            points.extend(piece.domain.vertices());
            points.push(piece.domain.interior_point());
        }
        points.sort();
        points.dedup();
        points
    }
}

fn free() -> Budget {
    Budget::unlimited()
}

fn for_cases(check: impl Fn(&mut Random)) {
    let huge: Rational = "1000000000000000000000000000000/7".parse().unwrap();
    let one = Rational::ONE;
    let kinds = [
        (0, &one, 30),
        (1, &one, 300),
        (2, &one, 300),
        (3, &one, 80),
        (2, &huge, 10),
        (7, &one, 2),
    ];
    for (dimension, scale, cases) in kinds {
        for seed in 0..cases {
            let rng = ChaCha8Rng::seed_from_u64(seed);
            check(&mut Random { rng, dimension, scale: scale.clone() });
        }
    }
}

#[test]
fn pieces_are_disjoint_and_their_constraints_define_them() {
    for_cases(|random| {
        let (plain, function) = random.function();
        let described = |piece: Piece| (piece.domain.constraints(), piece.formula);
        let pieces: Vec<_> = function.pieces().into_iter().map(described).collect();
        for point in random.points(&function) {
            assert_eq!(function.at(&point), plain.at(&point));
            let here = pieces.iter().filter(|(walls, _)| walls.iter().all(|w| w.holds(&point)));
            let values: Vec<Extended> = here.map(|(_, formula)| formula.at(&point)).collect();
            assert_eq!(values, Vec::from_iter(plain.at(&point)));
        }
        let rebuilt = Function::agreeing(random.dimension, function.pieces());
        assert!(rebuilt.is_equivalent(&function, &free()).unwrap());
    });
}

#[test]
fn equal_functions_of_one_clock_print_alike() {
    for_cases(|random| {
        if random.dimension != 1 {
            return;
        }
        let (function, cut) = (random.function().1, random.set());
        let part = function.restricted(&cut);
        let parts = vec![function.outside(&part, &free()).unwrap(), part];
        let again = Function::union(1, parts, &free()).unwrap();
        assert_eq!(again.display(&["x"]), function.display(&["x"]));
    });
    let piece = |slope: i32, wall: Affine, comparison| Piece {
        domain: Polyhedron::new(1, [Constraint::new(&wall, comparison)]).unwrap(),
        formula: Affine::new([slope], -slope).into(),
    };
    let kinked = vec![
        piece(-1, Affine::new([1], -1), Comparison::Less),
        piece(1, Affine::new([-1], 1), Comparison::AtMost),
    ];
    let shown = Function::agreeing(1, kinked).display(&["x"]);
    assert_eq!(shown, "1 - x  when 0 <= x <= 1\nx - 1  when x > 1\n");
}

#[test]
fn a_kink_of_two_clocks_prints_alike_whichever_side_holds_it() {
    let shown = |comparisons: [Comparison; 2]| {
        let pieces = [1, -1].into_iter().zip(comparisons).map(|(sign, comparison)| Piece {
            domain: Polyhedron::new(
                2,
                [Constraint::new(&Affine::new([sign, -sign], -sign), comparison)],
            )
            .unwrap(),
            formula: Affine::new([-sign, sign], sign).into(),
        });
        Function::agreeing(2, pieces.collect()).display(&["x", "y"])
    };
    let (open, closed) = (Comparison::Less, Comparison::AtMost);
    assert_eq!(
        [shown([open, closed]), shown([closed, open])],
        [(); 2].map(|()| shown([closed; 2]))
    );
}

#[test]
fn binary_operations() {
    for_cases(|random| {
        let ((p, f), (q, g)) = (random.function(), random.function());
        let max = Function::envelope(Max, random.dimension, vec![f.clone(), g.clone()], &free());
        let (below, minus) = (f.below(&g, &free()).unwrap(), f.minus(&g, &free()).unwrap());
        let (max, above) = (max.unwrap(), g.above(&f, &free()).unwrap());
        let outside = f.outside(&g, &free()).unwrap();
        assert_eq!(g.exceeds(&f, &free()).unwrap(), below.size() > 0);
        assert!(below.size() == 0 || !f.is_equivalent(&g, &free()).unwrap());
        for point in [random.points(&max), random.points(&below)].concat() {
            let (a, b) = (p.at(&point), q.at(&point));
            assert_eq!(max.at(&point), a.clone().max(b.clone()));
            assert_eq!(below.at(&point), a.clone().filter(|a| b.as_ref().is_some_and(|b| a < b)));
            assert_eq!(above.at(&point), below.at(&point).and(b.clone()));
            assert_eq!(outside.at(&point), a.clone().filter(|_| b.is_none()));
            let difference = || Some((a.as_ref()?.finite()? - b.as_ref()?.finite()?).into());
            assert_eq!(minus.at(&point), difference());
        }
    });
}

#[test]
fn unary_operations() {
    for_cases(|random| {
        let ((plain, function), set, term) = (random.function(), random.set(), random.affine(2));
        let completed = function.clone().completed(&set, &7.into(), &free()).unwrap();
        let flattened = function.clone().replacing(Level::Finite, Some(&1.into()));
        let (sum, restricted) = (function.plus(&term), function.restricted(&set));
        for point in random.points(&completed) {
            let (value, inside) = (plain.at(&point), set.contains(&point));
            assert_eq!(completed.at(&point), value.clone().or(inside.then(|| 7.into())));
            assert_eq!(restricted.at(&point), value.clone().filter(|_| inside));
            assert_eq!(sum.at(&point), value.clone().map(|v| v + &term.at(&point)));
            assert_eq!(
                flattened.at(&point),
                value.clone().map(|v| v.finite().map_or(v.clone(), |_| 1.into()))
            );
            assert!(
                value.is_none()
                    || (function.extreme(Min) <= value && value <= function.extreme(Max))
            );
        }
    });
}

#[test]
fn pull_back() {
    for_cases(|random| {
        let (plain, function) = random.function();
        random.dimension = random.rng.random_range(0..4);
        let sources: Vec<Source> = (0..function.dimension())
            .map(|_| match random.rng.random_range(0..random.dimension + 1) {
                clock if clock < random.dimension => Source::Clock(clock),
                _ => Source::Constant(Rational::new(random.rng.random_range(0..3), 2)),
            })
            .collect();
        let (within, offset) = (random.set(), Rational::new(1, 3));
        let pulled = function.pull_back(&sources, &offset, &within);
        for point in random.points(&pulled) {
            let image = sources.iter().map(|source| match source {
                Source::Clock(clock) => point[*clock].clone(),
                Source::Constant(value) => value.clone(),
            });
            let due = plain.at(&image.collect::<Vec<_>>()).filter(|_| within.contains(&point));
            assert_eq!(pulled.at(&point), due.map(|value| value + &offset));
        }
        let (all, flat) = (
            Polyhedron::orthant(function.dimension()),
            Formula::uniform(function.dimension(), &0.into()),
        );
        let jumping = function.clone().completed(&all, &7.into(), &free()).unwrap();
        let capped = vec![function, Function::on(&all, flat)];
        let capped = Function::envelope(Min, all.dimension(), capped, &free()).unwrap();
        for total in [jumping, capped] {
            let due = total.pull_back(&sources, &offset, &within);
            let fewer = total.pull_back_total(&sources, &offset, &within);
            assert!(fewer.is_equivalent(&due, &free()).unwrap());
        }
    });
}

#[test]
fn a_running_envelope_is_that_of_the_pulled_back_functions() {
    for_cases(|random| {
        if random.dimension != 1 {
            return;
        }
        let extremum = if random.rng.random() { Min } else { Max };
        let (mut running, mut pulled) = (RunningEnvelope::new(extremum), Vec::new());
        for offset in (0..random.rng.random_range(0..4)).map(Rational::from) {
            let (function, enabled) = (random.function().1, random.set());
            let fixed = random.rng.random_bool(0.3).then_some(Rational::ONE);
            running.offer(&function, fixed.as_ref(), &offset, &enabled, &free()).unwrap();
            pulled.push(function.pull_back(
                &[fixed.map_or(Source::Clock(0), Source::Constant)],
                &offset,
                &enabled,
            ));
        }
        let (within, rate) = (random.set(), random.rng.random_bool(0.7).then_some(-Rational::ONE));
        let due = match &rate {
            Some(rate) => Function::elapse(extremum, pulled, rate, &within, &free()).unwrap(),
            None => Function::envelope(extremum, 1, pulled, &free()).unwrap().restricted(&within),
        };
        assert!(running.finish(rate.as_ref(), &within).is_equivalent(&due, &free()).unwrap());
    });
}

/// The function of the delay alone, from one point: a function of one clock.
fn along(plain: &Plain, point: &[Rational]) -> Function {
    let line = |form: &Affine| Affine::new([form.slope()], form.at(point));
    let parts = plain.0.iter().filter_map(|(walls, formula)| {
        let walls = walls.iter().map(|wall| {
            Constraint::new(
                &line(&Affine::new(wall.coefficients(), -wall.bound())),
                wall.comparison(),
            )
        });
        let formula =
            if let Formula::Affine(f) = formula { line(f).into() } else { formula.clone() };
        Some(Function::on(&Polyhedron::new(1, walls)?, formula))
    });
    Function::envelope(Min, 1, parts.collect(), &free()).unwrap()
}

#[test]
fn elapse_is_the_extreme_along_the_diagonal() {
    for_cases(|random| {
        let ((plain, function), within) = (random.function(), random.set());
        let rate = Rational::from(random.rng.random_range(-2..=2));
        let extremum = if random.rng.random() { Min } else { Max };
        let elapsed = Function::elapse(extremum, vec![function.clone()], &rate, &within, &free());
        let elapsed = elapsed.unwrap();
        let pieces = function.overlapping_pieces();
        let stops = pieces.iter().flat_map(|piece| piece.stops(extremum, &rate, &within));
        let costs = stops.map(|stop| Function::on(&stop.from, stop.cost)).collect();
        let by_stops = Function::envelope(extremum, random.dimension, costs, &free()).unwrap();
        for point in random.points(&elapsed) {
            let costs = along(&plain, &point).plus(&Affine::new([rate.clone()], 0));
            let due = costs.extreme(extremum).filter(|_| within.contains(&point));
            assert_eq!(elapsed.at(&point), due);
            assert_eq!(by_stops.at(&point), due);
        }
    });
}

/// The sweep for one clock and the method for several share no code.
#[test]
fn a_contest_is_that_of_one_clock_along_the_diagonal() {
    for_cases(|random| {
        let ((p, stops), (q, threats), within) =
            (random.function(), random.function(), random.set());
        let rate = Rational::from(random.rng.random_range(-2..=2));
        let contest = |stops, threats, within: &Polyhedron| {
            Function::contest(vec![stops], vec![threats], &rate, within, &free()).unwrap()
        };
        let whole = contest(stops, threats, &within);
        for point in random.points(&whole) {
            let line = contest(along(&p, &point), along(&q, &point), &Polyhedron::orthant(1));
            let due = line.at(&[Rational::ZERO]).filter(|_| within.contains(&point));
            assert_eq!(whole.at(&point), due);
        }
    });
}

#[test]
fn an_envelope_of_hundreds_of_cells() {
    let mut random = Random { rng: ChaCha8Rng::seed_from_u64(0), dimension: 2, scale: 4.into() };
    let tile = |random: &mut Random| {
        let [x, y] = [(); 2].map(|()| random.rng.random_range(0..30));
        let forms = [([1, 0], -x - 3), ([-1, 0], x), ([0, 1], -y - 3), ([0, -1], y)];
        let walls = forms.map(|(k, c)| Constraint::new(&Affine::new(k, c), Comparison::AtMost));
        (walls.to_vec(), random.affine(1).into())
    };
    let plain = Plain((0..300).map(|_| tile(&mut random)).collect());
    let parts = plain
        .0
        .iter()
        .map(|(walls, f)| Function::on(&Polyhedron::new(2, walls.clone()).unwrap(), f.clone()));
    let function = Function::envelope(Min, 2, parts.collect(), &free()).unwrap();
    for point in random.points(&function).into_iter().step_by(3) {
        assert_eq!(function.at(&point), plain.at(&point));
    }
    assert!(function.plus(&Affine::new([0, 0], 1)).exceeds(&function, &free()).unwrap());
}

#[test]
fn a_polygon_may_have_more_walls_than_a_word_has_bits() {
    let tangent = |k: i32| Constraint::new(&Affine::new([2 * k, -1], -k * k), Comparison::AtMost);
    let above_parabola = Polyhedron::new(2, (0..150).map(|k| tangent(k * 7 % 150))).unwrap();
    assert_eq!(above_parabola.vertices().len(), 150);
    assert_eq!(above_parabola.constraints().len(), 149);
    assert_eq!(above_parabola.extreme(Min, &Affine::new([-200, 1], 0)), (-10_000).into());
}

#[test]
fn a_strict_constraint_that_only_shaves_off_a_vertex_is_kept() {
    let shave = Constraint::new(&Affine::new([-1, -1], 0), Comparison::Less);
    let set = Polyhedron::new(2, [shave]).unwrap();
    assert_eq!(set.display(&["x", "y"]), "x + y > 0");
    assert!(!set.includes(&Polyhedron::orthant(2)));
}
