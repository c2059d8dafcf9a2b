//! Functions of at most one clock. Every operation is one sweep over sorted segments.

mod elapse;
mod line;
mod running;

use std::cmp::Ordering;
use std::collections::VecDeque;

use smallvec::SmallVec;
use wtg_budget::{Budget, Exhausted};
use wtg_num::{Extended, Rational};

pub(crate) use self::line::Line;
use self::line::Order;
pub use self::running::RunningEnvelope;
use crate::cone::Halfspace;
use crate::interval::{Cut, Interval};
use crate::{Extremum, Formula};

const LONG_SWEEP_BYTES: u64 = 1 << 20;

#[derive(Clone, Debug, PartialEq, Eq)]
struct Segment {
    end: Cut,
    line: Line,
}

/// Segments with increasing ends, from `Cut::START` to `Cut::Infinity`. Neighbours have different
/// lines, and a single point is a segment only if it lies on neither neighbour.
#[derive(Clone, Debug, Default)]
pub(crate) struct Curve(Vec<Segment>);

impl Curve {
    fn with_capacity(segments: usize) -> Curve {
        Curve(Vec::with_capacity(segments))
    }

    pub(crate) fn uniform(line: Line) -> Curve {
        Curve(vec![Segment { end: Cut::Infinity, line }])
    }

    pub(crate) fn on(interval: &Interval, line: Line) -> Curve {
        Curve::from_sorted([(interval.clone(), line)])
    }

    /// The curve through lines that agree where their intervals overlap, sorted by start.
    pub(crate) fn from_sorted(parts: impl IntoIterator<Item = (Interval, Line)>) -> Curve {
        let mut curve = Curve::with_capacity(3);
        for (Interval { start, end }, line) in parts {
            curve.extend_to(&start, &Line::Undefined);
            curve.extend_to(&end, &line);
        }
        curve.extend_to(&Cut::Infinity, &Line::Undefined);
        curve
    }

    #[inline]
    fn start_of(&self, index: usize) -> &Cut {
        index.checked_sub(1).map_or(&Cut::START, |before| &self.0[before].end)
    }

    /// As `push`, but does nothing if the curve already reaches `end`.
    #[inline]
    fn extend_to(&mut self, end: &Cut, line: &Line) {
        if self.start_of(self.0.len()) < end {
            self.push(end, line);
        }
    }

    #[inline(always)]
    fn push(&mut self, end: &Cut, line: &Line) {
        if let Some(index) = self.0.len().checked_sub(1) {
            let last = &self.0[index];
            if last.line == *line {
                self.0[index].end = end.clone();
                return;
            }
            if (matches!(last.end, Cut::Below(_)) || matches!(self.start_of(index), Cut::Below(_)))
                && self.absorbs_point(end, line)
            {
                return;
            }
        }
        self.0.push(Segment { end: end.clone(), line: line.clone() });
    }

    /// If the last segment or the next is a single point on the other's line, makes the two one.
    #[inline(never)]
    fn absorbs_point(&mut self, end: &Cut, line: &Line) -> bool {
        let index = self.0.len() - 1;
        let last = &self.0[index];
        let agrees = |x: &Rational| last.line.agrees_at(line, x);
        if !last.end.point_until(end).is_some_and(agrees) {
            if !self.start_of(index).point_until(&last.end).is_some_and(agrees) {
                return false;
            }
            self.0[index].line = line.clone();
        }
        self.0[index].end = end.clone();
        true
    }

    /// The start, the end and the line of each segment that has one.
    pub(crate) fn segments(&self) -> impl Iterator<Item = (&Cut, &Cut, &Line)> {
        let all = self.0.iter().enumerate().map(|(i, s)| (self.start_of(i), &s.end, &s.line));
        all.filter(|(.., line)| !matches!(line, Line::Undefined))
    }

    /// The walls and the formula of each segment that has a line, closed where the curve does not jump.
    pub(crate) fn closed_cells(&self) -> impl Iterator<Item = (SmallVec<[Halfspace; 2]>, Formula)> {
        self.0.iter().enumerate().filter_map(|(index, Segment { end, line })| {
            let agrees = |other: Option<usize>, x| {
                other.and_then(|other| self.0.get(other)).is_some_and(|s| s.line.agrees_at(line, x))
            };
            let start = match self.start_of(index) {
                Cut::Above(x) if agrees(index.checked_sub(1), x) => Cut::Below(x.clone()),
                start => start.clone(),
            };
            let end = match end {
                Cut::Below(x) if agrees(Some(index + 1), x) => Cut::Above(x.clone()),
                end => end.clone(),
            };
            Some((Interval { start, end }.halfspaces(1), line.formula(1)?))
        })
    }

    /// The same function, with each point that lies on two segments given to the earlier one.
    pub(crate) fn canonical(&self) -> Curve {
        let mut curve = self.clone();
        for (segment, next) in curve.0.iter_mut().zip(&self.0[1..]) {
            if let Cut::Below(x) = &segment.end
                && segment.line.agrees_at(&next.line, x)
            {
                segment.end = Cut::Above(x.clone());
            }
        }
        curve
    }

