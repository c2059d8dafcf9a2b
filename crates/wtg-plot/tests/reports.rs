//! What a report holds, and what it leaves out.

use wtg_model::{Edge, EdgeId, Game, GameBuilder, Location, LocationId, Move};
use wtg_plot::{Contents, Report};
use wtg_pwl::{Affine, Extended, Function, Polyhedron};

/// Says the same text about everything.
struct Everywhere(&'static str);

impl Contents for Everywhere {
    fn location_clauses(&self, _: LocationId) -> Vec<String> {
        vec![self.0.to_owned()]
    }

    fn edge_clauses(&self, _: EdgeId) -> Vec<String> {
        vec![self.0.to_owned()]
    }

    fn function(&self, _: LocationId) -> Option<(Function, Vec<String>)> {
        Some((Function::on(&Polyhedron::orthant(1), Affine::new([2], 1)), vec![self.0.to_owned()]))
    }

    fn strategy(&self, _: LocationId) -> Vec<String> {
        vec![self.0.to_owned()]
    }
}

/// Locations of rate 3, each with an edge on, a loop and an edge back to the first; then a target.
fn chain(length: usize, name: &str) -> Game {
    let mut builder = GameBuilder::new();
    builder.clock(name);
    for index in 0..length {
        let here = builder.location(Location::min(format!("{name}{index}")).with_rate(3));
        for destination in [index + 1, index, 0] {
            builder
                .edge(Edge::new(here, LocationId::new(destination)).with_cost(1).with_label(name));
        }
    }
    builder.location(Location::target("end"));
    builder.build().unwrap()
}

#[test]
fn names_stay_text_in_every_section() {
    let name = "</script><x y=\"&";
    let game = chain(2, name);
    let page = Report::new(name, &game, game.initial_configuration())
        .with_answer(name)
        .with_note(name)
        .with_verdict(name)
        .with_bounds(vec![(Extended::NegInf, 9.into()), (8.into(), 8.into())])
        .with_play(vec![Move::new(2, EdgeId::new(0))])
        .to_html(&Everywhere(name));
    assert_eq!(page.matches("</script>").count(), 1);
    assert!(!page.contains("<x"));
    for section in page.split("<section").filter(|section| !section.contains("id=\"bounds\"")) {
        assert!(section.contains("&lt;/script&gt;&lt;x y=&quot;&amp;"), "{section}");
    }
}

#[test]
fn a_play_is_replayed_with_its_running_weight() {
    let game = chain(2, "l");
    let page = |moves: Vec<Move>| {
        Report::new("", &game, game.initial_configuration())
            .with_play(moves)
            .to_html(&Everywhere(""))
    };
    let first = Move::new(2, EdgeId::new(0));
    let whole = page(vec![first.clone(), Move::new(5, EdgeId::new(3))]);
    assert!(whole.contains(r#"16</td><td class="number">23</td>"#) && !whole.contains("cut short"));
    assert!(page(vec![first]).contains("cut short"));
}

#[test]
fn a_large_game_has_every_entry_but_few_pictures() {
    let game = chain(3000, "l");
    let page = Report::new("", &game, game.initial_configuration()).to_html(&Everywhere("x"));
    assert_eq!(page.matches("<details").count(), 3001);
    assert_eq!(page.matches("<figure>").count(), 100);
    assert!(page.contains("the 12 locations nearest the start"));
    assert!(!page.contains("src=") && !page.contains("href=\"http"));
}
