//! Random networks have the value of a naive product, which decides every rule at one point of each
//! box of valuations and uses no zone, no liveness and no simplification.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wtg_model::{
    self as flat, FinalWeight, Game, GameBuilder, Guard, LocationId, Player, Relation,
};
use wtg_uppaal::Games;

use crate::{minimising, product, solve};

const PLACES: usize = 3;
/// Time counts in halves. Constants go up to 2, so 5 stands for all that is greater.
const BEYOND: i64 = 5;
const RELATIONS: [&str; 6] = ["<=", "<", ">=", ">", "==", "!="];

#[derive(Clone, Copy)]
struct State {
    at: [usize; 2],
    flag: bool,
    clocks: [i64; 2],
}

#[derive(Clone, Copy)]
enum Test {
    True,
    Flag(bool),
    At(usize, usize),
    Clock(usize, usize, i64),
}

impl Test {
    fn random(rng: &mut ChaCha8Rng) -> Test {
        match rng.random_range(0..6) {
            0..3 => Test::True,
            3 => Test::Flag(rng.random()),
            _ => {
                Test::Clock(rng.random_range(0..2), rng.random_range(0..6), rng.random_range(0..=2))
            }
        }
    }

    fn holds(self, state: State) -> bool {
        match self {
            Test::True => true,
            Test::Flag(value) => state.flag == value,
            Test::At(process, place) => state.at[process] == place,
            Test::Clock(clock, relation, bound) => {
                let (a, b) = (state.clocks[clock], 2 * bound);
                [a <= b, a < b, a >= b, a > b, a == b, a != b][relation]
            }
        }
    }

    fn text(self) -> String {
        match self {
            Test::True => "true".to_owned(),
            Test::Flag(value) => format!("flag == {value}"),
            Test::At(process, place) => format!("P{process}.l{place}"),
            Test::Clock(clock, relation, bound) => {
                format!("x{clock} {} {bound}", RELATIONS[relation])
            }
        }
    }
}

struct Place {
    /// `True`, or an upper bound on a clock.
    invariant: Test,
    rate: i64,
    /// `""`, `"urgent"` or `"commit"`.
    mark: &'static str,
}

struct Edge {
    process: usize,
    ends: [usize; 2],
    controllable: bool,
    guard: Test,
    /// `""`, `"!"` or `"?"`.
    sync: &'static str,
    reset: Option<(usize, i64)>,
    flag: Option<bool>,
    cost: i64,
}

struct Network {
    places: [Vec<Place>; 2],
    edges: Vec<Edge>,
    broadcast: bool,
    /// A disjunction of conjunctions.
    goal: [[Test; 2]; 2],
    /// A disjunction.
    safe: [Test; 2],
}

fn pick<T: Copy>(rng: &mut ChaCha8Rng, choices: &[T]) -> T {
    choices[rng.random_range(0..choices.len())]
}

impl Network {
    /// Its edges only lead forward, so value iteration stops.
    fn random(rng: &mut ChaCha8Rng) -> Network {
        let least = pick(rng, &[0, -2]);
        let mut place = |_| {
            let bound = Test::Clock(
                rng.random_range(0..2),
                pick(rng, &[0, 0, 0, 1]),
                rng.random_range(1..=2),
            );
            let mark = pick(rng, &["", "", "", "", "", "", "urgent", "commit"]);
            Place {
                invariant: pick(rng, &[Test::True, bound]),
                rate: rng.random_range(least..4),
                mark,
            }
        };
        let places = [0, 1].map(|_| (0..PLACES).map(&mut place).collect());
        let edge = |number: usize| {
            let reset = Some((rng.random_range(0..2), pick(rng, &[0, 0, 1])));
            Edge {
                process: number % 2,
                ends: [[0, 1], [1, 2], pick(rng, &[[0, 1], [1, 2], [0, 2]])][(number / 2).min(2)],
                controllable: rng.random_bool(0.6),
                guard: Test::random(rng),
                sync: pick(rng, &["", "", "", "", "!", "?"]),
                reset: pick(rng, &[None, reset]),
                flag: pick(rng, &[None, None, Some(false), Some(true)]),
                cost: rng.random_range(least..4),
            }
        };
        let edges = (0..8).map(edge).collect();
        let goal = [
            [Test::At(0, 2), Test::random(rng)],
            [Test::At(1, rng.random_range(0..3)), Test::Clock(1, pick(rng, &[2, 3, 4]), 2)],
        ];
        Network {
            places,
            edges,
            broadcast: rng.random(),
            goal,
            safe: [Test::random(rng), Test::random(rng)],
        }
    }

