//! The map of a function of two clocks.

use plotters::style::RGBColor;
use wtg_pwl::{Formula, Piece, Polyhedron, Rational};

use crate::axis::{Axis, Direction, Scale, round_step};
use crate::figure::{Colour, ColourBar, Figure, GREY, INK, KEY_LINES, Mark, WHITE, frame};
use crate::plot::{Moves, View};
use crate::polygon::{Frame, Point, above, between, centre, distance, moved, normal, sides};
use crate::text::Text;

const SIDE: f64 = 320.0;
const PINK: Colour = RGBColor(0xf6, 0xd5, 0xd0);

/// With more cells than this, the map has neither labels nor marks for jumps.
const FEW_CELLS: usize = 400;

/// The part of a set that is in the window: a polygon, a segment or a point.
struct Cell {
    /// Anticlockwise.
    vertices: Vec<Vec<Rational>>,
    corners: Vec<Point>,
}

impl Cell {
    fn new(set: &Polyhedron, scales: &[Scale; 2]) -> Cell {
        let place = |vertex: &[Rational]| (scales[0].at(&vertex[0]), scales[1].at(&vertex[1]));
        let mut vertices = set.vertices();
        let middle = centre(&vertices.iter().map(|vertex| place(vertex)).collect::<Vec<_>>());
        let angle = |(x, y): Point| (y - middle.1).atan2(x - middle.0);
        vertices.sort_by(|a, b| angle(place(a)).total_cmp(&angle(place(b))));
        Cell { corners: vertices.iter().map(|vertex| place(vertex)).collect(), vertices }
    }

    fn is_flat(&self) -> bool {
        self.corners.len() < 3
    }

    /// Fills a polygon, or draws a flat cell thick enough to show its colour.
    fn paint(&self, colour: Colour) -> Vec<Mark> {
        let corners = self.corners.clone();
        match corners[..] {
            [centre] => vec![Mark::Dot { centre, radius: 3.5, fill: colour, rim: INK }],
            [_, _] => vec![Mark::Line(corners.clone(), INK, 4.6), Mark::Line(corners, colour, 3.0)],
            _ => vec![Mark::Area(corners, colour)],
        }
    }

    fn outline(&self) -> Mark {
        Mark::Line(self.corners.iter().chain(&self.corners[..1]).copied().collect(), INK, 0.7)
    }

    /// Claims room for a label: well inside a polygon, or beside a flat cell.
    fn room(&self, figure: &mut Figure, label: &Text) -> Option<Frame> {
        let middle = centre(&self.corners);
        let mut rooms = Vec::new();
        if self.is_flat() {
            let (a, b) = (self.corners[0], self.corners[self.corners.len() - 1]);
            let (diagonal, left) = (0.5_f64.sqrt(), normal(a, b));
            let ways =
                if a == b { vec![(diagonal, diagonal), (diagonal, -diagonal)] } else { vec![left] };
            for (way, side) in ways.into_iter().flat_map(|way| [(way, 1.0), (way, -1.0)]) {
                rooms.extend(
                    [0.5, 0.3, 0.7]
                        .map(|s| frame(moved(between(a, b, s), way, side * 10.0), label)),
                );
            }
        } else {
            let towards = sides(&self.corners).flat_map(|(&a, &b)| [a, between(a, b, 0.5)]);
            let centres =
                towards.flat_map(|point| [0.2, 0.4, 0.6].map(|s| between(middle, point, s)));
            rooms.extend([middle].into_iter().chain(centres).map(|centre| frame(centre, label)));
            rooms.retain(|room| room.clearance(&self.corners) >= 0.0);
            let comfort = |room: &Frame| room.clearance(&self.corners).min(8.0);
            rooms.sort_by(|a, b| comfort(b).total_cmp(&comfort(a)));
        }
        rooms.into_iter().find(|room| figure.claim(*room))
    }
}

/// Round levels that divide the finite values into bands of colour.
struct Bands {
    /// Maps a value to the number of bands below it.
    scale: Scale,
    levels: Vec<Rational>,
}

