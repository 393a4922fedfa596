//! Element, table and inverse.

use super::scope::Scope;
use super::{Lowered, same_length};
use crate::model::{Element, Kind, Table};
use crate::proto::{ElementConstraintProto, InverseConstraintProto, TableConstraintProto};

impl Scope<'_> {
    pub fn element(self, proto: &ElementConstraintProto) -> Lowered<Kind> {
        let has_exprs =
            proto.linear_index.is_some() || proto.linear_target.is_some() || !proto.exprs.is_empty();
        let element = if has_exprs {
            ensure!(
                proto.index == 0 && proto.target == 0 && proto.vars.is_empty(),
                "it mixes index, target or vars with linear_index, linear_target or exprs"
            );
            Element {
                index: self.expr_or_zero(proto.linear_index.as_ref())?,
                target: self.expr_or_zero(proto.linear_target.as_ref())?,
                entries: self.exprs(&proto.exprs)?,
            }
        } else {
            Element {
                index: self.reference(proto.index)?,
                target: self.reference(proto.target)?,
                entries: self.references(&proto.vars)?,
            }
        };
        Ok(if element.entries.is_empty() {
            Kind::Clause(Vec::new())
        } else {
            Kind::Element(Box::new(element))
        })
    }

    pub fn table(self, proto: &TableConstraintProto) -> Lowered<Kind> {
        let columns = self.either_layout(&proto.vars, &proto.exprs)?;
        let (width, count) = (columns.len(), proto.values.len());
        if width == 0 {
            return Ok(Kind::All(Vec::new()));
        }
        ensure!(count % width == 0, "its {count} values do not make whole rows of {width}");
        Ok(Kind::Table(Table { columns, values: proto.values[..].into(), negated: proto.negated }))
    }

    pub fn inverse(self, proto: &InverseConstraintProto) -> Lowered<Kind> {
        same_length(("f_direct", proto.f_direct.len()), ("f_inverse", proto.f_inverse.len()))?;
        Ok(Kind::Inverse {
            direct: self.references(&proto.f_direct)?,
            inverse: self.references(&proto.f_inverse)?,
        })
    }
}