    fn text(&self) -> String {
        let mut text = format!(
            "clock x0, x1; bool flag; {} chan c;\n",
            if self.broadcast { "broadcast" } else { "" }
        );
        for (process, places) in self.places.iter().enumerate() {
            let places = || places.iter().enumerate();
            let states = places()
                .map(|(l, p)| format!("l{l} {{ {} && cost' == {} }}", p.invariant.text(), p.rate));
            let marks = places()
                .filter(|(_, p)| !p.mark.is_empty())
                .map(|(l, p)| format!("{} l{l};", p.mark));
            let edges = self.edges.iter().filter(|edge| edge.process == process).map(|edge| {
                let sync = if edge.sync.is_empty() { String::new() } else { format!("sync c{};", edge.sync) };
                let reset = edge.reset.map_or(String::new(), |(clock, value)| format!(", x{clock} = {value}"));
                let flag = edge.flag.map_or(String::new(), |value| format!(", flag = {value}"));
                let ([from, to], arrow) = (edge.ends, if edge.controllable { "->" } else { "-u->" });
                let (guard, cost) = (edge.guard.text(), edge.cost);
                format!("\nl{from} {arrow} l{to} {{ guard {guard}; {sync} assign cost += {cost}{reset}{flag}; }}")
            });
            let (states, edges) =
                (states.collect::<Vec<_>>().join(", "), edges.collect::<Vec<_>>().join(","));
            let marks: String = marks.collect();
            text += &format!(
                "process P{process}() {{ state {states}; {marks} init l0; trans {edges}; }}\n"
            );
        }
        text + "system P0, P1;"
    }

    fn query(&self) -> String {
        let goal = self.goal.map(|tests| tests.map(Test::text).join(" && ")).join(" || ");
        format!("control: A[ {} U {goal} ]", self.safe.map(Test::text).join(" || "))
    }

    fn place(&self, state: State, process: usize) -> &Place {
        &self.places[process][state.at[process]]
    }

    /// The enabled transitions, each with its edges and the state that it leads to.
    fn transitions(&self, state: State) -> Vec<(Vec<&Edge>, State)> {
        let ready = || {
            self.edges.iter().filter(|e| state.at[e.process] == e.ends[0] && e.guard.holds(state))
        };
        let mut teams = Vec::new();
        for edge in ready().filter(|edge| edge.sync != "?") {
            let listens = |other: &&Edge| {
                edge.sync == "!" && other.sync == "?" && other.process != edge.process
            };
            teams.extend(ready().filter(listens).map(|other| vec![edge, other]));
            if edge.sync.is_empty() || self.broadcast && !ready().any(|other| listens(&other)) {
                teams.push(vec![edge]);
            }
        }
        let committed = |process| self.place(state, process).mark == "commit";
        teams.retain(|team| {
            !(0..2).any(committed) || team.iter().any(|edge| committed(edge.process))
        });
        let fire = |team: Vec<_>| {
            let mut next = state;
            for &&Edge { process, ends, reset, flag, .. } in &team {
                (next.at[process], next.flag) = (ends[1], flag.unwrap_or(next.flag));
                reset.into_iter().for_each(|(clock, value)| next.clocks[clock] = 2 * value);
            }
            (0..2)
                .all(|process| self.place(next, process).invariant.holds(next))
                .then_some((team, next))
        };
        teams.into_iter().filter_map(fire).collect()
    }

