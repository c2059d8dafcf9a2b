//! Plane geometry in pixels, for placing things. Nothing here decides a value.

pub(crate) type Point = (f64, f64);

/// The point at this share of the way from `a` to `b`.
pub(crate) fn between(a: Point, b: Point, share: f64) -> Point {
    (a.0 + (b.0 - a.0) * share, a.1 + (b.1 - a.1) * share)
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    (b.0 - a.0).hypot(b.1 - a.1)
}

/// The unit vector to the left of the way from `a` to `b`.
pub(crate) fn normal(a: Point, b: Point) -> Point {
    let length = distance(a, b).max(f64::MIN_POSITIVE);
    ((a.1 - b.1) / length, (b.0 - a.0) / length)
}

pub(crate) fn moved(point: Point, direction: Point, by: f64) -> Point {
    (point.0 + direction.0 * by, point.1 + direction.1 * by)
}

pub(crate) fn centre(points: &[Point]) -> Point {
    let sum = points.iter().fold((0.0, 0.0), |sum, &point| moved(sum, point, 1.0));
    moved((0.0, 0.0), sum, 1.0 / points.len() as f64)
}

/// Each item with the one after it, the last with the first.
pub(crate) fn sides<T>(corners: &[T]) -> impl Iterator<Item = (&T, &T)> {
    corners.iter().zip(corners.iter().cycle().skip(1))
}

/// The shares of the way along one segment between which another lies on it, if it does.
pub(crate) fn overlap((a, b): (Point, Point), (c, d): (Point, Point)) -> Option<(f64, f64)> {
    const TOLERANCE: f64 = 1e-6;
    let (left, length) = (normal(a, b), distance(a, b));
    let share = |point: Point| {
        let (x, y) = (point.0 - a.0, point.1 - a.1);
        let is_on_line = (x * left.0 + y * left.1).abs() < TOLERANCE;
        is_on_line.then(|| ((x * left.1 - y * left.0) / length).clamp(0.0, 1.0))
    };
    let (first, second) = (share(c)?, share(d)?);
    ((first - second).abs() > TOLERANCE).then(|| (first.min(second), first.max(second)))
}

/// The part of a convex polygon where a linear height, given at its corners, is at least `level`.
pub(crate) fn above(corners: &[(Point, f64)], level: f64) -> Vec<Point> {
    let mut part = Vec::new();
    for (&(a, from), &(b, to)) in sides(corners) {
        if from >= level {
            part.push(a);
        }
        if (from >= level) != (to >= level) {
            part.push(between(a, b, (level - from) / (to - from)));
        }
    }
    part
}

/// The room that a label takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub(crate) centre: Point,
    pub(crate) half: Point,
}

impl Frame {
    /// How far it extends from its centre along a unit vector.
    pub(crate) fn reach(&self, direction: Point) -> f64 {
        self.half.0 * direction.0.abs() + self.half.1 * direction.1.abs()
    }

    /// The gap between it and the line from `a` to `b`, positive if it lies to the left.
    fn gap(&self, a: Point, b: Point) -> f64 {
        let left = normal(a, b);
        (self.centre.0 - a.0) * left.0 + (self.centre.1 - a.1) * left.1 - self.reach(left)
    }

    /// The least gap to a side of an anticlockwise convex polygon, negative if it sticks out.
    pub(crate) fn clearance(&self, polygon: &[Point]) -> f64 {
        sides(polygon).map(|(&a, &b)| self.gap(a, b)).fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn overlaps(&self, other: &Frame) -> bool {
        (self.centre.0 - other.centre.0).abs() < self.half.0 + other.half.0
            && (self.centre.1 - other.centre.1).abs() < self.half.1 + other.half.1
    }

    /// Whether the segment from `a` to `b` passes through it.
    pub(crate) fn is_crossed(&self, a: Point, b: Point) -> bool {
        let half = ((b.0 - a.0).abs() / 2.0, (b.1 - a.1).abs() / 2.0);
        self.overlaps(&Frame { centre: between(a, b, 0.5), half })
            && self.gap(a, b).max(self.gap(b, a)) <= 0.0
    }
}
