//! Compiles binary operators, and finds the clock constraints among their results.

use super::variable::matching;
use super::{Compiler, Value};
use crate::error::{Result, Span};
use crate::network::{Code, Comparison, Formula, Operator, Place, Scalar};
use crate::syntax::tree::Expression;

/// `plus - minus + offset`, where an absent clock counts as 0.
pub(super) struct Difference {
    plus: Option<Place>,
    minus: Option<Place>,
    pub(super) offset: Code,
}

impl Difference {
    /// Whether this is the clock plus an integer.
    pub(super) fn is_shift_of(&self, clock: &Place) -> bool {
        self.plus.as_ref() == Some(clock) && self.minus.is_none()
    }

    /// The sum or the difference, unless two clocks have the same sign in it.
    fn combined(
        self,
        operator: Operator,
        other: Difference,
    ) -> std::result::Result<Difference, Code> {
        let (plus, minus) = if operator == Operator::Add {
            (other.plus, other.minus)
        } else {
            (other.minus, other.plus)
        };
        let offset = self.offset.then(operator, other.offset);
        if self.plus.is_some() && plus.is_some() || self.minus.is_some() && minus.is_some() {
            return Err(offset);
        }
        Ok(Difference { plus: self.plus.or(plus), minus: self.minus.or(minus), offset })
    }

    /// `self relation 0`
    fn compared(self, relation: Operator) -> Formula {
        let bound = Code::Constant(0).then(Operator::Subtract, self.offset);
        let at_most = Comparison { plus: self.plus, minus: self.minus, strict: false, bound };
        let less = Comparison { strict: true, ..at_most.clone() };
        match relation {
            Operator::Less => less.into(),
            Operator::AtMost => at_most.into(),
            Operator::AtLeast => less.negated().into(),
            Operator::Greater => at_most.negated().into(),
            Operator::Equal => Formula::from(less.negated()).and(at_most.into()),
            _ => Formula::from(less).or(at_most.negated().into()),
        }
    }
}

impl Value {
    fn has_clocks(&self) -> bool {
        match self {
            Value::Clocks(_) => true,
            Value::Object(object) => object.type_.scalar() == Some(Scalar::Clock),
            _ => false,
        }
    }
}

impl Compiler<'_> {
    pub(super) fn chain(
        &mut self,
        first: &Expression,
        rest: &[(Operator, Expression)],
    ) -> Result<Value> {
        let mut left = self.value(first)?;
        for (operator, operand) in rest {
            if let Value::Number(Code::Constant(value)) = left
                && let Some(settled) = operator.short_circuit(value)
            {
                // The operand may name a process that does not exist: `i < N imply P(i + 1).done`.
                left = Value::Number(Code::Constant(settled));
                continue;
            }
            if *operator == Operator::Imply && left.is_formula() {
                self.depth += 1;
            }
            // The rate of a clock that nothing reads may be anything.
            let in_condition = self.in_condition;
            self.in_condition &= !matches!(left, Value::Rate(_));
            let combined = self
                .value(operand)
                .and_then(|right| self.combine(left, *operator, right, &first.span));
            self.in_condition = in_condition;
            left = combined?;
        }
        Ok(left)
    }

    pub(super) fn combine(
        &self,
        left: Value,
        operator: Operator,
        right: Value,
        span: &Span,
    ) -> Result<Value> {
        use Operator::*;
        let is_relation = matches!(operator, Less | AtMost | Equal | Unequal | AtLeast | Greater);
        Ok(match (left, right) {
            (Value::Rate(clock), rate) | (rate, Value::Rate(clock)) if operator == Equal => {
                Value::Formula(Formula::Rate(clock.into(), self.as_number(rate, span)?))
            }
            (left, right) if operator.is_lazy() && (left.is_formula() || right.is_formula()) => {
                let left = if operator == Imply { self.negate(left, span)? } else { left };
                let join = if operator == And { Formula::and } else { Formula::or };
                Value::Formula(join(self.as_formula(left, span)?, self.as_formula(right, span)?))
            }
            (left, right)
                if (is_relation || matches!(operator, Add | Subtract))
                    && (left.has_clocks() || right.has_clocks()) =>
            {
                let (left, right) =
                    (self.as_difference(left, span)?, self.as_difference(right, span)?);
                match left.combined(if is_relation { Subtract } else { operator }, right) {
                    Ok(sum) if is_relation => Value::Formula(sum.compared(operator)),
                    Ok(sum) => Value::Clocks(sum.into()),
                    Err(offset) => {
                        Value::Number(offset.then(Add, self.unknown("a sum of clocks", span)?))
                    }
                }
            }
            (Value::Object(left), right)
                if matches!(operator, Equal | Unequal) && left.type_.scalar().is_none() =>
            {
                let right = matching(right, &left.type_, span)?;
                let equal = Code::Equal(Box::new([left.place, right.place]));
                Value::Number(if operator == Equal { equal } else { equal.negated() })
            }
            (left, right) => Value::Number(
                self.as_number(left, span)?.then(operator, self.as_number(right, span)?),
            ),
        })
    }

    fn as_difference(&self, value: Value, span: &Span) -> Result<Difference> {
        let (plus, offset) = match value {
            Value::Clocks(sum) => return Ok(*sum),
            Value::Object(object) if object.type_.scalar() == Some(Scalar::Clock) => {
                (Some(object.place), Code::Constant(0))
            }
            value => (None, self.as_number(value, span)?),
        };
        Ok(Difference { plus, minus: None, offset })
    }
}
