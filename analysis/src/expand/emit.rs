//! Making ir nodes and syntax: the vocabulary in which forms are written.

use super::environment::{Mark, Place};
use super::expander::Expander;
use super::standard::{Standard, StandardKind};
use super::tree::{Identifier, Syntax, SyntaxKind};
use crate::ir::{
    Call, Constant, Expr, ExprId, ExprKind, Formals, Lambda, LambdaId, LambdaRole, Opacity, Opaque,
    Provenance, Source, VariableId,
};
use crate::syntax::{FileId, Literal, Span, Symbol};

/// The source of what stands in no text.
pub(super) const LIBRARY_SOURCE: Source = Source {
    span: Span { file: FileId::LIBRARY, start: 0, end: 0 },
    provenance: Provenance::Library,
};

/// Writes the syntax that one use of a built-in form is rewritten to.
#[derive(Clone, Copy)]
pub(super) struct Writer {
    mark: Mark,
    source: Source,
}

impl Writer {
    /// An identifier that no user's text can capture or see. Unless the result binds it, it means
    /// the built-in of this name.
    pub fn name(self, name: &str) -> Syntax {
        let identifier = Identifier { name: name.into(), mark: self.mark };
        Syntax::new(SyntaxKind::Identifier(identifier), self.source)
    }

    /// The same writer, for what is made of one part of its form.
    pub fn at(self, part: &Syntax) -> Writer {
        if self.source.span.contains(part.span) {
            Writer { source: part.derived(), ..self }
        } else {
            self
        }
    }

    pub fn list(self, items: impl IntoIterator<Item = Syntax>) -> Syntax {
        Syntax::list_of(items.into_iter().collect(), None, self.source)
    }

    /// `(head operand …)`, where `head` is as for [`Writer::name`].
    pub fn form(self, head: &str, operands: impl IntoIterator<Item = Syntax>) -> Syntax {
        self.list([self.name(head)].into_iter().chain(operands))
    }

    /// `(values …)`, or a single value itself.
    pub fn values(self, values: Vec<Syntax>) -> Syntax {
        match <[Syntax; 1]>::try_from(values) {
            Ok([only]) => only,
            Err(values) => self.form("values", values),
        }
    }

    pub fn keyword(self, name: &str) -> Syntax {
        self.literal(Literal::Keyword(name.into()))
    }

    pub fn literal(self, literal: Literal) -> Syntax {
        Syntax::new(SyntaxKind::Literal(literal), self.source)
    }
}

