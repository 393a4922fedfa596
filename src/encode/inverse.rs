//! Inverse permutations: `direct[i] == j` exactly when `inverse[j] == i`.
//!
//! `2n²` binary clauses. Both arrays then propagate as permutations do (Walsh, 2001).

use super::{Encoded, Encoder};
use crate::model::{Domain, Expr};
use crate::support::arithmetic::Int;

impl Encoder {
    pub(super) fn inverse(&mut self, direct: &[Expr], inverse: &[Expr]) -> Encoded {
        let (direct, inverse) = (self.views(direct)?, self.views(inverse)?);
        let indices = Domain::range(0, direct.len() as Int - 1);
        for (from, to) in [(&direct, &inverse), (&inverse, &direct)] {
            for (view, index) in from.iter().zip(0..) {
                self.require(view, &indices)?;
                let images = view.domain(&self.domains).intersection(&indices);
                self.sink.reserve(images.size())?;
                for image in images.values() {
                    let (forward, back) = (self.equals(view, image), self.equals(&to[image as usize], index));
                    self.sink.add([!forward, back]);
                }
            }
        }
        Ok("values")
    }
}
