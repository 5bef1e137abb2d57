//! Sorts as they are written, with parameters, and the sort that each one without parameters stands for.

use crate::term::{DataKind, DataLayout, Datatype, FieldSort, Map, Set, Sort, Variant, quote};
use hashbrown::HashMap;
use std::sync::Arc;

/// The most nodes in one sort, which bounds every recursion over it.
pub const LARGEST_SHAPE: usize = 129;
/// The most datatypes that one can hold, directly or not, before any of them is used.
const LARGEST_FAMILY: usize = 1000;
/// Records of records double at each level.
const LARGEST_VALUE: u64 = 20_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// A sort without parts.
    Plain(Sort),
    Param(usize),
    Array(Box<[Shape; 2]>),
    /// A position in [`Datatypes::declarations`], and a shape for each parameter.
    Data(usize, Vec<Shape>),
}

impl Shape {
    fn parts(&self) -> &[Shape] {
        match self {
            Shape::Array(parts) => &parts[..],
            Shape::Data(_, args) => args,
            _ => &[],
        }
    }

    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(Shape::size).sum::<usize>()
    }

    pub fn contains(&self, part: &Shape) -> bool {
        self == part || self.parts().iter().any(|own| own.contains(part))
    }

    /// The shape with `args` for its parameters.
    pub fn at(&self, args: &[Shape]) -> Shape {
        match self {
            Shape::Plain(_) => self.clone(),
            Shape::Param(position) => args.get(*position).unwrap_or(self).clone(),
            Shape::Array(parts) => Shape::Array(Box::new([parts[0].at(args), parts[1].at(args)])),
            Shape::Data(declaration, own) => Shape::Data(*declaration, own.iter().map(|arg| arg.at(args)).collect()),
        }
    }

    /// Notes what the parameters must be for this shape to become `actual`. A real wins over an integer, which may
    /// be a numeral.
    pub fn infer(&self, actual: &Shape, params: &mut [Option<Shape>]) {
        match self {
            Shape::Param(at) if params[*at].is_none() => params[*at] = Some(actual.clone()),
            Shape::Param(at) if params[*at] == Some(Shape::Plain(Sort::Int)) => params[*at] = Some(actual.clone()),
            _ => self.parts().iter().zip(actual.parts()).for_each(|(own, theirs)| own.infer(theirs, params)),
        }
    }
}

pub struct Declaration {
    pub name: Arc<str>,
    pub kind: DataKind,
    pub params: usize,
    pub constructors: Vec<(Arc<str>, Fields)>,
}

pub type Fields = Vec<(Arc<str>, Shape)>;

/// Every datatype that a script has named. It only grows, so all copies of a scope share it and agree on identity.
#[derive(Default)]
pub struct Datatypes {
    pub declarations: Vec<Declaration>,
    instances: Map<Shape, Datatype>,
    shapes: HashMap<Datatype, Shape>,
}

impl Datatypes {
    /// The tuple, or the list of indices, of these parts.
    pub fn product(&mut self, kind: DataKind, parts: Vec<Shape>) -> Shape {
        let known = self.declarations.iter().position(|it| it.kind == kind && it.params == parts.len());
        let position = known.unwrap_or_else(|| {
            let fields = (0..parts.len()).map(|at| (at.to_string().into(), Shape::Param(at))).collect();
            let (name, constructor) = if parts.is_empty() { ("UnitTuple", "tuple.unit") } else { ("Tuple", "tuple") };
            let constructors = vec![(constructor.into(), fields)];
            self.declarations.push(Declaration { name: name.into(), kind, params: parts.len(), constructors });
            self.declarations.len() - 1
        });
        Shape::Data(position, parts)
    }

    pub fn shape_of(&self, sort: &Sort) -> Shape {
        match sort {
            Sort::Array(parts) => Shape::Array(Box::new([self.shape_of(&parts.0), self.shape_of(&parts.1)])),
            Sort::Data(datatype) if let Some(shape) = self.shapes.get(datatype) => shape.clone(),
            _ => Shape::Plain(sort.clone()),
        }
    }

