//! Describes an exact plan in words.

use super::{ExactPlan, Strategy};
use crate::readable::quantity;
use crate::sort;
use crate::store::Bytes;

impl ExactPlan<'_> {
    /// Describes how the query at index `place` is counted, as lines of text.
    pub(crate) fn describe(&self, place: usize) -> Vec<String> {
        const SHOWN: usize = 12;
        const PIVOTED: &str = "counts all cliques of the call in one pass, by pivoting";
        const LISTED: &str =
            "lists each copy once, since its homomorphism basis is too large to be faster";
        const KERNELS: &str = "counts it by the kernels for graphlets of up to five vertices, and \
                               runs only the parts of them that the call needs";
        let (terms, divisor) = match &self.strategies[place] {
            Strategy::Terms(terms, divisor) => (terms, divisor),
            Strategy::Pivoted(_) => return vec![PIVOTED.to_owned()],
            Strategy::Kernels { .. } => return vec![KERNELS.to_owned()],
            Strategy::Listed(_) | Strategy::Holders(_) => return vec![LISTED.to_owned()],
        };
        let nodes =
            self.program.closure(terms.iter().filter_map(|term| self.nodes[term.0 as usize]));
        let count = quantity(terms.len() as u64, "term", "terms");
        let memory = Bytes(self.bytes_of(&nodes));
        let mut lines = vec![format!(
            "sums the homomorphisms of {count}, with vectors and tables of {memory}, and divides \
             by {divisor}"
        )];
        let planned = |&(term, factor): &(u32, i64)| {
            Some((self.nodes[term as usize]?, &self.terms[term as usize], factor))
        };
        let mut terms: Vec<_> = terms.iter().filter_map(planned).collect();
        sort::by(&mut terms, |a, b| self.program.work(b.0).total_cmp(&self.program.work(a.0)));
        for (id, term, factor) in terms.iter().take(SHOWN) {
            let loops = quantity(self.program.depth(*id).into(), "nested loop", "nested loops");
            lines.push(format!("{factor:+} × {} in {loops}", term.edge_list()));
        }
        lines.extend(
            (terms.len() > SHOWN).then(|| format!("and {} cheaper terms", terms.len() - SHOWN)),
        );
        lines
    }
}