    fn naive_product(&self) -> Game {
        let mut builder = GameBuilder::new();
        let clocks = ["x0", "x1"].map(|name| builder.clock(name));
        let id = |state: State| {
            LocationId::new((state.at[0] * PLACES + state.at[1]) * 2 + usize::from(state.flag))
        };
        let [won, lost] = [0, 1].map(|sink| LocationId::new(2 * PLACES * PLACES + sink));
        let between =
            |clock: usize, halves: i64| match halves {
                BEYOND => Guard::compare(clocks[clock], Relation::Greater, 2),
                _ if halves % 2 == 0 => Guard::compare(clocks[clock], Relation::Equal, halves / 2),
                _ => Guard::compare(clocks[clock], Relation::Greater, halves / 2)
                    .and(Guard::compare(clocks[clock], Relation::Less, halves / 2 + 1)),
            };
        for n in 0..2 * PLACES * PLACES {
            let state =
                State { at: [n / 2 / PLACES, n / 2 % PLACES], flag: n % 2 == 1, clocks: [0, 0] };
            let places = [0, 1].map(|process| self.place(state, process));
            let invariant =
                places.iter().fold(Guard::default(), |all, place| match place.invariant {
                    Test::Clock(clock, strict, bound) => all.and(Guard::compare(
                        clocks[clock],
                        [Relation::AtMost, Relation::Less][strict],
                        bound,
                    )),
                    _ => all,
                });
            let location =
                flat::Location::both(n.to_string()).with_rate(places[0].rate + places[1].rate);
            builder.location(
                location
                    .with_invariant(invariant)
                    .with_urgency(places.iter().any(|p| !p.mark.is_empty())),
            );
            for point in (0..=BEYOND).flat_map(|a| (0..=BEYOND).map(move |b| [a, b])) {
                let state = State { clocks: point, ..state };
                let edge = |to, player| {
                    flat::Edge::new(id(state), to)
                        .with_player(player)
                        .with_guard(between(0, point[0]).and(between(1, point[1])))
                };
                if self.goal.iter().any(|tests| tests.iter().all(|test| test.holds(state))) {
                    [Player::Min, Player::Max]
                        .into_iter()
                        .for_each(|player| _ = builder.edge(edge(won, player)));
                } else if !self.safe.iter().any(|test| test.holds(state)) {
                    builder.edge(edge(lost, Player::Max));
                } else {
                    for (team, next, player) in self.moves(state) {
                        let edge = edge(id(next), player)
                            .with_cost(team.iter().map(|edge| edge.cost).sum::<i64>());
                        let resets = team.iter().filter_map(|edge| edge.reset);
                        builder.edge(resets.fold(edge, |edge, (clock, value)| {
                            edge.with_reset_to(clocks[clock], value)
                        }));
                    }
                }
            }
        }
        builder.location(flat::Location::target("won"));
        builder.location(flat::Location::target("lost").with_final_weight(FinalWeight::PosInf));
        builder.build().unwrap()
    }

    /// The transitions with their owners, and the forced ones once more for Min.
    fn moves(&self, state: State) -> Vec<(Vec<&Edge>, State, Player)> {
        let transitions = self.transitions(state);
        let is_hers = |team: &[&Edge]| team.iter().all(|edge| edge.controllable);
        let must_move = |process: usize| {
            let place = self.place(state, process);
            let at_bound = matches!(place.invariant, Test::Clock(clock, 0, bound) if state.clocks[clock] == 2 * bound);
            let way_out = transitions
                .iter()
                .any(|(team, _)| is_hers(team) && team.iter().any(|e| e.process == process));
            (at_bound || !place.mark.is_empty()) && !way_out
        };
        let mut moves = Vec::new();
        for (team, next) in &transitions {
            if is_hers(team) || team.iter().any(|edge| must_move(edge.process)) {
                moves.push((team.clone(), *next, Player::Min));
            }
            if !is_hers(team) {
                moves.push((team.clone(), *next, Player::Max));
            }
        }
        moves
    }
}

#[test]
fn the_product_has_the_value_of_the_naive_one() {
    let mut finite = 0;
    for seed in 0..200 {
        let network = Network::random(&mut ChaCha8Rng::seed_from_u64(seed));
        let (text, query, expected) =
            (network.text(), network.query(), solve(&network.naive_product()));
        finite += usize::from(expected.finite().is_some());
        for states in [2, 6, 1000] {
            let product =
                product(&text, &query, &minimising("cost").with_max_states(states)).unwrap();
            let (lower, upper) = match product.games() {
                Games::Whole(game) => (solve(game), solve(game)),
                Games::Partial { lower, upper } => (solve(lower), solve(upper)),
            };
            assert!(
                lower <= expected && expected <= upper,
                "{lower} <= {expected} <= {upper}\n{text}\n{query}"
            );
            assert!(states < 1000 || lower == upper);
        }
    }
    assert!(finite >= 40, "only {finite} finite values");
}
