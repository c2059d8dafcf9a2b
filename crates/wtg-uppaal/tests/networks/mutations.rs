//! Damaged models and queries never panic.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wtg_uppaal::{Model, Options, split_queries};

use crate::examples::{COURIER, HARVESTER, SCHEDULING};
use crate::product;

/// Deletes a few pieces of the text, or puts other pieces of it or odd ones in their place.
fn mutate(text: &str, rng: &mut ChaCha8Rng) -> String {
    const ODD: &[&str] =
        &["é", "≤", "\0", "(", "]", "{", "'", "-", "2147483648", "0", "&", "/*", "1.5", "!"];
    let mut pieces: Vec<&str> = text.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
    for _ in 0..rng.random_range(1..=3) {
        let place = rng.random_range(0..pieces.len());
        pieces[place] = match rng.random_range(0..4) {
            0 => "",
            1 => ODD.choose(rng).unwrap(),
            _ => pieces.choose(rng).unwrap(),
        };
    }
    pieces.concat()
}

#[test]
fn damage_gives_a_game_or_an_error() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let options = Options::default().with_max_states(200).with_max_steps(10_000);
    let mut outcomes = [0, 0];
    for (model, query) in [
        (SCHEDULING, "control: A[ now <= DEADLINE U finished == JOBS ]"),
        (HARVESTER, "strategy s = control_t*(9, 0): A<> Sensor.sent && hour - Sensor.x > 1"),
        (COURIER, "E<> exists (i : int[0,2]) Courier.across && Ferry.t != fare(i)"),
    ] {
        for round in 0..600 {
            let (model, query) = match round % 3 {
                0 => (model.to_owned(), mutate(query, &mut rng)),
                _ => (mutate(model, &mut rng), query.to_owned()),
            };
            Model::recognises(&model);
            split_queries(&model);
            let outcome = product(&model, &query, &options).map_err(|error| error.to_string());
            outcomes[usize::from(outcome.is_ok())] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
}