    /// The segments of the common refinement: start, end, and the line of each curve.
    fn overlay<'a>(
        &'a self,
        other: &'a Curve,
    ) -> impl Iterator<Item = (&'a Cut, &'a Cut, &'a Line, &'a Line)> {
        let (mut i, mut j, mut start) = (0, 0, &Cut::START);
        std::iter::from_fn(move || {
            let (a, b) = (self.0.get(i)?, other.0.get(j)?);
            let order = a.end.cmp(&b.end);
            let end = if order.is_le() { &a.end } else { &b.end };
            i += usize::from(order.is_le());
            j += usize::from(order.is_ge());
            Some((std::mem::replace(&mut start, end), end, &a.line, &b.line))
        })
    }

    pub(crate) fn at(&self, x: &Rational) -> Option<Extended> {
        self.0[self.0.partition_point(|segment| !segment.end.is_after(x))].line.at(Some(x))
    }

    pub(crate) fn map(&self, change: impl Fn(&Line) -> Line) -> Curve {
        self.map_within(&Interval::ALL, change)
    }

    /// The changed lines inside the interval, and nothing outside it.
    pub(crate) fn map_within(&self, within: &Interval, change: impl Fn(&Line) -> Line) -> Curve {
        let first = self.0.partition_point(|segment| segment.end <= within.start);
        let last = self.0.partition_point(|segment| segment.end < within.end);
        let mut curve = Curve::with_capacity(last - first + 3);
        curve.extend_to(&within.start, &Line::Undefined);
        self.0[first..last]
            .iter()
            .for_each(|segment| curve.push(&segment.end, &change(&segment.line)));
        curve.push(&within.end, &change(&self.0[last].line));
        curve.extend_to(&Cut::Infinity, &Line::Undefined);
        curve
    }

    /// The curve inside the interval, and nothing outside it. The segments may include single points
    /// that lie on a neighbour.
    fn trimmed(mut self, within: &Interval) -> Curve {
        let last = self.0.partition_point(|segment| segment.end < within.end);
        self.0.truncate(last + 1);
        self.0[last].end = within.end.clone();
        let has_point = (0..=last).any(|i| self.start_of(i).point_until(&self.0[i].end).is_some());
        if has_point || within.start != Cut::START {
            return self.map_within(within, Line::clone);
        }
        self.extend_to(&Cut::Infinity, &Line::Undefined);
        if self.0.capacity() > 2 * self.0.len() + 4 {
            self.0.shrink_to_fit();
        }
        self
    }

    /// Combines the two lines of each segment of the common refinement.
    pub(crate) fn zip(&self, other: &Curve, combine: impl Fn(&Line, &Line) -> Line) -> Curve {
        let mut curve = Curve::with_capacity(self.0.len().max(other.0.len()) + 2);
        self.overlay(other).for_each(|(_, end, a, b)| curve.push(end, &combine(a, b)));
        curve
    }

    /// Gives `value` to the points of `within` at which the curve is undefined.
    pub(crate) fn complete(&mut self, within: &Interval, value: &Extended) {
        let is_gap = |(index, segment): (usize, &Segment)| {
            matches!(segment.line, Line::Undefined)
                && segment.end > within.start
                && *self.start_of(index) < within.end
        };
        if self.0.iter().enumerate().any(is_gap) {
            let filler = Curve::on(within, Line::constant(value));
            *self = self.zip(&filler, |own, filler| own.level().map_or(filler, |_| own).clone());
        }
    }

    fn envelope_with(&self, other: &Curve, extremum: Extremum) -> Curve {
        let mut curve = Curve::with_capacity(self.0.len() + other.0.len());
        for (start, end, a, b) in self.overlay(other) {
            curve.push_best(a, b, extremum, (start, end));
        }
        curve
    }

    #[inline]
    fn push_best(&mut self, a: &Line, b: &Line, extremum: Extremum, (start, end): (&Cut, &Cut)) {
        match a.best(b, extremum, (start, end)) {
            (line, None) => self.push(end, line),
            (first, Some((crossing, second))) => {
                self.push(&crossing, first);
                self.push(end, second);
            }
        }
    }

    /// A sweep cannot stop half-way, so before a long one this asks whether its results will fit.
    pub(crate) fn expect_room<'a>(
        curves: impl Iterator<Item = &'a Curve>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        match curves.map(|curve| size_of_val(&curve.0[..]) as u64).sum() {
            ..LONG_SWEEP_BYTES => Ok(()),
            bytes => budget.check_growth(3 * bytes),
        }
    }

    /// Merges in a balanced order, so that each segment takes part in few sweeps.
    pub(crate) fn envelope(extremum: Extremum, curves: impl Iterator<Item = Curve>) -> Curve {
        let mut pending: VecDeque<Curve> = curves.collect();
        loop {
            match (pending.pop_front(), pending.pop_front()) {
                (Some(a), Some(b)) => pending.push_back(a.envelope_with(&b, extremum)),
                (only, _) => return only.unwrap_or_else(|| Curve::uniform(Line::Undefined)),
            }
        }
    }

    pub(crate) fn exceeds(&self, other: &Curve) -> bool {
        self.overlay(other).any(|(start, end, a, b)| {
            a.level().and(b.level()).is_some()
                && !matches!(a.order(b, start, end), Order::Throughout(order) if order.is_le())
        })
    }

    /// This curve where both are defined and it is strictly preferred.
    pub(crate) fn winning(&self, other: &Curve, extremum: Extremum) -> Curve {
        let parts = self.overlay(other).filter_map(|(start, end, a, b)| {
            let whole = Interval { start: start.clone(), end: end.clone() };
            let part = match (a, b) {
                (Line::Finite { slope: p, offset: q }, Line::Finite { slope: r, offset: s }) => {
                    match extremum.orient(p.cmp(r)) {
                        Ordering::Less => whole.floored((s - q) / (p - r), true),
                        Ordering::Equal => extremum.orient(q.cmp(s)).is_lt().then_some(whole),
                        Ordering::Greater => whole.capped((s - q) / (p - r), true),
                    }
                }
                _ => extremum.orient(a.level()?.cmp(&b.level()?)).is_lt().then_some(whole),
            };
            Some((part?, a.clone()))
        });
        Curve::from_sorted(parts)
    }
}
