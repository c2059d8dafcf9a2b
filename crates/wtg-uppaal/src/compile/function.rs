//! Compiles functions and their calls.

use std::rc::Rc;

use super::variable::matching;
use super::{Compiler, Object, Symbol, Value};
use crate::error::{Result, Span};
use crate::network::{
    Argument, Code, Effects, Function, Operand, Operator, Place, Role, Root, Scalar, Statement,
    Type,
};
use crate::syntax::tree::{self, Base, Expression, Form, Name, Variable};

/// UPPAAL's functions of doubles. So is every name that starts with `random`.
const MATHEMATICS: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf \
    erfc exp exp2 expm1 fabs fdim fint floor fma fmax fmin fmod fpclassify hypot ilogb isfinite \
    isinf isnan isnormal isunordered ldexp lgamma ln log log10 log1p log2 logb nextafter normal pow \
    round signbit sin sinh sqrt tan tanh tgamma trunc";

pub(super) struct Signature {
    /// The position among the program's functions; `None` while its body is being compiled.
    number: Option<usize>,
    parameters: Vec<Parameter>,
    result: Option<Object>,
    /// How deep a call of it goes.
    depth: usize,
}

struct Parameter {
    slot: usize,
    type_: Type,
    by_reference: bool,
    read_only: bool,
}

/// Where a statement stands.
#[derive(Clone, Copy)]
struct Surroundings<'a> {
    function: &'a Span,
    result: Option<&'a Object>,
    in_loop: bool,
}