impl Expander<'_> {
    /// A writer for the rewriting of `form`. Names from different writers are different.
    pub fn writer(&mut self, form: &Syntax) -> Writer {
        let mark = self.environment.new_mark(Mark::NONE, Place::Library(self.dialect.family));
        Writer { mark, source: form.derived() }
    }

    /// The source of the node that is just this piece.
    pub fn source(&self, piece: &Syntax) -> Source {
        let source = piece.source();
        if self.is_guessing() && source.is_verbatim() {
            return Source { provenance: Provenance::Guessed, ..source };
        }
        source
    }

    pub fn emit(&mut self, kind: ExprKind, source: Source) -> ExprId {
        self.program.exprs.push(Expr { kind, source })
    }

    pub fn literal(&mut self, literal: Literal, source: Source) -> ExprId {
        self.emit(ExprKind::Constant(Constant::Literal(literal)), source)
    }

    pub fn void(&mut self, source: Source) -> ExprId {
        self.literal(Literal::Void, source)
    }

    pub fn read(&mut self, variable: VariableId, source: Source) -> ExprId {
        self.emit(ExprKind::Variable(variable), source)
    }

    /// A variable that no identifier refers to.
    pub fn temporary(&mut self, source: Source) -> VariableId {
        self.new_variable("temporary".into(), source)
    }

    /// The value of a built-in that is not a macro.
    pub fn standard_value(&mut self, standard: Standard, source: Source) -> ExprId {
        match standard.kind {
            StandardKind::Primitive => self.emit(ExprKind::Builtin(standard.builtin), source),
            StandardKind::Library(item) if !item.is_macro() => {
                let variable = self.library_variable(item, standard.builtin);
                self.read(variable, source)
            }
            _ => self.unknown(Opacity::Unmodelled, Some(standard.builtin.name), [], source),
        }
    }

    /// The dialect's own procedure of this name, whatever the user has bound the name to.
    pub fn builtin(&mut self, name: &str, source: Source) -> ExprId {
        self.standard_value(Standard::named(name.into(), self.dialect.family), source)
    }

    pub fn call(
        &mut self,
        operator: ExprId,
        arguments: impl Into<Box<[ExprId]>>,
        source: Source,
    ) -> ExprId {
        let call = Call { operator, arguments: arguments.into(), keywords: Box::default() };
        self.emit(ExprKind::Call(call), source)
    }

    pub fn call_builtin(
        &mut self,
        name: &str,
        arguments: impl Into<Box<[ExprId]>>,
        source: Source,
    ) -> ExprId {
        let operator = self.builtin(name, source);
        self.call(operator, arguments, source)
    }

    pub fn branch(
        &mut self,
        test: ExprId,
        then: ExprId,
        otherwise: ExprId,
        source: Source,
    ) -> ExprId {
        self.emit(ExprKind::If { test, then, otherwise }, source)
    }

    /// `(let ((variable value)) body)`.
    pub fn let_one(
        &mut self,
        variable: VariableId,
        value: ExprId,
        body: ExprId,
        source: Source,
    ) -> ExprId {
        let bindings = Box::new([(Formals::single(variable), value)]);
        self.emit(ExprKind::Let { bindings, body }, source)
    }

    /// Runs steps in order, in the scope of some variables. With no steps, it gives no useful value.
    pub fn block(
        &mut self,
        variables: Vec<VariableId>,
        steps: Vec<ExprId>,
        source: Source,
    ) -> ExprId {
        match *steps {
            [] => self.void(source),
            [only] if variables.is_empty() => only,
            _ => self
                .emit(ExprKind::Block { variables: variables.into(), steps: steps.into() }, source),
        }
    }

    /// Initialises a variable of a block or of the top level.
    pub fn initialise(&mut self, variable: VariableId, value: ExprId, source: Source) -> ExprId {
        self.initialise_all(Formals::single(variable), value, source)
    }

    pub fn initialise_all(&mut self, formals: Formals, value: ExprId, source: Source) -> ExprId {
        if let Some(variable) = formals.as_single() {
            self.name_procedure(value, variable);
        }
        self.emit(ExprKind::Define { formals: Box::new(formals), value }, source)
    }

    pub fn clause(&mut self, formals: Formals, body: ExprId, source: Source) -> LambdaId {
        let role = LambdaRole::Procedure;
        self.program.lambdas.push(Lambda {
            name: None,
            source,
            role,
            formals,
            body,
            next_clause: None,
        })
    }

    pub fn lambda(&mut self, formals: Formals, body: ExprId, source: Source) -> ExprId {
        let lambda = self.clause(formals, body, source);
        self.emit(ExprKind::Lambda(lambda), source)
    }

    pub fn thunk(&mut self, body: ExprId, source: Source) -> ExprId {
        self.lambda(Formals::default(), body, source)
    }

    /// Makes `body` a top-level form.
    pub fn form(&mut self, body: ExprId, source: Source) -> LambdaId {
        let form = self.clause(Formals::default(), body, source);
        self.program.lambdas[form].role = LambdaRole::Form;
        form
    }

    /// `(let name ((variable initial) …) body)`.
    pub fn named_loop(
        &mut self,
        name: VariableId,
        procedure: ExprId,
        initials: Vec<ExprId>,
        source: Source,
    ) -> ExprId {
        let definition = self.initialise(name, procedure, source);
        let operator = self.read(name, source);
        let call = self.call(operator, initials, source);
        self.block(vec![name], vec![definition, call], source)
    }

    /// A value of which nothing is known, which the values of `parts` escape to.
    pub fn unknown(
        &mut self,
        opacity: Opacity,
        name: Option<Symbol>,
        parts: impl Into<Box<[ExprId]>>,
        source: Source,
    ) -> ExprId {
        let (reads, assigns) = Default::default();
        let opaque = Opaque { opacity, name, parts: parts.into(), reads, assigns };
        self.emit(ExprKind::Opaque(Box::new(opaque)), source)
    }

    /// Names a procedure after the variable that it is bound to, if `value` makes one.
    pub fn name_procedure(&mut self, value: ExprId, variable: VariableId) {
        let ExprKind::Lambda(first) = self.program.exprs[value].kind else { return };
        let name = self.program.variables[variable].name;
        let mut next = Some(first);
        while let Some(clause) = next {
            self.program.lambdas[clause].name.get_or_insert(name);
            next = self.program.lambdas[clause].next_clause;
        }
    }
}
