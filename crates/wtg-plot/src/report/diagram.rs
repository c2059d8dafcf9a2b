//! Draws a game, or the part of it nearest the start, as inline SVG.

use maud::{Markup, html};
use wtg_model::{EdgeId, Game, LocationId, LocationKind, Player};

use super::Contents;
use super::layers::{Slot, arrange, ranks};
use crate::polygon::Point;
use crate::text::{shortened, width};

/// A game within these sizes is drawn whole.
const WHOLE: Size = Size { locations: 30, edges: 60 };
/// Of a larger one, a part that fits on a page.
const PART: Size = Size { locations: 12, edges: 18 };
const LINE: f64 = 14.0;
const LOOP: f64 = 26.0;

struct Size {
    locations: usize,
    edges: usize,
}

struct Caption(Vec<String>);

impl Caption {
    fn new(lines: impl Iterator<Item = String>) -> Caption {
        let wrapped = lines.flat_map(|line| {
            let (first, rest) = line.split_at(line.find(" and ").unwrap_or(line.len()));
            [shortened(first, 36), shortened(rest.trim_start(), 36)]
        });
        Caption(wrapped.filter(|line| !line.is_empty()).collect())
    }

    fn width(&self) -> f64 {
        self.0.iter().map(|line| width(line)).fold(0.0, f64::max).ceil()
    }

    fn height(&self) -> f64 {
        LINE * self.0.len() as f64
    }

    fn markup(&self, class: &str, (x, y): Point) -> Markup {
        html! { text class=(class) y=(y - self.height() / 2.0 - 3.0) {
            @for line in &self.0 { tspan x=(x) dy=(LINE) { (line) } }
        } }
    }
}

struct Node {
    location: LocationId,
    caption: Caption,
    half: Point,
}

struct Arrow {
    ends: (usize, usize),
    player: Player,
    caption: Caption,
    /// The slots from the source to the destination; none for a loop.
    route: Vec<usize>,
}

impl Arrow {
    fn is_loop(&self) -> bool {
        self.ends.0 == self.ends.1
    }

    /// The slot that holds the caption. Its row has no node.
    fn captioned(&self) -> usize {
        self.route[((self.route.len() - 1) / 2) | 1]
    }
}

/// The drawing, and how many locations and edges it shows. `order` begins with the start.
pub(super) fn draw(
    game: &Game,
    order: &[LocationId],
    contents: &dyn Contents,
) -> (Markup, usize, usize) {
    let fits = order.len() <= WHOLE.locations && game.edges().len() <= WHOLE.edges;
    let size = if fits { WHOLE } else { PART };
    let shown = &order[..order.len().min(size.locations)];
    let position = |location| shown.iter().position(|&other| other == location);
    let leaving = shown.iter().flat_map(|&location| game.outgoing(location));
    let inner = leaving.filter_map(|&id| {
        Some((id, (position(game.edge(id).source())?, position(game.edge(id).destination())?)))
    });
    let edges: Vec<(EdgeId, (usize, usize))> = inner.take(size.edges).collect();

    let node = |(index, &location): (usize, &LocationId)| {
        let drawn = edges.iter().filter(|(_, ends)| ends.0 == index).count();
        let hidden = game.outgoing(location).len() - drawn;
        let name = [game.location(location).name().to_owned()].into_iter();
        let more = (hidden > 0).then(|| format!("(+{hidden} not drawn)"));
        let caption = Caption::new(name.chain(contents.location_clauses(location)).chain(more));
        let half = ((caption.width() / 2.0 + 14.0).max(26.0), caption.height() / 2.0 + 8.0);
        Node { location, caption, half }
    };
    let arrow = |&(id, ends): &(EdgeId, (usize, usize))| {
        let label = game.edge(id).label().map(str::to_owned).into_iter();
        let caption = Caption::new(label.chain(contents.edge_clauses(id)));
        Arrow { ends, player: game.edge(id).player(), caption, route: Vec::new() }
    };
    let nodes = shown.iter().enumerate().map(node).collect();
    let diagram = Diagram::new(nodes, edges.iter().map(arrow).collect());
    (diagram.markup(game), shown.len(), edges.len())
}

/// Slot `k` belongs to node `k`; the slots after those are on arrows.
struct Diagram {
    nodes: Vec<Node>,
    arrows: Vec<Arrow>,
    slots: Vec<Slot>,
    size: Point,
}

impl Diagram {
    fn new(nodes: Vec<Node>, mut arrows: Vec<Arrow>) -> Diagram {
        let arcs: Vec<_> = arrows.iter().filter(|a| !a.is_loop()).map(|a| a.ends).collect();
        let slot = |(node, rank): (&Node, usize)| Slot {
            row: 2 * rank,
            reach: (node.half.0, node.half.0),
            height: 2.0 * node.half.1,
            ..Slot::default()
        };
        let mut slots: Vec<Slot> = nodes.iter().zip(ranks(nodes.len(), &arcs)).map(slot).collect();
        let mut links = Vec::new();
        for arrow in &mut arrows {
            let (source, destination) = arrow.ends;
            if arrow.is_loop() {
                slots[source].reach.1 += LOOP + arrow.caption.width() + 10.0;
                slots[source].height = slots[source].height.max(arrow.caption.height());
                continue;
            }
            let (from, to) = (slots[source].row, slots[destination].row);
            arrow.route.push(source);
            for step in 1..from.abs_diff(to) {
                arrow.route.push(slots.len());
                let row = if from < to { from + step } else { from - step };
                slots.push(Slot { row, ..Slot::default() });
            }
            arrow.route.push(destination);
            links.extend(arrow.route.windows(2).map(|pair| (pair[0], pair[1])));
            let slot = &mut slots[arrow.captioned()];
            (slot.reach.1, slot.height) = (arrow.caption.width(), arrow.caption.height());
        }
        let size = arrange(&mut slots, &links);
        Diagram { nodes, arrows, slots, size }
    }

