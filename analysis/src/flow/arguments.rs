//! The arguments of a call, and how formals take them.

use smallvec::{SmallVec, smallvec};

use super::{Cause, CauseId, Kinds, Place, SetId, Shape, Store, Value};
use crate::expand::tables;
use crate::ir::{Builtin, Family, Formals, Lambda, LambdaRole};
use crate::syntax::{Literal, Symbol};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Arguments {
    pub positional: SmallVec<[SetId; 4]>,
    /// What any number of further arguments may be, as when `apply` spreads a list of any length.
    pub more: Option<SetId>,
    pub keywords: Vec<(Symbol, SetId)>,
}

/// A set for each of [`Formals::variables`]. [`Value::Absent`] in one calls for its default.
pub(crate) type Parameters = SmallVec<[SetId; 4]>;

impl Arguments {
    pub fn of(positional: &[SetId]) -> Arguments {
        Arguments { positional: SmallVec::from_slice(positional), ..Arguments::default() }
    }

    /// The argument at an index, if there may be one.
    pub fn get(&self, index: usize) -> Option<SetId> {
        self.positional.get(index).copied().or(self.more)
    }

    pub fn all(&self) -> impl Iterator<Item = SetId> + '_ {
        let keywords = self.keywords.iter().map(|&(_, set)| set);
        self.positional.iter().copied().chain(self.more).chain(keywords)
    }

    /// Whether formals may take these arguments, and whether they may refuse them.
    pub fn fit(&self, formals: &Formals) -> (bool, bool) {
        let (count, least) = (self.positional.len(), formals.required.len());
        let is_open = formals.rest.is_some() || formals.keywords_are_values;
        let within_most = is_open || count <= least + formals.optional.len();
        let is_given = |keyword| self.keywords.iter().any(|&(given, _)| given == keyword);
        let is_taken = |keyword| formals.keywords.iter().any(|formal| formal.keyword == keyword);
        let keywords_fit = self.keywords.iter().all(|&(keyword, _)| is_taken(keyword))
            && formals
                .keywords
                .iter()
                .all(|formal| formal.default.is_some() || is_given(formal.keyword));
        let may_take = within_most && keywords_fit && (count >= least || self.more.is_some());
        let may_refuse = !may_take || count < least || (self.more.is_some() && !is_open);
        (may_take, may_refuse)
    }

    /// Whether a built-in procedure may take these arguments, which its definition does not.
    pub fn exceed_definition(&self, lambda: &Lambda) -> bool {
        let LambdaRole::Builtin(builtin) = lambda.role else { return false };
        self.more.is_none()
            && builtin.arity.is_none_or(|it| it.accepts(self.positional.len()))
            && self.keyword_refused_by(builtin).is_none()
    }

    pub fn keyword_refused_by(&self, builtin: Builtin) -> Option<Symbol> {
        self.keywords.iter().map(|given| given.0).find(|&it| tables::refuses_keyword(builtin, it))
    }
}

impl Store {
    /// Binds arguments to formals that may take them. A rest list is made at `place`.
    pub fn bind(&mut self, formals: &Formals, arguments: &Arguments, place: Place) -> Parameters {
        let (required, given) = (formals.required.len(), &arguments.positional);
        let more = arguments.more.unwrap_or(SetId::EMPTY);
        if given.len() == required && formals.variables().nth(required).is_none() {
            return given.clone();
        }
        let mut parameters: Parameters =
            (0..required).filter_map(|index| arguments.get(index)).collect();
        let named = required + formals.optional.len();
        if formals.keywords_are_values {
            self.bind_keyword_values(formals, arguments, place, &mut parameters);
            return parameters;
        }
        for index in required..named {
            parameters
                .push(given.get(index).copied().unwrap_or_else(|| self.join(more, SetId::ABSENT)));
        }
        for formal in &formals.keywords {
            let found = arguments.keywords.iter().find(|&&(keyword, _)| keyword == formal.keyword);
            parameters.push(found.map_or(SetId::ABSENT, |&(_, set)| set));
        }
        if formals.rest.is_some() {
            let tail = self.list_of(place, more);
            parameters.push(self.list(place, given.get(named..).unwrap_or_default(), tail));
        }
        parameters
    }

    /// Binds formals to the values of a result, if they can take them.
    pub fn bind_values(
        &mut self,
        formals: &Formals,
        result: SetId,
        place: Place,
    ) -> Option<Parameters> {
        let mut all = None::<Parameters>;
        for way in self.receive(result).iter().filter(|way| way.fit(formals).0) {
            let mut parameters = self.bind(formals, way, place);
            for (set, &earlier) in parameters.iter_mut().zip(all.iter().flatten()) {
                *set = self.join(earlier, *set);
            }
            all = Some(parameters);
        }
        all
    }

    /// What formals hold when unknown code makes the call.
    pub fn bind_unknown(&mut self, formals: &Formals, cause: CauseId, place: Place) -> Parameters {
        let unknown = self.singleton(Value::Unknown(cause));
        let optional = self.join(unknown, SetId::ABSENT);
        let mut parameters: Parameters = smallvec![unknown; formals.required.len()];
        parameters.extend(formals.optional.iter().map(|_| optional));
        let keywords = formals.keywords.iter();
        parameters.extend(
            keywords.map(|formal| if formal.default.is_some() { optional } else { unknown }),
        );
        parameters.extend(formals.rest.map(|_| self.list_of(place, unknown)));
        parameters
    }