impl Bands {
    fn new(values: &[Rational]) -> Option<Bands> {
        let (low, high) = (values.iter().min()?, values.iter().max()?);
        let step = if low == high {
            Rational::ONE
        } else {
            round_step(&((high - low) / Rational::from(16)))
        };
        let mut levels = vec![Rational::from((low / &step).floor()) * &step];
        while levels.len() < 2 || levels[levels.len() - 1] < *high {
            levels.push(&levels[levels.len() - 1] + &step);
        }
        let scale = Scale::around(&levels, 0.0..(levels.len() - 1) as f64)?;
        Some(Bands { scale, levels })
    }

    fn count(&self) -> usize {
        self.levels.len() - 1
    }

    /// The light part of the scheme only, so that black labels can be read on all of it.
    fn colour(&self, height: f64) -> Colour {
        let band = (height as usize).min(self.count() - 1);
        let share = 0.03 + 0.55 * (band as f64 + 0.5) / self.count() as f64;
        let colour = colorous::YELLOW_GREEN_BLUE.eval_continuous(share);
        RGBColor(colour.r, colour.g, colour.b)
    }

    fn bar(&self) -> ColourBar {
        let mut axis = Axis::new(Text::default(), SIDE, Direction::Up);
        for level in self.scale.round_values(7) {
            axis.offer(self.scale.at(&level) / self.count() as f64 * SIDE, Text::number(&level));
        }
        let bands = (0..self.count()).map(|band| self.colour(band as f64)).collect();
        ColourBar { bands, axis }
    }

    /// Paints each band over the lower ones, which leaves no seams between them.
    fn paint(&self, cell: &Cell, values: &[Rational]) -> Vec<Mark> {
        let heights = values.iter().map(|value| self.scale.at(value));
        let corners: Vec<(Point, f64)> =
            cell.corners.iter().copied().zip(heights.clone()).collect();
        let (low, high) = (heights.clone().fold(f64::MAX, f64::min), heights.fold(0.0, f64::max));
        let mut marks = cell.paint(self.colour(low));
        for level in (low as usize + 1..high.ceil() as usize).map(|level| level as f64) {
            let (part, colour) = (above(&corners, level), self.colour(level));
            marks.push(if cell.is_flat() {
                Mark::Line(part, colour, 3.0)
            } else {
                Mark::Area(part, colour)
            });
        }
        marks
    }
}

pub(crate) fn figure(view: &View<'_>) -> Figure {
    let scales = [0, 1].map(|x| Scale::new(Rational::ZERO, view.ends[x].clone(), 0.0..SIDE));
    let vertices: Vec<_> = view.pieces.iter().flat_map(|piece| piece.domain.vertices()).collect();
    let [x, y] = [(0, Direction::Across), (1, Direction::Up)].map(|(clock, direction)| {
        let mut axis = Axis::new(Text::variable(view.clocks[clock]), SIDE, direction);
        let coordinates = vertices.iter().map(|vertex| vertex[clock].clone());
        axis.label(&scales[clock], coordinates.chain([Rational::ZERO]).collect());
        axis
    });
    let mut figure = Figure::new(view.title.clone(), x, y);
    match &view.moves {
        Some(moves) => by_move(&mut figure, moves, &scales),
        None => by_value(&mut figure, view, &scales),
    }
    figure
}

/// Paints the polygons, outlines them, and then paints segments and points over them.
fn paint<T>(figure: &mut Figure, cells: &mut [(Cell, T)], marks: impl Fn(&Cell, &T) -> Vec<Mark>) {
    cells.sort_by_key(|(cell, _)| 3 - cell.corners.len().min(3));
    let (solid, flat) = cells.split_at(cells.partition_point(|(cell, _)| !cell.is_flat()));
    figure.marks.extend(solid.iter().flat_map(|(cell, data)| marks(cell, data)));
    figure.marks.extend(solid.iter().map(|(cell, _)| cell.outline()));
    figure.marks.extend(flat.iter().flat_map(|(cell, data)| marks(cell, data)));
}

fn by_move(figure: &mut Figure, moves: &Moves, scales: &[Scale; 2]) {
    let mut cells: Vec<_> =
        moves.sets.iter().map(|(set, k)| (Cell::new(set, scales), *k)).collect();
    paint(figure, &mut cells, |cell, &position| cell.paint(Moves::colour(position)));
    for (cell, position) in cells.iter().take(FEW_CELLS).rev() {
        let Some(letter) = Moves::letter(*position) else { continue };
        if let Some(room) = cell.room(figure, &letter) {
            figure.marks.push(Mark::Label(room.centre, letter));
        }
    }
    figure.key = moves.key();
}

