//! Merges each node of the first iteration with its twin in the second, and orders what results.

use std::cmp::Reverse;

use super::graph::{Graph, Guard, Id, Integer, Op, Position, Vector};

/// A task's result, or one half of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Input {
    pub task: usize,
    /// The second iteration's half of a wide result.
    pub high: bool,
    /// What is added to an integer, in 16 bits.
    pub plus: u16,
}

/// One operation to generate: a node, or twin nodes at once.
pub struct Task {
    pub op: Op,
    /// It works on both iterations, and but for a join it takes its inputs whole.
    pub wide: bool,
    pub inputs: Vec<Input>,
}

/// What to generate.
pub struct Schedule {
    pub tasks: Vec<Task>,
    /// The tasks' indices. [`Guard::InRange`] and the effects come last.
    pub order: Vec<usize>,
}

impl Schedule {
    pub fn new(graph: &Graph) -> Self {
        let tasks = merge(graph);
        Self { order: order(&tasks), tasks }
    }

    /// Whether any arithmetic is shared between the iterations.
    pub fn is_profitable(&self) -> bool {
        self.tasks
            .iter()
            .any(|task| task.wide && matches!(task.op, Op::Vector(Vector::Arithmetic { .. })))
    }
}

/// Whether one wide instruction can do the work of two of these.
fn can_be_wide(op: Op) -> bool {
    match op {
        Op::Vector(Vector::Load(_) | Vector::Splat | Vector::SplatSigned | Vector::Fdiv(_)) => {
            false
        }
        Op::Vector(_) | Op::Integer(Integer::MacFlags(_) | Integer::Judgement) => true,
        _ => false,
    }
}

/// For each of the `needed` nodes, one that does the same in the other iteration.
fn find_twins(graph: &Graph, needed: &[Id]) -> Vec<Option<Id>> {
    let mut twins = vec![None; graph.nodes.len()];
    for &first in needed {
        let node = &graph.nodes[first];
        let pairable =
            |position: &Position| position.iteration.is_multiple_of(2) && can_be_wide(node.op);
        let Some(Position { iteration, step }) = node.position.filter(pairable) else { continue };
        let is_twin = |&id: &Id| {
            let other = &graph.nodes[id];
            other.position == Some(Position { iteration: iteration + 1, step })
                && other.op == node.op
                && twins[id].is_none()
        };
        if let Some(second) = needed.iter().copied().find(is_twin) {
            (twins[first], twins[second]) = (Some(second), Some(first));
        }
    }
    twins
}

/// Makes the tasks, each after those that it depends on.
fn merge(graph: &Graph) -> Vec<Task> {
    let mut pending: Vec<Id> =
        (0..).zip(graph.needed()).filter_map(|(id, needed)| needed.then_some(id)).collect();
    let mut twins = find_twins(graph, &pending);
    let (mut tasks, mut results) = (Vec::new(), vec![None; graph.nodes.len()]);
    let effects =
        pending.extract_if(.., |id| matches!(graph.nodes[*id].op, Op::Effect(_))).collect();
    for mut pending in [pending, effects] {
        while let Some(&earliest) = pending.first() {
            let count = pending.len();
            pending.retain(|&id| !add_task(graph, id, twins[id], &mut tasks, &mut results));
            // The second iteration needs a result of the first before both can go on, as with a
            // running total.
            if pending.len() == count
                && let Some(twin) = twins[earliest].take()
            {
                twins[twin] = None;
            }
        }
    }
    tasks
}

/// Gives a node and its twin a task if their inputs have theirs. Returns whether the node has one.
fn add_task(
    graph: &Graph,
    id: Id,
    twin: Option<Id>,
    tasks: &mut Vec<Task>,
    results: &mut [Option<Input>],
) -> bool {
    if results[id].is_some() {
        return true;
    }
    let (id, twin) = (twin.map_or(id, |twin| twin.min(id)), twin.map(|twin| twin.max(id)));
    let inputs_of = |id: Id| -> Option<Vec<Input>> {
        graph.nodes[id].inputs.iter().map(|&input| results[input]).collect()
    };
    let Some(mut inputs) = inputs_of(id) else { return false };
    if let Op::Integer(Integer::Plus(plus)) = graph.nodes[id].op {
        results[id] = Some(Input { plus, ..inputs[0] });
        return true;
    }
    if let Some(twin) = twin {
        let Some(highs) = inputs_of(twin) else { return false };
        inputs = inputs.into_iter().zip(highs).map(|(low, high)| join(low, high, tasks)).collect();
        results[twin] = Some(Input { task: tasks.len(), high: true, plus: 0 });
    }
    results[id] = Some(Input { task: tasks.len(), high: false, plus: 0 });
    tasks.push(Task { op: graph.nodes[id].op, wide: twin.is_some(), inputs });
    true
}

/// A wide result that has these halves.
fn join(low: Input, high: Input, tasks: &mut Vec<Task>) -> Input {
    const JOIN: Op = Op::Vector(Vector::Join);
    if low.task == high.task && !low.high && high.high {
        return low;
    }
    let known = tasks.iter().position(|task| task.op == JOIN && task.inputs == [low, high]);
    let task = known.unwrap_or_else(|| {
        tasks.push(Task { op: JOIN, wide: true, inputs: vec![low, high] });
        tasks.len() - 1
    });
    Input { task, high: false, plus: 0 }
}

/// Roughly how many of the host's cycles pass before a result is known.
fn latency(op: Op) -> u32 {
    match op {
        // The sooner this fails, the less work is lost.
        Op::Guard(Guard::Continues) => 1 << 20,
        Op::Prefetch(_) => 200,
        Op::Vector(Vector::Fdiv(_)) => 40,
        Op::Vector(Vector::Arithmetic { .. }) => 12,
        Op::Vector(Vector::Load(_) | Vector::Splat | Vector::SplatSigned) => 8,
        Op::Integer(Integer::MacFlags(_) | Integer::Judgement | Integer::Lane(_)) => 10,
        Op::Vector(Vector::Estimate(_) | Vector::Ftoi(_) | Vector::Itof(_)) => 6,
        Op::Guard(Guard::InRange) | Op::Effect(_) => 0,
        _ => 1,
    }
}

/// List scheduling: the task with the longest critical path comes first. That interleaves the
/// chains of arithmetic, each of which is longer than the host's reorder window.
fn order(tasks: &[Task]) -> Vec<usize> {
    let mut critical_path = vec![0; tasks.len()];
    for (index, task) in tasks.iter().enumerate().rev() {
        critical_path[index] += latency(task.op);
        for input in &task.inputs {
            critical_path[input.task] = critical_path[input.task].max(critical_path[index]);
        }
    }
    let mut order: Vec<usize> = (0..tasks.len()).collect();
    order.sort_by_key(|&index| Reverse(critical_path[index]));
    order
}