    /// The ways in which `apply` can spread a list after some leading arguments.
    pub fn spread(&mut self, mut leading: Arguments, mut list: SetId) -> SmallVec<[Arguments; 2]> {
        let mut ways = SmallVec::new();
        let mut seen = SmallVec::<[SetId; 8]>::new();
        loop {
            let is_endless = seen.contains(&list) || seen.len() > self.limits().short_list;
            if is_endless || self.unknown_part(list, Kinds::PAIR).is_some() {
                leading.more = Some(self.items(list)).filter(|items| !items.is_empty());
                ways.push(leading);
                return ways;
            }
            if self.may_be(list, Kinds::NULL) {
                ways.push(leading.clone());
            }
            let first = self.car(list);
            if first.is_empty() {
                return ways;
            }
            leading.positional.push(first);
            seen.push(list);
            list = self.cdr(list);
        }
    }

    /// The result of returning these values.
    pub fn multiple(&mut self, place: Place, values: &Arguments) -> SetId {
        match (&*values.positional, values.more) {
            (&[only], None) => only,
            (several, None) => self.construct(place, Shape::Values(several.len() as u32), several),
            (leading, Some(more)) => {
                let all = self.join_all(leading);
                let all = self.join(all, more);
                let several = self.construct(place, Shape::SomeValues, &[all]);
                let single = match leading {
                    [] => more,
                    &[only] => only,
                    _ => SetId::EMPTY,
                };
                self.join(single, several)
            }
        }
    }

    /// The ways in which a result can arrive where any number of values is expected.
    pub fn receive(&mut self, result: SetId) -> SmallVec<[Arguments; 2]> {
        let mut ways = SmallVec::new();
        let single = self.exclude(result, Kinds::VALUES);
        if !single.is_empty() {
            ways.push(Arguments::of(&[single]));
        }
        let unspecified =
            self.kinds(result).contains(Kinds::VOID) && self.program().family != Family::Racket;
        let any_number =
            self.unknown_part(result, Kinds::empty()).or(unspecified.then_some(SetId::VOID));
        ways.extend(any_number.map(|each| Arguments { more: Some(each), ..Arguments::default() }));
        for object in self.copy(result).into_iter().filter_map(Value::as_object) {
            if let Shape::Values(count) = self.object(object).shape {
                let positional =
                    (0..count as usize).map(|field| self.read_field(object, field)).collect();
                ways.push(Arguments { positional, ..Arguments::default() });
            } else if self.object(object).shape == Shape::SomeValues {
                let more = Some(self.read_field(object, 0));
                ways.push(Arguments { more, ..Arguments::default() });
            }
        }
        ways
    }

    /// A result where one value is expected. Of several, Guile takes the first and Racket fails.
    #[inline]
    pub fn single(&mut self, result: SetId) -> SetId {
        if self.kinds(result).contains(Kinds::VALUES) { self.first_value(result) } else { result }
    }

    /// How many values a result is, if that is known.
    pub fn value_count(&self, result: Value) -> Option<usize> {
        match result.as_object().map(|object| self.object(object).shape) {
            Some(Shape::Values(count)) => Some(count as usize),
            Some(Shape::SomeValues) => None,
            _ => (self.possible_kinds_of(result) != Kinds::ANY).then_some(1),
        }
    }

    /// Hands arguments to unknown code, and gives what it returns.
    pub fn call_unknown(&mut self, site: crate::ir::ExprId, arguments: &Arguments) -> SetId {
        for set in arguments.all() {
            self.escape(set, Cause::PassedTo(site));
        }
        self.unknown(Cause::ResultOf(site))
    }

    fn first_value(&mut self, result: SetId) -> SetId {
        if self.program().family == Family::Racket {
            return self.exclude(result, Kinds::VALUES);
        }
        let mut firsts: SmallVec<[SetId; 8]> = smallvec![self.exclude(result, Kinds::VALUES)];
        for object in self.copy(result).into_iter().filter_map(Value::as_object) {
            match self.object(object).shape {
                Shape::Values(0) => firsts.push(SetId::VOID),
                Shape::Values(_) | Shape::SomeValues => firsts.push(self.read_field(object, 0)),
                _ => {}
            }
        }
        self.join_all(&firsts)
    }

    /// Guile's rule: optional arguments end at the first keyword, and the rest list keeps keywords.
    fn bind_keyword_values(
        &mut self,
        formals: &Formals,
        arguments: &Arguments,
        place: Place,
        parameters: &mut Parameters,
    ) {
        let extra = arguments.positional.get(formals.required.len()..).unwrap_or_default();
        let is_plain = |set: &&SetId| !self.may_be(**set, Kinds::KEYWORD);
        let optional = extra.iter().take(formals.optional.len()).take_while(is_plain).count();
        let keyword = |set| match self.literal(self.only_value(set)?)? {
            Literal::Keyword(keyword) => Some(keyword),
            _ => None,
        };
        let pairs: Option<Vec<(Symbol, SetId)>> = extra[optional..]
            .chunks(2)
            .map(|pair| Some((keyword(pair[0])?, *pair.get(1)?)))
            .collect();
        parameters.extend_from_slice(&extra[..optional]);
        let left_out = formals.optional.len() - optional;
        let rest = if let (Some(pairs), None) = (pairs, arguments.more) {
            parameters.extend((0..left_out).map(|_| SetId::ABSENT));
            for formal in &formals.keywords {
                let last = pairs.iter().rfind(|&&(keyword, _)| keyword == formal.keyword);
                parameters.push(last.map_or(SetId::ABSENT, |&(_, set)| set));
            }
            formals.rest.map(|_| self.list(place, &extra[optional..], SetId::NULL))
        } else {
            let loose: Vec<_> = extra[optional..].iter().copied().chain(arguments.more).collect();
            let loose = self.join_all(&loose);
            let any = self.join(loose, SetId::ABSENT);
            parameters.extend((0..left_out + formals.keywords.len()).map(|_| any));
            formals.rest.map(|_| self.list_of(place, loose))
        };
        parameters.extend(rest);
    }
}
