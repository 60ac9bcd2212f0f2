//! The tubing of a data vector on a graph.
//!
//! The tube of `v` is its connected part among the values no smaller than its own, and its hook is
//! the size of that tube. Tubes nest in a forest, so the class has n! / ∏ hooks permutations.
//!
//! A hook depends on a tie-breaking only through the order within its own level, so the largest
//! class is found by minimising the product of hooks in each level alone.

use rustc_hash::FxHashMap;

use super::small_graph::{Mask, SmallGraph, members};
use crate::series::ties::{Ties, sorted_positions};
use crate::{Control, Error, Result};

/// The steps allowed for one connected group of ties: enough for any group of 12.
const TIE_BUDGET: usize = 1 << 15;

#[derive(Clone, Debug)]
pub struct Graph {
    neighbours: Vec<Vec<usize>>,
}

impl Graph {
    pub fn new(n: usize, edges: &[(usize, usize)]) -> Result<Self> {
        let mut neighbours = vec![Vec::new(); n];
        for &(a, b) in edges {
            if a.max(b) >= n || a == b {
                return Err(Error::Invalid(format!("({a}, {b}) is no edge on {n} vertices")));
            }
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        Ok(Self { neighbours })
    }

    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub fn is_empty(&self) -> bool {
        self.neighbours.is_empty()
    }

    pub fn neighbours(&self, v: usize) -> &[usize] {
        &self.neighbours[v]
    }

    /// The parent of each vertex in the forest of tubes. The values must be distinct.
    pub fn parents(&self, values: &[f64]) -> Vec<Option<usize>> {
        let mut parents = vec![None; self.len()];
        let mut tubes = Tubes::new(self.len());
        for &v in sorted_positions(values).iter().rev() {
            tubes.add(v, self, |child| parents[child] = Some(v));
        }
        parents
    }

    /// The hooks of the largest class that the ties allow, or lower bounds on their product.
    pub fn hooks(&self, values: &[f64], hooks: &mut [usize], control: &Control) -> Result<Ties> {
        let mut order = sorted_positions(values);
        let mut tubes = Tubes::new(self.len());
        let mut ties = Ties::None;
        #[expect(clippy::float_cmp, reason = "a tie is exact equality")]
        for level in order.chunk_by_mut(|&a, &b| values[a] == values[b]).rev() {
            if let [v] = *level {
                tubes.add(v, self, |_| ());
                hooks[v] = tubes.sizes[v];
                continue;
            }
            let mut tied: Vec<_> = level.iter().map(|&v| tubes.surroundings(v, self)).collect();
            for &v in &*level {
                tubes.add(v, self, |_| ());
            }
            for member in &mut tied {
                member.tube = tubes.root(member.vertex);
            }
            tied.sort_by_key(|member| member.tube);
            for group in tied.chunk_by(|a, b| a.tube == b.tube) {
                if group.len() > 4 {
                    control.check()?;
                }
                ties = ties.max(self.order_group(group, tubes.sizes[group[0].tube], hooks));
            }
        }
        Ok(ties)
    }

    /// Sets the hooks of tied vertices that together span a tube of `size`.
    fn order_group(&self, group: &[Tied], size: usize, hooks: &mut [usize]) -> Ties {
        if let [single] = group {
            hooks[single.vertex] = size;
            return Ties::None;
        }
        if let Some(mut search) = Search::new(self, group) {
            let all = search.graph.all();
            if search.cost(all).is_some() {
                search.assign(all, &mut |member, hook| hooks[group[member].vertex] = hook);
                return Ties::Broken;
            }
        }
        // Each tube holds the higher tubes next to its vertex, and some vertex has them all.
        for member in group {
            hooks[member.vertex] = 1 + member.higher.iter().map(|&(_, size)| size).sum::<usize>();
        }
        let root = group.iter().map(|member| member.vertex).max_by_key(|&v| hooks[v]);
        hooks[root.expect("a group is not empty")] = size;
        Ties::Bounded
    }
}

/// The connected parts of an upper level set, each named by its lowest vertex.
struct Tubes {
    links: Vec<usize>,
    /// Zero for a vertex that is not in the set yet.
    sizes: Vec<usize>,
}

impl Tubes {
    fn new(n: usize) -> Self {
        Self { links: (0..n).collect(), sizes: vec![0; n] }
    }

