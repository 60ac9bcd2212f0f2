//! Reads the counter's folds and circuit into a network.

use super::network::{Builder, Kind, Network, Side};
use crate::count::folding::Core;
use crate::count::part::Route;
use crate::count::polynomial::Range;
use crate::count::split::{BLOCK_LEN, Circuit, Moves, Node};
use crate::count::{Choice, Choices, Estimate, Method};
use crate::residues::{Instructions, LANES};
use crate::{Control, Poset, Result};

/// The least that a state takes, from its place in the circuit to its volume.
const BYTES_PER_STATE: f64 = 250.0;

/// A quick guess at what it takes to read the network of a connected poset and make one pass.
pub fn outlook(poset: &Poset, control: &Control) -> Result<Estimate> {
    let cores = [Core::new(poset), Core::new(&poset.dual())];
    if cores[0].len() == 1 {
        return Ok(Estimate {
            states: 1.0,
            seconds: 2e-7,
            bytes: BYTES_PER_STATE,
            bytes_per_prime: 0.0,
        });
    }
    let guess = Choices::new(&cores, Method::Split, LANES, control)?.estimate();
    let Estimate { states, seconds, .. } = guess.expect("the route was forced");
    Ok(Estimate {
        states,
        seconds: 2.0 * seconds,
        bytes: BYTES_PER_STATE * states,
        bytes_per_prime: 0.0,
    })
}

/// The network of a connected poset, unless it is clear beforehand that it would not fit. It is
/// planned for work like that of so many `passes` of a count.
pub fn network<'a>(poset: &Poset, passes: usize, control: &'a Control<'a>) -> Result<Network<'a>> {
    let core = Core::new(poset);
    if core.len() == 1 {
        let mut builder = Builder::new(false, control)?;
        let factors = fold(&mut builder, &core)?.swap_remove(0);
        let term = builder.term(factors)?;
        builder.add(Kind::Integral(Side::Later), &[term])?;
        return Ok(builder.finish());
    }
    let cores = [core, Core::new(&poset.dual())];
    let Choice { route: Route::Split(splitting), side, estimate, .. } =
        Choices::new(&cores, Method::Split, passes * LANES, control)?.refined()?
    else {
        unreachable!("the route was forced")
    };
    let (core, dual) = (&cores[side], side == 1);
    drop(control.reserve((BYTES_PER_STATE * estimate.states) as usize)?);
    control.begin(0);
    let circuit = Circuit::new(core, &splitting, true, Instructions::default(), control)?;
    let mut builder = Builder::new(dual, control)?;
    let placed = fold(&mut builder, core)?;
    let pieces = read_pieces(&mut builder, &circuit.moves, &placed)?;
    read_states(&mut builder, circuit, &placed, &pieces, control)?;
    Ok(builder.finish())
}

/// The node of each deferred piece.
fn read_pieces(builder: &mut Builder, moves: &Moves, placed: &[Vec<u32>]) -> Result<Vec<u32>> {
    let mut nodes = Vec::new();
    for piece in 0..moves.pieces.sets().len() {
        let mut terms = Vec::new();
        for (last, parts) in moves.pieces.splits(piece, &moves.recursion.core.poset) {
            let parts = parts.iter().map(|&part| nodes[part]);
            terms.push(builder.term(placed[last].iter().copied().chain(parts))?);
        }
        nodes.push(builder.add(Kind::Integral(Side::Earlier), &terms)?);
    }
    Ok(nodes)
}

fn read_states(
    builder: &mut Builder,
    Circuit { moves, groups, .. }: Circuit,
    placed: &[Vec<u32>],
    pieces: &[u32],
    control: &Control,
) -> Result<()> {
    let mut memory = control.reserve(0)?;
    let mut nodes = vec![vec![Network::EMPTY]];
    let (mut terms, mut factors) = (vec![Vec::new(); BLOCK_LEN], Vec::new());
    for group in groups.into_iter().skip(1) {
        let mut own = Vec::new();
        let (blocks, sources) =
            group.as_ref().map_or((&[][..], &[][..]), |g| (&g.blocks, &g.sources));
        for block in blocks {
            for run in block.runs() {
                let step = &moves.list[run.step];
                factors.clone_from(&placed[step.first]);
                factors.extend(moves.pieces_of(step).iter().map(|&piece| pieces[piece]));
                factors.extend(run.lazy.iter().map(|&piece| pieces[piece as usize]));
                let node =
                    |node: &Node| nodes[sources[node.source as usize] as usize][node.index()];
                factors.extend(run.others.iter().map(node));
                let shared = builder.product(factors.iter().copied())?;
                let mains = &nodes[sources[run.source] as usize];
                for (owner, main) in block.terms(run.terms) {
                    terms[owner].push(builder.pair(mains[main], shared));
                }
            }
            memory.grow(&mut own, block.len)?;
            for terms in &mut terms[..block.len] {
                own.push(builder.add(Kind::Integral(Side::Later), terms)?);
                terms.clear();
            }
        }
        nodes.push(own);
    }
    Ok(())
}

/// For each element of the core, its place and the trees that hang from it.
fn fold(builder: &mut Builder, core: &Core) -> Result<Vec<Vec<u32>>> {
    let place = |v| Ok(vec![builder.add(Kind::Place(v), &[])?]);
    let mut factors: Vec<_> = (0..core.total_len() as u32).map(place).collect::<Result<_>>()?;
    for fold in &core.folds {
        let term = builder.term(std::mem::take(&mut factors[fold.leaf]))?;
        let side = if fold.range == Range::Below { Side::Earlier } else { Side::Later };
        factors[fold.host].push(builder.add(Kind::Integral(side), &[term])?);
    }
    Ok(core.elements.iter().map(|&v| std::mem::take(&mut factors[v])).collect())
}
