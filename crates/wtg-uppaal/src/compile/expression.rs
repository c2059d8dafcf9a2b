//! Compiles expressions, apart from their binary operators and calls.

use super::arithmetic::Difference;
use super::{Compiler, Object, Scope, Symbol, Value};
use crate::error::{Result, Span, suggestion};
use crate::network::{Code, Formula, Index, Operator, Place, Role, Root, Scalar, Shape, UNKNOWN};
use crate::syntax::tree::{Binding, Expression, Form, Name};

impl Value {
    pub(super) fn is_formula(&self) -> bool {
        matches!(self, Value::Formula(_))
    }
}

impl<'d> Compiler<'d> {
    pub(super) fn value(&mut self, expression: &Expression) -> Result<Value> {
        let span = &expression.span;
        self.node(span, |compiler| match &expression.form {
            Form::Number(value) => Ok(Value::Number(Code::Constant(*value))),
            Form::Inexact => compiler.unknown("a double", span).map(Value::Number),
            Form::Name(name) => symbol_value(compiler.lookup(name, span)?, name, span),
            Form::Index(array, index) => compiler.element(array, index),
            Form::Field(owner, field) => compiler.field(owner, field),
            Form::Call(callee, arguments) => compiler.call(callee, arguments),
            Form::Rate(clock) => compiler.clock(clock).map(Value::Rate),
            Form::Not(operand) => {
                let operand = compiler.value(operand)?;
                compiler.negate(operand, span)
            }
            Form::Chain(first, rest) => compiler.chain(first, rest),
            Form::Assign { target, operator, value, postfix } => {
                compiler.assignment(target, *operator, value, *postfix)
            }
            Form::Conditional(parts) => compiler.conditional(parts),
            Form::Quantified(operator, binding, body) => {
                compiler.quantified(*operator, binding, body)
            }
            Form::List(_) => Err(span.invalid("expected one value, found a list")),
        })
    }

    pub(super) fn number(&mut self, expression: &Expression) -> Result<Code> {
        let value = self.value(expression)?;
        self.as_number(value, &expression.span)
    }

    /// The code of an expression whose value is not needed.
    pub(super) fn effect(&mut self, expression: &Expression) -> Result<Code> {
        match self.value(expression)? {
            Value::Void(code) => Ok(code),
            Value::Object(object) => Ok(Code::Load(object.place)),
            value => self.as_number(value, &expression.span),
        }
    }

    /// A value that is never computed. It is harmless until something depends on it.
    pub(super) fn unknown(&self, what: &str, span: &Span) -> Result<Code> {
        if self.in_condition {
            return Err(span.unsupported(format!("{what} in a condition is not supported")));
        }
        Ok(Code::Constant(UNKNOWN))
    }

    pub(super) fn as_number(&self, value: Value, span: &Span) -> Result<Code> {
        const CLOCK: &str = "a use of clocks other than `x < n` or `x - y < n`";
        match value {
            Value::Number(code) => Ok(code),
            Value::Object(Object { place, type_, .. }) => match (type_.scalar(), place.fixed()) {
                (None, _) => Err(span.invalid("expected a number, found an array or a struct")),
                (Some(Scalar::Channel { .. }), _) => {
                    Err(span.invalid("expected a number, found a channel"))
                }
                (Some(Scalar::Clock), _) => self.unknown(CLOCK, span),
                (Some(Scalar::Int { .. } | Scalar::Bool), Some(slot))
                    if self.network.program.layout.roles[slot] == Role::Constant =>
                {
                    Ok(Code::Constant(self.network.initial[slot]))
                }
                _ => Ok(Code::Load(place)),
            },
            Value::Clocks(sum) => Ok(sum.offset.then(Operator::Add, self.unknown(CLOCK, span)?)),
            Value::Formula(_) => self.unknown("a clock constraint used as a number", span),
            Value::Rate(_) => Err(span.invalid("a rate can only be set, as in `x' == 2`")),
            Value::Void(_) => Err(span.invalid("this has no value")),
        }
    }