    fn root(&mut self, mut v: usize) -> usize {
        while self.links[v] != v {
            self.links[v] = self.links[self.links[v]];
            v = self.links[v];
        }
        v
    }

    fn add(&mut self, v: usize, graph: &Graph, mut absorbed: impl FnMut(usize)) {
        self.sizes[v] = 1;
        for &w in graph.neighbours(v) {
            let root = self.root(w);
            if root != v && self.sizes[root] > 0 {
                self.links[root] = v;
                self.sizes[v] += self.sizes[root];
                absorbed(root);
            }
        }
    }

    fn surroundings(&mut self, vertex: usize, graph: &Graph) -> Tied {
        let mut higher = Vec::new();
        for &w in graph.neighbours(vertex) {
            let root = self.root(w);
            if self.sizes[root] > 0 {
                higher.push((root, self.sizes[root]));
            }
        }
        higher.sort_unstable();
        higher.dedup();
        Tied { vertex, higher, tube: vertex }
    }
}

struct Tied {
    vertex: usize,
    /// The name and size of each tube of larger values next to the vertex.
    higher: Vec<(usize, usize)>,
    /// The tube that it is in once its whole level is added.
    tube: usize,
}

/// The cheapest forest on a group of ties, by recursion on its connected subsets.
struct Search {
    /// Members are adjacent directly or through a higher tube.
    graph: SmallGraph,
    /// The members next to each higher tube, and its size.
    higher: Vec<(Mask, usize)>,
    /// The least sum of log hooks, and a root that attains it.
    best: FxHashMap<Mask, (f64, usize)>,
    steps: usize,
}

impl Search {
    fn new(graph: &Graph, group: &[Tied]) -> Option<Self> {
        if group.len() > Mask::BITS as usize {
            return None;
        }
        let index: FxHashMap<_, _> = group.iter().map(|member| member.vertex).zip(0..).collect();
        let mut adjacent: Vec<Mask> = vec![0; group.len()];
        let mut higher: FxHashMap<(usize, usize), Mask> = FxHashMap::default();
        for (i, member) in group.iter().enumerate() {
            let tied = graph.neighbours(member.vertex).iter().filter_map(|w| index.get(w));
            adjacent[i] = tied.fold(0, |set, j: &usize| set | 1 << j);
            for &tube in &member.higher {
                *higher.entry(tube).or_default() |= 1 << i;
            }
        }
        for &around in higher.values() {
            members(around).for_each(|i| adjacent[i] |= around & !(1 << i));
        }
        let higher = higher.into_iter().map(|((_, size), around)| (around, size)).collect();
        Some(Self { graph: SmallGraph(adjacent), higher, best: FxHashMap::default(), steps: 0 })
    }

    fn hook(&self, set: Mask) -> usize {
        let touched = self.higher.iter().filter(|&&(around, _)| around & set != 0);
        set.count_ones() as usize + touched.map(|&(_, size)| size).sum::<usize>()
    }

    fn cost(&mut self, set: Mask) -> Option<f64> {
        if let Some(&(cost, _)) = self.best.get(&set) {
            return Some(cost);
        }
        self.steps += set.count_ones() as usize;
        if self.steps > TIE_BUDGET {
            return None;
        }
        let mut best = (f64::INFINITY, 0);
        for root in members(set) {
            let (mut rest, mut cost) = (set ^ 1 << root, 0.0);
            while let Some(part) = self.graph.take_component(&mut rest) {
                cost += self.cost(part)?;
            }
            if cost < best.0 {
                best = (cost, root);
            }
        }
        best.0 += (self.hook(set) as f64).ln();
        self.best.insert(set, best);
        Some(best.0)
    }

    fn assign(&self, set: Mask, hook_of: &mut dyn FnMut(usize, usize)) {
        let root = self.best[&set].1;
        hook_of(root, self.hook(set));
        let mut rest = set ^ 1 << root;
        while let Some(part) = self.graph.take_component(&mut rest) {
            self.assign(part, hook_of);
        }
    }
}