    /// Where the link to a neighbouring slot meets a slot: at the edge of its row, or of its node.
    fn port(&self, index: usize, neighbour: usize) -> Point {
        let (slot, other) = (&self.slots[index], &self.slots[neighbour]);
        let side = (other.y - slot.y).signum();
        let Some(node) = self.nodes.get(index) else {
            let row = self.slots.iter().filter(|s| s.row == slot.row).map(|s| s.height);
            return (slot.x, slot.y + side * row.fold(0.0, f64::max) / 2.0);
        };
        let links = self.arrows.iter().flat_map(|arrow| arrow.route.windows(2));
        let peers =
            links.filter(|pair| pair.contains(&index)).map(|p| &self.slots[p[0] + p[1] - index]);
        let xs: Vec<f64> = peers.filter(|peer| peer.row == other.row).map(|peer| peer.x).collect();
        let rank = xs.iter().filter(|&&x| x < other.x).count() as f64;
        let share = (rank + 0.5) / xs.len() as f64 * 2.0 - 1.0;
        ((slot.x + share * (node.half.0 - 8.0)).round(), slot.y + side * node.half.1)
    }

    fn route(&self, route: &[usize]) -> String {
        let links = route.windows(2).enumerate().map(|(index, pair)| {
            let ((x, y), (to_x, to_y)) = (self.port(pair[0], pair[1]), self.port(pair[1], pair[0]));
            // The last stretch is straight, so that the head points along it.
            let head = if index + 2 == route.len() { 6.0 * (to_y - y).signum() } else { 0.0 };
            let (start, middle) = (if index == 0 { 'M' } else { 'L' }, (y + to_y - head) / 2.0);
            format!("{start}{x} {y}C{x} {middle} {to_x} {middle} {to_x} {}V{to_y}", to_y - head)
        });
        links.collect()
    }

    /// The path of an arrow and the place of its caption. Loops stand in a row to the right.
    fn geometry(&self, index: usize) -> (String, Point) {
        let arrow = &self.arrows[index];
        if !arrow.is_loop() {
            let slot = &self.slots[arrow.captioned()];
            return (self.route(&arrow.route), (slot.x + 5.0, slot.y));
        }
        let earlier = self.arrows[..index].iter().filter(|other| other.ends == arrow.ends);
        let skip: f64 = earlier.map(|other| LOOP + other.caption.width() + 10.0).sum();
        let slot = &self.slots[arrow.ends.0];
        let (x, y) = (slot.x + self.nodes[arrow.ends.0].half.0, slot.y);
        let (bulge, spread) = (x + (skip + LOOP) / 0.75, if skip == 0.0 { 20.0 } else { 70.0 });
        let path = format!(
            "M{x} {}C{bulge} {} {bulge} {} {x} {}",
            y - 6.0,
            y - spread,
            y + spread,
            y + 6.0
        );
        (path, (x + skip + LOOP + 5.0, y))
    }

    fn markup(&self, game: &Game) -> Markup {
        let (width, height) = self.size;
        let (x, top) = (self.slots[0].x, self.slots[0].y - self.nodes[0].half.1);
        html! { svg.game width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) } {
            marker #head viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto" {
                path d="M0 0.8 8 4 0 7.2z" {}
            }
            path.arrow d={ "M" (x) " " (top - 22.0) "V" (top) } {}
            @for (index, arrow) in self.arrows.iter().enumerate() {
                @let (path, place) = self.geometry(index);
                path class={ "arrow " (arrow.player) } d=(path) {}
                (arrow.caption.markup("clauses", place))
            }
            @for (node, slot) in self.nodes.iter().zip(&self.slots) {
                @let kind = game.location(node.location).kind();
                a class=(kind) href={ "#l" (node.location.index()) } {
                    (outline(kind, (slot.x, slot.y), node.half))
                    (node.caption.markup("name", (slot.x, slot.y)))
                }
            }
        } }
    }
}

fn outline(kind: LocationKind, (x, y): Point, (w, h): Point) -> Markup {
    let rectangle = |inset: f64, radius: f64| {
        let (w, h) = (w - inset, h - inset);
        html! { rect x=(x - w) y=(y - h) width=(2.0 * w) height=(2.0 * h) rx=(radius) {} }
    };
    match kind {
        LocationKind::Min => rectangle(0.0, 14.0),
        LocationKind::Max => rectangle(0.0, 0.0),
        LocationKind::Target => html! { (rectangle(0.0, 14.0)) (rectangle(3.0, 11.0)) },
        LocationKind::Both => {
            let side = 2.0 * (w - 9.0);
            html! { path d=(format!("M{} {y}l9 -{h}h{side}l9 {h} -9 {h}h-{side}z", x - w)) {} }
        }
    }
}
