//! Instances without coordinates: graphs, with or without lengths, and metric matrices.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::attributes::{put, put_fixed, take_fixed, vary_weight};
use super::geometry::distance;
use super::sites::Sites;
use crate::Result;
use crate::contract::moves::{Constraints, Mutable, Number, Object, Random, take};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Form {
    Unweighted,
    Weighted,
    /// A complete graph in which every edge is a shortest path.
    Matrix,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Node {
    pub opening_cost: Option<f64>,
    weight: Option<f64>,
    /// `None` unless the instance lists its clients and facilities.
    roles: Option<Roles>,
    is_fixed: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Roles {
    is_client: bool,
    is_facility: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Edge {
    ends: [usize; 2],
    length: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Network {
    pub(super) form: Form,
    pub(super) nodes: Vec<Node>,
    edges: Vec<Edge>,
}

type Move = fn(&mut Network, &Constraints, &mut Random);

/// Each move with its share of the tries. A form takes those lists that make sense for it.
const NODE_MOVES: [(Move, u32); 4] = [
    (Network::grow, 6),
    (Network::drop_part, 3),
    (Network::renumber, 2),
    (Network::change_node, 6),
];
const EDGE_MOVES: [(Move, u32); 3] =
    [(Network::toggle_edge, 2), (Network::rewire, 4), (Network::move_into_edge, 2)];
const LENGTH_MOVES: [(Move, u32); 4] = [
    (Network::stretch_edge, 8),
    (Network::stretch_cut, 6),
    (Network::shorten_cluster, 3),
    (Network::move_beside, 3),
];

impl Network {
    pub fn read(object: &mut Object) -> Result<Self> {
        let (form, count, edges) = match take::<Vec<Vec<f64>>>(object, "distances")? {
            Some(rows) => (Form::Matrix, rows.len(), complete(rows.len(), |a, b| rows[a][b])),
            None => {
                let edge = |row: &Vec<f64>| Edge {
                    ends: [row[0] as usize, row[1] as usize],
                    length: row.get(2).copied().unwrap_or(1.0),
                };
                let rows = take::<Vec<Vec<f64>>>(object, "edges")?.unwrap_or_default();
                let edges = rows.iter().map(edge).collect_vec();
                let is_plain = edges.iter().all(|edge| edge.length == 1.0);
                let form = if is_plain { Form::Unweighted } else { Form::Weighted };
                (form, take(object, "nodes")?.unwrap_or(0), edges)
            }
        };
        let opening = take::<Vec<f64>>(object, "opening_costs")?.unwrap_or_default();
        let weights = take::<Vec<f64>>(object, "weights")?.unwrap_or_default();
        let listed = take::<Vec<usize>>(object, "clients")?.zip(take(object, "facilities")?);
        let facilities =
            listed.as_ref().map_or(count, |(_, facilities): &(_, Vec<_>)| facilities.len());
        let are_fixed = take_fixed(object)?.take(facilities).collect_vec();
        let node = |index: usize| {
            // Where it stands among the clients, and among the facilities.
            let [client, facility] = listed.as_ref().map_or([Some(index); 2], |(a, b)| {
                [a, b].map(|list| list.iter().position(|&node| node == index))
            });
            Node {
                opening_cost: facility.and_then(|at| opening.get(at).copied()),
                weight: client.and_then(|at| weights.get(at).copied()),
                roles: listed.as_ref().map(|_| Roles {
                    is_client: client.is_some(),
                    is_facility: facility.is_some(),
                }),
                is_fixed: facility.is_some_and(|at| are_fixed[at]),
            }
        };
        Ok(Self { form, nodes: (0..count).map(node).collect(), edges })
    }

    /// The Euclidean distances of `sites`, as a complete graph.
    pub(super) fn of_sites(sites: &Sites) -> Self {
        let nodes = sites.sites.iter().map(|site| Node {
            opening_cost: site.length,
            weight: site.weight,
            is_fixed: site.is_fixed,
            roles: Some(Roles { is_client: site.is_client(), is_facility: site.is_facility() })
                .filter(|roles| roles.is_client != roles.is_facility),
        });
        let between = |a: usize, b: usize| distance(&sites.places[a], &sites.places[b]);
        let edges = complete(sites.places.len(), between);
        Self { form: Form::Matrix, nodes: nodes.collect(), edges }
    }

    /// The length of a shortest path for each pair. Where there is none, it is the sum of all edges.
    fn distances(&self) -> Vec<Vec<f64>> {
        let count = self.nodes.len();
        let far: f64 = self.edges.iter().map(|edge| edge.length).sum();
        let mut rows = vec![vec![far; count]; count];
        (0..count).for_each(|node| rows[node][node] = 0.0);
        for &Edge { ends: [a, b], length } in &self.edges {
            rows[a][b] = rows[a][b].min(length);
            rows[b][a] = rows[a][b];
        }
        for (via, from, to) in itertools::iproduct!(0..count, 0..count, 0..count) {
            rows[from][to] = rows[from][to].min(rows[from][via] + rows[via][to]);
        }
        rows
    }

    fn lengths(&self) -> Vec<f64> {
        self.edges.iter().map(|edge| edge.length).collect()
    }

    fn some_length(&self, random: &mut Random) -> f64 {
        if self.edges.is_empty() { 1.0 } else { random.pick(&self.edges).length }
    }

    /// Marks a node, and in half of all cases some of its nearest neighbours.
    fn cluster(&self, random: &mut Random) -> Vec<bool> {
        let (count, centre) = (self.nodes.len(), random.index(self.nodes.len()));
        if random.chance(0.5) {
            return (0..count).map(|node| node == centre).collect();
        }
        let away = self.distances().swap_remove(centre);
        let radius = *random.pick(&away);
        away.into_iter().map(|away| away <= radius).collect()
    }

    fn grow(&mut self, constraints: &Constraints, random: &mut Random) {
        let new = self.nodes.len();
        if new < constraints.max_size {
            let beside = random.index(new);
            self.nodes.push(Node { is_fixed: false, ..self.nodes[beside] });
            self.edges.push(Edge { ends: [beside, new], length: self.some_length(random) });
        }
    }

    /// The order decides ties, and where many algorithms start.
    fn renumber(&mut self, _: &Constraints, random: &mut Random) {
        let [a, b] = random.pair(self.nodes.len());
        self.nodes.swap(a, b);
        for end in self.edges.iter_mut().flat_map(|edge| &mut edge.ends) {
            if *end == a || *end == b {
                *end = a + b - *end;
            }
        }
    }

    /// Changes a node's opening cost, weight or role.
    fn change_node(&mut self, constraints: &Constraints, random: &mut Random) {
        let peers = self.nodes.iter().filter_map(|node| node.opening_cost).collect_vec();
        let index = random.index(self.nodes.len());
        let node = &mut self.nodes[index];
        match (&mut node.opening_cost, &mut node.weight, &mut node.roles) {
            (_, Some(weight), _) if random.chance(0.5) => *weight = vary_weight(*weight, random),
            (Some(cost), ..) => *cost = constraints.vary(*cost, &peers, random),
            (.., Some(roles)) if random.index(2) == 0 => roles.is_client ^= true,
            (.., Some(roles)) => roles.is_facility ^= true,
            _ => {}
        }
    }

    fn toggle_edge(&mut self, _: &Constraints, random: &mut Random) {
        let [a, b] = random.pair(self.nodes.len());
        match self.edges.iter().position(|edge| edge.ends == [a, b] || edge.ends == [b, a]) {
            Some(index) => drop(self.edges.remove(index)),
            None => self.edges.push(Edge { ends: [a, b], length: self.some_length(random) }),
        }
    }

    fn rewire(&mut self, _: &Constraints, random: &mut Random) {
        if !self.edges.is_empty() {
            let (edge, end) = (random.index(self.edges.len()), random.index(2));
            self.edges[edge].ends[end] = random.index(self.nodes.len());
        }
    }

    /// Takes a node out of the graph, and puts it in the middle of an edge.
    fn move_into_edge(&mut self, _: &Constraints, random: &mut Random) {
        let node = random.index(self.nodes.len());
        self.bypass(node);
        if !self.edges.is_empty() {
            let index = random.index(self.edges.len());
            let end = std::mem::replace(&mut self.edges[index].ends[1], node);
            self.edges.push(Edge { ends: [node, end], ..self.edges[index] });
        }
    }

    fn stretch_edge(&mut self, constraints: &Constraints, random: &mut Random) {
        if !self.edges.is_empty() {
            let index = random.index(self.edges.len());
            self.edges[index].length =
                constraints.vary(self.edges[index].length, &self.lengths(), random);
        }
    }

    /// Moves a cluster away from all other nodes, or towards them.
    fn stretch_cut(&mut self, constraints: &Constraints, random: &mut Random) {
        let (inside, longest) = (self.cluster(random), self.some_length(random));
        let change = random.signed(constraints.step, longest);
        for edge in self.edges.iter_mut().filter(|e| inside[e.ends[0]] != inside[e.ends[1]]) {
            edge.length = (edge.length + change).abs();
        }
    }

    fn shorten_cluster(&mut self, _: &Constraints, random: &mut Random) {
        let (inside, factor) = (self.cluster(random), random.factor());
        for edge in self.edges.iter_mut().filter(|edge| edge.ends.iter().all(|&end| inside[end])) {
            edge.length *= factor;
        }
    }

    /// Takes a node out of the graph, and hangs it on another.
    fn move_beside(&mut self, constraints: &Constraints, random: &mut Random) {
        let (ends, longest) = (random.pair(self.nodes.len()), self.some_length(random));
        self.bypass(ends[0]);
        self.edges.push(Edge { ends, length: random.magnitude(constraints.step, 2.0 * longest) });
    }

    /// Removes a node's edges. In a graph, its first neighbour takes over the others, so that no
    /// component falls apart.
    fn bypass(&mut self, node: usize) {
        let own = self.edges.extract_if(.., |edge| edge.ends.contains(&node)).collect_vec();
        let other = |edge: &Edge| edge.ends[0] + edge.ends[1] - node;
        if let Some((first, rest)) = own.split_first().filter(|_| self.form != Form::Matrix) {
            self.edges.extend(rest.iter().map(|edge| Edge {
                ends: [other(first), other(edge)],
                length: if self.form == Form::Weighted { first.length + edge.length } else { 1.0 },
            }));
        }
    }
}

fn complete(count: usize, length: impl Fn(usize, usize) -> f64) -> Vec<Edge> {
    let edge = |[a, b]: [usize; 2]| Edge { ends: [a, b], length: length(a, b) };
    (0..count).array_combinations().map(edge).collect()
}

impl Mutable for Network {
    fn write(&self, object: &mut Object) {
        let count = self.nodes.len();
        if self.form == Form::Matrix {
            let mut rows = vec![vec![0.0; count]; count];
            for &Edge { ends: [a, b], length } in &self.edges {
                (rows[a][b], rows[b][a]) = (length, length);
            }
            object.insert("distances".to_owned(), rows.into());
        } else {
            let row = |&Edge { ends: [a, b], length }: &Edge| match self.form {
                Form::Weighted => json!([a, b, length]),
                _ => json!([a, b]),
            };
            object.insert("nodes".to_owned(), count.into());
            object.insert("edges".to_owned(), self.edges.iter().map(row).collect());
        }
        let clients = self.nodes.iter().filter(|node| node.roles.is_none_or(|it| it.is_client));
        let facilities =
            self.nodes.iter().filter(|node| node.roles.is_none_or(|it| it.is_facility));
        put(object, "opening_costs", facilities.clone().map(|node| node.opening_cost));
        put(object, "weights", clients.map(|node| node.weight));
        put_fixed(object, facilities.map(|node| node.is_fixed));
        if self.nodes.iter().any(|node| node.roles.is_some()) {
            let listed = |has_role: fn(Roles) -> bool| {
                self.nodes.iter().positions(|node| node.roles.is_some_and(has_role)).collect()
            };
            object.insert("clients".to_owned(), listed(|roles| roles.is_client));
            object.insert("facilities".to_owned(), listed(|roles| roles.is_facility));
        }
    }

    fn mutate(&mut self, constraints: &Constraints, random: &mut Random) {
        let lists: &[(&[(Move, u32)], u32)] = match self.form {
            Form::Unweighted => &[(&NODE_MOVES, 1), (&EDGE_MOVES, 1)],
            Form::Weighted => &[(&NODE_MOVES, 1), (&EDGE_MOVES, 1), (&LENGTH_MOVES, 3)],
            Form::Matrix => &[(&NODE_MOVES, 1), (&LENGTH_MOVES, 3)],
        };
        let moves = random.weighted(lists);
        random.weighted(moves)(self, constraints, random);
    }

    fn repair(&mut self, constraints: &Constraints) {
        if self.form == Form::Matrix {
            let rows = self.distances();
            self.edges = complete(rows.len(), |a, b| constraints.snap(rows[a][b]));
        }
        self.edges.retain(|edge| edge.ends[0] != edge.ends[1]);
        self.edges.iter_mut().for_each(|edge| edge.ends.sort_unstable());
        self.edges.sort_by(|a, b| a.ends.cmp(&b.ends).then(a.length.total_cmp(&b.length)));
        self.edges.dedup_by_key(|edge| edge.ends);
    }

    /// The nodes, and then a graph's edges.
    fn parts(&self) -> usize {
        self.nodes.len() + if self.form == Form::Matrix { 0 } else { self.edges.len() }
    }

    fn without(&self, part: usize) -> Option<Self> {
        let mut rest = self.clone();
        if let Some(edge) = part.checked_sub(self.nodes.len()) {
            rest.edges.remove(edge);
        } else {
            rest.bypass(part);
            rest.nodes.remove(part);
            let ends = rest.edges.iter_mut().flat_map(|edge| &mut edge.ends);
            ends.for_each(|end| *end -= usize::from(*end > part));
        }
        Some(rest).filter(|rest| !rest.nodes.is_empty())
    }

    fn surplus(&self, max_size: usize) -> Vec<usize> {
        (0..self.nodes.len()).filter(|_| self.nodes.len() > max_size).collect()
    }

    fn numbers(&mut self) -> Vec<Number<'_>> {
        let has_lengths = self.form != Form::Unweighted;
        let lengths = self.edges.iter_mut().filter(|_| has_lengths).map(|edge| &mut edge.length);
        let costs = self.nodes.iter_mut().flat_map(|node| &mut node.opening_cost);
        lengths.chain(costs).map(Number::length).collect()
    }
}