impl Compiler<'_> {
    pub(super) fn function(&mut self, syntax: &tree::Function) -> Result<()> {
        let name = format!("{}{}", self.prefix, syntax.name.text);
        let result = match syntax.result.base {
            Base::Void => None,
            _ => {
                let type_ = self.type_(&syntax.result)?.type_;
                let name = Name { text: format!("{}()", syntax.name.text), ..syntax.name.clone() };
                Some(self.allocate(&name, &type_, Role::Local)?)
            }
        };
        let unfinished = Signature { number: None, parameters: Vec::new(), result: None, depth: 0 };
        let prefix = std::mem::take(&mut self.prefix);
        self.deepest = 0;
        let compiled = self.scoped(|compiler| {
            compiler.define(&syntax.name, Symbol::Function(Rc::new(unfinished)))?;
            compiler.scoped(|compiler| {
                let parameters = syntax.parameters.iter().map(|p| compiler.parameter(p));
                let parameters = parameters.collect::<Result<Vec<_>>>()?;
                let here = Surroundings {
                    function: &syntax.name.span,
                    result: result.as_ref(),
                    in_loop: false,
                };
                Ok((parameters, compiler.block(&syntax.body, here)?))
            })
        });
        self.prefix = prefix;
        let (parameters, body) = compiled?;

        let program = &mut self.network.program;
        let mut effects = Effects::default();
        effects.statement(&body, &program.functions);
        effects.deduplicate();
        let references = parameters.iter().filter(|p| p.by_reference).map(|p| p.slot);
        let is_written =
            |slot: &usize| effects.writes.binary_search_by_key(slot, |w| w.start).is_ok();
        let written_references = references.filter(is_written).collect();
        for ranges in [&mut effects.reads, &mut effects.writes] {
            ranges.retain(|range| program.layout.roles[range.start] != Role::Local);
        }
        let (number, footprint) =
            (Some(program.functions.len()), effects.reads.len() + effects.writes.len());
        let has_result = result.is_some();
        program.functions.push(Function { name, body, has_result, effects, written_references });
        self.grow(&syntax.name.span, footprint)?;
        let signature = Signature { number, parameters, result, depth: self.deepest };
        self.define(&syntax.name, Symbol::Function(Rc::new(signature)))
    }

    fn parameter(&mut self, variable: &Variable) -> Result<Parameter> {
        let declared = self.type_of(variable)?;
        let (type_, read_only) = (declared.type_, declared.role == Role::Constant);
        let by_reference = variable.by_reference || type_.is_shared();
        let stored = if by_reference { Scalar::ANY_INT.into() } else { type_.clone() };
        let slot = self.allocate(&variable.name, &stored, Role::Local)?.place.offset;
        let place = match by_reference {
            true => Place::new(Root::Reference(slot), 0..type_.size),
            false => Place::new(Root::Memory, slot..slot + type_.size),
        };
        self.define(
            &variable.name,
            Symbol::Object(Object { place, type_: type_.clone(), read_only }),
        )?;
        Ok(Parameter { slot, type_, by_reference, read_only })
    }

    fn block(&mut self, statements: &[tree::Statement], here: Surroundings) -> Result<Statement> {
        self.scoped(|compiler| {
            let compiled = statements.iter().map(|statement| compiler.statement(statement, here));
            compiled.collect::<Result<_>>().map(Statement::Block)
        })
    }

    fn evaluation(&mut self, expressions: &[Expression]) -> Result<Statement> {
        if let [only] = expressions {
            return self.effect(only).map(Statement::Evaluate);
        }
        let each =
            expressions.iter().map(|expression| self.effect(expression).map(Statement::Evaluate));
        each.collect::<Result<_>>().map(Statement::Block)
    }

    fn statement(&mut self, statement: &tree::Statement, here: Surroundings) -> Result<Statement> {
        use tree::Statement as Syntax;
        let looping = Surroundings { in_loop: true, ..here };
        self.node(here.function, |compiler| {
            Ok(match statement {
                Syntax::Variable(variable) => compiler.local_variable(variable)?,
                Syntax::Typedef(variable) => {
                    compiler.typedef(variable)?;
                    Statement::Block(Vec::new())
                }
                Syntax::Block(statements) => compiler.block(statements, here)?,
                Syntax::Evaluate(expressions) => compiler.evaluation(expressions)?,
                Syntax::If(branches, otherwise) => {
                    let mut compiled = Vec::new();
                    for (condition, branch) in branches {
                        compiled
                            .push((compiler.number(condition)?, compiler.statement(branch, here)?));
                    }
                    let otherwise = otherwise.as_deref().map_or(&[][..], std::slice::from_ref);
                    Statement::If(compiled, compiler.block(otherwise, here)?.into())
                }
                Syntax::Loop { condition, step, body, test_first } => Statement::Loop {
                    condition: condition
                        .as_ref()
                        .map_or(Ok(Code::Constant(1)), |c| compiler.number(c))?,
                    step: compiler.evaluation(step)?.into(),
                    body: compiler.statement(body, looping)?.into(),
                    test_first: *test_first,
                },
                Syntax::ForEach(binding, body) => compiler.scoped(|compiler| {
                    let range = compiler.values_of(binding)?;
                    let counter =
                        compiler.allocate(&binding.name, &Scalar::ANY_INT.into(), Role::Local)?;
                    let slot = counter.place.offset;
                    compiler.define(&binding.name, Symbol::Object(counter))?;
                    Ok(Statement::ForEach {
                        slot,
                        range,
                        body: compiler.statement(body, looping)?.into(),
                    })
                })?,
                Syntax::Return(span, value) => {
                    compiler.return_(value.as_ref(), here.result, span)?
                }
                Syntax::Break(span) | Syntax::Continue(span) if !here.in_loop => {
                    return Err(span.invalid("this is not inside a loop"));
                }
                Syntax::Break(_) => Statement::Break,
                Syntax::Continue(_) => Statement::Continue,
                Syntax::Assert(condition) => Statement::Assert(compiler.number(condition)?),
            })
        })
    }

    fn return_(
        &mut self,
        value: Option<&Expression>,
        result: Option<&Object>,
        span: &Span,
    ) -> Result<Statement> {
        let code = match (value, result) {
            (None, None) => return Ok(Statement::Return),
            (None, Some(_)) => return Err(span.invalid("this function must return a value")),
            (Some(value), None) => self.effect(value)?,
            (Some(expression), Some(result)) => {
                let value = self.value(expression)?;
                self.store(result, value, &expression.span)?
            }
        };
        Ok(Statement::Block(vec![Statement::Evaluate(code), Statement::Return]))
    }

    pub(super) fn call(&mut self, callee: &Expression, arguments: &[Expression]) -> Result<Value> {
        let span = &callee.span;
        let symbol = match &callee.form {
            Form::Name(name) if self.find(name).is_none() => {
                return self.built_in(name, arguments, span);
            }
            Form::Name(name) => self.find(name),
            Form::Field(owner, name) => {
                self.named_process(owner)?.and_then(|(_, scope)| scope.get(&name.text))
            }
            _ => None,
        };
        let Some(Symbol::Function(signature)) = symbol.cloned() else {
            return Err(span.invalid("this is not a function"));
        };
        let number = signature.number.ok_or_else(|| span.invalid("UPPAAL has no recursion"))?;
        check_count(signature.parameters.len(), arguments.len(), span)?;
        self.reach(span, signature.depth)?;
        let pairs = signature.parameters.iter().zip(arguments);
        let arguments = pairs.map(|(parameter, argument)| self.argument(parameter, argument));
        let call = Code::Call(number, arguments.collect::<Result<_>>()?);
        let Some(mut result) = signature.result.clone() else { return Ok(Value::Void(call)) };
        result.place.root = Root::After(call.into());
        Ok(Value::Object(Object { read_only: true, ..result }))
    }

    fn argument(&mut self, parameter: &Parameter, argument: &Expression) -> Result<Argument> {
        let (value, span) = (self.value(argument)?, &argument.span);
        let is_variable =
            matches!(&value, Value::Object(o) if !matches!(o.place.root, Root::After(_)));
        let operand = if !parameter.by_reference {
            match parameter.type_.scalar() {
                Some(_) => Operand::Value(self.as_number(value, span)?),
                None => Operand::Copy(matching(value, &parameter.type_, span)?.place),
            }
        } else if parameter.read_only && !is_variable {
            let name = Name { text: "the argument".to_owned(), span: span.clone() };
            let copy = self.allocate(&name, &parameter.type_, Role::Local)?;
            let root = Root::After(self.store(&copy, value, span)?.into());
            Operand::Reference(Place { root, ..copy.place })
        } else {
            let object = matching(value, &parameter.type_, span)?;
            if object.read_only && !parameter.read_only {
                return Err(span.invalid("this is constant, so the parameter must be `const` too"));
            }
            Operand::Reference(object.place)
        };
        Ok(Argument { slot: parameter.slot, operand })
    }

    fn built_in(&mut self, name: &str, arguments: &[Expression], span: &Span) -> Result<Value> {
        if name == "abs" {
            check_count(1, arguments.len(), span)?;
            let value = self.number(&arguments[0])?;
            return Ok(Value::Number(value.then(Operator::Distance, Code::Constant(0))));
        }
        if !name.starts_with("random") && !MATHEMATICS.split(' ').any(|known| known == name) {
            return Err(self.undeclared(name, span));
        }
        let mut code = self.unknown(&format!("`{name}`, a function of doubles,"), span)?;
        for argument in arguments {
            code = code.then(Operator::Add, self.number(argument)?);
        }
        Ok(Value::Number(code))
    }
}

pub(super) fn check_count(wanted: usize, given: usize, span: &Span) -> Result<()> {
    if wanted != given {
        let plural = if wanted == 1 { "" } else { "s" };
        return Err(span.invalid(format!("this takes {wanted} argument{plural}, not {given}")));
    }
    Ok(())
}