fn by_value(figure: &mut Figure, view: &View<'_>, scales: &[Scale; 2]) {
    let visible = view.pieces.iter().filter_map(|piece| {
        Some((Cell::new(&piece.domain.intersection(&view.window)?, scales), piece))
    });
    let mut cells: Vec<(Cell, &Piece)> = visible.collect();
    let values = |cell: &Cell, piece: &Piece| -> Vec<Rational> {
        cell.vertices
            .iter()
            .filter_map(|vertex| piece.formula.at(vertex).finite().cloned())
            .collect()
    };
    let all: Vec<Rational> = cells.iter().flat_map(|(cell, piece)| values(cell, piece)).collect();
    let bands = Bands::new(&all);
    paint(figure, &mut cells, |cell, piece| match (&piece.formula, &bands) {
        (Formula::Affine(_), Some(bands)) => bands.paint(cell, &values(cell, piece)),
        (Formula::NegInf, _) => cell.paint(PINK),
        _ => cell.paint(GREY),
    });
    figure.bar = bands.filter(|_| all.iter().any(|value| *value != all[0])).map(|b| b.bar());
    if cells.len() > FEW_CELLS {
        let note = format!("{} cells, too many to label", cells.len());
        return figure.key.push((None, Text::words(&note)));
    }
    cells.iter().for_each(|(cell, piece)| mark_jumps(figure, view, cell, piece));
    label(figure, view, &cells);
}

/// Marks each side or end of a cell on which the function is not the cell's formula.
fn mark_jumps(figure: &mut Figure, view: &View<'_>, cell: &Cell, piece: &Piece) {
    let jumps =
        |point: &[Rational]| -> bool { view.function.at(point) != Some(piece.formula.at(point)) };
    let ends: Vec<_> = cell.vertices.iter().zip(cell.corners.iter().copied()).collect();
    if cell.is_flat() {
        for (&(_, end), &(_, other)) in sides(&ends).filter(|((vertex, _), _)| jumps(vertex)) {
            let centre = between(end, other, (5.0 / distance(end, other)).min(0.4));
            figure.marks.push(Mark::Dot { centre, radius: 2.6, fill: WHITE, rim: INK });
        }
        return;
    }
    for (&(from, a), &(to, b)) in sides(&ends) {
        let along = |eighths: i64| -> Vec<Rational> {
            from.iter().zip(to).map(|(a, b)| a + (b - a) * Rational::new(eighths, 8)).collect()
        };
        if [1, 4, 7].into_iter().any(|eighths| jumps(&along(eighths))) && distance(a, b) > 12.0 {
            let trim = 4.0 / distance(a, b);
            let inset = |share| moved(between(a, b, share), normal(a, b), 3.8);
            figure.marks.push(Mark::Dashes(inset(trim), inset(1.0 - trim)));
        }
    }
}

/// Writes each formula in its cell, or else a number that the key explains.
fn label(figure: &mut Figure, view: &View<'_>, cells: &[(Cell, &Piece)]) {
    let mut unlabelled = 0;
    for (cell, piece) in cells {
        let formula = Text::formula(&piece.formula, &view.clocks);
        if let Some(room) = (!cell.is_flat()).then(|| cell.room(figure, &formula)).flatten() {
            figure.marks.push(Mark::Label(room.centre, formula));
        } else if figure.key.len() < KEY_LINES {
            let tag = Text::words(&format!("[{}]", figure.key.len() + 1));
            if let Some(room) = cell.room(figure, &tag) {
                figure.marks.push(Mark::Label(room.centre, tag.clone()));
            }
            let set = Text::set(&piece.domain, &view.clocks);
            figure
                .key
                .push((None, tag + Text::words(" ") + formula + Text::words(" where ") + set));
        } else {
            unlabelled += 1;
        }
    }
    if unlabelled > 0 {
        figure.key.push((None, Text::words(&format!("and {unlabelled} more without a label"))));
    }
}