    /// The sorts that have been made from a declaration.
    pub fn instances_of(&self, declaration: usize) -> Vec<Datatype> {
        let is_own = |shape: &Shape| matches!(shape, Shape::Data(own, _) if *own == declaration);
        self.instances.iter().filter(|(shape, _)| is_own(shape)).map(|(_, datatype)| datatype.clone()).collect()
    }

    /// The sort of a shape without parameters, or why it has none.
    pub fn sort_of(&mut self, shape: &Shape) -> Result<Sort, String> {
        match shape {
            Shape::Plain(sort) => Ok(sort.clone()),
            Shape::Param(_) => Err("a sort parameter is left open".into()),
            Shape::Array(parts) => Ok(Sort::array(self.sort_of(&parts[0])?, self.sort_of(&parts[1])?)),
            Shape::Data(..) => {
                if !self.instances.contains_key(shape) {
                    self.instantiate(shape)?;
                }
                Ok(Sort::Data(self.instances[shape].clone()))
            }
        }
    }

    /// Makes `shape`, and with it all the datatypes in its fields that are not made yet.
    fn instantiate(&mut self, shape: &Shape) -> Result<(), String> {
        let (mut family, mut layouts) = (Set::from_iter([shape.clone()]), Vec::new());
        while let Some(member @ Shape::Data(declaration, args)) = &family.get_index(layouts.len()).cloned() {
            if family.len() > LARGEST_FAMILY || member.size() > LARGEST_SHAPE {
                return Err(format!("`{}` holds too many other sorts, or ever larger ones", self.spell(shape)));
            }
            let declaration = &self.declarations[*declaration];
            let variant = |(name, fields): &(Arc<str>, Fields)| Variant {
                name: name.clone(),
                is_ambiguous: (0..args.len()).any(|at| !fields.iter().any(|(_, it)| it.contains(&Shape::Param(at)))),
                fields: fields.iter().map(|(name, it)| (name.clone(), self.field(&it.at(args), &mut family))).collect(),
            };
            layouts.push(DataLayout {
                number: self.instances.len() + layouts.len(),
                kind: declaration.kind,
                spelling: self.spell(member),
                variants: declaration.constructors.iter().map(variant).collect(),
            });
        }
        let datatypes = Datatype::family(layouts);
        for datatype in &datatypes {
            let own = Sort::Data(datatype.clone());
            let is_index = |sort: &Sort| sort.as_array().is_some_and(|(index, _)| index.parts().contains(&own));
            if own.parts().iter().any(is_index) {
                return Err(format!("`{datatype}` is the index of an array that it holds"));
            }
            match own.least_size() {
                u64::MAX => return Err(format!("`{datatype}` has no finite value")),
                ..=LARGEST_VALUE => {}
                _ => return Err(format!("every value of `{datatype}` has more than {LARGEST_VALUE} fields in all")),
            }
        }
        self.shapes.extend(datatypes.iter().cloned().zip(family.iter().cloned()));
        self.instances.extend(family.into_iter().zip(datatypes));
        Ok(())
    }

    fn field(&self, shape: &Shape, family: &mut Set<Shape>) -> FieldSort {
        match shape {
            Shape::Plain(sort) => FieldSort::Known(sort.clone()),
            Shape::Array(it) => FieldSort::Array(Box::new((self.field(&it[0], family), self.field(&it[1], family)))),
            _ if let Some(datatype) = self.instances.get(shape) => FieldSort::Known(Sort::Data(datatype.clone())),
            _ => FieldSort::Member(family.insert_full(shape.clone()).0),
        }
    }

    fn spell(&self, shape: &Shape) -> String {
        let parts = shape.parts().iter().map(|part| self.spell(part)).collect::<Vec<_>>().join(" ");
        match shape {
            Shape::Plain(sort) => sort.to_string(),
            Shape::Param(position) => format!("T{position}"),
            Shape::Array(_) => format!("(Array {parts})"),
            Shape::Data(at, _) if self.declarations[*at].kind == DataKind::Indices => parts,
            Shape::Data(at, args) if args.is_empty() => quote(&self.declarations[*at].name),
            Shape::Data(at, _) => format!("({} {parts})", quote(&self.declarations[*at].name)),
        }
    }
}