    pub(super) fn as_formula(&self, value: Value, span: &Span) -> Result<Formula> {
        match value {
            Value::Formula(formula) => Ok(formula),
            value => self.as_number(value, span).map(Formula::Test),
        }
    }

    pub(super) fn negate(&self, value: Value, span: &Span) -> Result<Value> {
        let Value::Formula(formula) = value else {
            return Ok(Value::Number(self.as_number(value, span)?.negated()));
        };
        formula
            .negated()
            .map(Value::Formula)
            .ok_or_else(|| span.invalid("a rate cannot be negated"))
    }

    pub(super) fn object(&mut self, expression: &Expression) -> Result<Object> {
        match self.value(expression)? {
            Value::Object(object) => Ok(object),
            _ => Err(expression.span.invalid("expected a variable here")),
        }
    }

    pub(super) fn clock(&mut self, expression: &Expression) -> Result<Place> {
        match self.object(expression)? {
            object if object.type_.scalar() == Some(Scalar::Clock) => Ok(object.place),
            _ => Err(expression.span.invalid("expected a clock here")),
        }
    }

    fn element(&mut self, array: &Expression, index: &Expression) -> Result<Value> {
        let mut object = self.object(array)?;
        let shape = object.type_.shape.clone();
        let Shape::Array { element, low, length } = &*shape else {
            return Err(array.span.invalid("this is not an array"));
        };
        let range = *low..=low + *length as i64 - 1;
        let offset = match self.number(index)? {
            Code::Constant(value) if range.contains(&value) => {
                (value - low) as usize * element.size
            }
            // A constant out of range is an error only if it is ever evaluated.
            value => {
                object.place.indices.push(Index { value, range, stride: element.size });
                0
            }
        };
        Ok(Value::Object(object.part(offset, element)))
    }

    fn field(&mut self, owner: &Expression, field: &Name) -> Result<Value> {
        let missing = |whose: &str, known: &mut dyn Iterator<Item = &String>| {
            let hint = suggestion(&field.text, known.map(String::as_str));
            field.span.invalid(format!("{whose} has no `{}`{hint}", field.text))
        };
        if let Some((name, scope)) = self.named_process(owner)? {
            return match scope.get(&field.text) {
                Some(symbol) => symbol_value(symbol, &field.text, &field.span),
                None => Err(missing(&format!("process `{name}`"), &mut scope.keys())),
            };
        }
        let object = self.object(owner)?;
        let shape = object.type_.shape.clone();
        let Shape::Struct(fields) = &*shape else {
            return Err(owner.span.invalid("this is neither a struct nor a process"));
        };
        let Some(place) = fields.iter().position(|(name, _)| *name == field.text) else {
            return Err(missing("this struct", &mut fields.iter().map(|(name, _)| name)));
        };
        let offset = fields[..place].iter().map(|(_, before)| before.size).sum();
        Ok(Value::Object(object.part(offset, &fields[place].1)))
    }

    /// The process that `P` or `P(1)` names, if the expression has that form.
    pub(super) fn named_process(
        &mut self,
        expression: &Expression,
    ) -> Result<Option<(String, &Scope<'d>)>> {
        let (head, arguments) = match &expression.form {
            Form::Call(head, arguments) => (&**head, &arguments[..]),
            _ => (expression, &[][..]),
        };
        let Form::Name(name) = &head.form else { return Ok(None) };
        if !matches!(self.find(name), Some(Symbol::Template(_) | Symbol::Instance(_))) {
            return Ok(None);
        }
        let arguments: Vec<i64> =
            arguments.iter().map(|a| self.constant(a)).collect::<Result<_>>()?;
        let name = super::system::process_name(name, &arguments);
        match self.processes.get(&name) {
            Some(scope) => Ok(Some((name, scope))),
            None if self.processes.is_empty() => {
                Err(head.span.invalid("only a query can look into a process"))
            }
            None => {
                let hint = suggestion(&name, self.processes.keys().map(String::as_str));
                Err(head.span.invalid(format!("the system has no process `{name}`{hint}")))
            }
        }
    }

