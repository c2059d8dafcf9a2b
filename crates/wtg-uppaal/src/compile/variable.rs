//! Gives variables their slots and their first values.

use super::types::too_many_slots;
use super::{Compiler, Object, Symbol, Value};
use crate::error::{Result, Span};
use crate::limits;
use crate::network::{ClockWrite, Code, Label, Place, Role, Root, Shape, Statement, Type};
use crate::syntax::tree::{Expression, Form, Name, Variable};

impl Object {
    /// The part that starts `offset` slots in.
    pub(super) fn part(mut self, offset: usize, type_: &Type) -> Object {
        self.place.offset += offset;
        self.place.size = type_.size;
        Object { type_: type_.clone(), ..self }
    }
}

impl Compiler<'_> {
    pub(super) fn allocate(&mut self, name: &Name, type_: &Type, role: Role) -> Result<Object> {
        let layout = &mut self.network.program.layout;
        if layout.len() + type_.size > limits::SLOTS {
            return Err(too_many_slots(&name.span));
        }
        let slots = layout.add(format!("{}{}", self.prefix, name.text), type_, role);
        self.network
            .initial
            .extend(layout.scalars[slots.clone()].iter().map(|s| s.default_value()));
        let place = Place::new(Root::Memory, slots);
        Ok(Object { place, type_: type_.clone(), read_only: role == Role::Constant })
    }

    /// Declares a variable that outlasts any call, and runs its initialiser.
    pub(super) fn lasting_variable(&mut self, variable: &Variable) -> Result<()> {
        let (declared, span) = (self.type_of(variable)?, &variable.name.span);
        let object = self.allocate(&variable.name, &declared.type_, declared.role)?;
        let mut stores = Vec::new();
        match &variable.initialiser {
            Some(initialiser) => self.initialise(&object, initialiser, &mut stores)?,
            None if object.read_only => return Err(span.invalid("a constant needs a value")),
            None => {}
        }
        let clock_writes = self.run(span, |machine| {
            stores.iter().try_for_each(|store| machine.evaluate(store).map(drop))?;
            Ok(std::mem::take(&mut machine.clock_writes))
        })?;
        let preset = clock_writes.iter().filter(|(_, write)| !matches!(write, ClockWrite::Set(0)));
        let preset = preset.map(|&(slot, _)| Label { content: slot, span: span.clone() });
        self.network.preset_clocks.extend(preset);
        self.define(&variable.name, Symbol::Object(object))
    }

    /// Declares a variable of a function, and returns what sets it on each entry.
    pub(super) fn local_variable(&mut self, variable: &Variable) -> Result<Statement> {
        let declared = self.type_of(variable)?;
        let read_only = declared.role == Role::Constant;
        // A constant that is known now can be the size of an array.
        if let (true, Some(_), Some(value)) =
            (read_only, declared.type_.scalar(), &variable.initialiser)
            && let Code::Constant(_) = self.number(value)?
        {
            return self.lasting_variable(variable).map(|()| Statement::Block(Vec::new()));
        }
        let object = self.allocate(&variable.name, &declared.type_, Role::Local)?;
        let statement = match &variable.initialiser {
            None => Statement::Clear(object.place.offset..object.place.offset + object.place.size),
            Some(initialiser) => {
                let mut stores = Vec::new();
                self.initialise(&object, initialiser, &mut stores)?;
                Statement::Block(stores.into_iter().map(Statement::Evaluate).collect())
            }
        };
        self.define(&variable.name, Symbol::Object(Object { read_only, ..object }))?;
        Ok(statement)
    }

    fn initialise(
        &mut self,
        object: &Object,
        initialiser: &Expression,
        stores: &mut Vec<Code>,
    ) -> Result<()> {
        let span = &initialiser.span;
        let Form::List(items) = &initialiser.form else {
            let value = self.value(initialiser)?;
            return self.store(object, value, span).map(|store| stores.push(store));
        };
        let parts: Vec<&Type> = match &*object.type_.shape {
            Shape::Array { element, length, .. } => vec![element; *length],
            Shape::Struct(fields) => fields.iter().map(|(_, field)| field).collect(),
            Shape::Scalar(_) => return Err(span.invalid("expected one value, found a list")),
        };
        if parts.len() != items.len() {
            let (wanted, given) = (parts.len(), items.len());
            return Err(span.invalid(format!("expected {wanted} values, found {given}")));
        }
        let mut offset = 0;
        for (part, item) in parts.into_iter().zip(items) {
            self.initialise(&object.clone().part(offset, part), item, stores)?;
            offset += part.size;
        }
        Ok(())
    }

    /// The code that gives `target` this value, which may be an array or a struct.
    pub(super) fn store(&self, target: &Object, value: Value, span: &Span) -> Result<Code> {
        let place = target.place.clone();
        if target.type_.scalar().is_some() {
            return Ok(Code::store(place, self.as_number(value, span)?));
        }
        Ok(Code::Copy(Box::new([place, matching(value, &target.type_, span)?.place])))
    }
}

/// The value as a variable that can stand for one of this type.
pub(super) fn matching(value: Value, type_: &Type, span: &Span) -> Result<Object> {
    match value {
        Value::Object(object) if object.type_.matches(type_) => Ok(object),
        Value::Object(_) => Err(span.invalid("this variable has the wrong type or size")),
        _ => Err(span.invalid("expected a variable here")),
    }
}
