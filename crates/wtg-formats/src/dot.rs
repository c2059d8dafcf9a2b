//! Writes a game for Graphviz.

use std::fmt;

use wtg_model::{Game, LocationKind, Player};

use crate::display::{edge_clauses, is_invisible, location_clauses};

/// The game as a Graphviz digraph.
///
/// Min's locations are ellipses, Max's are boxes, `both` locations are hexagons and targets have a
/// double outline. Max's edges are dashed. Node `nK` is location K, so names only appear as text.
pub fn to_dot(game: &Game) -> String {
    fmt::from_fn(|f| write(game, f)).to_string()
}

fn write(game: &Game, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    writeln!(f, "digraph game {{\n  rankdir=LR;\n  start [shape=point];")?;
    for (index, location) in game.locations().iter().enumerate() {
        let shape = match location.kind() {
            LocationKind::Min => "ellipse",
            LocationKind::Max => "box",
            LocationKind::Both => "hexagon",
            LocationKind::Target => "ellipse, peripheries=2",
        };
        let label = label(Some(location.name()), location_clauses(game, location));
        writeln!(f, "  n{index} [label={label}, shape={shape}];")?;
    }
    writeln!(f, "  start -> n{};", game.initial().index())?;
    for edge in game.edges() {
        let (source, destination) = (edge.source().index(), edge.destination().index());
        let style = if edge.player() == Player::Max { ", style=dashed" } else { "" };
        let label = label(edge.label(), edge_clauses(game, edge));
        writeln!(f, "  n{source} -> n{destination} [label={label}{style}];")?;
    }
    writeln!(f, "}}")
}

/// A quoted label of several lines. Graphviz expands both escapes and HTML entities in one.
fn label(name: Option<&str>, clauses: impl Iterator<Item = String>) -> String {
    let escape = |line: String| {
        let line = line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        line.replace(is_invisible, "\u{fffd}")
    };
    let lines: Vec<String> =
        name.map(str::to_owned).into_iter().chain(clauses).map(escape).collect();
    format!("\"{}\"", lines.join("\\n"))
}
