//! F against an independent computation at single valuations.
//!
//! From one configuration, the cost of each edge is a piecewise affine function of the delay. This
//! finds where it may bend and samples it through the model's own concrete moves.

use wtg::model::{Configuration, Game, LocationKind, Move, Player};
use wtg::{Extended, Rational, Solver, Values};

use crate::games::{configurations, random};

/// The cost of an edge on a stretch of delays: `offset + slope * delay`.
struct Line {
    player: Player,
    slope: Rational,
    offset: Extended,
}

impl Line {
    fn at(&self, delay: Option<&Rational>) -> Extended {
        match delay {
            Some(delay) => &self.offset + &(&self.slope * delay),
            None if self.slope.is_zero() => self.offset.clone(),
            None if self.slope > Rational::ZERO => Extended::PosInf,
            None => Extended::NegInf,
        }
    }
}

fn critical_delays(game: &Game, before: &Values, from: &Configuration) -> Vec<Rational> {
    let mut delays = vec![Rational::ZERO];
    for (id, allowed) in game.moves(from) {
        delays.extend([allowed.earliest()].into_iter().chain(allowed.latest()).cloned());
        let edge = game.edge(id);
        let pieces = before.function(edge.destination()).unwrap().overlapping_pieces();
        for wall in pieces.iter().flat_map(|piece| piece.domain.constraints()) {
            let (mut slope, mut slack) = (Rational::ZERO, wall.bound());
            for (clock, k) in wall.coefficients().enumerate() {
                let reset = edge.reset_of(wtg::model::ClockId::new(clock));
                slack -= &k * reset.unwrap_or(&from.valuation[clock]);
                slope += if reset.is_none() { k } else { Rational::ZERO };
            }
            delays
                .extend((!slope.is_zero()).then(|| slack / slope).filter(|d| *d > Rational::ZERO));
        }
    }
    delays.sort();
    delays.dedup();
    delays
}

/// The line of each enabled edge, through its costs at two delays of one stretch.
fn lines(game: &Game, before: &Values, from: &Configuration, samples: [Rational; 2]) -> Vec<Line> {
    let line = |&edge| {
        let [a, b] = samples.clone().map(|delay| {
            let (next, weight) = game.apply(from, &Move::new(delay, edge)).ok()?;
            Some(before.at(&next).unwrap() + &weight)
        });
        let slope = match (a.as_ref()?.finite(), b?.finite()) {
            (Some(a), Some(b)) if samples[0] != samples[1] => (b - a) / (&samples[1] - &samples[0]),
            _ => Rational::ZERO,
        };
        Some(Line {
            player: game.edge(edge).player(),
            offset: a? + &-(&slope * &samples[0]),
            slope,
        })
    };
    game.outgoing(from.location).iter().filter_map(line).collect()
}

fn step(game: &Game, before: &Values, from: &Configuration) -> Extended {
    let here = game.location(from.location);
    if let Some(weight) = here.final_weight() {
        return weight.at(&from.valuation);
    }
    let cuts = critical_delays(game, before, from);
    let stretches =
        cuts.iter().enumerate().flat_map(|(i, cut)| [(cut, Some(cut)), (cut, cuts.get(i + 1))]);
    let (mut best, mut threat) = (Extended::PosInf, None);
    for (start, end) in stretches {
        let third = end.map_or(Rational::ONE, |end| (end - start) / Rational::from(3));
        let lines = lines(game, before, from, [start + &third, start + &third + &third]);
        let of = |player, delay| {
            lines.iter().filter(move |l| l.player == player).map(move |l| l.at(delay))
        };
        let crossings =
            lines.iter().flat_map(|p| lines.iter().map(move |q| (p, q))).filter_map(|(p, q)| {
                let gap = q.offset.finite()? - p.offset.finite()?;
                (p.slope != q.slope).then(|| gap / (&p.slope - &q.slope))
            });
        let inner: Vec<Rational> =
            crossings.filter(|d| d > start && end.is_none_or(|end| d < end)).collect();
        threat = threat.max(of(Player::Max, Some(start)).max());
        for delay in inner.iter().map(Some).chain([Some(start), end]) {
            if let Some(own) = of(Player::Min, delay).min() {
                best = best.min(of(Player::Max, delay).chain(threat.clone()).fold(own, Ord::max));
            }
        }
        threat = threat.max(of(Player::Max, end).max());
    }
    if here.kind() == LocationKind::Max { threat.unwrap_or(Extended::PosInf) } else { best }
}

#[test]
fn each_horizon_is_one_step_from_the_last() {
    for (clocks, seed) in (0..=3).flat_map(|clocks| (0..60).map(move |seed| (clocks, seed))) {
        let game = random(clocks, true, seed);
        let solutions =
            [0, 1, 2, 3].map(|k| Solver::new(&game).horizon(k).everywhere().solve().unwrap());
        for pair in solutions.windows(2) {
            let (before, after) = (pair[0].upper().unwrap(), pair[1].upper().unwrap());
            for from in configurations(&game, seed) {
                assert_eq!(
                    after.at(&from),
                    Some(step(&game, before, &from)),
                    "{clocks} clocks, seed {seed}, {from:?}"
                );
            }
        }
    }
}
