//! How the predicates of some clauses depend on each other.

use super::Clause;
use petgraph::{
    Graph,
    algo::kosaraju_scc,
    graph::NodeIndex,
    visit::{DfsPostOrder, Walker},
};

/// The strongly connected components of the predicates.
pub struct Components {
    /// The component of each predicate. No clause has a premise in a higher one than its head.
    pub numbers: Vec<usize>,
    /// For each predicate, whether its component has a cycle.
    pub is_recursive: Vec<bool>,
}

impl Components {
    pub fn new(clauses: &[Clause], predicates: usize) -> Components {
        let graph = dependencies(clauses, predicates);
        let mut found = Components { numbers: vec![0; predicates], is_recursive: vec![false; predicates] };
        for (number, members) in kosaraju_scc(&graph).iter().enumerate() {
            let has_cycle = members.len() > 1 || graph.contains_edge(members[0], members[0]);
            for predicate in members.iter().map(|node| node.index()).filter(|&node| node < predicates) {
                (found.numbers[predicate], found.is_recursive[predicate]) = (number, has_cycle);
            }
        }
        found
    }
}

/// The predicates that lead to a query, each after its premises, except where a premise closes a cycle.
pub fn in_order(clauses: &[Clause], predicates: usize) -> Vec<usize> {
    let graph = dependencies(clauses, predicates);
    let order = DfsPostOrder::new(&graph, NodeIndex::new(predicates)).iter(&graph);
    order.map(NodeIndex::index).filter(|&node| node < predicates).collect()
}

/// An edge from each head to its premises. Node n is predicate n, and the last node is the head of the queries.
fn dependencies(clauses: &[Clause], predicates: usize) -> Graph<(), ()> {
    let mut graph = Graph::new();
    let nodes: Vec<NodeIndex> = (0..=predicates).map(|_| graph.add_node(())).collect();
    for clause in clauses {
        for atom in &clause.body {
            graph.add_edge(nodes[clause.target().unwrap_or(predicates)], nodes[atom.predicate], ());
        }
    }
    graph
}

#[cfg(test)]
mod tests {
    use crate::{
        run::Options,
        solve::testing::{horn_of, with_context},
    };

    #[test]
    fn two_loops_in_sequence_are_two_components_until_one_leads_back() {
        let loops = "(declare-fun Q (Int) Bool)(declare-fun P (Int) Bool)(assert (P 0))
            (assert (forall ((x Int)) (=> (P x) (P (+ x 1)))))(assert (forall ((x Int)) (=> (P x) (Q x))))
            (assert (forall ((x Int)) (=> (Q x) (Q (+ x 2)))))(assert (forall ((x Int)) (=> (Q x) (>= x 0))))";
        let numbers = |text: &str| with_context(text, Options::default(), horn_of).0.components().numbers;
        assert_eq!(numbers(loops), [1, 0]);
        assert_eq!(numbers(&format!("{loops}(assert (forall ((x Int)) (=> (Q x) (P (* 3 x)))))")), [0, 0]);
    }
}