    fn assignment(
        &mut self,
        target: &Expression,
        operator: Option<Operator>,
        value: &Expression,
        postfix: bool,
    ) -> Result<Value> {
        let object = self.object(target)?;
        if object.read_only || matches!(object.type_.scalar(), Some(Scalar::Channel { .. })) {
            return Err(target.span.invalid("this is constant, and cannot be assigned"));
        }
        let (operator, value) = match (operator, self.value(value)?) {
            (None, Value::Clocks(sum)) if sum.is_shift_of(&object.place) => {
                let Difference { offset, .. } = *sum;
                (Operator::Add, offset)
            }
            (None, source) => {
                let kind =
                    if object.type_.scalar().is_some() { Value::Number } else { Value::Void };
                return self.store(&object, source, &value.span).map(kind);
            }
            (Some(_), _) if object.type_.scalar().is_none() => {
                return Err(target.span.invalid("expected a number, found an array or a struct"));
            }
            (Some(operator), operand) => (operator, self.as_number(operand, &value.span)?),
        };
        let (target, operator, value) = (object.place, Some(operator), value.into());
        Ok(Value::Number(Code::Assign { target, operator, value, postfix }))
    }

    fn conditional(&mut self, [condition, then, otherwise]: &[Expression; 3]) -> Result<Value> {
        let test = match self.number(condition)? {
            Code::Constant(0) => return self.value(otherwise),
            Code::Constant(value) if value != UNKNOWN => return self.value(then),
            test => test,
        };
        let span = &then.span;
        Ok(match (self.value(then)?, self.value(otherwise)?) {
            (Value::Object(a), Value::Object(b)) if a.type_.matches(&b.type_) => {
                let slots = 0..a.place.size;
                let place = Place::new(Root::Either(Box::new((test, [a.place, b.place]))), slots);
                Value::Object(Object {
                    place,
                    type_: a.type_,
                    read_only: a.read_only || b.read_only,
                })
            }
            (a, b) if a.is_formula() || b.is_formula() => {
                let a = Formula::Test(test.clone()).and(self.as_formula(a, span)?);
                Value::Formula(a.or(Formula::Test(test.negated()).and(self.as_formula(b, span)?)))
            }
            (Value::Void(a), Value::Void(b) | Value::Number(b))
            | (Value::Number(a), Value::Void(b)) => {
                Value::Void(Code::Conditional(Box::new([test, a, b])))
            }
            (a, b) => {
                let (a, b) = (self.as_number(a, span)?, self.as_number(b, &otherwise.span)?);
                Value::Number(Code::Conditional(Box::new([test, a, b])))
            }
        })
    }

    /// Writes out one instance of the body for each value.
    fn quantified(
        &mut self,
        operator: Operator,
        binding: &Binding,
        body: &Expression,
    ) -> Result<Value> {
        let mut total = Value::Number(Code::Constant((operator == Operator::And).into()));
        for value in self.instances(std::slice::from_ref(binding))?.into_iter().flatten() {
            let instance = self.scoped(|compiler| {
                compiler.define(&binding.name, Symbol::Number(value))?;
                compiler.value(body)
            })?;
            total = self.combine(total, operator, instance, &body.span)?;
        }
        Ok(total)
    }
}

fn symbol_value(symbol: &Symbol, name: &str, span: &Span) -> Result<Value> {
    let what = match symbol {
        Symbol::Object(object) => return Ok(Value::Object(object.clone())),
        Symbol::Number(value) => return Ok(Value::Number(Code::Constant(*value))),
        Symbol::Location(test) => return Ok(Value::Number(test.clone())),
        Symbol::Type(_) => "a type",
        Symbol::Function(_) => "a function",
        Symbol::Template(_) | Symbol::Instance(_) => "a template",
    };
    Err(span.invalid(format!("`{name}` is {what}, not a value")))
}
