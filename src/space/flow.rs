//! Small cuts in a directed graph with fractional capacities.

const NOISE: f64 = 1e-9;

pub(crate) struct FlowNetwork {
    /// The arcs that leave each node. Arc `a ^ 1` is the reverse of arc `a`.
    leaving: Vec<Vec<usize>>,
    heads: Vec<usize>,
    capacities: Vec<f64>,
}

impl FlowNetwork {
    pub fn new(nodes: usize, arcs: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let mut network =
            Self { leaving: vec![Vec::new(); nodes], heads: Vec::new(), capacities: Vec::new() };
        for (tail, head, capacity) in arcs.into_iter().filter(|arc| arc.2 > NOISE) {
            for (from, to, capacity) in [(tail, head, capacity), (head, tail, 0.0)] {
                network.leaving[from].push(network.heads.len());
                network.heads.push(to);
                network.capacities.push(capacity);
            }
        }
        network
    }

    /// If less than `demand` can flow, the sink's side of the minimum cuts nearest to the sink and
    /// nearest to the source, as a flag for each node.
    pub fn bottlenecks(&self, source: usize, sink: usize, demand: f64) -> Option<[Vec<bool>; 2]> {
        let (mut residual, mut lacking) = (self.capacities.clone(), demand);
        while lacking > 0.0 {
            let entered_by = self.reach(source, Some(sink), |arc| residual[arc]);
            if entered_by[sink].is_none() {
                let near_sink = self
                    .reach(sink, None, |arc| residual[arc ^ 1])
                    .iter()
                    .map(Option::is_some)
                    .collect();
                return Some([near_sink, entered_by.iter().map(Option::is_none).collect()]);
            }
            let tails = std::iter::successors(Some(sink), |&node| {
                entered_by[node].filter(|_| node != source).map(|arc| self.heads[arc ^ 1])
            });
            let path: Vec<usize> =
                tails.filter(|&node| node != source).filter_map(|node| entered_by[node]).collect();
            let amount = path.iter().fold(lacking, |least, &arc| residual[arc].min(least));
            for arc in path {
                residual[arc] -= amount;
                residual[arc ^ 1] += amount;
            }
            lacking -= amount;
        }
        None
    }

    /// Breadth-first search: the arc by which each node was reached, and any arc for `start`. It
    /// ends early on reaching `goal`.
    fn reach(
        &self,
        start: usize,
        goal: Option<usize>,
        room: impl Fn(usize) -> f64,
    ) -> Vec<Option<usize>> {
        let mut entered_by = vec![None; self.leaving.len()];
        entered_by[start] = Some(0);
        let (mut queue, mut next) = (vec![start], 0);
        while let Some(&node) =
            queue.get(next).filter(|_| goal.is_none_or(|goal| entered_by[goal].is_none()))
        {
            next += 1;
            for &arc in &self.leaving[node] {
                if room(arc) > NOISE && entered_by[self.heads[arc]].is_none() {
                    entered_by[self.heads[arc]] = Some(arc);
                    queue.push(self.heads[arc]);
                }
            }
        }
        entered_by
    }
}
