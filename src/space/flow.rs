//! Minimum cuts between one source and many sinks, each found from the flow that the last one left.
//!
//! What has reached one sink stays there as an *excess*, on which later sinks may draw. Such a
//! preflow shows the same minimum cuts as a flow would (Goldberg and Tarjan 1988). A sink that gets
//! all it demands lies in no small cut, so it becomes a source too. If the sinks come in an order in
//! which each is near the last, nearly all paths are short.

/// Less than this much room or excess counts as none.
const NOTHING: f64 = 1e-9;

pub(crate) struct Preflow {
    /// Node by node, the neighbours with the arcs that come from them. Arc `a ^ 1` reverses arc `a`.
    entering: Vec<(u32, u32)>,
    /// Where each node's part of `entering` starts, and where the last ends.
    starts: Vec<usize>,
    room: Vec<f64>,
    /// It is infinite at a source.
    excess: Vec<f64>,
    /// For each node that the last search found, the next node and the arc on its way to the sink.
    onward: Vec<(u32, u32)>,
    /// The nodes that the last search found, in order.
    queue: Vec<usize>,
}

impl Preflow {
    /// Each arc is its tail, its head and its capacity.
    pub fn new(nodes: usize, source: usize, mut arcs: Vec<(usize, usize, f64)>) -> Self {
        arcs.retain(|arc| arc.2 > NOTHING);
        let mut starts = vec![0; nodes + 1];
        arcs.iter().flat_map(|arc| [arc.0, arc.1]).for_each(|end| starts[end] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        // Each start is first the end of its part, and moves back as the part is filled.
        let mut entering = vec![(0, 0); 2 * arcs.len()];
        for (index, &(tail, head, _)) in arcs.iter().enumerate().rev() {
            for (from, to, arc) in [(head, tail, 2 * index + 1), (tail, head, 2 * index)] {
                starts[to] -= 1;
                entering[starts[to]] = (from as u32, arc as u32);
            }
        }
        let room = arcs.iter().flat_map(|arc| [arc.2, 0.0]).collect();
        let mut excess = vec![0.0; nodes];
        excess[source] = f64::INFINITY;
        Self { entering, starts, room, excess, onward: vec![(0, 0); nodes], queue: Vec::new() }
    }

    /// If less than `demand` can flow to `sink`, the sink's side of the minimum cuts nearest to the
    /// sink and nearest to the source, as a flag for each node. The demand must never rise, nor be
    /// above 1.
    pub fn bottlenecks(&mut self, sink: usize, demand: f64) -> Option<[Vec<bool>; 2]> {
        while self.excess[sink] < demand {
            if let Some(near) = self.draw(sink, demand) {
                return Some([near, self.beyond_supply(sink)]);
            }
        }
        self.excess[sink] = f64::INFINITY;
        None
    }

    /// Searches backwards from `sink`, and sends it what it can from each excess on the way. If
    /// there is none, returns the nodes that have a path to the sink.
    fn draw(&mut self, sink: usize, demand: f64) -> Option<Vec<bool>> {
        let mut is_found = vec![false; self.excess.len()];
        self.queue.clear();
        self.queue.push(sink);
        let (mut next, mut has_drawn) = (0, false);
        is_found[sink] = true;
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            for place in self.starts[node]..self.starts[node + 1] {
                let (tail, arc) = self.entering[place];
                let tail = tail as usize;
                // One branch is mispredicted less often than two.
                if is_found[tail] | (self.room[arc as usize] <= NOTHING) {
                    continue;
                }
                self.onward[tail] = (node as u32, arc);
                if self.excess[tail] > NOTHING {
                    has_drawn = true;
                    self.send(tail, sink);
                    if self.excess[sink] >= demand {
                        return None;
                    }
                }
                // An excess that is left over may have another way to the sink.
                if self.excess[tail] <= NOTHING {
                    is_found[tail] = true;
                    self.queue.push(tail);
                }
            }
        }
        (!has_drawn).then_some(is_found)
    }

    /// Sends as much as the path of the last search can take.
    fn send(&mut self, from: usize, sink: usize) {
        let after =
            |&(node, _): &(u32, u32)| (node as usize != sink).then(|| self.onward[node as usize]);
        let path =
            std::iter::successors(Some(self.onward[from]), after).map(|step| step.1 as usize);
        let amount =
            path.clone().fold(self.excess[from].min(1.0), |least, arc| least.min(self.room[arc]));
        if amount > 0.0 {
            for arc in path {
                self.room[arc] -= amount;
                self.room[arc ^ 1] += amount;
            }
            self.excess[from] -= amount;
            self.excess[sink] += amount;
        }
    }

    /// Flags the nodes that no excess outside `sink` can reach.
    fn beyond_supply(&self, sink: usize) -> Vec<bool> {
        let mut is_beyond: Vec<bool> =
            self.excess.iter().map(|&excess| excess <= NOTHING).collect();
        is_beyond[sink] = true;
        let mut stack: Vec<usize> = (0..is_beyond.len()).filter(|&node| !is_beyond[node]).collect();
        while let Some(node) = stack.pop() {
            for &(head, reverse) in &self.entering[self.starts[node]..self.starts[node + 1]] {
                if is_beyond[head as usize] & (self.room[reverse as usize ^ 1] > NOTHING) {
                    is_beyond[head as usize] = false;
                    stack.push(head as usize);
                }
            }
        }
        is_beyond
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    const NODES: usize = 9;

    /// What `bottlenecks` should return, from all sets of nodes. Minimum cuts are closed under
    /// intersection and union, so those of all of them are the two outermost.
    fn by_enumeration(arcs: &[(usize, usize, f64)], sink: usize) -> Option<[Vec<bool>; 2]> {
        let has = |set: u32, node: usize| set >> node & 1 == 1;
        let capacity = |set: u32| {
            let entering = arcs.iter().filter(|arc| !has(set, arc.0) && has(set, arc.1));
            entering.map(|arc| arc.2).sum::<f64>()
        };
        let sets = (0..1 << NODES).filter(|&set| has(set, sink) && !has(set, 0));
        let least = sets.clone().map(capacity).fold(f64::INFINITY, f64::min);
        let tightest = sets.filter(|&set| capacity(set) == least);
        let ends = tightest.fold([u32::MAX, 0], |[near, far], set| [near & set, far | set]);
        (least < 0.99).then(|| ends.map(|set| (0..NODES).map(|node| has(set, node)).collect()))
    }

    #[test]
    fn each_sink_gets_the_cuts_that_enumeration_finds() {
        let mut cuts = 0;
        for seed in 0..300 {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let mut below = |count: usize| rng.random_range(0..count);
            let arcs: Vec<_> =
                (0..36).map(|_| (below(NODES), below(NODES), below(6) as f64 / 8.0)).collect();
            let mut preflow = Preflow::new(NODES, 0, arcs.clone());
            for sink in 1..NODES {
                let expected = by_enumeration(&arcs, sink);
                cuts += usize::from(expected.is_some());
                assert_eq!(preflow.bottlenecks(sink, 0.99), expected, "seed {seed}, sink {sink}");
            }
        }
        assert!((400..2000).contains(&cuts), "{cuts} of 2400 sinks had a cut");
    }
}
