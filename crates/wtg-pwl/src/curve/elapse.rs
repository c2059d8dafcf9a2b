//! Time elapse on one clock, as a sweep from the future to the past.
//!
//! The cost of waiting for a fixed moment is a line of slope `-rate`. The sweep carries that line
//! for the best moment seen so far.

use wtg_num::Rational;

use super::{Curve, Line, Segment};
use crate::Extremum;
use crate::interval::{Cut, Interval};

/// The best cost of stopping between here and `end`, on a segment of this line.
#[inline]
fn best_on_segment(line: &Line, end: &Cut, extremum: Extremum, waiting: &Rational) -> Line {
    match line {
        Line::Finite { slope, .. } if extremum.orient(slope.cmp(waiting)).is_lt() => {
            line.through(end.number(), waiting)
        }
        _ => line.clone(),
    }
}

/// Segments from the last to the first.
struct Sweep {
    segments: Vec<Segment>,
    waiting: Rational,
}

impl Sweep {
    /// The cost of waiting until the segments so far begin, which is at `start`.
    #[inline]
    fn carry(&self, start: &Cut) -> Line {
        let last = self.segments.last();
        last.map_or(Line::Undefined, |last| last.line.through(start.number(), &self.waiting))
    }

    #[inline]
    fn push(&mut self, end: &Cut, line: &Line) {
        if self.segments.last().is_none_or(|last| last.line != *line) {
            self.segments.push(Segment { end: end.clone(), line: line.clone() });
        }
    }

    #[inline]
    fn push_best(&mut self, a: &Line, b: &Line, extremum: Extremum, (start, end): (&Cut, &Cut)) {
        match a.best(b, extremum, (start, end)) {
            (line, None) => self.push(end, line),
            (first, Some((crossing, second))) => {
                self.push(end, second);
                self.push(&crossing, first);
            }
        }
    }

    /// Whether the segments so far begin where this line ends, so that going on to them gains nothing
    /// that stopping at `end` does not.
    #[inline]
    fn continues(&self, line: &Line, end: &Cut) -> bool {
        self.segments.last().zip(end.number()).is_some_and(|(last, x)| last.line.agrees_at(line, x))
    }

    fn finish(mut self, within: &Interval) -> Curve {
        self.segments.reverse();
        Curve(self.segments).trimmed(within)
    }
}

impl Curve {
    /// `spare` lends its memory.
    pub(crate) fn elapse(
        self,
        extremum: Extremum,
        rate: &Rational,
        within: &Interval,
        spare: Curve,
    ) -> Curve {
        let mut sweep = Sweep { segments: spare.0, waiting: -rate };
        sweep.segments.clear();
        sweep.segments.reserve(self.0.len() + 2);
        for (index, Segment { end, line }) in self.0.iter().enumerate().rev() {
            if *end <= within.start {
                break;
            }
            let here = best_on_segment(line, end, extremum, &sweep.waiting);
            if sweep.continues(line, end) {
                sweep.push(end, &here);
            } else {
                sweep.push_best(&here, &sweep.carry(end), extremum, (self.start_of(index), end));
            }
        }
        sweep.finish(within)
    }

    /// `self` is the cost of Min's stopping, and `threats` that of Max's.
    pub(crate) fn contest(&self, threats: &Curve, rate: &Rational, within: &Interval) -> Curve {
        let or_never =
            |line: &Line| if line.level().is_some() { line.clone() } else { Line::PosInf };
        let stopping = self.map(or_never).envelope_with(threats, Extremum::Max);
        let overlay: Vec<_> = stopping.overlay(threats).collect();
        let mut sweep = Sweep { segments: Vec::new(), waiting: -rate };
        for (start, end, stop, threat) in overlay.into_iter().rev() {
            let threat = best_on_segment(threat, end, Extremum::Max, &sweep.waiting);
            let best_stop = best_on_segment(stop, end, Extremum::Min, &sweep.waiting);
            let later = or_never(&sweep.carry(end));
            if best_stop != *stop {
                // Min gains by going on to the end at least, and so faces every threat on the way.
                let (onward, _) = best_stop.best(&later, Extremum::Min, (start, end));
                sweep.push_best(onward, &threat, Extremum::Max, (start, end));
                continue;
            }
            // She stops at once, or faces the threats and goes beyond the end.
            match later.best(&threat, Extremum::Max, (start, end)) {
                (line, None) => sweep.push_best(stop, line, Extremum::Min, (start, end)),
                (first, Some((crossing, second))) => {
                    sweep.push_best(stop, second, Extremum::Min, (&crossing, end));
                    sweep.push_best(stop, first, Extremum::Min, (start, &crossing));
                }
            }
        }
        sweep.finish(within).map(|line| match line {
            Line::PosInf => Line::Undefined,
            _ => line.clone(),
        })
    }
}
