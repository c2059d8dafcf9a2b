//! Guesses the limit of a function that keeps changing a little.

use wtg_budget::{Budget, Exhausted};
use wtg_num::Rational;
use wtg_pwl::{Affine, Extremum, Formula, Function, Piece};

/// The first convergent of the continued fraction that is within `tolerance` of the number.
fn simplified(number: &Rational, tolerance: &Rational) -> Rational {
    let (mut top, mut bottom) = ([Rational::ZERO, Rational::ONE], [Rational::ONE, Rational::ZERO]);
    let mut rest = number.clone();
    loop {
        let whole = Rational::from(rest.floor());
        for row in [&mut top, &mut bottom] {
            *row = [row[1].clone(), &whole * &row[1] + &row[0]];
        }
        let convergent = &top[1] / &bottom[1];
        if (&convergent - number).abs() <= *tolerance {
            return convergent;
        }
        rest = Rational::ONE / (rest - whole);
    }
}

/// The function with simple numbers in its formulas, moved by at most `tolerance` at any vertex.
///
/// While Min creeps towards a limit, the slopes that let her gain tend to simple ones that do not.
pub(crate) fn rounded(
    function: &Function,
    tolerance: &Rational,
    budget: &Budget,
) -> Result<Function, Exhausted> {
    let round = |Piece { domain, formula }| {
        budget.check()?;
        let Formula::Affine(affine) = formula else { return Ok(Function::on(&domain, formula)) };
        let sizes =
            domain.vertices().into_iter().map(|vertex| vertex.into_iter().sum::<Rational>());
        let share =
            tolerance / Rational::from(sizes.max().unwrap_or_default().ceil() + wtg_num::Int::ONE);
        let coefficients = affine.coefficients().map(|k| simplified(&k, &share));
        Ok(Function::on(&domain, Affine::new(coefficients, simplified(&affine.constant(), &share))))
    };
    let parts = function.overlapping_pieces().into_iter().map(round).collect::<Result<_, _>>()?;
    Function::envelope(Extremum::Min, function.dimension(), parts, budget)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_near_simple_ones_become_them() {
        let near =
            |text: &str| simplified(&text.parse().unwrap(), &Rational::new(1, 1000)).to_string();
        assert_eq!(
            ["1024/3071", "-1/3071", "1.9999", "-7/2", "0"].map(near),
            ["1/3", "0", "2", "-7/2", "0"]
        );
    }
}
